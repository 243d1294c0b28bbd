package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// normalizer rewrites a tree, in place, into a form that leaves the planner more choices.
type normalizer struct {
	*planner
	readers map[*logical.CTE]int
	inlined map[*logical.CTE]bool
}

func (p *planner) normalize(root logical.Node) logical.Node {
	z := normalizer{p, map[*logical.CTE]int{}, map[*logical.CTE]bool{}}
	logical.WalkNodes(root, func(n logical.Node) {
		switch n := n.(type) {
		case *logical.Scan:
			for position, column := range n.Columns {
				p.origins[column] = origin{n.Table, position}
			}
		case *logical.CTEScan:
			z.readers[n.CTE]++
		}
	})
	root = z.node(root)
	clear(p.scopes)
	return root
}

func (z *normalizer) node(n logical.Node) logical.Node {
	if with, ok := n.(*logical.With); ok {
		with.CTEs = slices.DeleteFunc(with.CTEs, z.inline)
	}
	for _, input := range logical.Inputs(n) {
		*input = z.node(*input)
	}
	for _, e := range logical.Expressions(n) {
		*e = z.fold(*e)
		logical.Walk(*e, func(e logical.Expr) bool {
			if subquery, ok := e.(*logical.Subquery); ok {
				subquery.Query = z.node(subquery.Query)
			}
			return true
		})
	}
	switch n := n.(type) {
	case *logical.CTEScan:
		if z.inlined[n.CTE] {
			return &logical.Project{Input: z.node(n.CTE.Query), Defs: z.renaming(n.Columns, n.CTE.Columns)}
		}
	case *logical.With:
		if len(n.CTEs) == 0 {
			return n.Input
		}
	case *logical.Filter:
		z.joinSubqueries(n)
	}
	return n
}

// inline decides whether a CTE is to be planned as a subquery of its one reader.
func (z *normalizer) inline(cte *logical.CTE) bool {
	z.inlined[cte] = z.readers[cte] == 1 && !cte.Materialized && cte.Step == nil && !z.scopeOf(cte.Query).volatile
	return z.inlined[cte]
}

// joinSubqueries turns "x IN (uncorrelated query)" into a join with the query's distinct rows, so that
// the query may drive an index scan for x.
func (z *normalizer) joinSubqueries(filter *logical.Filter) {
	terms, changed := conjuncts(filter.Condition), false
	for i, term := range terms {
		in, ok := term.(*logical.Subquery)
		if !ok || in.Kind != logical.AnyRow {
			continue
		}
		clear(z.scopes) // the tree below has changed
		inner, outer := z.scopeOf(in.Query), z.scopeOf(filter.Input)
		stored, sought, rest := z.hashKeys(conjuncts(in.Test), inner.defines, outer.defines)
		if len(rest) > 0 || len(stored) == 0 || inner.free.Meets(outer.defines) {
			continue
		}
		distinct := &logical.Aggregate{Input: in.Query}
		matches := make([]logical.Expr, len(stored))
		for k, key := range stored {
			column := z.newColumn("key", key.Type())
			distinct.Keys = append(distinct.Keys, logical.Def{Column: column, Expr: key})
			matches[k] = equality(sought[k], z.ref(column))
		}
		filter.Input = &logical.Join{Left: filter.Input, Right: distinct}
		terms[i], changed = conjunction(matches), true
	}
	if changed {
		filter.Condition = conjunction(terms)
	}
}
