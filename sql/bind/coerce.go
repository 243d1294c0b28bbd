package bind

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Type resolves a type's name and modifiers.
func Type(s *catalog.Session, name ast.TypeName) (t *types.Type, typmod int32, err error) {
	defer rescue(&err)
	t, typmod = newBinder(s, nil).typeName(name)
	return t, typmod, nil
}

func (b *binder) typeName(name ast.TypeName) (*types.Type, int32) {
	b.checkDatabase(name.Name)
	t, err := b.session.FindType(name.Schema, name.Name.Name)
	if err != nil {
		b.check(name.Pos, builtin.LackingType(name.Name.Name))
	}
	b.check(name.Pos, err)
	typmod, err := t.Typmod(mapSlice(name.Modifiers, func(m int32) int64 { return int64(m) }))
	b.check(name.Pos, err)
	if name.Array && !t.IsArray() {
		t = b.arrayType(t, name.Pos)
	}
	return t, typmod
}

func (b *binder) arrayType(element *types.Type, at ast.Pos) *types.Type {
	if element.Array == nil {
		b.fail(at, sqlerr.UndefinedObject, "could not find array type for data type %s", element)
	}
	return element.Array
}

func sameType(a, b *types.Type) bool { return a.OID == b.OID }
func isRecord(t *types.Type) bool    { return t.OID == types.Record.OID }

func castable(from, to *types.Type, context builtin.CastContext) bool {
	if from == types.Unknown || sameType(from, to) {
		return true
	}
	cast, ok := builtin.FindCast(from, to)
	return ok && cast.Context <= context
}

// coerce converts e to a type, or returns nil if the context allows no such cast.
func (b *binder) coerce(e logical.Expr, to *types.Type, context builtin.CastContext) logical.Expr {
	from := e.Type()
	if sameType(from, to) {
		return e
	}
	if from == types.Unknown {
		return b.giveType(e, to)
	}
	cast, ok := builtin.FindCast(from, to)
	if !ok || cast.Context > context {
		return nil
	}
	result := &logical.Cast{Typed: typed(to), Arg: e, Typmod: -1, Explicit: context == builtin.Explicit}
	if f := cast.Func; f != nil {
		var scratch [1]types.Value // invariant 4
		result.Stable = f.Volatility != builtin.Immutable
		result.Convert = func(env *types.Env, v types.Value) (types.Value, error) {
			scratch[0] = v
			return f.Call(env, scratch[:])
		}
	}
	return result
}

// giveType settles the type of a literal or a parameter (invariant 1).
func (b *binder) giveType(e logical.Expr, to *types.Type) logical.Expr {
	source := b.untyped[e]
	if param, ok := e.(*logical.Param); ok {
		if earlier := b.params[param.Index]; earlier != nil && !sameType(earlier, to) {
			b.raise(ast.Start(source), sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", param.Index+1).
				WithDetail("%s versus %s", earlier, to))
		}
		b.params[param.Index] = to
		return &logical.Param{Typed: typed(to), Index: param.Index}
	}
	literal, ok := e.(*logical.Const)
	if !ok {
		b.fail(0, sqlerr.CannotCoerce, "cannot cast type unknown to %s", to)
	}
	result := constant(to, types.Null)
	if !literal.Value.IsNull() {
		result.Value = b.parse(literal.Value.Text(), to, ast.Start(source))
	}
	b.noteLiteral(source, result)
	return result
}

func (b *binder) parse(text string, t *types.Type, at ast.Pos) types.Value {
	value, err := t.Parse(b.env, text)
	b.check(at, err)
	b.lifter.sawConstant(t)
	return value
}

// known gives type text to an expression that has none yet.
func (b *binder) known(e logical.Expr) logical.Expr {
	if e.Type() == types.Unknown {
		return b.giveType(e, types.Text)
	}
	return e
}

// withTypmod makes e satisfy a type modifier.
func (b *binder) withTypmod(e logical.Expr, typmod int32, explicit bool) logical.Expr {
	if typmod == -1 || b.typmod(e) == typmod {
		return e
	}
	t := e.Type()
	return &logical.Cast{
		Typed: typed(t), Arg: e, Typmod: typmod, Explicit: explicit,
		Convert: func(env *types.Env, v types.Value) (types.Value, error) {
			return t.ApplyTypmod(env, v, typmod, explicit)
		},
	}
}

