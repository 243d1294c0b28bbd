package plan

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// beamWidth is how many partial joins of each size the search goes on from. Up to seven tables that is all of them.
const beamWidth = 36

// joinSearch looks for a good order of inner joins, adding one leaf at a time.
type joinSearch struct {
	*planner
	want    want
	leaves  []*joinLeaf
	all     ColumnSet
	conds   []joinCond // those that span leaves
	classes []equalClass
}

type joinLeaf struct {
	scope
	node  logical.Node
	conds []logical.Expr // those that need no other leaf
	// plans holds the leaf's plan for each set of other leaves' columns that it has been tried with.
	plans map[string]*Node
}

type joinCond struct {
	expr logical.Expr
	uses ColumnSet // of the leaves' columns
}

// partial is a plan for some of the leaves.
type partial struct {
	*Node
	members string // a byte for each leaf, 1 if it is joined
	columns ColumnSet
	closed  bool // it uses no column that varies between runs of the whole join
}

func (p *planner) orderJoins(leaves []logical.Node, conds []logical.Expr, w want) *Node {
	if len(leaves) == 1 {
		return p.plan(leaves[0], conds, w)
	}
	s := &joinSearch{planner: p, want: w}
	for _, leaf := range leaves {
		s.leaves = append(s.leaves, &joinLeaf{scope: p.scopeOf(leaf), node: leaf, plans: map[string]*Node{}})
		s.all = s.all.Union(p.scopeOf(leaf).defines)
	}
	// Subqueries and volatile conditions wait for the joined rows, so that they run once for each.
	conds, last := partition(conds, func(e logical.Expr) bool {
		found := p.inspect(e)
		return !found.volatile && (!found.subquery || !s.correlated(e))
	})
	s.distribute(conds)

	best := s.search(w.whole())
	if len(w.order) > 0 && w.limit > 0 && len(last) == 0 {
		// A join keeps its first leaf's order, and under a limit only the start of it has to run.
		if ordered := s.search(want{order: w.order, loops: w.loops, varying: w.varying}); ordered != nil {
			if ordered.Cost *= min(w.limit/ordered.Rows, 1); ordered.Cost < best.Cost {
				best = ordered
			}
		}
	}
	return p.filter(best, last)
}

func (s *joinSearch) correlated(cond logical.Expr) bool {
	return logical.Contains(cond, func(e logical.Expr) bool {
		subquery, ok := e.(*logical.Subquery)
		return ok && s.scopeOf(subquery.Query).free.Meets(s.all)
	})
}

// distribute hands each condition to the one leaf that it needs, or keeps it for the joins.
func (s *joinSearch) distribute(conds []logical.Expr) {
	s.classes, conds = s.equalClasses(conds, s.all)
	for _, cond := range conds {
		uses := s.uses(cond).Within(s.all)
		i := slices.IndexFunc(s.leaves, func(l *joinLeaf) bool { return uses.Without(l.defines).Empty() })
		if i >= 0 {
			s.leaves[i].conds = append(s.leaves[i].conds, cond)
		} else {
			s.conds = append(s.conds, joinCond{cond, uses})
		}
	}
	for _, leaf := range s.leaves {
		for _, class := range s.classes {
			leaf.conds = append(leaf.conds, class.within(leaf.defines)...)
		}
		leaf.conds = slices.Clip(leaf.conds)
	}
}

// search returns the cheapest join found. If first asks for an order, it is one that has it, or nil.
func (s *joinSearch) search(first want) *Node {
	var beam []partial
	none := string(make([]byte, len(s.leaves)))
	for i, leaf := range s.leaves {
		if leaf.free.Meets(s.all) {
			continue
		}
		if node := s.plan(leaf.node, leaf.conds, first); node.ordered || len(first.order) == 0 {
			beam = append(beam, partial{node, withMember(none, i), leaf.defines, s.closed(leaf, nil)})
		}
	}
	for range len(s.leaves) - 1 {
		beam = s.extend(beam, len(first.order) > 0)
	}
	if len(beam) == 0 {
		return nil
	}
	return beam[0].Node
}

