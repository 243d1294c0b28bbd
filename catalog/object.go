package catalog

import (
	"maps"
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/sql/types"
)

// OIDs that every cluster has. Those that PostgreSQL fixes have its values, which clients rely on.
const (
	PostgresDatabase  uint32 = 5
	PostgresRole      uint32 = 10
	SystemSchema      uint32 = 11
	DatabaseOwnerRole uint32 = 6171 // stands for the owner of the current database
	InformationSchema uint32 = 13000
	// FirstUserOID is the lowest OID of anything that a user makes.
	FirstUserOID uint32 = 16384

	firstPublicSchema uint32 = 2200
)

// Header is what all descriptors share. Database and Schema are 0 for objects that lie in none.
type Header struct {
	OID      uint32
	Name     string
	Database uint32  `json:",omitempty"`
	Schema   uint32  `json:",omitempty"`
	Owner    uint32  `json:",omitempty"`
	Grants   []Grant // nil until the first GRANT or REVOKE: the defaults apply
	Comment  string  `json:",omitempty"`
	// Temporary objects belong to one session and are never stored.
	Temporary bool `json:"-"`
}

// Head returns h, so that every descriptor is an Object.
func (h *Header) Head() *Header { return h }

// Object is a *Table, *Index, *View, *Sequence, *Virtual, *Enum, *Schema, *Role or *Database.
type Object interface {
	Head() *Header
	// Kind is the word for the object in messages and commands, such as "table".
	Kind() string
}

// Relation is an object that has columns.
type Relation interface {
	Object
	Attributes() []Column
}

// Database is a set of schemas that a session connects to.
type Database struct {
	Header
	ConnectionLimit int               // -1 is none
	Settings        map[string]string `json:",omitempty"`
}

// Schema is a namespace within a database.
type Schema struct{ Header }

// Role is a user or a group.
type Role struct {
	Header
	Superuser, Login, Inherit, CreateRole, CreateDB, Replication, BypassRLS bool

	ConnectionLimit int               // -1 is none
	Verifier        string            `json:",omitempty"` // see ParseVerifier; empty without a password
	ValidUntil      *time.Time        `json:",omitempty"` // when the password expires
	MemberOf        []Membership      `json:",omitempty"`
	Settings        map[string]string `json:",omitempty"`
}

// Membership makes a role a member of another.
type Membership struct {
	Role, Grantor uint32
	Admin         bool
}

// Enum is a type made by CREATE TYPE AS ENUM.
type Enum struct {
	Header
	ArrayOID uint32
	Labels   []Label     // in sort order
	Type     *types.Type `json:"-"`
}

// Label is a value of an enum. Rows hold its Order, which therefore never changes.
type Label struct {
	OID   uint32
	Name  string
	Order float64
}

// View is a stored query.
type View struct {
	Header
	Columns []Column
	// Query is a SELECT whose outputs pair with Columns. It names every user object with its schema.
	Query   string
	RowType uint32
	Rule    uint32           // the OID of its row in pg_rewrite
	Uses    []uint32         // the relations and types that Query names
	Reads   map[uint32][]int // for each relation, the positions of the columns that Query needs
}

func (*Database) Kind() string { return "database" }
func (*Schema) Kind() string   { return "schema" }
func (*Role) Kind() string     { return "role" }
func (*Enum) Kind() string     { return "type" }
func (*View) Kind() string     { return "view" }

// Attributes returns the view's columns.
func (v *View) Attributes() []Column { return v.Columns }

// clone copies a stored descriptor deeply enough that changing the copy leaves the original alone.
func clone(o Object) Object {
	var result Object
	switch o := o.(type) {
	case *Table:
		result = o.Clone()
	case *View:
		c := *o
		c.Columns = slices.Clone(o.Columns)
		result = &c
	case *Enum:
		c := *o
		c.Labels = slices.Clone(o.Labels)
		result = &c
	case *Role:
		c := *o
		c.MemberOf, c.Settings = slices.Clone(o.MemberOf), maps.Clone(o.Settings)
		result = &c
	case *Database:
		c := *o
		c.Settings = maps.Clone(o.Settings)
		result = &c
	case *Sequence:
		result = new(*o)
	case *Schema:
		result = new(*o)
	}
	result.Head().Grants = slices.Clone(o.Head().Grants)
	return result
}

// uses lists the OIDs that o depends on, perhaps with repeats.
func uses(o Object) []uint32 {
	h := o.Head()
	used := []uint32{h.Database, h.Schema, h.Owner}
	for _, grant := range h.Grants {
		used = append(used, grant.Grantee, grant.Grantor)
	}
	switch o := o.(type) {
	case *Table:
		used = o.appendUses(used)
	case *View:
		used = append(appendColumnUses(used, o.Columns), o.Uses...)
	case *Sequence:
		used = append(used, o.OwnedBy.Table)
	case *Role:
		for _, membership := range o.MemberOf {
			used = append(used, membership.Role)
		}
	}
	return slices.DeleteFunc(used, func(oid uint32) bool { return oid == 0 || oid == h.OID })
}
