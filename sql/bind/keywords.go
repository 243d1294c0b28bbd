package bind

import (
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/types"
)

// pg_get_keywords is registered here because it needs the parser, which the built-in functions lie below.
func init() {
	columns := []types.Field{{Name: "word", Type: types.Text}, {Name: "catcode", Type: types.Char}}
	builtin.Register(&builtin.Func{
		Name: "pg_get_keywords", Result: types.NewRecordType(columns), Columns: columns,
		Rows: func(*types.Env, []types.Value) (builtin.RowSource, error) {
			left := parser.Keywords()
			return func(out []types.Value) (bool, error) {
				if len(left) == 0 {
					return false, nil
				}
				out[0], out[1], left = types.NewText(left[0].Word), types.NewText(left[0].Category), left[1:]
				return true, nil
			}, nil
		},
	})
}
