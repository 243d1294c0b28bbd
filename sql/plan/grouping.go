package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (p *planner) planAggregate(n *logical.Aggregate, conds []logical.Expr, w want) *Node {
	var below []logical.Expr
	if n.Sets == nil && len(n.Keys) > 0 {
		below, conds = p.pushThrough(conds, setOf(logical.Defined(n)...), n.Keys)
	}
	input := p.plan(n.Input, below, w.whole())
	if first := p.planExtreme(n, w); first != nil && first.Cost < input.Cost {
		input = first
	}
	p.inheritOrigins(n.Keys)
	return p.filter(p.aggregate(input, n), conds)
}

func (p *planner) aggregate(input *Node, n *logical.Aggregate) *Node {
	keys := make([]logical.Expr, len(n.Keys))
	for i, key := range n.Keys {
		keys[i] = key.Expr
	}
	sets := float64(max(len(n.Sets), 1))
	node := above(input, &Aggregate{n}, sets*(hashCost*float64(min(len(keys), 1))+testCost), logical.Defined(n)...)
	node.Rows, node.ordered = sets*p.groups(keys, input.Rows), false
	return node
}

// planExtreme reads only the one row that a lone min or max needs, if an index leads to it.
func (p *planner) planExtreme(n *logical.Aggregate, w want) *Node {
	if len(n.Keys) > 0 || n.Sets != nil || len(n.Calls) != 1 || p.effort > maxEffort {
		return nil
	}
	call := n.Calls[0]
	if name := call.Func.Name; name != "min" && name != "max" || call.Filter != nil || !p.inspect(call.Args...).pure() {
		return nil
	}
	present := []logical.Expr{&logical.Is{Arg: call.Args[0], What: logical.Null, Negated: true}}
	desc := call.Func.Name == "max"
	w.order, w.limit = []logical.SortKey{{Expr: call.Args[0], Desc: desc, NullsFirst: desc}}, 1
	input := p.plan(n.Input, present, w)
	if !input.ordered {
		return nil
	}
	node := above(input, &Limit{&logical.Limit{Count: constant(types.Int8, types.NewInt(1))}}, 0)
	node.Rows = 1
	return node
}

func constant(t *types.Type, v types.Value) logical.Expr {
	return &logical.Const{Typed: logical.Typed{Of: t}, Value: v}
}

// planWindow always sorts: the window stores a partition and puts its rows back into the registers, and
// only an input that has run to its end can bear that.
func (p *planner) planWindow(n *logical.Window, w want) *Node {
	var keys []logical.SortKey
	for _, e := range n.Partition {
		keys = append(keys, logical.SortKey{Expr: e})
	}
	input := p.plan(n.Input, nil, w.whole())
	if keys = append(keys, n.Order...); len(keys) > 0 {
		input = above(input, &Sort{Keys: keys}, sortCost(input.Rows, 0))
	}
	return above(input, &Window{n}, hashCost, logical.Defined(n)...)
}

func (p *planner) planSetOp(n *logical.SetOp, conds []logical.Expr, w want) *Node {
	below, rest := partition(conds, func(e logical.Expr) bool { return p.inspect(e).pure() })
	if n.Op != logical.Union {
		return p.filter(p.planSetCount(n, below, w), rest)
	}
	node := p.appendSides(n, below, w, p.renaming(n.Columns, n.LeftColumns), p.renaming(n.Columns, n.RightColumns))
	if !n.All {
		node = p.unique(node, n.Columns)
	}
	return p.filter(node, rest)
}

// appendSides plans the two sides one after the other, each followed by its definitions.
func (p *planner) appendSides(n *logical.SetOp, conds []logical.Expr, w want, left, right []logical.Def) *Node {
	node := &Node{Op: &Append{}}
	add := func(side logical.Node, columns []logical.ColumnID, defs []logical.Def) {
		below, _ := p.pushThrough(conds, nil, p.renaming(n.Columns, columns))
		input := project(p.plan(side, below, w.whole()), defs)
		node.Inputs, node.defines = append(node.Inputs, input), node.defines.Union(input.defines)
		node.Rows, node.Cost = node.Rows+input.Rows, node.Cost+input.Cost
	}
	add(n.Left, n.LeftColumns, left)
	add(n.Right, n.RightColumns, right)
	return node
}

// planSetCount groups the rows of both sides, and counts how many of each group came from which.
func (p *planner) planSetCount(n *logical.SetOp, conds []logical.Expr, w want) *Node {
	shared := make([]logical.ColumnID, len(n.Columns))
	for i, column := range n.Columns {
		shared[i] = p.newColumn(p.columns[column].Name, p.columns[column].Type)
	}
	onLeft := p.newColumn("on_left", types.Bool)
	tagged := func(columns []logical.ColumnID, left bool) []logical.Def {
		return append(p.renaming(shared, columns), logical.Def{Column: onLeft, Expr: constant(types.Bool, types.NewBool(left))})
	}
	both := p.appendSides(n, conds, w, tagged(n.LeftColumns, true), tagged(n.RightColumns, false))

	counts := builtin.Lookup("count")
	countRows := counts[slices.IndexFunc(counts, func(f *builtin.Func) bool { return len(f.Args) == 0 })]
	op := &SetCount{n.Op, n.All, p.newColumn("left", types.Int8), p.newColumn("right", types.Int8)}
	return above(p.aggregate(both, &logical.Aggregate{
		Keys: p.renaming(n.Columns, shared),
		Calls: []logical.AggregateCall{
			{Column: op.Left, Func: countRows, Filter: p.ref(onLeft)},
			{Column: op.Right, Func: countRows, Filter: &logical.Not{Arg: p.ref(onLeft)}},
		},
	}), op, testCost)
}
