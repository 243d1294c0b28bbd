package bind

import (
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (b *binder) between(e *ast.Between) logical.Expr {
	compare := func(name string, bound ast.Expr) logical.Expr { return b.compare(name, e.Arg, bound, e.Pos) }
	if !isRow(e.Arg) {
		arg := b.operand(e.Arg)
		compare = func(name string, bound ast.Expr) logical.Expr { return b.test(name, arg(), b.expr(bound), e.Pos) }
	}
	inside := func(low, high ast.Expr) logical.Expr {
		if e.Not {
			return or(compare("<", low), compare(">", high))
		}
		return and(compare(">=", low), compare("<=", high))
	}
	switch forward := inside(e.Low, e.High); {
	case !e.Symmetric:
		return forward
	case e.Not:
		return and(forward, inside(e.High, e.Low))
	default:
		return or(forward, inside(e.High, e.Low))
	}
}

func (b *binder) in(e *ast.In) logical.Expr {
	b.offerForLifting(e.List...)
	name, join := "=", or
	if e.Not {
		name, join = "<>", and
	}
	if isRow(e.Arg) {
		return join(mapSlice(e.List, func(element ast.Expr) logical.Expr { return b.compare(name, e.Arg, element, e.Pos) })...)
	}
	arg := b.operand(e.Arg)
	left := arg()
	// The elements that use no column of this query are converted to one type together. Each
	// of the others is compared for itself.
	var together, apart, tests []logical.Expr
	for _, element := range e.List {
		first := len(b.references)
		if value := b.expr(element); b.findReference(first, ofColumn) == nil {
			together = append(together, value)
		} else {
			apart = append(apart, value)
		}
	}
	if list := b.inList(left, together, e.Pos); list != nil {
		tests, left = append(tests, negateIf(e.Not, list)), nil
	} else {
		apart = append(together, apart...)
	}
	for _, value := range apart {
		if left == nil {
			left = arg()
		}
		tests, left = append(tests, b.test(name, left, value, e.Pos)), nil
	}
	return join(tests...)
}

// inList returns nil unless there are several elements and they have a type in common with left.
func (b *binder) inList(left logical.Expr, elements []logical.Expr, at ast.Pos) logical.Expr {
	if len(elements) < 2 {
		return nil
	}
	common := convertibleType(append([]*types.Type{left.Type()}, typesOf(elements)...))
	if common == nil || isRecord(common) {
		return nil
	}
	return b.membership(left, mapSlice(elements, func(e logical.Expr) logical.Expr { return b.coerce(e, common, builtin.Implicit) }), at)
}

// membership tests left against elements that are all of one type.
func (b *binder) membership(left logical.Expr, elements []logical.Expr, at ast.Pos) logical.Expr {
	first := b.equality(left, elements[0], at)
	compared := func(e logical.Expr) logical.Expr { return b.coerce(e, first.Right.Type(), builtin.Implicit) }
	return &logical.InList{Arg: first.Left, List: mapSlice(elements, compared)}
}

func (b *binder) quantified(e *ast.Quantified) logical.Expr {
	left, array := b.expr(e.Left), b.expr(e.Array)
	if array.Type() == types.Unknown {
		probe := b.operator(e.Operator, left, constant(types.Unknown, types.Null), e.Pos)
		array = b.giveType(array, b.arrayType(logical.Operands(probe)[1].Type(), e.Pos))
	}
	if array.Type().Elem == nil {
		b.fail(e.Pos, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side")
	}
	// This is how IN lists are printed, so it must bind to the same thing.
	if list, ok := array.(*logical.Call); ok && list.Syntax == logical.ArraySyntax && len(list.Args) > 0 && !list.Args[0].Type().IsArray() {
		if e.Operator == "=" && !e.All || e.Operator == "<>" && e.All {
			return negateIf(e.All, b.membership(left, list.Args, e.Pos))
		}
	}
	element := b.newColumn("element", "", array.Type().Elem, -1)
	test := b.operator(e.Operator, left, b.read(element), e.Pos)
	if test.Type() != types.Bool {
		b.fail(e.Pos, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	return &logical.ArrayTest{All: e.All, Array: array, Element: element, Test: test}
}
