package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (b *binder) windowCall(e *ast.Call, resolved *logical.Call, first int) logical.Expr {
	q := b.scope
	b.checkWindowForm(e, resolved)
	if r := b.findReference(first, ofWindow); r != nil {
		b.fail(r.at, sqlerr.WindowingError, "window function calls cannot be nested")
	}
	if r := b.findReference(first, ofSetFunction); r != nil {
		b.fail(r.at, sqlerr.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
	}
	if q.clause.allows&windows == 0 {
		b.fail(e.Pos, sqlerr.WindowingError, "window functions are not allowed in %s", q.clause.name)
	}
	call := logical.WindowCall{Func: resolved.Func, Args: resolved.Args, Filter: b.condition(e.Filter, inWindowFilter)}
	def := e.Over
	if def.Name != "" {
		def = b.namedWindow(def.Name, q.windowDefs, def.Pos)
	}
	var window *logical.Window
	window, call.Frame = b.window(def)
	if i := slices.IndexFunc(q.windows, func(w *logical.Window) bool { return sameWindow(w, window) }); i >= 0 {
		window = q.windows[i]
	} else {
		q.windows = append(q.windows, window)
	}
	i := slices.IndexFunc(window.Calls, func(other logical.WindowCall) bool { return sameWindowCall(&other, &call) })
	if i < 0 {
		call.Column = b.newColumn(call.Func.Name, "", resolved.Type(), -1)
		b.limitList(len(q.windows)+len(window.Calls), "window functions")
		i, window.Calls = len(window.Calls), append(window.Calls, call)
	}
	return b.useResult(window.Calls[i].Column, ofWindow, q, e.Pos)
}

func (b *binder) checkWindowForm(e *ast.Call, call *logical.Call) {
	switch f := call.Func; {
	case !f.Window && !f.IsAggregate():
		b.fail(e.Pos, sqlerr.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", e.Name)
	case f.OrderedSet:
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", e.Name)
	case e.WithinGroup:
		b.fail(e.Pos, sqlerr.WrongObjectType, "window function %s cannot have WITHIN GROUP", e.Name)
	case e.Distinct:
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "DISTINCT is not implemented for window functions")
	case e.OrderBy != nil:
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions")
	case f.Window && e.Filter != nil:
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	case !f.Window:
		b.checkAggregateForm(e, call)
	}
}

func sameWindow(a, b *logical.Window) bool {
	return slices.EqualFunc(a.Partition, b.Partition, logical.Equal) && slices.EqualFunc(a.Order, b.Order, sameSortKey)
}

func sameWindowCall(a, b *logical.WindowCall) bool {
	sameBound := func(a, b logical.FrameBound) bool { return a.Kind == b.Kind && logical.Equal(a.Offset, b.Offset) }
	return sameCall(a.Func, b.Func, a.Args, b.Args) && logical.Equal(a.Filter, b.Filter) &&
		a.Frame.Unit == b.Frame.Unit && a.Frame.Exclude == b.Frame.Exclude &&
		sameBound(a.Frame.Start, b.Frame.Start) && sameBound(a.Frame.End, b.Frame.End)
}

func (b *binder) namedWindow(name string, defs []*ast.Window, at ast.Pos) *ast.Window {
	i := slices.IndexFunc(defs, func(def *ast.Window) bool { return def.Name == name })
	if i < 0 {
		b.fail(at, sqlerr.UndefinedObject, "window %q does not exist", name)
	}
	return defs[i]
}

// checkWindowDefs finds the errors in WINDOW, whether or not a call uses the definition.
func (b *binder) checkWindowDefs() {
	defs := b.scope.windowDefs
	b.limitList(len(defs), "window definitions")
	for i, def := range defs {
		if b.namedWindow(def.Name, defs, def.Pos) != defs[i] {
			b.fail(def.Pos, sqlerr.WindowingError, "window %q is already defined", def.Name)
		}
		b.window(def)
	}
}

// inherited fills in what a window takes over from the one that it builds on.
func (b *binder) inherited(def *ast.Window) ast.Window {
	result := *def
	if def.Base == "" {
		return result
	}
	earlier := b.scope.windowDefs
	if i := slices.Index(earlier, def); i >= 0 {
		earlier = earlier[:i]
	}
	base := b.inherited(b.namedWindow(def.Base, earlier, def.Pos))
	switch {
	case def.PartitionBy != nil:
		b.fail(def.Pos, sqlerr.WindowingError, "cannot override PARTITION BY clause of window %q", def.Base)
	case def.OrderBy != nil && base.OrderBy != nil:
		b.fail(def.Pos, sqlerr.WindowingError, "cannot override ORDER BY clause of window %q", def.Base)
	case base.Frame != nil:
		b.fail(def.Pos, sqlerr.WindowingError, "cannot copy window %q because it has a frame clause", def.Base)
	case def.OrderBy == nil:
		result.OrderBy = base.OrderBy
	}
	result.PartitionBy = base.PartitionBy
	return result
}

func (b *binder) window(written *ast.Window) (*logical.Window, logical.Frame) {
	defer b.within(inWindow)()
	def := b.inherited(written)
	window := &logical.Window{
		Partition: mapSlice(def.PartitionBy, func(e ast.Expr) logical.Expr {
			value := b.known(b.expr(e))
			b.requireComparable(value.Type(), "an equality", ast.Start(e))
			return value
		}),
		Order: mapSlice(def.OrderBy, func(key ast.SortKey) logical.SortKey { return b.sortKey(key, b.known(b.expr(key.Expr))) }),
	}
	if def.Frame == nil {
		return window, logical.Frame{End: logical.FrameBound{Kind: logical.CurrentRow}}
	}
	if def.Frame.Mode == ast.GroupsFrame && def.OrderBy == nil {
		b.fail(def.Pos, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause")
	}
	// The enumerations of packages ast and logical run in step.
	return window, logical.Frame{
		Unit: logical.FrameUnit(def.Frame.Mode), Exclude: logical.FrameExclusion(def.Frame.Exclude),
		Start: b.frameBound(&def, def.Frame.Start, true), End: b.frameBound(&def, def.Frame.End, false),
	}
}

func (b *binder) frameBound(def *ast.Window, written ast.Bound, isStart bool) logical.FrameBound {
	bound := logical.FrameBound{Kind: logical.BoundKind(written.Kind)}
	if written.Offset == nil {
		return bound
	}
	if def.Frame.Mode != ast.RangeFrame {
		bound.Offset = b.rowCount(written.Offset, inFrame)
		return bound
	}
	if len(def.OrderBy) != 1 {
		b.fail(def.Pos, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
	}
	order, at := def.OrderBy[0], ast.Start(written.Offset)
	key := b.operand(order.Expr)
	offset := func() logical.Expr {
		return b.rowIndependent(written.Offset, inFrame, func(value logical.Expr) logical.Expr { return b.rangeOffset(key().Type(), value, at) })
	}
	operator := "+"
	if (written.Kind == ast.Preceding) != order.Desc {
		operator = "-"
	}
	bound.Offset = offset()
	bound.Key = b.withHeadroom(key())
	bound.Edge = b.operator(operator, b.withHeadroom(key()), b.withHeadroom(offset()), at)
	sides := b.equality(bound.Key, bound.Edge, at)
	bound.Key, bound.Edge = sides.Left, sides.Right
	if t := bound.Edge.Type(); t == types.Float8 || t == types.Numeric {
		bound.Edge = b.withoutNaN(bound.Edge, b.coerce(b.withHeadroom(key()), t, builtin.Implicit), isStart != order.Desc)
	}
	return bound
}

// withoutNaN mends the edge that lies infinitely far from an infinite key: every number is within it.
func (b *binder) withoutNaN(edge, key logical.Expr, isLow bool) logical.Expr {
	t := edge.Type()
	nan, limit := b.parse("NaN", t, 0), b.parse(optional(isLow, "-")+"Infinity", t, 0)
	return construct("frame_edge", logical.FunctionSyntax, t, []logical.Expr{edge, key}, func(_ *types.Env, args []types.Value) (types.Value, error) {
		if !args[0].IsNull() && types.Equal(args[0], nan) && !types.Equal(args[1], nan) {
			return limit, nil
		}
		return args[0], nil
	})
}

// rangeOffset converts an offset to the type that measures distances between keys.
func (b *binder) rangeOffset(key *types.Type, offset logical.Expr, at ast.Pos) logical.Expr {
	var distance *types.Type
	switch key {
	case types.Int2, types.Int4, types.Int8:
		distance = types.Int8
	case types.Float4, types.Float8:
		distance = types.Float8
	case types.Numeric:
		distance = types.Numeric
	case types.Date, types.Time, types.Timestamp, types.TimestampTZ, types.Interval:
		distance = types.Interval
	default:
		b.fail(at, sqlerr.FeatureNotSupported, "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s", key)
	}
	converted := b.coerce(offset, distance, builtin.Implicit)
	if converted == nil {
		b.fail(at, sqlerr.FeatureNotSupported, "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s and offset type %s", key, offset.Type())
	}
	return converted
}

// withHeadroom converts to a type in which a frame's edge can neither overflow nor wrap round.
func (b *binder) withHeadroom(e logical.Expr) logical.Expr {
	switch e.Type() {
	case types.Int2, types.Int4, types.Int8:
		return b.coerce(e, types.Numeric, builtin.Implicit)
	case types.Time:
		return b.coerce(e, types.Interval, builtin.Implicit)
	}
	return e
}
