package catalog

import (
	"slices"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Table is a heap of rows with its indexes and constraints.
type Table struct {
	Header
	Columns     []Column
	Indexes     []*Index      `json:",omitempty"`
	Checks      []*Check      `json:",omitempty"`
	ForeignKeys []*ForeignKey `json:",omitempty"`
	Fillfactor  int           `json:",omitempty"` // 0 is the default
	Options     []string      `json:",omitempty"` // the storage parameters, each as name=value
	OnCommit    OnCommit      `json:"-"`
	RowType     uint32
	File        uint32
	Statistics  *Statistics `json:",omitempty"` // nil until ANALYZE

	Heap  *heap.Table     `json:"-"`
	Codec *types.RowCodec `json:"-"`
}

// OnCommit is what becomes of a temporary table at each commit.
type OnCommit uint8

// The ON COMMIT actions.
const (
	PreserveRows OnCommit = iota
	DeleteRows
	DropTable
)

// Column is a column of a relation. Its position is its index in the relation's columns.
type Column struct {
	Name    string
	Type    *types.Type `json:"-"`
	TypeOID uint32      // set by Put
	Typmod  int32
	NotNull bool `json:",omitempty"`
	// A dropped column keeps its position and its type. New rows hold NULL for it.
	Dropped bool `json:",omitempty"`
	// Default is set for an identity column too, as a call of nextval.
	Default    *Expression `json:",omitempty"`
	Generated  *Expression `json:",omitempty"`
	DefaultOID uint32      `json:",omitempty"` // the OID of its row in pg_attrdef
	Identity   Identity    `json:",omitempty"`
	// Missing holds the one value that rows older than the column have for it. Empty means NULL.
	Missing Values `json:",omitempty"`
	Comment string `json:",omitempty"`
}

// Identity says whether a column is GENERATED AS IDENTITY.
type Identity uint8

// The kinds of identity column.
const (
	NoIdentity Identity = iota
	IdentityAlways
	IdentityByDefault
)

// Expression is an expression stored with a table.
type Expression struct {
	// SQL names every user object with its schema, so it means the same under any search_path.
	SQL     string
	Uses    []uint32 `json:",omitempty"` // the relations and types that it names
	Columns []int    `json:",omitempty"` // the positions of the columns that it reads
}

// Index is a B+tree over a table's rows.
type Index struct {
	Header
	Table     uint32
	Keys      []IndexKey
	Include   []int       `json:",omitempty"`
	Predicate *Expression `json:",omitempty"`

	Unique, Primary, NullsNotDistinct bool
	// Constraint is the OID of the PRIMARY KEY or UNIQUE constraint that has the index's name, or 0.
	Constraint        uint32   `json:",omitempty"`
	ConstraintComment string   `json:",omitempty"`
	Options           []string `json:",omitempty"`
	// Columns are Keys and then Include, as the system relations show them.
	Columns []Column
	File    uint32

	Tree *btree.Tree `json:"-"`
}

// IndexKey is one term of an index's key.
type IndexKey struct {
	Column     int         // a position, or -1 with an Expression
	Expression *Expression `json:",omitempty"`
	Order      types.Order
	// Class is the operator class, if one was named. All classes of a type order alike under the C locale.
	Class string `json:",omitempty"`
}

// Check is a CHECK constraint.
type Check struct {
	OID       uint32
	Name      string
	Condition *Expression
	NotValid  bool   `json:",omitempty"` // rows older than the constraint have not been checked
	Comment   string `json:",omitempty"`
}

// ForeignKey makes Columns of Table refer to ParentColumns of Parent.
type ForeignKey struct {
	OID           uint32
	Name          string
	Table         uint32
	Columns       []int
	Parent        uint32
	ParentColumns []int
	ParentIndex   uint32 // unique on exactly ParentColumns, in any order

	OnUpdate, OnDelete                                 Action
	MatchFull, Deferrable, InitiallyDeferred, NotValid bool

	Comment string `json:",omitempty"`
}

// Action is what a change to a parent row does to the rows that refer to it.
type Action uint8

// The referential actions.
const (
	NoAction Action = iota
	Restrict
	Cascade
	SetNull
	SetDefault
)

func (a Action) String() string {
	return [...]string{"NO ACTION", "RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT"}[a]
}

func (*Table) Kind() string { return "table" }
func (*Index) Kind() string { return "index" }

// Attributes returns the table's columns, dropped ones too.
func (t *Table) Attributes() []Column { return t.Columns }

// Attributes returns the index's columns.
func (x *Index) Attributes() []Column { return x.Columns }

// Column returns the position of the column with that name.
func (t *Table) Column(name string) (position int, ok bool) { return FindColumn(t.Columns, name) }

// FindColumn returns the position of the column with that name.
func FindColumn(columns []Column, name string) (position int, ok bool) {
	for i := range columns {
		if columns[i].Name == name && !columns[i].Dropped {
			return i, true
		}
	}
	return -1, false
}

// PrimaryKey returns the index of the table's primary key, or nil.
func (t *Table) PrimaryKey() *Index {
	for _, index := range t.Indexes {
		if index.Primary {
			return index
		}
	}
	return nil
}

// Index returns the table's index with that OID, or nil.
func (t *Table) Index(oid uint32) *Index {
	for _, index := range t.Indexes {
		if index.OID == oid {
			return index
		}
	}
	return nil
}

// Clone returns a copy whose columns, indexes and constraints may be changed. Expressions stay shared.
func (t *Table) Clone() *Table {
	c := *t
	c.Columns = slices.Clone(t.Columns)
	c.Indexes, c.Checks, c.ForeignKeys = cloneEach(t.Indexes), cloneEach(t.Checks), cloneEach(t.ForeignKeys)
	for _, index := range c.Indexes {
		index.Keys, index.Columns = slices.Clone(index.Keys), slices.Clone(index.Columns)
	}
	return &c
}

func cloneEach[T any](list []*T) []*T {
	copies := make([]*T, len(list))
	for i, item := range list {
		copies[i] = new(*item)
	}
	return copies
}

// Expressions returns the places in t that hold an expression.
func (t *Table) Expressions() []**Expression {
	var places []**Expression
	for i := range t.Columns {
		places = append(places, &t.Columns[i].Default, &t.Columns[i].Generated)
	}
	for _, check := range t.Checks {
		places = append(places, &check.Condition)
	}
	for _, index := range t.Indexes {
		places = append(places, index.expressions()...)
	}
	return slices.DeleteFunc(places, func(place **Expression) bool { return *place == nil })
}

func (x *Index) expressions() []**Expression {
	places := []**Expression{&x.Predicate}
	for i := range x.Keys {
		places = append(places, &x.Keys[i].Expression)
	}
	return places
}

// Reads reports whether the index depends on the column at that position.
func (x *Index) Reads(position int) bool {
	return slices.Contains(x.Include, position) ||
		slices.ContainsFunc(x.Keys, func(key IndexKey) bool { return key.Column == position }) ||
		slices.ContainsFunc(x.expressions(), func(e **Expression) bool { return (*e).Reads(position) })
}

// KeyColumns returns the positions of the key's columns, with -1 for each expression.
func (x *Index) KeyColumns() []int {
	positions := make([]int, len(x.Keys))
	for i, key := range x.Keys {
		positions[i] = key.Column
	}
	return positions
}

// Reads reports whether e, which may be nil, reads the column at that position.
func (e *Expression) Reads(position int) bool {
	return e != nil && slices.Contains(e.Columns, position)
}

// Names reports whether e, which may be nil, names that object.
func (e *Expression) Names(oid uint32) bool { return e != nil && slices.Contains(e.Uses, oid) }

func (t *Table) appendUses(used []uint32) []uint32 {
	used = appendColumnUses(used, t.Columns)
	for _, index := range t.Indexes {
		used = appendColumnUses(used, index.Columns)
	}
	for _, place := range t.Expressions() {
		used = append(used, (*place).Uses...)
	}
	for _, key := range t.ForeignKeys {
		used = append(used, key.Parent)
	}
	return used
}

func appendColumnUses(used []uint32, columns []Column) []uint32 {
	for i := range columns {
		used = append(used, EnumOf(columns[i].Type))
	}
	return used
}

// EnumOf returns the OID of the enum that t is or is an array of, or 0.
func EnumOf(t *types.Type) uint32 {
	if t.Elem != nil {
		t = t.Elem
	}
	if t.Category != types.CategoryEnum {
		return 0
	}
	return t.OID
}
