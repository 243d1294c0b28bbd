package ast

// Select is any query: SELECT, VALUES (if Values is set) or a set operation (if Set is).
type Select struct {
	With *With

	Distinct      bool
	DistinctOn    []Expr
	Targets       []Target
	From          []TableExpr
	Where         Expr
	GroupBy       []Expr // may hold *GroupingSet
	GroupDistinct bool
	Having        Expr
	Windows       []*Window

	Values [][]Expr
	Set    *SetOperation

	OrderBy       []SortKey
	Limit, Offset Expr
	WithTies      bool
	Locking       []Locking
}

// Target is an item of a select list or of RETURNING.
type Target struct {
	Pos
	Expr  Expr
	Alias string
}

// SetOp is UNION, INTERSECT or EXCEPT.
type SetOp uint8

// The set operations.
const (
	Union SetOp = iota
	Intersect
	Except
)

func (op SetOp) String() string { return [...]string{"UNION", "INTERSECT", "EXCEPT"}[op] }

// SetOperation combines two queries.
type SetOperation struct {
	Op          SetOp
	All         bool
	Left, Right *Select
}

// GroupingKind tells the forms of GroupingSet apart.
type GroupingKind uint8

// The forms of grouping set.
const (
	EmptySet GroupingKind = iota
	Rollup
	Cube
	Sets
)

// GroupingSet is (), ROLLUP, CUBE or GROUPING SETS. A parenthesised list in it is a *Row.
type GroupingSet struct {
	Pos
	Kind  GroupingKind
	Items []Expr
}

// LockStrength is the lock that FOR ... asks for, weakest first.
type LockStrength uint8

// The row lock strengths.
const (
	ForKeyShare LockStrength = iota
	ForShare
	ForNoKeyUpdate
	ForUpdate
)

func (s LockStrength) String() string {
	return [...]string{"FOR KEY SHARE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR UPDATE"}[s]
}

// LockWait says what to do about a row that is locked already. Of two, the later one wins.
type LockWait uint8

// The wait policies.
const (
	Wait LockWait = iota
	SkipLocked
	NoWait
)

// Locking is one FOR UPDATE or FOR SHARE clause. Without Tables it covers all of FROM.
type Locking struct {
	Strength LockStrength
	Wait     LockWait
	Tables   []Name
}

// With is a WITH clause.
type With struct {
	Pos
	Recursive bool
	Tables    []*CommonTable
}

// Materialization is a common table's [NOT] MATERIALIZED.
type Materialization uint8

// The choices of materialization.
const (
	MaterializeDefault Materialization = iota
	MaterializeAlways
	MaterializeNever
)

// CommonTable is one query of WITH.
type CommonTable struct {
	Pos
	Alias
	Materialize Materialization
	Query       Statement // *Select, *Insert, *Update or *Delete
}

// TableExpr is an item of FROM.
type TableExpr interface{ tableExpr() }

// Table names a table, a view or a common table.
type Table struct {
	Name  Name
	Alias Alias
}

// Derived is a subquery in FROM.
type Derived struct {
	Query   *Select
	Lateral bool
	Alias   Alias
}

// TableFunction is a function in FROM, or the several of ROWS FROM.
type TableFunction struct {
	Calls      []Expr
	Ordinality bool
	Alias      Alias
}

// JoinKind says which sides of a join keep their unmatched rows.
type JoinKind uint8

// The kinds of join. CROSS JOIN is an inner join with no condition.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join joins two items of FROM.
type Join struct {
	Kind        JoinKind
	Left, Right TableExpr
	Natural     bool
	Using       []string
	UsingAlias  string
	On          Expr
	Alias       Alias
}

func (*Table) tableExpr()         {}
func (*Derived) tableExpr()       {}
func (*TableFunction) tableExpr() {}
func (*Join) tableExpr()          {}

// Overriding is INSERT's OVERRIDING ... VALUE clause.
type Overriding uint8

// Whose value an identity column gives up.
const (
	OverridingNone Overriding = iota
	OverridingUser
	OverridingSystem
)

// Insert is INSERT. Source is nil for DEFAULT VALUES.
type Insert struct {
	With       *With
	Table      Table
	Columns    []Ident
	Overriding Overriding
	Source     *Select
	OnConflict *OnConflict
	Returning  []Target
}

// OnConflict is ON CONFLICT. It means DO NOTHING if Set is empty.
type OnConflict struct {
	Pos
	Keys       []Expr // the columns and expressions of a unique index
	KeysWhere  Expr   // implies that index's predicate
	Constraint string
	Set        []Assignment
	Where      Expr
}

// Assignment is `column = Value` or, if Multiple, `(columns) = Value`.
type Assignment struct {
	Columns  []Ident
	Indexes  []Index // of `column[i] = Value`
	Field    string  // of `column.field = Value`
	Multiple bool
	Value    Expr
}

// Update is UPDATE.
type Update struct {
	With      *With
	Table     Table
	Set       []Assignment
	From      []TableExpr
	Where     Expr
	Returning []Target
}

// Delete is DELETE.
type Delete struct {
	With      *With
	Table     Table
	Using     []TableExpr
	Where     Expr
	Returning []Target
}

func (*Select) statement() {}
func (*Insert) statement() {}
func (*Update) statement() {}
func (*Delete) statement() {}
