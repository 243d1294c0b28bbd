package ast

// CreateTable is CREATE TABLE, with a list of elements or AS a query. SELECT INTO is the latter.
type CreateTable struct {
	definition
	NewRelation
	Elements []TableElement
	Options  []Option
	OnCommit OnCommit

	Query   *Select
	Columns []string // names for the query's first columns
	NoData  bool
}

// OnCommit is a table's ON COMMIT clause.
type OnCommit uint8

// The ON COMMIT clauses.
const (
	NoOnCommit OnCommit = iota
	PreserveRows
	DeleteRows
	DropOnCommit
)

// TableElement is a *ColumnDefinition, a *Constraint or a *Like.
type TableElement interface{ tableElement() }

func (*ColumnDefinition) tableElement() {}
func (*Constraint) tableElement()       {}
func (*Like) tableElement()             {}

// ColumnDefinition defines a column.
type ColumnDefinition struct {
	Name               string
	Type               TypeName
	Collated           bool // it has a COLLATE clause, which can only name the order of bytes
	Null, NotNull      bool
	Default, Generated Expr
	Identity           *Identity
	// Constraints are in the form of table constraints, with the column filled in.
	Constraints []*Constraint
}

// Identity is GENERATED ... AS IDENTITY.
type Identity struct {
	Always  bool
	Options SequenceOptions
}

// Like copies the columns of another relation, and the properties that are set here.
type Like struct {
	Table                                                         Name
	Comments, Constraints, Defaults, Generated, Identity, Indexes bool
}

// ConstraintKind is the kind of a Constraint.
type ConstraintKind uint8

// The kinds of constraint.
const (
	CheckConstraint ConstraintKind = iota
	PrimaryKeyConstraint
	UniqueConstraint
	ForeignKeyConstraint
)

// Constraint is a table constraint. Name may be empty.
type Constraint struct {
	Kind     ConstraintKind
	Name     string
	Columns  []string
	Check    Expr
	NotValid bool

	// For a primary key or a unique constraint.
	Include          []string
	NullsNotDistinct bool
	Options          []Option
	UsingIndex       string

	// For a foreign key.
	Parent                                   Name
	ParentColumns                            []string // none means the primary key
	OnUpdate, OnDelete                       ReferentialAction
	MatchFull, Deferrable, InitiallyDeferred bool
}

// ReferentialAction is a foreign key's ON UPDATE or ON DELETE.
type ReferentialAction uint8

// The referential actions.
const (
	NoAction ReferentialAction = iota
	RestrictAction
	CascadeAction
	SetNullAction
	SetDefaultAction
)

// CreateIndex is CREATE INDEX. Name may be empty.
type CreateIndex struct {
	definition
	Name    string
	Table   Name
	Keys    []IndexKey
	Include []string
	Where   Expr
	Options []Option

	Unique, NullsNotDistinct, IfNotExists, Concurrently bool
}

// IndexKey is a term of an index. A plain column is a *ColumnRef.
type IndexKey struct {
	SortKey
	Class string
}

func (*CreateIndex) Command() string { return "CREATE INDEX" }

func (t *CreateTable) Command() string {
	if t.Query != nil {
		return "CREATE TABLE AS"
	}
	return "CREATE TABLE"
}
