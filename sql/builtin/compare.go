package builtin

import "github.com/ebresdb/ebresdb/sql/types"

func init() {
	for _, family := range [][]*types.Type{
		integers, floats, {types.Text, types.Name},
		{types.Bool}, {types.Numeric}, {types.Bpchar}, {types.Char}, {types.Bytea}, {types.UUID}, {types.JSONB},
		{types.Date}, {types.Time}, {types.TimeTZ}, {types.Timestamp}, {types.TimestampTZ}, {types.Interval},
		{types.OID}, {types.XID}, {types.CID}, {types.TID}, {types.OIDVector}, {types.ACLItem},
		{types.AnyArray}, {types.AnyEnum}, {types.Record},
	} {
		for _, left := range family {
			for _, right := range family {
				registerComparisons(left, right)
			}
		}
	}
	registerComparisons(types.XID, types.Int4)
}

// orderings says for each comparison whether it holds when the left side is less, equal or greater.
var orderings = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false},
	">": {false, false, true}, ">=": {false, true, true}, "<>": {true, false, true},
}

func registerComparisons(left, right *types.Type) {
	for name, holds := range orderings {
		operator(name+"($1, $2) bool", func(_ *env, args []value) (value, error) {
			return types.NewBool(holds[1+types.Compare(args[0], args[1])]), nil
		}, left, right).Comparison = true
	}
}
