package bind

import (
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var comparisons = map[string]logical.CompareOp{
	"=": logical.Eq, "<>": logical.Ne, "<": logical.Lt, "<=": logical.Le, ">": logical.Gt, ">=": logical.Ge,
}

func (b *binder) operatorExpr(e *ast.Operator) logical.Expr {
	if e.Left == nil {
		return b.applyOperator(e.Name, []logical.Expr{b.expr(e.Right)}, e.Pos)
	}
	if e.Name == "=" {
		b.offerForLifting(e.Left, e.Right)
	}
	if sub, ok := e.Right.(*ast.Subquery); ok && sub.Kind == ast.ScalarSubquery && isRow(e.Left) {
		return b.rowAgainstSubquery(e, sub)
	}
	return b.compare(e.Name, e.Left, e.Right, e.Pos)
}

// compare applies a binary operator, field by field if both sides are written as rows.
func (b *binder) compare(name string, left, right ast.Expr, at ast.Pos) logical.Expr {
	if isRow(left) && isRow(right) {
		return b.compareRows(name, b.operands(left), b.operands(right), at)
	}
	return b.operator(name, b.expr(left), b.expr(right), at)
}

func (b *binder) operator(name string, left, right logical.Expr, at ast.Pos) logical.Expr {
	return b.applyOperator(name, []logical.Expr{left, right}, at)
}

func (b *binder) applyOperator(name string, args []logical.Expr, at ast.Pos) logical.Expr {
	call := b.apply(b.resolveOperator(name, typesOf(args), at), args, nil, at)
	if !call.Func.Comparison {
		call.Syntax = logical.OperatorSyntax
		return call
	}
	left, right := call.Args[0], call.Args[1]
	b.requireComparable(left.Type(), "an equality", at)
	if isRecord(left.Type()) && left.Type().Fields != nil && right.Type().Fields != nil {
		b.requireSameFields(right.Type(), left.Type(), at)
	}
	return &logical.Compare{Op: comparisons[name], Left: left, Right: right}
}

func (b *binder) resolveOperator(name string, args []*types.Type, at ast.Pos) candidate {
	overloads := builtin.Operators(name)
	// Most operators match exactly, an operand of unknown type being taken for the other's.
	left, right := args[0], args[len(args)-1]
	if left == types.Unknown {
		left = right
	} else if right == types.Unknown {
		right = left
	}
	for _, f := range overloads {
		if len(f.Args) == len(args) && f.Args[0] == left && f.Args[len(args)-1] == right {
			return candidate{f, f.Args}
		}
	}
	chosen := choose(candidatesFor(overloads, len(args), nil), args)
	if len(chosen) == 1 {
		return chosen[0]
	}
	signature := name + " " + args[len(args)-1].String()
	if len(args) == 2 {
		signature = args[0].String() + " " + signature
	}
	if len(chosen) == 0 {
		b.raise(at, sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s", signature).
			WithHint("No operator matches the given name and argument types. You might need to add explicit type casts."))
	}
	b.raise(at, sqlerr.New(sqlerr.AmbiguousFunction, "operator is not unique: %s", signature).
		WithHint("Could not choose a best candidate operator. You might need to add explicit type casts."))
	return candidate{}
}

// test applies an operator that must yield a boolean.
func (b *binder) test(name string, left, right logical.Expr, at ast.Pos) logical.Expr {
	result := b.operator(name, left, right, at)
	if result.Type() != types.Bool {
		b.fail(at, sqlerr.DatatypeMismatch, "row comparison operator must yield type boolean, not type %s", result.Type())
	}
	return result
}

// equality binds left = right for the constructs that need its two converted sides.
func (b *binder) equality(left, right logical.Expr, at ast.Pos) *logical.Compare {
	result, ok := b.operator("=", left, right, at).(*logical.Compare)
	if !ok {
		b.raise(at, sqlerr.Unsupported("this comparison of %s with %s", left.Type(), right.Type()))
	}
	return result
}

// operand yields a value once for each place that it is used in.
type operand func() logical.Expr

func fixed(e logical.Expr) operand { return func() logical.Expr { return e } }

// operand binds e again for each further use if the uses cannot share one tree: if it holds a
// subquery, or if each must settle its type for itself.
func (b *binder) operand(e ast.Expr) operand {
	spent := b.expressions
	value := b.expr(e)
	size, shared, used := b.expressions-spent, value.Type() != types.Unknown && !logical.Contains(value, isSubquery), false
	return func() logical.Expr {
		switch {
		case !used:
			used = true
		case shared:
			b.spend(size) // whoever walks the tree meets it again
		default:
			return b.expr(e)
		}
		return value
	}
}

func isSubquery(e logical.Expr) bool {
	_, ok := e.(*logical.Subquery)
	return ok
}

func isRow(e ast.Expr) bool {
	_, ok := e.(*ast.Row)
	return ok
}

// operands returns the fields of a row, or else the one value.
func (b *binder) operands(e ast.Expr) []operand {
	row, ok := e.(*ast.Row)
	if !ok {
		return []operand{b.operand(e)}
	}
	var list []operand
	for _, field := range row.Fields {
		expanded, expands := b.expandStar(field)
		if !expands {
			list = append(list, b.operand(field))
		}
		for _, f := range expanded {
			list = append(list, fixed(f.expr))
		}
	}
	return list
}

func (b *binder) requireEqualWidths(left, right []operand, at ast.Pos) {
	if len(left) != len(right) {
		b.fail(at, sqlerr.SyntaxError, "unequal number of entries in row expressions")
	}
	if len(left) == 0 {
		b.fail(at, sqlerr.FeatureNotSupported, "cannot compare rows of zero length")
	}
}

func (b *binder) compareRows(name string, left, right []operand, at ast.Pos) logical.Expr {
	b.requireEqualWidths(left, right, at)
	pair := func(name string, i int) logical.Expr { return b.test(name, left[i](), right[i](), at) }
	pairs := make([]logical.Expr, len(left))
	for i := range pairs {
		pairs[i] = pair(name, i)
	}
	switch {
	case name == "=" || len(pairs) == 1:
		return and(pairs...)
	case name == "<>":
		return or(pairs...)
	}
	if _, ok := comparisons[name]; !ok {
		b.fail(at, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", name)
	}
	if len(pairs) > maxArguments {
		b.fail(at, sqlerr.StatementTooComplex, "cannot order rows of more than %d fields", maxArguments)
	}
	// (a, b) < (x, y) is a <= x AND (a < x OR b < y), whose first term can bound an index scan.
	strict := name[:1]
	result := pairs[len(pairs)-1]
	for i := len(pairs) - 2; i >= 0; i-- {
		result = and(pair(strict+"=", i), or(pair(strict, i), result))
	}
	return result
}

func (b *binder) distinct(e *ast.Distinct) logical.Expr {
	op, join := logical.Distinct, or
	if e.Not {
		op, join = logical.NotDistinct, and
	}
	pair := func(left, right logical.Expr) logical.Expr {
		for _, sides := range [][2]logical.Expr{{left, right}, {right, left}} {
			if null, ok := sides[0].(*logical.Const); ok && null.Of == types.Unknown && null.Value.IsNull() {
				return &logical.Is{Arg: sides[1], Negated: !e.Not}
			}
		}
		comparison := b.equality(left, right, e.Pos)
		comparison.Op = op
		return comparison
	}
	if !isRow(e.Left) || !isRow(e.Right) {
		return pair(b.expr(e.Left), b.expr(e.Right))
	}
	left, right := b.operands(e.Left), b.operands(e.Right)
	b.requireEqualWidths(left, right, e.Pos)
	pairs := make([]logical.Expr, len(left))
	for i := range pairs {
		pairs[i] = pair(left[i](), right[i]())
	}
	return join(pairs...)
}
