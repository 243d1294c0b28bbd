package logical

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/types"
)

// Equal reports whether two expressions are written alike. Either may be nil.
func Equal(a, b Expr) bool { return equal(a, b, nil) }

// equal takes the columns that a defines for itself, each with its counterpart in b.
func equal(a, b Expr, locals [][2]ColumnID) bool {
	if a == nil || b == nil {
		return a == b
	}
	if a.Type().OID != b.Type().OID || !sameHead(a, b, locals) {
		return false
	}
	switch a := a.(type) {
	case *Case:
		if a.Operand != nil {
			locals = append(locals, [2]ColumnID{a.Subject, b.(*Case).Subject})
		}
	case *ArrayTest:
		locals = append(locals, [2]ColumnID{a.Element, b.(*ArrayTest).Element})
	}
	return slices.EqualFunc(Operands(a), Operands(b), func(a, b Expr) bool { return equal(a, b, locals) })
}

// sameHead compares all but the operands and the type.
func sameHead(a, b Expr, locals [][2]ColumnID) bool {
	switch a := a.(type) {
	case *Const:
		b, ok := b.(*Const)
		return ok && types.Identical(a.Value, b.Value)
	case *ColumnRef:
		b, ok := b.(*ColumnRef)
		return ok && (a.ID == b.ID || slices.Contains(locals, [2]ColumnID{a.ID, b.ID}))
	case *Param:
		b, ok := b.(*Param)
		return ok && a.Index == b.Index
	case *Call:
		b, ok := b.(*Call)
		return ok && a.Syntax == b.Syntax && a.Func.Name == b.Func.Name && a.Func.Variadic == b.Func.Variadic &&
			slices.EqualFunc(a.Of.Fields, b.Of.Fields, func(a, b types.Field) bool { return a.Name == b.Name })
	case *Cast:
		b, ok := b.(*Cast)
		return ok && a.Typmod == b.Typmod && (a.Typmod < 0 || a.Explicit == b.Explicit)
	case *Compare:
		b, ok := b.(*Compare)
		return ok && a.Op == b.Op
	case *Is:
		b, ok := b.(*Is)
		return ok && a.What == b.What && a.Negated == b.Negated
	case *ArrayTest:
		b, ok := b.(*ArrayTest)
		return ok && a.All == b.All
	case *Case:
		b, ok := b.(*Case)
		return ok && (a.Operand == nil) == (b.Operand == nil)
	case *Subquery:
		b, ok := b.(*Subquery)
		return ok && a.Kind == b.Kind && a.Query == b.Query
	case *And:
		return is[*And](b)
	case *Or:
		return is[*Or](b)
	case *Not:
		return is[*Not](b)
	case *InList:
		return is[*InList](b)
	case *Coalesce:
		return is[*Coalesce](b)
	}
	return false
}

func is[T Expr](e Expr) bool {
	_, ok := e.(T)
	return ok
}
