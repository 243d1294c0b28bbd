package logical

import (
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Expr is a scalar expression.
type Expr interface{ Type() *types.Type }

// Typed gives an expression its type.
type Typed struct{ Of *types.Type }

// Type returns the type of the expression's value.
func (t Typed) Type() *types.Type { return t.Of }

// Predicate makes an expression boolean.
type Predicate struct{}

// Type returns boolean.
func (Predicate) Type() *types.Type { return types.Bool }

// Const is a literal.
type Const struct {
	Typed
	Value types.Value
}

// ColumnRef reads a column.
type ColumnRef struct {
	Typed
	ID ColumnID
}

// Param reads a parameter; Index 0 is $1.
type Param struct {
	Typed
	Index int
}

// Call applies a function to its evaluated arguments. Operators, array and row constructors, subscripts,
// field selection, NULLIF, GREATEST and CURRENT_TIMESTAMP are calls too. Two calls are the same function
// when Syntax, the result type and Func's name and argument types agree, so Func may be made on the spot.
type Call struct {
	Typed
	Func   *builtin.Func
	Args   []Expr
	Syntax Syntax
}

// Syntax says how a Call is written. It has no bearing on its value.
type Syntax uint8

// The ways to write a call.
const (
	FunctionSyntax  Syntax = iota // f(a, b)
	OperatorSyntax                // a + b, -a
	KeywordSyntax                 // CURRENT_TIMESTAMP
	ArraySyntax                   // ARRAY[a, b]
	RowSyntax                     // ROW(a, b)
	SubscriptSyntax               // a[i]
	SliceSyntax                   // a[i:j]
	FieldSyntax                   // (a).f
)

// Cast converts a value that is not NULL to another type or type modifier.
type Cast struct {
	Typed
	Arg    Expr
	Typmod int32
	// Convert is nil when the value needs no change, as from varchar to text or from integer to bigint.
	// The planner sees through such a cast, which is what lets an index serve it.
	Convert  func(*types.Env, types.Value) (types.Value, error)
	Explicit bool
	Stable   bool // the result depends on settings or on the catalog
}

// Compare orders two values that types.Compare accepts together.
type Compare struct {
	Predicate
	Op          CompareOp
	Left, Right Expr
}

// CompareOp is a comparison. Only Distinct and NotDistinct never give NULL.
type CompareOp uint8

// The comparisons.
const (
	Eq CompareOp = iota
	Ne
	Lt
	Le
	Gt
	Ge
	Distinct
	NotDistinct
)

func (op CompareOp) String() string {
	return [...]string{"=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"}[op]
}

// Flip returns the comparison that holds with the sides exchanged.
func (op CompareOp) Flip() CompareOp {
	return [...]CompareOp{Eq, Ne, Gt, Ge, Lt, Le, Distinct, NotDistinct}[op]
}

// Holds reports whether the comparison is true of two values that types.Compare put in the given order.
func (op CompareOp) Holds(order int) bool {
	const less, same, greater = 1, 2, 4
	accepts := [...]uint8{same, less | greater, less, less | same, greater, greater | same, less | greater, same}
	return accepts[op]>>(min(max(order, -1), 1)+1)&1 != 0
}

// And is a conjunction. BETWEEN, row comparisons and row-value IN are spelled out with And, Or and Compare.
type And struct {
	Predicate
	Args []Expr
}

// Or is a disjunction.
type Or struct {
	Predicate
	Args []Expr
}

// Not is a negation. NOT IN is Not around InList or around an AnyRow subquery.
type Not struct {
	Predicate
	Arg Expr
}

// Is tests a value for being NULL (or UNKNOWN), true or false, and never gives NULL.
// It does not look into a record: that test is a Call.
type Is struct {
	Predicate
	Arg     Expr
	What    Truth
	Negated bool
}

// Truth is a value of three-valued logic.
type Truth uint8

// The truth values.
const (
	Null Truth = iota
	True
	False
)

// InList is Arg IN (List...), all comparable by types.Compare.
type InList struct {
	Predicate
	Arg  Expr
	List []Expr
}

// ArrayTest is x op ANY (Array) or ALL: Test is evaluated with each element in turn in the column Element.
type ArrayTest struct {
	Predicate
	All     bool
	Array   Expr
	Element ColumnID
	Test    Expr
}

// Case picks the first arm whose condition is true. With an Operand, that is evaluated once into the
// column Subject, to which the conditions refer.
type Case struct {
	Typed
	Operand Expr // may be nil
	Subject ColumnID
	Whens   []When
	Else    Expr // nil is NULL
}

// When is an arm of a Case.
type When struct{ Condition, Result Expr }

// Coalesce gives its first argument that is not NULL, and evaluates no further.
type Coalesce struct {
	Typed
	Args []Expr
}

// Subquery is a query inside an expression.
type Subquery struct {
	Typed
	Kind    SubqueryKind
	Query   Node
	Columns []ColumnID // what Query yields: one for ScalarRow and ArrayOfRows, none for ExistsRow
	Test    Expr       // for AnyRow and AllRows: evaluated for each row, over Columns and the outer row
}

// SubqueryKind says how a subquery's rows become a value.
type SubqueryKind uint8

// The kinds of subquery.
const (
	ScalarRow SubqueryKind = iota // NULL for no row, error 21000 for two
	ExistsRow
	AnyRow
	AllRows
	ArrayOfRows
)

// IsVolatileCall reports whether e itself may give another value each time, or has effects.
func IsVolatileCall(e Expr) bool {
	call, ok := e.(*Call)
	return ok && call.Func.Volatility == builtin.Volatile
}
