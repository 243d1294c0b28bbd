package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

const maxDimensions = 6

// array binds ARRAY[...]. Under a cast, t is the type wanted; otherwise it is nil.
func (b *binder) array(e *ast.Array, t *types.Type) logical.Expr {
	elements := mapSlice(e.Elements, func(element ast.Expr) logical.Expr {
		if inner, ok := element.(*ast.Array); ok {
			return b.array(inner, t)
		}
		return b.expr(element)
	})
	nested := slices.ContainsFunc(elements, func(e logical.Expr) bool { return e.Type().IsArray() })
	switch {
	case t != nil:
		wanted := t.Elem
		if nested {
			wanted = t
		}
		for i, element := range elements {
			elements[i] = b.cast(element, wanted, -1, ast.Start(e.Elements[i]))
		}
	case len(elements) == 0:
		b.raise(e.Pos, sqlerr.New(sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[]."))
	case nested:
		t = b.unify(elements, e.Elements, "ARRAY")
	default:
		t = b.arrayType(b.unify(elements, e.Elements, "ARRAY"), e.Pos)
	}
	return construct("array", logical.ArraySyntax, t, elements, func(_ *types.Env, args []types.Value) (types.Value, error) {
		if nested {
			return types.StackArrays(args)
		}
		return types.NewArray(slices.Clone(args)), nil
	})
}

func (b *binder) subscript(e *ast.Subscript) logical.Expr {
	container := b.expr(e.Arg)
	t := container.Type()
	switch {
	case t == types.JSONB:
		return b.jsonSubscript(container, e)
	case t == types.Name && len(e.Indexes) == 1 && !e.Indexes[0].Slice:
		return construct("subscript", logical.SubscriptSyntax, types.Char, b.subscripts(container, e.Indexes).args, byteOfName)
	case t.Elem == nil:
		b.fail(e.Pos, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", t)
	}
	s := b.subscripts(container, e.Indexes)
	if s.slice {
		return construct(s.pattern, logical.SliceSyntax, t.Elem.Array, s.args, func(_ *types.Env, args []types.Value) (types.Value, error) {
			if slices.ContainsFunc(args, types.Value.IsNull) {
				return types.Null, nil
			}
			return args[0].Array().Slice(s.bounds(args[1:])), nil
		})
	}
	return construct("subscript", logical.SubscriptSyntax, t.Elem, s.args, func(_ *types.Env, args []types.Value) (types.Value, error) {
		if slices.ContainsFunc(args, types.Value.IsNull) {
			return types.Null, nil
		}
		return args[0].Array().At(mapSlice(args[1:], types.Value.Int)), nil
	})
}

func byteOfName(_ *types.Env, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() || args[1].Int() < 0 {
		return types.Null, nil
	}
	name := args[0].Text()
	i := int(min(args[1].Int(), int64(len(name))))
	return types.NewText(name[i:min(i+1, len(name))]), nil
}

func (b *binder) jsonSubscript(container logical.Expr, e *ast.Subscript) logical.Expr {
	return construct("subscript", logical.SubscriptSyntax, types.JSONB, b.jsonPath(container, e.Indexes), func(_ *types.Env, args []types.Value) (types.Value, error) {
		return builtin.JSONBSubscript(args[0], args[1:])
	})
}

// jsonPath returns the document followed by its subscripts, each an integer or a text.
func (b *binder) jsonPath(document logical.Expr, indexes []ast.Index) []logical.Expr {
	args := []logical.Expr{document}
	for _, index := range indexes {
		if index.Slice {
			b.fail(ast.Start(index.Upper), sqlerr.DatatypeMismatch, "jsonb subscript does not support slices")
		}
		value := b.expr(index.Upper)
		step := b.coerce(value, types.Text, builtin.Implicit)
		if step == nil {
			step = b.coerce(value, types.Int4, builtin.Implicit)
		}
		if step == nil {
			b.fail(ast.Start(index.Upper), sqlerr.DatatypeMismatch, "subscript type %s is not supported", value.Type())
		}
		args = append(args, step)
	}
	return args
}

// subscripts is a container followed by the bounds written after it.
type subscripts struct {
	args  []logical.Expr
	slice bool
	// pattern has two letters for each dimension of a slice: x for a bound that is given, - for one that is open.
	pattern string
}

func (b *binder) subscripts(container logical.Expr, indexes []ast.Index) subscripts {
	if len(indexes) > maxDimensions {
		b.fail(0, sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", len(indexes), maxDimensions)
	}
	s := subscripts{args: []logical.Expr{container}, slice: slices.ContainsFunc(indexes, func(i ast.Index) bool { return i.Slice })}
	add := func(bound ast.Expr) {
		if bound == nil {
			s.pattern += "-"
			return
		}
		value := b.coerce(b.expr(bound), types.Int4, builtin.Assignment)
		if value == nil {
			b.fail(ast.Start(bound), sqlerr.DatatypeMismatch, "array subscript must have type integer")
		}
		s.args, s.pattern = append(s.args, value), s.pattern+"x"
	}
	for _, index := range indexes {
		if index.Slice {
			add(index.Lower)
		} else if s.slice {
			add(&ast.Literal{Kind: ast.IntegerLiteral, Text: "1"})
		}
		add(index.Upper)
	}
	return s
}

// bounds spreads the values of a slice's given bounds over its dimensions.
func (s subscripts) bounds(given []types.Value) (lower, upper []types.Value) {
	both := [2][]types.Value{make([]types.Value, len(s.pattern)/2), make([]types.Value, len(s.pattern)/2)}
	for i := range len(s.pattern) {
		if s.pattern[i] == 'x' {
			both[i%2][i/2], given = given[0], given[1:]
		}
	}
	return both[0], both[1]
}

func (b *binder) element(value logical.Expr, t *types.Type, column ast.Ident) logical.Expr {
	converted := b.coerce(value, t, builtin.Assignment)
	if converted == nil {
		b.fail(column.Pos, sqlerr.DatatypeMismatch, "subscripted assignment to %q requires type %s but expression is of type %s", column.Name, t, value.Type())
	}
	return converted
}

// storeInArray returns the array, or the jsonb document, with a value put at the subscripts, for SET a[i] = value.
func (b *binder) storeInArray(array logical.Expr, indexes []ast.Index, value logical.Expr, name ast.Ident) logical.Expr {
	t := array.Type()
	if t == types.JSONB {
		args := append(b.jsonPath(array, indexes), b.element(value, t, name))
		return construct("jsonb_set", logical.FunctionSyntax, t, args, func(_ *types.Env, args []types.Value) (types.Value, error) {
			return builtin.AssignJSONBSubscript(args[0], args[1:len(args)-1], args[len(args)-1])
		})
	}
	if !t.IsArray() {
		b.fail(name.Pos, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", t)
	}
	s := b.subscripts(array, indexes)
	wanted := t.Elem
	if s.slice {
		wanted = t
	}
	return construct("array_set", logical.FunctionSyntax, t, append(s.args, b.element(value, wanted, name)), func(_ *types.Env, args []types.Value) (types.Value, error) {
		last := len(args) - 1
		if slices.ContainsFunc(args[1:last], types.Value.IsNull) {
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "array subscript in assignment must not be null")
		}
		if !s.slice {
			return types.SetElement(args[0], mapSlice(args[1:last], types.Value.Int), args[last])
		}
		if args[last].IsNull() {
			return args[0], nil
		}
		lower, upper := s.bounds(args[1:last])
		return types.SetSlice(args[0], lower, upper, args[last])
	})
}
