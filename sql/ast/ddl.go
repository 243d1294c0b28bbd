package ast

// DDL is a statement that changes the catalog or maintains a table.
type DDL interface {
	Statement
	// Command is the statement's tag, such as CREATE TABLE.
	Command() string
}

// definition makes a node a Statement.
type definition struct{}

func (definition) statement() {}

// ObjectKind is the keyword by which a statement names a kind of object.
type ObjectKind string

// The kinds of object.
const (
	TableObject      ObjectKind = "TABLE"
	IndexObject      ObjectKind = "INDEX"
	ViewObject       ObjectKind = "VIEW"
	SequenceObject   ObjectKind = "SEQUENCE"
	TypeObject       ObjectKind = "TYPE"
	SchemaObject     ObjectKind = "SCHEMA"
	DatabaseObject   ObjectKind = "DATABASE"
	RoleObject       ObjectKind = "ROLE"
	ColumnObject     ObjectKind = "COLUMN"
	ConstraintObject ObjectKind = "CONSTRAINT"
)

// Option is an entry of a list of options, such as fillfactor = 90.
type Option struct {
	Name  string
	Value string
	Bare  bool // there is no value, as in NO MAXVALUE
}

// NewRelation is what all statements that create a table, view or sequence begin with.
type NewRelation struct {
	Name        Name
	Temporary   bool
	Unlogged    bool
	IfNotExists bool
}

// CreateView is CREATE [OR REPLACE] VIEW.
type CreateView struct {
	definition
	NewRelation
	Columns []string
	Query   *Select
	Replace bool
}

// CreateSequence is CREATE SEQUENCE.
type CreateSequence struct {
	definition
	NewRelation
	Options SequenceOptions
}

// SequenceOptions are the options of a sequence or of an identity column.
type SequenceOptions struct {
	// Values may hold increment, minvalue, maxvalue, start, restart, cache and cycle.
	Values  []Option
	Type    *TypeName
	OwnedBy []string // a column's dotted name, or just "none"
	Name    *Name    // an identity column's SEQUENCE NAME
}

// CreateEnum is CREATE TYPE AS ENUM.
type CreateEnum struct {
	definition
	Name   Name
	Labels []string
}

// CreateSchema is CREATE SCHEMA. Without a Name, the schema takes its owner's.
type CreateSchema struct {
	definition
	Name        string
	Owner       *RoleName
	IfNotExists bool
	Elements    []DDL
}

// CreateDatabase is CREATE DATABASE.
type CreateDatabase struct {
	definition
	Name    string
	Options []Option
}

// Drop is DROP of any kind of object.
type Drop struct {
	definition
	Kind                            ObjectKind
	Names                           []Name
	IfExists, Cascade, Concurrently bool
}

// Truncate is TRUNCATE.
type Truncate struct {
	definition
	Tables                   []Name
	RestartIdentity, Cascade bool
}

// Comment is COMMENT ON. Part names the column or constraint of the relation Name.
type Comment struct {
	definition
	Kind ObjectKind
	Name Name
	Part string
	Text string
}

// Reindex is REINDEX of an index, a table, a schema or the database.
type Reindex struct {
	definition
	Kind ObjectKind
	Name Name
}

// Vacuum is VACUUM or ANALYZE. Without Tables it covers the database.
type Vacuum struct {
	definition
	Vacuum, Analyze, Full, SkipLocked bool
	Tables                            []VacuumTable
}

// VacuumTable is a table of a Vacuum, with the columns that were listed for it.
type VacuumTable struct {
	Name    Name
	Columns []string
}

func (*CreateView) Command() string     { return "CREATE VIEW" }
func (*CreateSequence) Command() string { return "CREATE SEQUENCE" }
func (*CreateEnum) Command() string     { return "CREATE TYPE" }
func (*CreateSchema) Command() string   { return "CREATE SCHEMA" }
func (*CreateDatabase) Command() string { return "CREATE DATABASE" }
func (d *Drop) Command() string         { return "DROP " + string(d.Kind) }
func (*Truncate) Command() string       { return "TRUNCATE TABLE" }
func (*Comment) Command() string        { return "COMMENT" }
func (*Reindex) Command() string        { return "REINDEX" }

func (v *Vacuum) Command() string {
	if v.Vacuum {
		return "VACUUM"
	}
	return "ANALYZE"
}