func withMember(members string, i int) string { return members[:i] + "\x01" + members[i+1:] }

func (s *joinSearch) closed(leaf *joinLeaf, conds []logical.Expr) bool {
	return !leaf.volatile && !leaf.free.Union(s.uses(leaf.conds...)).Union(s.uses(conds...)).Meets(s.want.varying)
}

// extend adds each possible leaf to each partial join, and keeps the best of the results.
func (s *joinSearch) extend(beam []partial, keepOrder bool) []partial {
	var next []partial
	found := map[string]int{}
	for _, from := range beam {
		for i, leaf := range s.leaves {
			if from.members[i] == 1 || leaf.free.Meets(s.all.Without(from.columns)) {
				continue
			}
			joined := s.join(from, leaf, keepOrder)
			joined.members = withMember(from.members, i)
			if j, ok := found[joined.members]; !ok {
				found[joined.members] = len(next)
				next = append(next, joined)
			} else if joined.Cost < next[j].Cost {
				next[j] = joined
			}
		}
	}
	// Rows count too, for each will cost at least a probe in the next join.
	slices.SortStableFunc(next, func(a, b partial) int { return cmp.Compare(a.Cost+a.Rows*hashCost, b.Cost+b.Rows*hashCost) })
	if len(s.leaves) > 16 || s.effort > maxEffort {
		return next[:min(len(next), 1)]
	}
	return next[:min(len(next), beamWidth)]
}

// join weighs three ways to add a leaf: run it for each row, hash it, or hash what is joined so far.
func (s *joinSearch) join(from partial, leaf *joinLeaf, keepOrder bool) partial {
	columns := from.columns.Union(leaf.defines)
	var conds []logical.Expr
	for _, class := range s.classes {
		conds = append(conds, class.between(leaf.defines, from.columns)...)
	}
	for _, c := range s.conds {
		if c.uses.Meets(leaf.defines) && c.uses.Without(columns).Empty() {
			conds = append(conds, c.expr)
		}
	}

	var best *Node
	consider := func(node *Node) {
		if best == nil || node.Cost < best.Cost {
			best = node
		}
	}
	each, lateral := s.want.beside(from.Node), leaf.free.Meets(s.all)
	if lateral || !leaf.volatile {
		consider(nestedLoop(from.Node, s.leafPlan(leaf, conds, each), false))
	}
	if !lateral {
		alone := s.leafPlan(leaf, nil, s.want.whole())
		consider(nestedLoop(from.Node, s.hashed(alone, s.closed(leaf, nil), conds, from.Node), false))
		if !keepOrder && len(conds) > 0 {
			consider(nestedLoop(alone, s.hashed(from.Node, from.closed, conds, alone), false))
		}
	}
	return partial{Node: best, columns: columns, closed: from.closed && s.closed(leaf, conds)}
}

// hashed stores inner for the rows of outer. Unless inner is closed, each run of the whole join stores it anew.
func (s *joinSearch) hashed(inner *Node, closed bool, conds []logical.Expr, outer *Node) *Node {
	w := s.want.beside(outer)
	if !closed {
		w = want{loops: max(outer.Rows, 1), varying: outer.defines}
	}
	return s.lookup(inner, conds, w)
}

func (s *joinSearch) leafPlan(leaf *joinLeaf, conds []logical.Expr, w want) *Node {
	var key []byte
	for _, cond := range conds {
		for _, column := range s.uses(cond).List() {
			key = append(key, byte(column), byte(column>>8), byte(column>>16))
		}
		key = append(key, 0xff, 0xff, 0xff)
	}
	if leaf.plans[string(key)] == nil {
		leaf.plans[string(key)] = s.plan(leaf.node, append(leaf.conds, conds...), w)
	}
	return leaf.plans[string(key)]
}
