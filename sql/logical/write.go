package logical

import "github.com/ebresdb/ebresdb/catalog"

// The writing nodes yield one row for each row written; RETURNING is a Project above them. Constraints,
// generated columns and indexes are not their business: the executor takes those from the table's Rules.

// Insert adds a row for each row of Input.
type Insert struct {
	Table *catalog.Table
	Input Node
	// Values are by position, over Input's columns, with defaults and assignment casts in place. Nil is NULL.
	Values     []Expr
	Row        []ColumnID // by position: the row as written
	TID        ColumnID   // or NoColumn
	OnConflict *OnConflict
}

// OnConflict is the ON CONFLICT clause. While Set and Where are evaluated, Insert.Row holds the existing row.
type OnConflict struct {
	Arbiters []*catalog.Index // none means every unique index
	Excluded []ColumnID       // by position: the proposed row
	Set      []Assignment     // none for DO NOTHING
	Where    Expr             // may be nil
}

// Assignment gives a new value, already cast, to the column at a position.
type Assignment struct {
	Position int
	Value    Expr
}

// Update changes the rows of Target that Input yields. Input is Target, filtered and perhaps joined.
// Above the Update, Target's columns hold the new row, and the rest of Input's columns are still visible.
type Update struct {
	Target *Scan
	Input  Node
	Set    []Assignment
}

// Delete removes the rows of Target that Input yields. Input's columns stay visible.
type Delete struct {
	Target *Scan
	Input  Node
}

func (*Insert) node() {}
func (*Update) node() {}
func (*Delete) node() {}
