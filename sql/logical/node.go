package logical

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/txn"
)

// Node is a relational operator. A SELECT is, from the bottom: its joins, Filter, Aggregate, Filter (HAVING),
// Windows, Project, a Join with a FunctionScan for set-returning calls in the select list, Sort, Unique, Lock,
// Limit, With. A view or a subquery in FROM is simply its tree: columns that nobody names cost nothing.
type Node interface{ node() }

// Scan reads a table.
type Scan struct {
	Table   *catalog.Table
	Alias   string
	Columns []ColumnID // by position
	TID     ColumnID   // the row's ctid; always set
}

// VirtualScan reads a system relation, or the one row of a sequence.
type VirtualScan struct {
	Relation *catalog.Virtual
	Alias    string
	Columns  []ColumnID
}

// Values yields the given rows. A SELECT without FROM reads one row of no columns.
type Values struct {
	Rows    [][]Expr
	Columns []ColumnID
}

// FunctionScan runs set-returning functions side by side, padding the shorter ones with NULL.
type FunctionScan struct {
	Calls      []SetCall
	Ordinality ColumnID // or NoColumn
}

// SetCall is a call of a set-returning function.
type SetCall struct {
	Func    *builtin.Func
	Args    []Expr
	Columns []ColumnID // one for each column that it yields
}

// Filter keeps the rows for which Condition is true.
type Filter struct {
	Input     Node
	Condition Expr
}

// Project adds columns, in order: a later one may use an earlier one. The input's columns stay visible.
type Project struct {
	Input Node
	Defs  []Def
}

// Def defines a column.
type Def struct {
	Column ColumnID
	Expr   Expr
}

// Join pairs rows. A RIGHT JOIN is a LeftJoin with the sides exchanged. Right may use Left's columns.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	On          Expr // nil is true
}

// JoinKind says what becomes of rows with and without a partner.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	FullJoin
)

// Sort orders its input.
type Sort struct {
	Input Node
	Keys  []SortKey
}

// SortKey is one term of an ORDER BY. In a Sort or a Limit it must be a *ColumnRef unless it is immutable.
type SortKey struct {
	Expr             Expr
	Desc, NullsFirst bool
}

// Unique keeps the first row of those that agree in On, and keeps their order: DISTINCT and DISTINCT ON.
type Unique struct {
	Input Node
	On    []ColumnID
}

// Limit cuts its input. Count and Offset are bigint; nil or NULL means none.
type Limit struct {
	Input         Node
	Count, Offset Expr
	Ties          []SortKey // for WITH TIES
}

// Lock is FOR UPDATE and its kin.
type Lock struct {
	Input   Node
	Targets []LockTarget
}

// LockTarget names a scan below the Lock, with nothing between but Filter, Project, Sort, Limit, With
// and joins of which it is not on a nullable side.
type LockTarget struct {
	Scan *Scan
	Mode txn.RowMode
	Wait txn.WaitPolicy
}

// SetOp is UNION, INTERSECT or EXCEPT. Both sides' columns already have the result's types.
type SetOp struct {
	Op                        SetOperator
	All                       bool
	Left, Right               Node
	LeftColumns, RightColumns []ColumnID
	Columns                   []ColumnID
}

// SetOperator is the operator of a SetOp.
type SetOperator uint8

// The set operators.
const (
	Union SetOperator = iota
	Intersect
	Except
)

// With gives common table expressions their scope.
type With struct {
	CTEs  []*CTE
	Input Node
}

// CTE is a common table expression. One that writes runs to its end whether or not it is read.
type CTE struct {
	Name         string
	Query        Node
	Columns      []ColumnID // what Query yields
	Materialized bool       // AS MATERIALIZED: never folded into its reader
	Writes       bool

	// A recursive CTE is Query UNION [ALL] Step. Step reads the last round through a CTEScan marked Working.
	Step        Node
	StepColumns []ColumnID
	All         bool
}

// CTEScan reads a common table expression into columns of its own.
type CTEScan struct {
	CTE     *CTE
	Alias   string
	Columns []ColumnID
	Working bool
}

func (*Scan) node()         {}
func (*VirtualScan) node()  {}
func (*Values) node()       {}
func (*FunctionScan) node() {}
func (*Filter) node()       {}
func (*Project) node()      {}
func (*Join) node()         {}
func (*Sort) node()         {}
func (*Unique) node()       {}
func (*Limit) node()        {}
func (*Lock) node()         {}
func (*SetOp) node()        {}
func (*With) node()         {}
func (*CTEScan) node()      {}
