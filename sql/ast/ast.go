// Package ast is the syntax tree of SQL statements: what was written, with no name or
// type resolved. Nobody changes a tree once it is parsed, so a prepared statement can be
// bound again after DDL.
//
// It is part of the engine's inside, not of the offered Go API.
package ast

// Statement is one SQL statement.
type Statement interface{ statement() }

// Pos is a 1-based byte offset into the query text, or 0 where there is none.
type Pos int32

// Position lets every node that embeds a Pos report it.
func (p Pos) Position() Pos { return p }

// Name is an object's name, with its schema if one was written.
type Name struct {
	Pos
	Database string // only the current database's name is valid
	Schema   string
	Name     string
}

// NewName makes a name of its dotted parts. It reports false unless there are one to three.
func NewName(at Pos, parts []string) (Name, bool) {
	var padded [3]string
	if len(parts) == 0 || len(parts) > len(padded) {
		return Name{Pos: at}, false
	}
	copy(padded[len(padded)-len(parts):], parts)
	return Name{Pos: at, Database: padded[0], Schema: padded[1], Name: padded[2]}, true
}

// String joins the parts as they were written, without quotes, as error messages do.
func (n Name) String() string {
	switch {
	case n.Database != "":
		return n.Database + "." + n.Schema + "." + n.Name
	case n.Schema != "":
		return n.Schema + "." + n.Name
	}
	return n.Name
}

// TypeName is a type as written. The grammar's own spellings arrive under their catalog
// names: integer is pg_catalog.int4.
type TypeName struct {
	Name
	Modifiers []int32 // the 10 and 2 of numeric(10,2)
	Array     bool
}

// Alias renames a table and, optionally, its first columns. The zero value renames nothing.
type Alias struct {
	Name    string
	Columns []string
}

// Ident is a bare name and where it stands.
type Ident struct {
	Pos
	Name string
}
