// Package logical is a statement after binding: every name is resolved, every expression has a type, and
// nothing is said yet about how to run it. It is part of the engine's inside, not of the offered Go API.
//
// Invariants:
//
//  1. A column has one ColumnID in the whole statement, and exactly one node or expression defines it.
//     At run time the id is the column's slot in a register array.
//  2. An expression may use any column in scope, those of enclosing queries and of the left side of an
//     enclosing join included. That is all there is to correlation and to LATERAL.
//  3. A node stands in the tree once. Expressions are immutable and may be shared, unless they hold a Subquery.
package logical

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// ColumnID indexes Statement.Columns.
type ColumnID int32

// NoColumn stands where a column is dropped or not wanted.
const NoColumn ColumnID = -1

// Column describes a ColumnID.
type Column struct {
	Name   string
	Table  string // the alias that qualifies Name in EXPLAIN, or ""
	Type   *types.Type
	Typmod int32
}

// Statement is a bound query, INSERT, UPDATE or DELETE.
type Statement struct {
	Root    Node
	Columns []Column
	Params  []*types.Type
	// Output is what the client gets. ReturnsRows tells a SELECT of no columns from a write without RETURNING.
	Output      []Output
	ReturnsRows bool
	Command     string // SELECT, INSERT, UPDATE or DELETE
	// Locks lists the relations used, views too. A cached plan takes them again each time it runs.
	Locks []RelationLock
}

// Output is a column of the result.
type Output struct {
	Column ColumnID
	Name   string
	Type   *types.Type
	Typmod int32
	// The table column that it shows unchanged, or zeros.
	TableOID  uint32
	Attribute int16
}

// RelationLock is a table lock that a statement needs.
type RelationLock struct {
	OID  uint32
	Mode txn.LockMode
}

// Rules are the expressions stored with a table. In them, ColumnID i is the table's column at position i;
// ids past the table's width are for the expressions' own use.
type Rules struct {
	Columns   []Column
	Defaults  []Expr // by position, cast to the column's type; nil is NULL
	Generated []Expr // by position; nil for an ordinary column
	Checks    []Check
	Indexes   []IndexRule // in the order of the table's indexes
}

// Check is a CHECK constraint: a row for which Condition is false is refused.
type Check struct {
	Name      string
	Condition Expr
}

// IndexRule says how to make an index's key from a row.
type IndexRule struct {
	Index     *catalog.Index
	Keys      []Expr // a *ColumnRef for a plain column
	Predicate Expr   // nil unless the index is partial
}
