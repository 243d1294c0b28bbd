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
			targets = append(targets, b.newTarget(field, t.Pos, first))
		}
		if len(targets) > maxTargets {
			b.fail(t.Pos, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxTargets)
		}
	}
	return targets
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
	node = joinSetCalls(node, q.setCalls)
	node, columns := b.outputs(node, sel.targets, keepUntyped)
	keys := mapSlice(sel.order, func(t sortTerm) logical.SortKey {
		return logical.SortKey{Expr: b.read(t.id), Desc: t.desc, NullsFirst: t.nullsFirst}
	})
	if keys != nil {
		node = &logical.Sort{Input: node, Keys: keys}
	}
	if s.Distinct || s.DistinctOn != nil {
		node = &logical.Unique{Input: node, On: mapSlice(sel.unique, func(t *target) logical.ColumnID { return t.id })}
	}
	result := &relation{columns: columns, lockables: q.lockables, unlockable: q.lockObstacle(s)}
	result.node = b.limit(b.lock(node, s.Locking, result.unlockable), s, keys)
	return result
}

// outputs gives each target a column. A column of this query serves as it is.
func (b *binder) outputs(input logical.Node, targets []*target, keepUntyped bool) (logical.Node, []column) {
	var defs []logical.Def
	columns := make([]column, 0, len(targets))
	for _, t := range targets {
		switch r := b.referenceOf(t.expr); {
		case keepUntyped && t.expr.Type() == types.Unknown:
			t.untyped = t.expr
		case r != nil && r.owner == b.scope:
			t.id = r.ref.ID
		default:
			def := b.define(t.name, b.known(t.expr))
			defs, t.id = append(defs, def), def.Column
		}
		if !t.hidden {
			columns = append(columns, t.column)
		}
	}
	return project(input, defs), columns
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
				b.raise(start(key.Expr), sqlerr.New(sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
					WithDetail("Only result column names can be used, not expressions or functions."))
			}
		}
	}
	result := b.selectBody(s, input.node, targets, false)
	result.unlockable = input.unlockable
	return result
}

// findTarget resolves an item of ORDER BY, GROUP BY or DISTINCT ON: an output's name, an
// output's position, or an expression, which becomes a hidden target if it is not one already.
func (b *binder) findTarget(sel *selection, e ast.Expr, construct string, c clause) *target {
	found := b.targetByLabel(sel, e, construct)
	if found == nil {
		defer b.within(c)()
		first := len(b.references)
		value := b.known(b.expr(e))
		if i := slices.IndexFunc(sel.targets, func(t *target) bool { return logical.Equal(t.expr, value) }); i >= 0 {
			found = sel.targets[i]
		} else {
			found = b.newTarget(namedExpr{"?column?", value}, start(e), first)
			found.hidden = true
			sel.targets = append(sel.targets, found)
		}
	}
	found.expr = b.known(found.expr)
	return found
}

func (b *binder) targetByLabel(sel *selection, e ast.Expr, construct string) *target {
	switch e := e.(type) {
	case *ast.ColumnRef:
		// In GROUP BY, an input column goes before an output of the same name.
		if e.Star || len(e.Names) > 1 || construct == "GROUP BY" && b.columnIn(b.scope, e.Names[0], e.Pos) != nil {
			return nil
		}
		var found *target
		for i, t := range sel.targets {
			switch {
			case t.hidden || t.name != e.Names[0]:
			case found == nil:
				found = t
				b.noteLabel(e, i)
			case !logical.Equal(found.expr, t.expr):
				b.fail(e.Pos, sqlerr.AmbiguousColumn, "%s %q is ambiguous", construct, t.name)
			}
		}
		return found
	case *ast.Literal:
		if e.Kind != ast.IntegerLiteral {
			b.fail(e.Pos, sqlerr.SyntaxError, "non-integer constant in %s", construct)
		}
		_, value, _ := literalValue(b.env, e)
		n := int(value.Int())
		if n < 1 || n > len(sel.targets) || sel.targets[n-1].hidden {
			b.fail(e.Pos, sqlerr.InvalidColumnReference, "%s position %d is not in select list", construct, n)
		}
		return sel.targets[n-1]
	}
	return nil
}

func (b *binder) orderBy(sel *selection, keys []ast.SortKey) {
	for _, key := range keys {
		t := b.findTarget(sel, key.Expr, "ORDER BY", inSelect)
		b.requireComparable(t.expr.Type(), "an ordering", start(key.Expr))
		if !slices.ContainsFunc(sel.order, func(term sortTerm) bool { return term.target == t }) {
			sel.order = append(sel.order, sortTerm{t, key.Desc, key.NullsComeFirst()})
		}
	}
}

func (b *binder) distinctClause(sel *selection, s *ast.Select) {
	for _, e := range s.DistinctOn {
		if t := b.findTarget(sel, e, "DISTINCT ON", inSelect); !slices.Contains(sel.unique, t) {
			sel.unique = append(sel.unique, t)
		}
	}
	if s.Distinct {
		for _, term := range sel.order {
			if term.hidden {
				b.fail(term.at, sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
			}
		}
		sel.unique = slices.DeleteFunc(slices.Clone(sel.targets), func(t *target) bool { return t.hidden })
		if len(sel.unique) == 0 {
			b.fail(0, sqlerr.SyntaxError, "SELECT DISTINCT must have at least one column")
		}
	}
	for _, t := range sel.unique {
		t.expr = b.known(t.expr)
		b.requireComparable(t.expr.Type(), "an equality", t.at)
	}
	if s.DistinctOn == nil {
		return
	}
	for _, term := range sel.order[:min(len(sel.order), len(sel.unique))] {
		if !slices.Contains(sel.unique, term.target) {
			b.fail(start(s.DistinctOn[0]), sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
	}
}

func (b *binder) limit(input logical.Node, s *ast.Select, keys []logical.SortKey) logical.Node {
	if s.Limit == nil && s.Offset == nil {
		return input
	}
	limit := &logical.Limit{Input: input, Offset: b.rowCount(s.Offset, inOffset), Count: b.rowCount(s.Limit, inLimit)}
	if s.WithTies {
		if literal, ok := s.Limit.(*ast.Literal); ok && literal.Kind == ast.NullLiteral {
			b.fail(0, sqlerr.InvalidRowCountInLimitClause, "row count cannot be null in FETCH FIRST ... WITH TIES clause")
		}
		limit.Ties = keys
	}
	return limit
}

func (b *binder) rowCount(e ast.Expr, c clause) logical.Expr {
	if e == nil {
		return nil
	}
	return b.require(b.rowIndependent(e, c), types.Int8, c.name, e)
}

// rowIndependent binds an expression that is evaluated once for the whole query.
func (b *binder) rowIndependent(e ast.Expr, c clause) logical.Expr {
	defer b.within(c)()
	first := len(b.references)
	value := b.expr(e)
	if r := b.findReference(first, ofColumn); r != nil {
		b.fail(r.at, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", c.name)
	}
	return value
}
