package ast

// Expr is a value expression. Its position is that of its operator, name or keyword.
type Expr interface{ Position() Pos }

// LiteralKind says how a literal was spelled.
type LiteralKind uint8

// The kinds of literal.
const (
	NullLiteral    LiteralKind = iota
	BoolLiteral                // Text is "true" or "false"
	IntegerLiteral             // fits in 32 bits
	NumberLiteral              // any other number
	StringLiteral
)

// Literal is a constant. The Text of a number includes its sign; that of a string has no
// quotes or escapes.
type Literal struct {
	Pos
	Kind LiteralKind
	Text string
}

// Param is $1, $2 and so on.
type Param struct {
	Pos
	Number int
}

// ColumnRef is a dotted name. With Star it is `*` or `t.*`, and Names holds the qualifiers.
type ColumnRef struct {
	Pos
	Names []string
	Star  bool
}

// Default is the keyword DEFAULT in VALUES or SET.
type Default struct{ Pos }

// Operator applies an operator. Left is nil for a prefix operator. LIKE, ILIKE and
// SIMILAR TO arrive as the operators they stand for.
type Operator struct {
	Pos
	Name        string
	Left, Right Expr
}

// BoolOp is AND, OR or NOT.
type BoolOp uint8

// The Boolean connectives.
const (
	And BoolOp = iota
	Or
	Not
)

// Logic joins any number of arguments with AND or OR, or negates one.
type Logic struct {
	Pos
	Op   BoolOp
	Args []Expr
}

// Predicate is what follows IS.
type Predicate uint8

// The predicates of IS.
const (
	IsNull Predicate = iota
	IsTrue
	IsFalse
	IsUnknown
)

// Is is `Arg IS [NOT] predicate`.
type Is struct {
	Pos
	Arg       Expr
	Predicate Predicate
	Not       bool
}

// Distinct is `Left IS [NOT] DISTINCT FROM Right`.
type Distinct struct {
	Pos
	Left, Right Expr
	Not         bool
}

// Between is `Arg [NOT] BETWEEN [SYMMETRIC] Low AND High`.
type Between struct {
	Pos
	Arg, Low, High Expr
	Not, Symmetric bool
}

// In is `Arg [NOT] IN (List)`.
type In struct {
	Pos
	Arg  Expr
	List []Expr
	Not  bool
}

// Quantified is `Left op ANY (Array)`, or ALL.
type Quantified struct {
	Pos
	Operator    string
	Left, Array Expr
	All         bool
}

// SubqueryKind says how a subquery's rows become a value.
type SubqueryKind uint8

// The kinds of subquery.
const (
	ScalarSubquery SubqueryKind = iota
	ExistsSubquery
	AnySubquery // IN is = ANY
	AllSubquery
	ArraySubquery
)

// Subquery is a query inside an expression. Left and Operator serve ANY and ALL.
type Subquery struct {
	Pos
	Kind     SubqueryKind
	Left     Expr
	Operator string
	Query    *Select
}

// Case is a CASE expression. Arg and Else may be nil.
type Case struct {
	Pos
	Arg   Expr
	Whens []When
	Else  Expr
}

// When is one arm of a Case.
type When struct {
	Pos
	Condition, Result Expr
}

// Cast is `Arg::Type` in any of its spellings.
type Cast struct {
	Pos
	Arg  Expr
	Type TypeName
}

// Collate is `Arg COLLATE Collation`.
type Collate struct {
	Pos
	Arg       Expr
	Collation Name
}

// Call calls a function, an aggregate or a window function.
type Call struct {
	Name
	Args []Expr
	// ArgNames is nil, or has for each argument the name in `name => value` or "".
	ArgNames    []string
	Star        bool // count(*)
	Distinct    bool
	Variadic    bool // the last argument follows VARIADIC
	OrderBy     []SortKey
	WithinGroup bool
	Filter      Expr
	Over        *Window
}

// Conditional is one of the call-like forms that are not functions.
type Conditional struct {
	Pos
	Name string // coalesce, nullif, greatest or least
	Args []Expr
}

// Grouping is GROUPING(Args).
type Grouping struct {
	Pos
	Args []Expr
}

// SessionValue is a function written as a keyword, such as CURRENT_TIMESTAMP.
type SessionValue struct {
	Pos
	Name      string // the keyword, in lower case
	Precision int32  // -1 if not given
}

// Row is ROW(Fields) or (a, b).
type Row struct {
	Pos
	Fields   []Expr
	Explicit bool // written with ROW
}

// Array is ARRAY[Elements].
type Array struct {
	Pos
	Elements []Expr
}

// Subscript is `Arg[i][j:k]`.
type Subscript struct {
	Pos
	Arg     Expr
	Indexes []Index
}

// Index is one pair of brackets. A plain subscript is Upper; a slice may lack either bound.
type Index struct {
	Lower, Upper Expr
	Slice        bool
}

// Field is `(Arg).Name`, or `(Arg).*` if Name is empty.
type Field struct {
	Pos
	Arg  Expr
	Name string
}

// NullsOrder is NULLS FIRST or NULLS LAST.
type NullsOrder uint8

// Where NULLs sort. By default they are larger than every value.
const (
	NullsDefault NullsOrder = iota
	NullsFirst
	NullsLast
)

// SortKey is one item of ORDER BY.
type SortKey struct {
	Expr  Expr
	Desc  bool
	Nulls NullsOrder
}

// NullsComeFirst applies the default to Nulls.
func (k SortKey) NullsComeFirst() bool {
	return k.Nulls == NullsFirst || k.Nulls == NullsDefault && k.Desc
}

// Window is an OVER clause or an entry of WINDOW.
type Window struct {
	Pos
	// Name is the name being defined in WINDOW, or the whole of `OVER name`.
	Name string
	// Base is the window that `(name ORDER BY ...)` builds on.
	Base        string
	PartitionBy []Expr
	OrderBy     []SortKey
	Frame       *Frame // nil for the default
}

// FrameMode is the unit of a frame's offsets.
type FrameMode uint8

// The frame modes.
const (
	RangeFrame FrameMode = iota
	RowsFrame
	GroupsFrame
)

// BoundKind places one end of a frame.
type BoundKind uint8

// The kinds of frame bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// Exclusion is a frame's EXCLUDE clause.
type Exclusion uint8

// What a frame leaves out.
const (
	ExcludeNone Exclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is a window's frame clause.
type Frame struct {
	Mode       FrameMode
	Start, End Bound
	Exclude    Exclusion
}

// Bound is one end of a frame. Offset serves Preceding and Following.
type Bound struct {
	Kind   BoundKind
	Offset Expr
}