// require converts the argument of a construct that takes one type only.
func (b *binder) require(e logical.Expr, t *types.Type, construct string, source ast.Expr) logical.Expr {
	result := b.coerce(e, t, builtin.Assignment)
	if result == nil {
		b.fail(ast.Start(source), sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s", construct, t, e.Type())
	}
	return result
}

// assign converts a value to be stored in a column.
func (b *binder) assign(e logical.Expr, c *catalog.Column, source ast.Expr) logical.Expr {
	result := b.coerce(e, c.Type, builtin.Assignment)
	if result == nil {
		b.raise(ast.Start(source), sqlerr.New(sqlerr.DatatypeMismatch, "column %q is of type %s but expression is of type %s", c.Name, c.Type, e.Type()).
			WithHint("You will need to rewrite or cast the expression."))
	}
	return b.withTypmod(result, c.Typmod, false)
}

func (b *binder) castExpr(e *ast.Cast) logical.Expr {
	t, typmod := b.typeName(e.Type)
	b.noteCast(e, t, typmod)
	if array, ok := e.Arg.(*ast.Array); ok && t.IsArray() {
		return b.withTypmod(b.array(array, t), typmod, true)
	}
	if literal, ok := e.Arg.(*ast.Literal); ok && literal.Kind == ast.StringLiteral && t == types.Interval && typmod != -1 {
		// The fields of `interval '1' day` say what the text means.
		value, err := t.ParseWithTypmod(b.env, literal.Text, typmod)
		b.check(literal.Pos, err)
		return b.withTypmod(constant(t, value), typmod, true)
	}
	return b.cast(b.expr(e.Arg), t, typmod, max(e.Pos, ast.Start(e)))
}

func (b *binder) cast(e logical.Expr, t *types.Type, typmod int32, at ast.Pos) logical.Expr {
	if t.IsPolymorphic() || t == types.Any {
		return e
	}
	result := b.coerce(e, t, builtin.Explicit)
	if result == nil {
		b.fail(at, sqlerr.CannotCoerce, "cannot cast type %s to %s", e.Type(), t)
	}
	if typmod == -1 && b.typmod(result) != -1 {
		return &logical.Cast{Typed: typed(t), Arg: result, Typmod: -1, Explicit: true}
	}
	return b.withTypmod(result, typmod, true)
}

// commonType picks the type that a list of values is converted to. If there is none, it
// returns the choice so far and the index of the type that clashes with it; otherwise -1.
func commonType(list []*types.Type) (common *types.Type, clash int) {
	common = types.Unknown
	for i, t := range list {
		switch {
		case t == types.Unknown || sameType(t, common):
		case common == types.Unknown:
			common = t
		case t.Category != common.Category:
			return common, i
		case !common.Preferred && castable(common, t, builtin.Implicit) && !castable(t, common, builtin.Implicit):
			common = t
		}
	}
	if common == types.Unknown {
		return types.Text, -1
	}
	return common, -1
}

// convertibleType returns the common type if there is one and all of the list converts to it, or nil.
func convertibleType(list []*types.Type) *types.Type {
	common, clash := commonType(list)
	if clash >= 0 {
		return nil
	}
	for _, t := range list {
		if !castable(t, common, builtin.Implicit) {
			return nil
		}
	}
	return common
}

func typesOf(list []logical.Expr) []*types.Type { return mapSlice(list, logical.Expr.Type) }

// unify converts the values, in place, to their common type. Sources may be nil.
func (b *binder) unify(values []logical.Expr, sources []ast.Expr, construct string) *types.Type {
	at := func(i int) ast.Pos {
		if i < len(sources) {
			return ast.Start(sources[i])
		}
		return 0
	}
	common, clash := commonType(typesOf(values))
	if clash >= 0 {
		b.fail(at(clash), sqlerr.DatatypeMismatch, "%s types %s and %s cannot be matched", construct, common, values[clash].Type())
	}
	for i, value := range values {
		if isRecord(common) && isRecord(value.Type()) {
			b.requireSameFields(value.Type(), common, at(i))
		} else if values[i] = b.coerce(value, common, builtin.Implicit); values[i] == nil {
			b.fail(at(i), sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, value.Type(), common)
		}
	}
	return common
}

// requireSameFields guards the places where two records meet: values carry no types of their own.
func (b *binder) requireSameFields(t, other *types.Type, at ast.Pos) {
	if len(t.Fields) != len(other.Fields) {
		b.fail(at, sqlerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	for i, field := range t.Fields {
		wanted := other.Fields[i].Type
		switch {
		case isRecord(field.Type) && isRecord(wanted):
			b.requireSameFields(field.Type, wanted, at)
		case !sameType(field.Type, wanted) && !builtin.Widens(field.Type, wanted):
			b.fail(at, sqlerr.DatatypeMismatch, "cannot compare dissimilar column types %s and %s at record column %d", wanted, field.Type, i+1)
		}
	}
}

// requireComparable guards sorting and grouping. What is "an ordering" or "an equality".
func (b *binder) requireComparable(t *types.Type, what string, at ast.Pos) {
	if !t.Comparable() {
		b.fail(at, sqlerr.UndefinedFunction, "could not identify %s operator for type %s", what, t)
	}
}
