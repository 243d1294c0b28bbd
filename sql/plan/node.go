package plan

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/logical"
)

// Plan is a planned statement.
type Plan struct {
	Root     *Node
	Columns  []logical.Column          // the statement's, and then the planner's own
	Subplans map[logical.Node]*Subplan // by Subquery.Query
}

// Node is a step of a plan, with estimates for one run of it.
type Node struct {
	Op         Operator
	Inputs     []*Node
	Rows, Cost float64
	// Carry lists the columns that the node must store if it holds rows back: those of its last input
	// that are used further up.
	Carry []logical.ColumnID

	defines ColumnSet // by this node and all below it
	ordered bool      // its rows come in the order that was wanted of it
}

// Operator is what a Node does.
type Operator interface{ operator() }

// TableRead is what the two scans share.
type TableRead struct {
	Scan      *logical.Scan
	Positions []int // the columns to decode
	WantsTID  bool
	Filter    []logical.Expr
}

// SeqScan reads a whole table.
type SeqScan struct {
	TableRead
	Repeated bool // it is expected to run more than once
}

// IndexScan reads the rows whose keys lie in any of Ranges, each once and in the index's order.
type IndexScan struct {
	TableRead
	Index      *catalog.Index
	Ranges     []Range
	Backward   bool
	Conditions []logical.Expr // what Ranges stand for, to show in EXPLAIN
}

// Range fixes the leading key columns, and may bound the value of the next one.
type Range struct {
	Prefix    []KeyMatch
	Low, High Bound
}

// KeyMatch lists the values that a key column may have: Values, or the elements of Array, or else NULL.
type KeyMatch struct {
	Values []logical.Expr
	Array  logical.Expr
}

// Bound is an end of a Range. Without a Value it is open.
type Bound struct {
	Value     logical.Expr
	Inclusive bool
}

// Source is a VirtualScan, Values or FunctionScan, which leave nothing to choose.
type Source struct{ Node logical.Node }

// Filter keeps the rows for which all Conditions hold. If Once, they are tested before the first row only.
type Filter struct {
	Conditions []logical.Expr
	Once       bool
}

// Project adds columns.
type Project struct{ Defs []logical.Def }

// NestedLoop runs its second input for each row of the first. If Outer, a row that finds no partner is
// kept, with NULL in the Carry columns.
type NestedLoop struct {
	Outer bool
	// LooksAhead: the second input is an IndexScan of one interval, and rows of the first, of which Held
	// are the needed columns, may be taken before their turn.
	LooksAhead bool
	Held       []logical.ColumnID
}

// Lookup stores its input's rows under the values of Stored, and yields those stored under Sought.
// It reads its input again only when a column of Depends has changed. Without keys it yields every row.
type Lookup struct {
	Stored, Sought []logical.Expr
	Depends        []logical.ColumnID
}

// FullJoin hashes its second input by RightKeys and probes with the first one's LeftKeys.
type FullJoin struct {
	LeftKeys, RightKeys []logical.Expr
	Conditions          []logical.Expr
	LeftColumns         []logical.ColumnID // to set to NULL beside an unmatched row of the second input
}

// Aggregate groups by hashing.
type Aggregate struct{ *logical.Aggregate }

// Window computes window functions over an input sorted by partition and order.
type Window struct{ *logical.Window }

// Sort orders its input. With a Limit above it, it keeps only the rows that can pass that.
type Sort struct {
	Keys  []logical.SortKey
	Limit *logical.Limit
}

// Unique drops rows that repeat an earlier one in On.
type Unique struct{ On []logical.ColumnID }

// Limit cuts its input.
type Limit struct{ *logical.Limit }

// Append yields the rows of each input in turn.
type Append struct{}

// SetCount finishes INTERSECT or EXCEPT: it yields each distinct row as often as its counts on the two sides call for.
type SetCount struct {
	Op          logical.SetOperator
	All         bool
	Left, Right logical.ColumnID
}

// With owns the results of common table expressions.
type With struct{ CTEs []*CTE }

// CTE is a planned common table expression.
type CTE struct {
	*logical.CTE
	First, Next *Node // Next is nil unless it is recursive
	// Round changes with each round of a recursion, which makes whatever cached the last round stale.
	Round   logical.ColumnID
	Depends []logical.ColumnID
}

// CTEScan reads a CTE's rows, or those of its last round.
type CTEScan struct {
	Scan *logical.CTEScan
	CTE  *CTE
}

// Recheck is what to do when a row turns out to have a newer version than the one that was read: decode
// that version's columns, and go through the steps again.
type Recheck struct {
	Reads []*TableRead // one for each target
	Steps []RecheckStep
}

// RecheckStep defines Column as Expr or, if that is NoColumn, tests Expr. A failed test rejects the row,
// unless it is the ON of an outer join: then it sets the Nullable columns to NULL.
type RecheckStep struct {
	logical.Def
	Nullable []logical.ColumnID
}

// Lock locks the rows that pass through it.
type Lock struct {
	Targets []logical.LockTarget
	Recheck
}

// Insert adds rows.
type Insert struct {
	*logical.Insert
	WantsTID bool
}

// Update changes rows of Reads[0]. Returned lists the columns that are read back from the new version.
type Update struct {
	Set []logical.Assignment
	Recheck
	Returned TableRead
}

// Delete removes rows of Reads[0].
type Delete struct{ Recheck }

// Subplan is a planned subquery.
type Subplan struct {
	Root     *Node
	Depends  []logical.ColumnID // the outer columns that it uses
	Volatile bool
	// Stored and Sought are set when an ANY test is equalities that a hash table of Root's rows can answer.
	Stored, Sought []logical.Expr
}

func (*SeqScan) operator()    {}
func (*IndexScan) operator()  {}
func (*Source) operator()     {}
func (*Filter) operator()     {}
func (*Project) operator()    {}
func (*NestedLoop) operator() {}
func (*Lookup) operator()     {}
func (*FullJoin) operator()   {}
func (*Aggregate) operator()  {}
func (*Window) operator()     {}
func (*Sort) operator()       {}
func (*Unique) operator()     {}
func (*Limit) operator()      {}
func (*Append) operator()     {}
func (*SetCount) operator()   {}
func (*With) operator()       {}
func (*CTEScan) operator()    {}
func (*Lock) operator()       {}
func (*Insert) operator()     {}
func (*Update) operator()     {}
func (*Delete) operator()     {}

// above makes a node that passes on its input's rows, at a further cost for each.
func above(input *Node, op Operator, perRow float64, defined ...logical.ColumnID) *Node {
	return &Node{
		Op: op, Inputs: []*Node{input}, Rows: input.Rows, Cost: input.Cost + input.Rows*perRow,
		defines: input.defines.With(defined...), ordered: input.ordered,
	}
}
