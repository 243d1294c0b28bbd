package bind

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// construct makes a call of a function that exists only as syntax. It is not strict.
func construct(name string, syntax logical.Syntax, result *types.Type, args []logical.Expr, call builtin.CallFunc) *logical.Call {
	f := &builtin.Func{Name: name, Args: typesOf(args), Result: result, Call: call}
	return &logical.Call{Typed: typed(result), Func: f, Args: args, Syntax: syntax}
}

func (b *binder) conditional(e *ast.Conditional) logical.Expr {
	first := len(b.references)
	args := b.exprs(e.Args)
	if e.Name == "nullif" {
		sides := b.equality(args[0], args[1], e.Pos)
		if t := args[0].Type(); (t == types.Date || t == types.Timestamp) && t != sides.Left.Type() {
			return widenedNullIf(args[0], sides.Right)
		}
		return construct(e.Name, logical.FunctionSyntax, sides.Left.Type(), []logical.Expr{sides.Left, sides.Right}, nullIf)
	}
	t := b.unify(args, e.Args, strings.ToUpper(e.Name))
	if e.Name == "coalesce" {
		b.refuseSetFunctions(first, "COALESCE")
		return &logical.Coalesce{Typed: typed(t), Args: args}
	}
	b.requireComparable(t, "an ordering", e.Pos)
	if e.Name == "least" {
		return construct(e.Name, logical.FunctionSyntax, t, args, extreme(-1))
	}
	return construct(e.Name, logical.FunctionSyntax, t, args, extreme(1))
}

func nullIf(_ *types.Env, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || !args[1].IsNull() && types.Equal(args[0], args[1]) {
		return types.Null, nil
	}
	return args[0], nil
}

// widenedNullIf keeps the type of a date or timestamp that is converted only to be compared.
func widenedNullIf(left, right logical.Expr) logical.Expr {
	widen, _ := builtin.FindCast(left.Type(), right.Type())
	call := construct("nullif", logical.FunctionSyntax, left.Type(), []logical.Expr{left, right}, func(env *types.Env, args []types.Value) (types.Value, error) {
		if args[0].IsNull() || args[1].IsNull() {
			return args[0], nil
		}
		wide, err := widen.Func.Call(env, args[:1])
		if err != nil || types.Equal(wide, args[1]) {
			return types.Null, err
		}
		return args[0], nil
	})
	call.Func.Volatility = widen.Func.Volatility
	return call
}

// extreme picks the argument that lies furthest in a direction, ignoring NULLs.
func extreme(direction int) builtin.CallFunc {
	return func(_ *types.Env, args []types.Value) (types.Value, error) {
		best := types.Null
		for _, v := range args {
			if !v.IsNull() && (best.IsNull() || types.Compare(v, best)*direction > 0) {
				best = v
			}
		}
		return best, nil
	}
}

func (b *binder) row(e *ast.Row) logical.Expr {
	fields := make([]namedExpr, 0, len(e.Fields))
	for i, field := range b.operands(e) {
		fields = append(fields, namedExpr{"f" + strconv.Itoa(i+1), b.known(field())})
	}
	if len(fields) > maxTargets {
		b.fail(e.Pos, sqlerr.TooManyColumns, "ROW expressions can have at most %d entries", maxTargets)
	}
	return rowOf(fields)
}

func rowOf(fields []namedExpr) logical.Expr {
	t := types.NewRecordType(mapSlice(fields, func(f namedExpr) types.Field { return types.Field{Name: f.name, Type: f.expr.Type()} }))
	args := mapSlice(fields, func(f namedExpr) logical.Expr { return f.expr })
	return construct("row", logical.RowSyntax, t, args, func(_ *types.Env, args []types.Value) (types.Value, error) {
		return types.NewRecord(slices.Clone(args)), nil
	})
}

// The names of the calls that test a record's fields.
const (
	allFieldsNull = "IS NULL"
	noFieldNull   = "IS NOT NULL"
)

func recordNullTest(record logical.Expr, not bool) logical.Expr {
	name := allFieldsNull
	if not {
		name = noFieldNull
	}
	return construct(name, logical.OperatorSyntax, types.Bool, []logical.Expr{record}, func(_ *types.Env, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.NewBool(!not), nil
		}
		return types.NewBool(!slices.ContainsFunc(args[0].Elems(), func(v types.Value) bool { return v.IsNull() == not })), nil
	})
}

func (b *binder) field(e *ast.Field) logical.Expr {
	if e.Name == "" {
		b.fail(e.Pos, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`)
	}
	record := b.expr(e.Arg)
	if !isRecord(record.Type()) {
		b.fail(e.Pos, sqlerr.WrongObjectType, "column notation .%s applied to type %s, which is not a composite type", e.Name, record.Type())
	}
	i := slices.Index(b.fieldNames(e.Arg, record.Type()), e.Name)
	if i < 0 {
		b.fail(e.Pos, sqlerr.UndefinedColumn, "could not identify column %q in record data type", e.Name)
	}
	return fieldOf(record, i)
}

func (b *binder) allFields(e *ast.Field) []namedExpr {
	record := b.operand(e.Arg)
	t := record().Type()
	if !isRecord(t) {
		b.fail(e.Pos, sqlerr.WrongObjectType, "type %s is not composite", t)
	}
	names := b.fieldNames(e.Arg, t)
	b.noteFields(e, names)
	fields := make([]namedExpr, len(names))
	for i, name := range names {
		fields[i] = namedExpr{name, fieldOf(record(), i)}
	}
	return fields
}

// fieldNames returns the names that select the fields of a record. Those of a FROM item's row are its columns'.
func (b *binder) fieldNames(record ast.Expr, t *types.Type) []string {
	if it := b.aliasedRows[record]; it != nil {
		return mapSlice(it.columns, func(c column) string { return c.name })
	}
	return mapSlice(t.Fields, func(f types.Field) string { return f.Name })
}

func fieldOf(record logical.Expr, i int) logical.Expr {
	if row, ok := record.(*logical.Call); ok && row.Syntax == logical.RowSyntax {
		return row.Args[i]
	}
	f := record.Type().Fields[i]
	call := construct(f.Name, logical.FieldSyntax, f.Type, []logical.Expr{record}, func(_ *types.Env, args []types.Value) (types.Value, error) {
		if fields := args[0].Elems(); i < len(fields) {
			return fields[i], nil
		}
		return types.Null, nil
	})
	call.Func.Strict = true
	return call
}
