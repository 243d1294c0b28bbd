package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// aggregateCall files an aggregate with the query that it belongs to, and returns its result.
// The references that its arguments made start at first.
func (b *binder) aggregateCall(e *ast.Call, resolved *logical.Call, first int) logical.Expr {
	b.checkAggregateForm(e, resolved)
	f := resolved.Func
	call := logical.AggregateCall{Func: f, Args: resolved.Args, Distinct: e.Distinct}
	if f.OrderedSet {
		call.Direct, call.Args = resolved.Args[:len(e.Args)], resolved.Args[len(e.Args):]
	}
	for i, key := range e.OrderBy {
		if f.OrderedSet {
			call.Order = append(call.Order, b.sortKey(key, call.Args[i]))
		} else {
			call.Order = append(call.Order, b.aggregateOrder(key, &call))
		}
	}
	if e.Distinct {
		for i, arg := range call.Args {
			b.requireComparable(arg.Type(), "an equality", ast.Start(e.Args[min(i, len(e.Args)-1)]))
		}
	}
	call.Filter = b.condition(e.Filter, inFilter)

	owner := b.claimAggregate(first, "aggregate functions", e.Pos)
	b.checkAggregateArguments(first, owner)
	for i := first; i < len(b.references); i++ {
		if r := &b.references[i]; r.owner == owner && !usedIn(call.Direct, r.ref) {
			r.beforeGrouping = true
		}
	}
	i := slices.IndexFunc(owner.aggregates, func(other logical.AggregateCall) bool { return sameAggregate(&other, &call) })
	if i < 0 {
		call.Column = b.newColumn(f.Name, "", resolved.Type(), -1)
		b.limitList(len(owner.aggregates)+1, "aggregates")
		i, owner.aggregates = len(owner.aggregates), append(owner.aggregates, call)
	}
	return b.useResult(owner.aggregates[i].Column, ofAggregate, owner, e.Pos)
}

func usedIn(list []logical.Expr, ref *logical.ColumnRef) bool {
	return slices.ContainsFunc(list, func(e logical.Expr) bool {
		return logical.Contains(e, func(e logical.Expr) bool { return e == ref })
	})
}

func (b *binder) checkAggregateForm(e *ast.Call, call *logical.Call) {
	switch f := call.Func; {
	case f.OrderedSet && !e.WithinGroup:
		b.fail(e.Pos, sqlerr.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", e.Name)
	case !f.OrderedSet && e.WithinGroup:
		b.fail(e.Pos, sqlerr.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", e.Name)
	case f.OrderedSet && f.Direct != len(e.Args):
		b.fail(e.Pos, sqlerr.UndefinedFunction, "ordered-set aggregate %s takes %d direct arguments, not %d", e.Name, f.Direct, len(e.Args))
	case len(call.Args) == 0 && !e.Star:
		b.fail(e.Pos, sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", e.Name)
	case e.ArgNames != nil:
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "aggregates cannot use named arguments")
	}
}

func (b *binder) sortKey(key ast.SortKey, value logical.Expr) logical.SortKey {
	b.requireComparable(value.Type(), "an ordering", ast.Start(key.Expr))
	return logical.SortKey{Expr: value, Desc: key.Desc, NullsFirst: key.NullsComeFirst()}
}

func (b *binder) aggregateOrder(key ast.SortKey, call *logical.AggregateCall) logical.SortKey {
	value := b.known(b.expr(key.Expr))
	isValue := func(arg logical.Expr) bool {
		cast, ok := arg.(*logical.Cast)
		return logical.Equal(arg, value) || ok && !cast.Explicit && logical.Equal(cast.Arg, value)
	}
	if call.Distinct && !slices.ContainsFunc(call.Args, isValue) {
		b.fail(ast.Start(key.Expr), sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
	}
	return b.sortKey(key, value)
}

// claimAggregate returns the query that an aggregate belongs to: the innermost one whose
// columns it uses, or else the one that it is written in.
func (b *binder) claimAggregate(first int, what string, at ast.Pos) *scope {
	var owner *scope
	for _, r := range b.references[first:] {
		if b.scope.isWithin(r.owner) && (owner == nil || r.owner.level > owner.level) {
			owner = r.owner
		}
	}
	if owner == nil {
		owner = b.scope
	}
	if owner.clause.allows&aggregates == 0 {
		b.fail(at, sqlerr.GroupingError, "%s are not allowed in %s", what, owner.clause.name)
	}
	return owner
}

func (q *scope) isWithin(outer *scope) bool {
	for q != nil && q != outer {
		q = q.parent
	}
	return q != nil
}

func (b *binder) checkAggregateArguments(first int, owner *scope) {
	for _, r := range b.references[first:] {
		switch {
		case r.kind == ofAggregate && r.owner == owner:
			b.fail(r.at, sqlerr.GroupingError, "aggregate function calls cannot be nested")
		case r.kind == ofWindow && r.owner == b.scope:
			b.fail(r.at, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls")
		case r.kind == ofSetFunction && r.owner == b.scope:
			b.fail(r.at, sqlerr.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
		}
	}
}

func sameSortKey(a, b logical.SortKey) bool {
	return a.Desc == b.Desc && a.NullsFirst == b.NullsFirst && logical.Equal(a.Expr, b.Expr)
}

func sameAggregate(a, b *logical.AggregateCall) bool {
	return sameCall(a.Func, b.Func, a.Args, b.Args) && a.Distinct == b.Distinct && logical.Equal(a.Filter, b.Filter) &&
		slices.EqualFunc(a.Direct, b.Direct, logical.Equal) && slices.EqualFunc(a.Order, b.Order, sameSortKey)
}

// groupingCall is a GROUPING(...) whose arguments are yet to be matched with the keys.
type groupingCall struct {
	column logical.ColumnID
	args   []logical.Expr
	at     ast.Pos
}

func (b *binder) grouping(e *ast.Grouping) logical.Expr {
	if len(e.Args) > 31 {
		b.fail(e.Pos, sqlerr.TooManyArguments, "GROUPING must have fewer than 32 arguments")
	}
	first := len(b.references)
	args := b.exprs(e.Args)
	owner := b.claimAggregate(first, "grouping operations", e.Pos)
	for i := first; i < len(b.references); i++ {
		b.references[i].beforeGrouping = b.references[i].beforeGrouping || b.references[i].owner == owner
	}
	i := slices.IndexFunc(owner.groupings, func(g groupingCall) bool { return slices.EqualFunc(g.args, args, logical.Equal) })
	if i < 0 {
		i = len(owner.groupings)
		b.limitList(i+1, "GROUPING calls")
		owner.groupings = append(owner.groupings, groupingCall{b.newColumn("grouping", "", types.Int4, -1), args, ast.Start(e.Args[0])})
	}
	return b.useResult(owner.groupings[i].column, ofAggregate, owner, e.Pos)
}
