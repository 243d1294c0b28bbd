package plan

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// planScan picks the cheapest way into a table, counting the sort that an unordered one would need.
func (p *planner) planScan(n *logical.Scan, conds []logical.Expr, w want) *Node {
	conds = p.cheapestFirst(conds)
	local := setOf(logical.Defined(n)...)
	total := tableRows(n.Table)
	rows := total * p.selectivity(conds, local)

	best := &Node{
		Op:   &SeqScan{TableRead: TableRead{Scan: n, Filter: conds}},
		Cost: tablePages(n.Table)*pageCost + total*(rowCost+testCost*float64(len(conds))),
	}
	if len(w.order) == 0 {
		best.Cost *= shareRead(w.limit, rows, len(conds) > 0)
	}
	price := func(node *Node) float64 {
		if len(w.order) == 0 || node.ordered {
			return node.Cost
		}
		return node.Cost + rows*sortCost(rows, w.limit)
	}

	rules, err := p.indexes(n.Table)
	p.err = cmp.Or(p.err, err)
	for _, rule := range rules {
		index := p.indexOver(n, rule)
		if slices.ContainsFunc(index.predicate, func(e logical.Expr) bool { return !implies(conds, e) }) {
			continue
		}
		ordered, backward := index.gives(w.order, conds)
		for _, access := range index.accesses(conds, ordered) {
			node := index.scan(access, conds, backward)
			rows = min(rows, node.Rows)
			if node.ordered = ordered; ordered || len(w.order) == 0 {
				node.Cost = descentCost + (node.Cost-descentCost)*shareRead(w.limit, rows, len(access.exact) < len(conds))
			}
			if price(node) < price(best) {
				best = node
			}
		}
	}
	best.Rows, best.defines = rows, local
	return best
}

// shareRead guesses how much of a scan will run before a limit is reached. Rows that pass a filter
// are seldom spread evenly, so a filtered scan is not trusted to end as early.
func shareRead(limit, rows float64, filtered bool) float64 {
	if limit == 0 {
		return 1
	}
	if filtered {
		limit *= 10
	}
	return min(limit/max(rows, 1), 1)
}

// index is an index restated over the columns of one scan.
type index struct {
	*planner
	rule      logical.IndexRule
	table     *logical.Scan
	local     ColumnSet
	keys      []logical.Expr
	predicate []logical.Expr
}

func (p *planner) indexOver(n *logical.Scan, rule logical.IndexRule) *index {
	restate := func(e logical.Expr) logical.Expr {
		return logical.Rewrite(p.fold(e), func(e logical.Expr) logical.Expr {
			if ref, ok := e.(*logical.ColumnRef); ok && int(ref.ID) < len(n.Columns) {
				return &logical.ColumnRef{Typed: ref.Typed, ID: n.Columns[ref.ID]}
			}
			return e
		})
	}
	x := &index{planner: p, rule: rule, table: n, local: setOf(logical.Defined(n)...)}
	for _, key := range rule.Keys {
		x.keys = append(x.keys, bare(restate(key)))
	}
	x.predicate = conjuncts(restate(rule.Predicate))
	return x
}

// gives reports whether the index yields rows in the order, and in which direction.
func (x *index) gives(order []logical.SortKey, conds []logical.Expr) (ordered, backward bool) {
	if len(order) == 0 {
		return false, false
	}
	fixed := func(e logical.Expr) bool {
		return slices.ContainsFunc(conds, func(cond logical.Expr) bool {
			op, _, ok := x.comparison(cond, e)
			return ok && op == logical.Eq
		})
	}
	next, decided := 0, false
	for _, term := range order {
		e := bare(term.Expr)
		if fixed(e) {
			continue
		}
		for next < len(x.keys) && fixed(x.keys[next]) {
			next++
		}
		if next == len(x.keys) || !logical.Equal(x.keys[next], e) {
			return false, false
		}
		stored := x.rule.Index.Keys[next].Order
		reversed := term.Desc != stored.Desc
		if decided && reversed != backward || reversed != (term.NullsFirst != stored.NullsFirst) && !x.neverNull(e, conds) {
			return false, false
		}
		next, decided, backward = next+1, true, reversed
	}
	return true, backward
}

func (x *index) neverNull(e logical.Expr, conds []logical.Expr) bool {
	column, ok := columnOf(e)
	position := slices.Index(x.table.Columns, column)
	return ok && position >= 0 && x.table.Table.Columns[position].NotNull ||
		implies(conds, &logical.Is{Arg: e, What: logical.Null, Negated: true})
}

// scan prices an access. The node's Rows are the entries that it visits.
func (x *index) scan(a access, conds []logical.Expr, backward bool) *Node {
	op := &IndexScan{Index: x.rule.Index, Ranges: a.ranges, Backward: backward, Conditions: a.used}
	op.Scan = x.table
	_, op.Filter = partition(conds, func(e logical.Expr) bool { return slices.Contains(a.exact, e) })

	entries := tableRows(x.table.Table) * x.selectivity(x.predicate, x.local) * min(a.share, 1)
	if a.points {
		entries = min(entries, a.seeks)
	}
	// Entries lead to scattered pages, unless the table lies in the index's order.
	scatter := 1.0
	if stats := x.statistics(x.keys[0]); stats != nil {
		trust := 1.0
		if len(x.keys) > 1 {
			trust = 0.5 // the first column says nothing of the order within one of its values
		}
		scatter -= trust * stats.Correlation * stats.Correlation
	}
	each := entryCost + scatter*pageCost + testCost*float64(len(op.Filter))
	return &Node{Op: op, Rows: entries, Cost: a.seeks*descentCost + entries*each}
}
