package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

func (p *planner) planJoin(n *logical.Join, conds []logical.Expr, w want) *Node {
	switch {
	case p.joinsInner(n, conds):
		return p.planGroup(n, conds, w)
	case n.Kind == logical.FullJoin:
		return p.filter(p.planFullJoin(n, w), conds)
	}
	right := p.scopeOf(n.Right).defines
	below, rest := partition(conds, func(e logical.Expr) bool {
		s := p.inspect(e)
		return !s.volatile && !s.free.Meets(right)
	})
	if len(rest) > 0 {
		w.limit = 0
	}
	outer := p.plan(n.Left, below, w)
	inner := p.rerun(p.relationOf(n.Right), conjuncts(n.On), w.beside(outer))
	node := nestedLoop(outer, inner, true)
	node.Rows = max(node.Rows, outer.Rows)
	return p.filter(node, rest)
}

// joinsInner reports whether a join keeps no unmatched row, by its kind or because conds would drop them all.
func (p *planner) joinsInner(n *logical.Join, conds []logical.Expr) bool {
	return n.Kind == logical.InnerJoin || n.Kind == logical.LeftJoin &&
		slices.ContainsFunc(conds, func(e logical.Expr) bool { return rejectsNulls(e, p.scopeOf(n.Right).defines) })
}

// beside is the want of an inner plan that runs for each row of outer.
func (w want) beside(outer *Node) want {
	return want{loops: w.loops * max(outer.Rows, 1), varying: w.varying.Union(outer.defines)}
}

func nestedLoop(outer, inner *Node, keepUnmatched bool) *Node {
	return &Node{
		Op: &NestedLoop{Outer: keepUnmatched}, Inputs: []*Node{outer, inner},
		Rows: max(outer.Rows*inner.Rows, 1), Cost: outer.Cost + max(outer.Rows, 1)*inner.Cost,
		defines: outer.defines.Union(inner.defines), ordered: outer.ordered,
	}
}

func (p *planner) planFullJoin(n *logical.Join, w want) *Node {
	left, right := p.plan(n.Left, nil, w.whole()), p.plan(n.Right, nil, w.whole())
	op := &FullJoin{}
	op.RightKeys, op.LeftKeys, op.Conditions = p.hashKeys(conjuncts(n.On), right.defines, left.defines)
	return &Node{
		Op: op, Inputs: []*Node{left, right}, Rows: left.Rows + right.Rows,
		Cost: left.Cost + right.Cost + (left.Rows+right.Rows)*hashCost, defines: left.defines.Union(right.defines),
	}
}

// relation is something that can be planned under any conditions.
type relation struct {
	scope
	plan func(conds []logical.Expr, w want) *Node
}

func (p *planner) relationOf(n logical.Node) relation {
	return relation{p.scopeOf(n), func(conds []logical.Expr, w want) *Node { return p.plan(n, conds, w) }}
}

// rerun plans a relation that will be read many times, under conditions that change each time: it is
// either run afresh, or stored once. The cost is that of one reading.
func (p *planner) rerun(r relation, conds []logical.Expr, w want) *Node {
	if w.varying.Empty() || r.free.Meets(w.varying) {
		return r.plan(conds, w)
	}
	// A volatile relation must show the same rows to every reading.
	if !r.volatile && p.effort > maxEffort {
		return r.plan(conds, w)
	}
	changing, fixed := partition(conds, func(e logical.Expr) bool { return p.uses(e).Meets(w.varying) })
	stored := p.lookup(r.plan(fixed, want{loops: 1}), changing, w)
	if r.volatile {
		return stored
	}
	if fresh := r.plan(conds, w); fresh.Cost <= stored.Cost {
		return fresh
	}
	return stored
}

// lookup stores input's rows by the equalities among conds, and spreads the cost of that over all readings.
func (p *planner) lookup(input *Node, conds []logical.Expr, w want) *Node {
	op := &Lookup{}
	var rest []logical.Expr
	op.Stored, op.Sought, rest = p.hashKeys(conds, input.defines, w.varying)
	node := above(input, op, hashCost)
	for i, key := range op.Stored {
		node.Rows *= p.equalShare(key, op.Sought[i], input.Rows)
	}
	node.Cost = node.Cost/w.loops + hashCost + node.Rows*rowCost
	node.ordered = false
	return p.filter(node, rest)
}

// planGroup plans a tree of inner joins and filters as one, in whatever order is cheapest.
func (p *planner) planGroup(n logical.Node, conds []logical.Expr, w want) *Node {
	var leaves []logical.Node
	conds = p.flatten(n, &leaves, slices.Clip(conds))
	group := relation{plan: func(conds []logical.Expr, w want) *Node { return p.orderJoins(leaves, conds, w) }}
	for _, leaf := range leaves {
		group.add(p.scopeOf(leaf))
	}
	group.free = group.free.Without(group.defines)

	gates, conds := partition(conds, func(e logical.Expr) bool {
		s := p.inspect(e)
		return !s.volatile && !s.free.Meets(group.defines)
	})
	var node *Node
	if group.volatile || p.inspect(conds...).volatile {
		node = group.plan(conds, w)
	} else {
		node = p.rerun(group, conds, w)
	}
	if len(gates) > 0 {
		node = above(node, &Filter{Conditions: gates, Once: true}, 0)
	}
	return node
}

// flatten collects the inputs of a tree of inner joins, and returns conds with the tree's own added.
func (p *planner) flatten(n logical.Node, leaves *[]logical.Node, conds []logical.Expr) []logical.Expr {
	switch n := n.(type) {
	case *logical.Filter:
		return p.flatten(n.Input, leaves, append(conds, conjuncts(n.Condition)...))
	case *logical.Join:
		if p.joinsInner(n, conds) {
			conds = p.flatten(n.Left, leaves, append(conds, conjuncts(n.On)...))
			return p.flatten(n.Right, leaves, conds)
		}
	}
	*leaves = append(*leaves, n)
	return conds
}
