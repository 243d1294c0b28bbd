package plan

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Description is how EXPLAIN shows a node, in PostgreSQL's words where it has them.
type Description struct {
	Title       string // "" for a node that is not worth a line
	Details     []string
	Expressions []logical.Expr // all that the node evaluates

	print func(logical.Expr) string
}

// Describe takes the function that prints an expression.
func Describe(n *Node, print func(logical.Expr) string) Description {
	d := Description{print: print}
	switch op := n.Op.(type) {
	case *SeqScan:
		d.Title = "Seq Scan on " + tableName(op.Scan)
		d.conditions("Filter", op.Filter)
	case *IndexScan:
		d.Title = fmt.Sprintf("Index Scan%s using %s on %s", when(op.Backward, " Backward"), types.QuoteIdent(op.Index.Name), tableName(op.Scan))
		d.conditions("Index Cond", op.Conditions)
		d.conditions("Filter", op.Filter)
	case *Source:
		d.Title = sourceTitle(op.Node)
		d.own(op.Node)
	case *Filter:
		d.Title = "Filter"
		d.conditions(when(op.Once, "One-Time ")+"Filter", op.Conditions)
	case *Project:
		d.own(&logical.Project{Defs: op.Defs})
	case *NestedLoop:
		d.Title = joinTitle(n.Inputs[1], op.Outer)
	case *Lookup:
		if d.Title = "Materialize"; len(op.Stored) > 0 {
			d.Title = "Hash"
			d.conditions("Hash Cond", equalities(op.Stored, op.Sought))
		}
	case *FullJoin:
		d.Title = "Hash Full Join"
		d.conditions("Hash Cond", equalities(op.LeftKeys, op.RightKeys))
		d.conditions("Join Filter", op.Conditions)
	case *Aggregate:
		d.aggregate(op)
	case *Window:
		d.Title = "WindowAgg"
		d.own(op.Window)
	case *Sort:
		d.sort(op)
	case *Unique:
		d.Title = "Unique"
	case *Limit:
		d.Title = "Limit"
		d.own(op.Limit)
	case *Append:
		d.Title = "Append"
	case *SetCount:
		d.Title = "SetOp " + map[logical.SetOperator]string{logical.Intersect: "Intersect", logical.Except: "Except"}[op.Op] + when(op.All, " All")
	case *With:
		d.Title = "With"
	case *CTEScan:
		if d.Title = "CTE Scan on " + op.CTE.Name; op.Scan.Working {
			d.Title = "WorkTable Scan on " + op.CTE.Name
		}
	case *Lock:
		d.Title = "LockRows"
	case *Insert:
		d.Title = "Insert on " + types.QuoteIdent(op.Table.Name)
		d.own(op.Insert)
	case *Update:
		d.Title = "Update on " + tableName(op.Returned.Scan)
		d.own(&logical.Update{Set: op.Set})
	case *Delete:
		d.Title = "Delete on " + tableName(op.Reads[0].Scan)
	}
	return d
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func tableName(scan *logical.Scan) string {
	return types.QuoteIdent(scan.Table.Name) + when(scan.Alias != "" && scan.Alias != scan.Table.Name, " "+types.QuoteIdent(scan.Alias))
}

func sourceTitle(n logical.Node) string {
	switch n := n.(type) {
	case *logical.VirtualScan:
		return "System Scan on " + n.Relation.Name
	case *logical.FunctionScan:
		return "Function Scan on " + n.Calls[0].Func.Name
	}
	if sourceRows(n) == 1 {
		return "Result"
	}
	return "Values Scan"
}

func joinTitle(inner *Node, outer bool) string {
	if is[*Filter](inner) {
		inner = inner.Inputs[0]
	}
	if lookup, ok := inner.Op.(*Lookup); ok && len(lookup.Stored) > 0 {
		return "Hash " + when(outer, "Left ") + "Join"
	}
	return "Nested Loop" + when(outer, " Left Join")
}

func equalities(left, right []logical.Expr) []logical.Expr {
	conds := make([]logical.Expr, len(left))
	for i := range left {
		conds[i] = equality(left[i], right[i])
	}
	return conds
}

func (d *Description) conditions(label string, conds []logical.Expr) {
	if len(conds) > 0 {
		d.Details, d.Expressions = append(d.Details, label+": "+d.print(conjunction(conds))), append(d.Expressions, conds...)
	}
}

func (d *Description) own(n logical.Node) { d.Expressions = append(d.Expressions, expressionsOf(n)...) }

func (d *Description) aggregate(op *Aggregate) {
	d.own(op.Aggregate)
	if d.Title = "Aggregate"; len(op.Keys) == 0 {
		return
	}
	keys := make([]string, len(op.Keys))
	for i, key := range op.Keys {
		keys[i] = d.print(key.Expr)
	}
	d.Title, d.Details = "HashAggregate", []string{"Group Key: " + strings.Join(keys, ", ")}
}

func (d *Description) sort(op *Sort) {
	d.own(&logical.Sort{Keys: op.Keys})
	keys := make([]string, len(op.Keys))
	for i, key := range op.Keys {
		keys[i] = d.print(key.Expr) + when(key.Desc, " DESC") +
			when(key.NullsFirst && !key.Desc, " NULLS FIRST") + when(!key.NullsFirst && key.Desc, " NULLS LAST")
	}
	d.Title, d.Details = when(op.Limit != nil, "Top-N ")+"Sort", []string{"Sort Key: " + strings.Join(keys, ", ")}
}
