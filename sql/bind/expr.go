package bind

import (
	"strconv"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (b *binder) exprs(list []ast.Expr) []logical.Expr { return mapSlice(list, b.expr) }

func (b *binder) expr(e ast.Expr) logical.Expr {
	b.spend(1)
	switch e := e.(type) {
	case *ast.Literal:
		return b.literal(e)
	case *ast.Param:
		return b.param(e)
	case *ast.ColumnRef:
		return b.columnRef(e)
	case *ast.Operator:
		return b.operatorExpr(e)
	case *ast.Logic:
		return b.logic(e)
	case *ast.Is:
		return b.is(e)
	case *ast.Distinct:
		return b.distinct(e)
	case *ast.Between:
		return b.between(e)
	case *ast.In:
		return b.in(e)
	case *ast.Quantified:
		return b.quantified(e)
	case *ast.Subquery:
		return b.subquery(e)
	case *ast.Case:
		return b.caseExpr(e)
	case *ast.Cast:
		return b.castExpr(e)
	case *ast.Collate:
		return b.collate(e)
	case *ast.Call:
		return b.call(e)
	case *ast.Conditional:
		return b.conditional(e)
	case *ast.Grouping:
		return b.grouping(e)
	case *ast.SessionValue:
		return b.sessionValue(e)
	case *ast.Row:
		return b.row(e)
	case *ast.Array:
		return b.array(e, nil)
	case *ast.Subscript:
		return b.subscript(e)
	case *ast.Field:
		return b.field(e)
	case *ast.Default:
		b.fail(e.Pos, sqlerr.SyntaxError, "DEFAULT is not allowed in this context")
	}
	b.fail(e.Position(), sqlerr.SyntaxError, "a grouping set is not allowed in this context")
	return nil
}

// condition binds a whole clause that must be boolean. An absent one stays nil.
func (b *binder) condition(e ast.Expr, c clause) logical.Expr {
	if e == nil {
		return nil
	}
	defer b.within(c)()
	if c == inJoin {
		return b.boolean(e, "JOIN/ON")
	}
	return b.boolean(e, c.name)
}

func (b *binder) boolean(e ast.Expr, construct string) logical.Expr {
	return b.require(b.expr(e), types.Bool, construct, e)
}

func (b *binder) literal(e *ast.Literal) logical.Expr {
	if param := b.lifted(e); param != nil {
		return param
	}
	t, value, err := literalValue(b.env, e)
	b.check(e.Pos, err)
	return b.remember(constant(t, value), e)
}

// literalValue gives a number the smallest of integer, bigint and numeric that holds it.
func literalValue(env *types.Env, e *ast.Literal) (*types.Type, types.Value, error) {
	switch e.Kind {
	case ast.NullLiteral:
		return types.Unknown, types.Null, nil
	case ast.StringLiteral:
		return types.Unknown, types.NewText(e.Text), nil
	case ast.BoolLiteral:
		return types.Bool, types.NewBool(e.Text == "true"), nil
	}
	if isWhole(e.Text) {
		if n, err := strconv.ParseInt(e.Text, 10, 64); err == nil {
			if n == int64(int32(n)) {
				return types.Int4, types.NewInt(n), nil
			}
			return types.Int8, types.NewInt(n), nil
		}
	}
	value, err := types.Numeric.Parse(env, e.Text)
	return types.Numeric, value, err
}

// isWhole spares decimals the error that ParseInt would allocate.
func isWhole(number string) bool {
	for i := range len(number) {
		if number[i] == '.' {
			return false
		}
	}
	return true
}

// remember keeps the source of an expression of type unknown, for when it gets its type.
func (b *binder) remember(e logical.Expr, source ast.Expr) logical.Expr {
	if e.Type() == types.Unknown {
		if b.untyped == nil {
			b.untyped = map[logical.Expr]ast.Expr{}
		}
		b.untyped[e] = source
	}
	return e
}

func (b *binder) param(e *ast.Param) logical.Expr {
	if !b.allowParams || e.Number < 1 || e.Number > maxParams {
		b.fail(e.Pos, sqlerr.UndefinedParameter, "there is no parameter $%d", e.Number)
	}
	for len(b.params) < e.Number {
		b.params = append(b.params, nil)
	}
	t := b.params[e.Number-1]
	if t == nil {
		t = types.Unknown
	}
	return b.remember(&logical.Param{Typed: typed(t), Index: e.Number - 1}, e)
}

func (b *binder) logic(e *ast.Logic) logical.Expr {
	name := [...]string{ast.And: "AND", ast.Or: "OR", ast.Not: "NOT"}[e.Op]
	args := mapSlice(e.Args, func(arg ast.Expr) logical.Expr { return b.boolean(arg, name) })
	switch e.Op {
	case ast.And:
		return and(args...)
	case ast.Or:
		return or(args...)
	}
	return &logical.Not{Arg: args[0]}
}

func and(args ...logical.Expr) logical.Expr {
	if len(args) == 1 {
		return args[0]
	}
	return &logical.And{Args: args}
}

func or(args ...logical.Expr) logical.Expr {
	if len(args) == 1 {
		return args[0]
	}
	return &logical.Or{Args: args}
}

func negateIf(negate bool, e logical.Expr) logical.Expr {
	if negate {
		return &logical.Not{Arg: e}
	}
	return e
}

func (b *binder) is(e *ast.Is) logical.Expr {
	switch e.Predicate {
	case ast.IsTrue:
		return &logical.Is{Arg: b.boolean(e.Arg, "IS TRUE"), What: logical.True, Negated: e.Not}
	case ast.IsFalse:
		return &logical.Is{Arg: b.boolean(e.Arg, "IS FALSE"), What: logical.False, Negated: e.Not}
	case ast.IsUnknown:
		return &logical.Is{Arg: b.boolean(e.Arg, "IS UNKNOWN"), Negated: e.Not}
	}
	arg := b.expr(e.Arg)
	if isRecord(arg.Type()) {
		return recordNullTest(arg, e.Not)
	}
	return &logical.Is{Arg: arg, Negated: e.Not}
}

func (b *binder) caseExpr(e *ast.Case) logical.Expr {
	first := len(b.references)
	result := &logical.Case{Subject: logical.NoColumn}
	if e.Arg != nil {
		result.Operand = b.known(b.expr(e.Arg))
		result.Subject = b.define("case", result.Operand).Column
	}
	// ELSE comes first, where it has the most say in the result's type.
	values, sources := []logical.Expr{nil}, []ast.Expr{e.Else}
	for _, when := range e.Whens {
		condition := b.expr(when.Condition)
		if e.Arg != nil {
			condition = b.operator("=", b.read(result.Subject), condition, when.Pos)
		}
		result.Whens = append(result.Whens, logical.When{Condition: b.require(condition, types.Bool, "CASE/WHEN", when.Condition)})
		values, sources = append(values, b.expr(when.Result)), append(sources, when.Result)
	}
	values[0] = constant(types.Unknown, types.Null)
	if e.Else != nil {
		values[0] = b.expr(e.Else)
	}
	result.Of = b.unify(values, sources, "CASE")
	result.Else = values[0]
	for i := range result.Whens {
		result.Whens[i].Result = values[i+1]
	}
	b.refuseSetFunctions(first, "CASE")
	return result
}

func (b *binder) refuseSetFunctions(firstReference int, construct string) {
	if r := b.findReference(firstReference, ofSetFunction); r != nil {
		b.fail(r.at, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct)
	}
}

// collate accepts the collations that sort as C does, which is how all text sorts here.
func (b *binder) collate(e *ast.Collate) logical.Expr {
	arg := b.expr(e.Arg)
	if t := arg.Type(); t != types.Unknown && !t.Collatable() {
		b.fail(e.Pos, sqlerr.DatatypeMismatch, "collations are not supported by type %s", t)
	}
	switch e.Collation.Name {
	case "default", "C", "POSIX", "ucs_basic":
	default:
		b.fail(e.Pos, sqlerr.UndefinedObject, `collation %q for encoding "UTF8" does not exist`, e.Collation.String())
	}
	return arg
}

// typmod returns the type modifier that e's values are known to satisfy, or -1.
func (b *binder) typmod(e logical.Expr) int32 {
	switch e := e.(type) {
	case *logical.ColumnRef:
		return b.columns[e.ID].Typmod
	case *logical.Cast:
		return e.Typmod
	case *logical.Coalesce:
		return b.commonTypmod(e.Args)
	case *logical.Case:
		if e.Else != nil {
			return b.commonTypmod(append(mapSlice(e.Whens, func(w logical.When) logical.Expr { return w.Result }), e.Else))
		}
	case *logical.Subquery:
		if e.Kind == logical.ScalarRow || e.Kind == logical.ArrayOfRows {
			return b.columns[e.Columns[0]].Typmod
		}
	case *logical.Call:
		switch {
		case e.Syntax == logical.SubscriptSyntax, e.Syntax == logical.SliceSyntax, e.Func.Name == "nullif":
			return b.typmod(e.Args[0])
		case e.Syntax == logical.ArraySyntax, e.Func.Name == "greatest", e.Func.Name == "least":
			return b.commonTypmod(e.Args)
		}
	}
	return -1
}

func (b *binder) commonTypmod(list []logical.Expr) int32 {
	common := int32(-1)
	for i, e := range list {
		typmod := b.typmod(e)
		if typmod == -1 || i > 0 && typmod != common {
			return -1
		}
		common = typmod
	}
	return common
}
