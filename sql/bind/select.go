package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

const maxTargets = 1664

type queryOptions struct {
	// keepUntyped leaves the type of an output that is a bare literal or parameter to the caller.
	keepUntyped bool
	// locking is an enclosing query's FOR UPDATE that reaches this one.
	locking []ast.Locking
}

func (b *binder) query(s *ast.Select, options queryOptions) *relation {
	q := b.enter()
	defer b.leave(q)
	q.locking, q.windowDefs = slices.Concat(s.Locking, options.locking), s.Windows
	b.with(s.With)
	var result *relation
	switch {
	case s.Set != nil:
		left, right := b.arms(s.Set)
		result = b.overResult(s, b.combine(s.Set, left, right))
	case s.Values != nil:
		result = b.overResult(s, b.values(s.Values))
	default:
		input := b.from(nil, s.From)
		result = b.selectBody(s, input, b.targetList(s.Targets, inSelect), options.keepUntyped)
	}
	result.node = q.wrapInWith(result.node)
	return result
}

// target is an output, or a value that is needed only for sorting.
type target struct {
	column
	expr    logical.Expr
	at      ast.Pos
	hidden  bool
	grouped bool // GROUP BY names it
	key     int  // which of the keys it then is
	// references is the range of binder.references that expr made.
	references [2]int
}

func (b *binder) targetList(list []ast.Target, c clause) []*target {
	defer b.within(c)()
	var targets []*target
	for i := range list {
		t := &list[i]
		first := len(b.references)
		fields, expands := b.expandStar(t.Expr)
		if !expands {
			value, name := b.expr(t.Expr), t.Alias
			if name == "" {
				name, _ = b.outputName(t.Expr)
			}
			fields = []namedExpr{{name, value}}
			b.noteTarget(t, name)
		}
		for _, field := range fields {
			targets = b.addTarget(targets, b.newTarget(field, t.Pos, first))
		}
	}
	return targets
}

func (b *binder) addTarget(targets []*target, t *target) []*target {
	if len(targets) == maxTargets {
		b.fail(t.at, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxTargets)
	}
	return append(targets, t)
}

func (b *binder) newTarget(value namedExpr, at ast.Pos, firstReference int) *target {
	t := &target{expr: value.expr, at: at, references: [2]int{firstReference, len(b.references)}}
	t.name, t.id = value.name, logical.NoColumn
	if r := b.referenceOf(value.expr); r != nil && r.column != nil {
		t.origin = r.column.origin
	}
	return t
}

// selection is a query between its targets and its tree.
type selection struct {
	targets []*target
	order   []sortTerm
	unique  []*target
	grouping
}

type sortTerm struct {
	*target
	desc, nullsFirst bool
}

// selectBody binds the clauses that follow the select list and stacks up the query's nodes.
func (b *binder) selectBody(s *ast.Select, input logical.Node, targets []*target, keepUntyped bool) *relation {
	q := b.scope
	sel := &selection{targets: targets}
	node := filter(input, b.condition(s.Where, inWhere))
	having := b.condition(s.Having, inHaving)
	b.orderBy(sel, s.OrderBy)
	b.groupBy(sel, s)
	b.distinctClause(sel, s)
	b.checkWindowDefs()
	aggregated := s.GroupBy != nil || having != nil || q.aggregates != nil || q.groupings != nil
	if aggregated {
		node = b.aggregate(sel, node, &having)
	}
	node = filter(node, having)
	for _, window := range q.windows {
		window.Input, node = node, window
	}
	early, late, lateCalls := sel.splitAtSort(q.setCalls)
	if lateCalls == nil {
		node = joinSetCalls(node, q.setCalls)
	}
	node = b.compute(node, early, keepUntyped)
	keys := mapSlice(sel.order, func(t sortTerm) logical.SortKey {
		return logical.SortKey{Expr: b.read(t.id), Desc: t.desc, NullsFirst: t.nullsFirst}
	})
	if keys != nil {
		node = &logical.Sort{Input: node, Keys: keys}
	}
	if s.Distinct || s.DistinctOn != nil {
		node = &logical.Unique{Input: node, On: mapSlice(sel.unique, func(t *target) logical.ColumnID { return t.id })}
	}
	node = b.compute(joinSetCalls(node, lateCalls), late, keepUntyped)
	result := &relation{columns: outputsOf(sel.targets), lockables: q.lockables, unlockable: q.lockObstacle(s)}
	result.node = b.limit(b.lock(node, s.Locking, result.unlockable), s, keys)
	return result
}

