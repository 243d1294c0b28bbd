package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const (
	maxGroupingSets = 4096
	maxCubeItems    = 12
)

// grouping is a bound GROUP BY.
type grouping struct {
	keys []logical.Def
	sets [][]int // indexes into keys
}

func (g *grouping) keyIndex(e logical.Expr) int {
	return slices.IndexFunc(g.keys, func(key logical.Def) bool { return logical.Equal(key.Expr, e) })
}

func (b *binder) groupBy(sel *selection, s *ast.Select) {
	sel.sets = [][]int{nil}
	for _, e := range s.GroupBy {
		sel.sets = b.crossSets(sel.sets, b.groupingSets(sel, e))
	}
	if s.GroupDistinct {
		slices.SortFunc(sel.sets, slices.Compare)
		sel.sets = slices.CompactFunc(sel.sets, slices.Equal)
	}
}

// crossSets unites each of the left sets with each of the right ones.
func (b *binder) crossSets(left, right [][]int) [][]int {
	if len(left)*len(right) > maxGroupingSets {
		b.fail(0, sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
	var sets [][]int
	for _, l := range left {
		for _, r := range right {
			set := slices.Concat(l, r)
			slices.Sort(set)
			sets = append(sets, slices.Compact(set))
		}
	}
	return sets
}

func (b *binder) groupingSets(sel *selection, e ast.Expr) [][]int {
	form, ok := e.(*ast.GroupingSet)
	if !ok {
		return [][]int{b.groupKeys(sel, e)}
	}
	sets := [][]int{nil}
	switch form.Kind {
	case ast.Sets:
		sets = nil
		for _, element := range form.Items {
			sets = b.crossSets(append(sets, b.groupingSets(sel, element)...), [][]int{nil})
		}
	case ast.Rollup:
		for _, element := range form.Items {
			sets = slices.Insert(sets, 0, slices.Concat(sets[0], b.groupKeys(sel, element)))
		}
	case ast.Cube:
		if len(form.Items) > maxCubeItems {
			b.fail(form.Pos, sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeItems)
		}
		for _, element := range form.Items {
			sets = b.crossSets(sets, [][]int{b.groupKeys(sel, element), nil})
		}
	}
	return sets
}

// groupKeys returns the keys of an expression or of a parenthesised list.
func (b *binder) groupKeys(sel *selection, e ast.Expr) []int {
	if list, ok := e.(*ast.Row); ok && !list.Explicit {
		return slices.Concat(mapSlice(list.Fields, func(e ast.Expr) []int { return b.groupKeys(sel, e) })...)
	}
	t := b.findTarget(sel, e, "GROUP BY", inGroupBy)
	b.requireComparable(t.expr.Type(), "an equality", ast.Start(e))
	for i := t.references[0]; i < t.references[1]; i++ {
		switch r := &b.references[i]; {
		case r.owner != b.scope:
		case r.kind == ofAggregate:
			b.fail(r.at, sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY")
		case r.kind == ofWindow:
			b.fail(r.at, sqlerr.WindowingError, "window functions are not allowed in GROUP BY")
		case r.fromSubquery:
			r.beforeGrouping = true
		}
	}
	// Two outputs with one expression are two keys: a grouping set may have one without the other.
	if !t.grouped {
		t.grouped, t.key, sel.keys = true, len(sel.keys), append(sel.keys, b.groupKey(t.name, t.expr))
	}
	return []int{t.key}
}

// groupKey defines a key, under the name of its column if it is one.
func (b *binder) groupKey(name string, e logical.Expr) logical.Def {
	def := b.define(name, e)
	if ref, ok := e.(*logical.ColumnRef); ok {
		b.columns[def.Column] = b.columns[ref.ID]
	}
	return def
}

// grouper redirects what is evaluated after grouping from the input's columns to the keys.
type grouper struct {
	*binder
	*grouping
	// inputs holds the uses of columns that do not outlive the grouping.
	inputs map[*logical.ColumnRef]reference
}

// aggregate puts the Aggregate node on input, and rewrites everything that comes after it.
func (b *binder) aggregate(sel *selection, input logical.Node, having *logical.Expr) logical.Node {
	q := b.scope
	early := q.takeSetCalls(sel.keys)
	g := grouper{b, &sel.grouping, map[*logical.ColumnRef]reference{}}
	var nested []reference
	for _, r := range b.references[q.firstReference:] {
		switch {
		case r.owner != q:
		case r.kind == ofColumn && r.fromSubquery && !r.beforeGrouping:
			nested = append(nested, r)
		case r.kind == ofColumn, slices.ContainsFunc(early, func(c setCall) bool { return c.yields(r.ref) }):
			g.inputs[r.ref] = r
		}
	}
	for _, t := range sel.targets {
		if t.grouped {
			t.expr = g.useKey(t.key)
		} else {
			t.expr = g.rewrite(t.expr)
		}
	}
	for _, slot := range append(q.lateExpressions(), having) {
		*slot = g.rewrite(*slot)
	}
	keys := mapSlice(nested, g.keyOf)
	node := &logical.Aggregate{Input: joinSetCalls(input, early), Calls: q.aggregates, Groupings: mapSlice(q.groupings, g.resolveGrouping)}
	for i, r := range nested {
		r.ref.ID = g.keys[keys[i]].Column
	}
	if node.Keys = g.keys; len(g.sets) > 1 {
		node.Sets = g.sets
	}
	return node
}

// takeSetCalls removes and returns the set-returning calls that the keys need.
func (q *scope) takeSetCalls(keys []logical.Def) []setCall {
	needed := mapSlice(keys, func(key logical.Def) logical.Expr { return key.Expr })
	var taken []setCall
	for i, c := range slices.Backward(slices.Clone(q.setCalls)) {
		if slices.ContainsFunc(needed, func(e logical.Expr) bool { return logical.Contains(e, c.yields) }) {
			taken, needed = append(taken, c), append(needed, c.Args...)
			q.setCalls = slices.Delete(q.setCalls, i, i+1)
		}
	}
	return taken
}

// lateExpressions returns the places, besides targets and HAVING, that are evaluated after grouping.
func (q *scope) lateExpressions() []*logical.Expr {
	var slots []*logical.Expr
	add := func(list []logical.Expr) {
		for i := range list {
			slots = append(slots, &list[i])
		}
	}
	for _, call := range q.aggregates {
		add(call.Direct)
	}
	for _, call := range q.setCalls {
		add(call.Args)
	}
	for _, w := range q.windows {
		add(w.Partition)
		for i := range w.Order {
			slots = append(slots, &w.Order[i].Expr)
		}
		for i := range w.Calls {
			call := &w.Calls[i]
			add(call.Args)
			from, to := &call.Frame.Start, &call.Frame.End
			slots = append(slots, &call.Filter, &from.Edge, &from.Key, &to.Edge, &to.Key)
		}
	}
	return slots
}

func (g grouper) useKey(i int) logical.Expr { return g.useResult(g.keys[i].Column, ofKey, g.scope, 0) }

func (g grouper) rewrite(e logical.Expr) logical.Expr {
	if e == nil || isConstant(e) {
		return e
	}
	if i := g.keyIndex(e); i >= 0 {
		return g.useKey(i)
	}
	if ref, ok := e.(*logical.ColumnRef); ok {
		if r, isInput := g.inputs[ref]; isInput {
			return g.useKey(g.keyOf(r))
		}
	}
	return logical.MapOperands(e, g.rewrite)
}

// keyOf returns the key that holds a column. One that the keys determine, through a primary key
// or through USING, has one value in each group and can become a key itself.
func (g grouper) keyOf(r reference) int {
	if i := g.keyIndex(r.ref); i >= 0 {
		return i
	}
	if r.column == nil {
		g.fail(r.at, sqlerr.GroupingError, "a set-returning call that GROUP BY uses must be grouped as a whole")
	}
	it := r.column.item
	if !g.mergesKeys(r.ref.ID) && (it.scan == nil || !g.groupsPrimaryKey(it.scan)) {
		name := r.column.name
		if it.alias != "" {
			name = it.alias + "." + name
		}
		if r.fromSubquery {
			g.fail(r.at, sqlerr.GroupingError, "subquery uses ungrouped column %q from outer query", name)
		}
		g.fail(r.at, sqlerr.GroupingError, "column %q must appear in the GROUP BY clause or be used in an aggregate function", name)
	}
	i := len(g.keys)
	g.keys = append(g.keys, g.groupKey(r.column.name, g.read(r.ref.ID)))
	for s := range g.sets {
		g.sets[s] = append(slices.Clip(g.sets[s]), i)
	}
	return i
}

func (g grouper) inEverySet(id logical.ColumnID) bool {
	i := g.keyIndex(g.read(id))
	return !slices.ContainsFunc(g.sets, func(set []int) bool { return !slices.Contains(set, i) })
}

func (g grouper) mergesKeys(id logical.ColumnID) bool {
	return slices.ContainsFunc(g.scope.merged, func(def logical.Def) bool {
		return def.Column == id && !logical.Contains(def.Expr, func(e logical.Expr) bool {
			ref, ok := e.(*logical.ColumnRef)
			return ok && !g.inEverySet(ref.ID)
		})
	})
}

func (g grouper) groupsPrimaryKey(scan *logical.Scan) bool {
	index := scan.Table.PrimaryKey()
	if index == nil || slices.ContainsFunc(index.Keys, func(key catalog.IndexKey) bool { return !g.inEverySet(scan.Columns[key.Column]) }) {
		return false
	}
	g.noteUse(index.OID)
	return true
}

func (g grouper) resolveGrouping(call groupingCall) logical.Grouping {
	return logical.Grouping{Column: call.column, Keys: mapSlice(call.args, func(arg logical.Expr) int {
		i := g.keyIndex(arg)
		if i < 0 {
			g.fail(call.at, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
		}
		return i
	})}
}