// splitAtSort puts off until after ORDER BY the volatile and set-returning targets that it does
// not need, so that they run in its order and only for the rows that are fetched.
func (sel *selection) splitAtSort(calls []setCall) (early, late []*target, lateCalls []setCall) {
	if sel.order == nil {
		return sel.targets, nil, nil
	}
	isKey := func(t *target) bool {
		return slices.Contains(sel.unique, t) || slices.ContainsFunc(sel.order, func(term sortTerm) bool { return term.target == t })
	}
	returnsSet := func(t *target) bool {
		return slices.ContainsFunc(calls, func(c setCall) bool { return logical.Contains(t.expr, c.yields) })
	}
	if !slices.ContainsFunc(sel.targets, func(t *target) bool { return isKey(t) && returnsSet(t) }) {
		lateCalls = calls
	}
	for _, t := range sel.targets {
		if !isKey(t) && (isVolatile(t.expr) || returnsSet(t)) {
			late = append(late, t)
		} else {
			early = append(early, t)
		}
	}
	return early, late, lateCalls
}

func outputsOf(targets []*target) []column {
	columns := make([]column, 0, len(targets))
	for _, t := range targets {
		if !t.hidden {
			columns = append(columns, t.column)
		}
	}
	return columns
}

// compute gives each target a column. A column of this query serves as it is, but for
// one output only: an outer query's grouping sets must be able to tell two outputs apart.
func (b *binder) compute(input logical.Node, targets []*target, keepUntyped bool) logical.Node {
	var defs []logical.Def
	shown := map[logical.ColumnID]bool{}
	for _, t := range targets {
		switch r := b.referenceOf(t.expr); {
		case keepUntyped && t.expr.Type() == types.Unknown:
			t.untyped = t.expr
		case r != nil && r.owner == b.scope && (t.hidden || !shown[r.ref.ID]):
			t.id, shown[r.ref.ID] = r.ref.ID, shown[r.ref.ID] || !t.hidden
		default:
			def := b.define(t.name, b.known(t.expr))
			defs, t.id = append(defs, def), def.Column
		}
	}
	return project(input, defs)
}

// overResult applies ORDER BY and LIMIT to VALUES or to a set operation.
func (b *binder) overResult(s *ast.Select, input *relation) *relation {
	if s.OrderBy == nil && s.Limit == nil && s.Offset == nil && s.Locking == nil {
		return input
	}
	if s.Locking != nil {
		b.fail(0, sqlerr.FeatureNotSupported, "%s is not allowed with VALUES, UNION, INTERSECT or EXCEPT", s.Locking[0].Strength)
	}
	it := b.adopt(&item{}, input.columns, ast.Alias{})
	b.scope.items = []*item{it}
	targets := make([]*target, len(it.columns))
	for i := range it.columns {
		targets[i] = b.newTarget(namedExpr{it.columns[i].name, b.use(&it.columns[i], b.scope, 0)}, 0, len(b.references))
	}
	if s.Set != nil {
		sel := &selection{targets: targets}
		for _, key := range s.OrderBy {
			if b.findTarget(sel, key.Expr, "ORDER BY", inSelect).hidden {
				b.raise(ast.Start(key.Expr), sqlerr.New(sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
					WithDetail("Only result column names can be used, not expressions or functions."))
			}
		}
	}
	result := b.selectBody(s, input.node, targets, false)
	result.unlockable = input.unlockable
	return result
}
