package catalog

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Session is one connection's view of the catalog. It belongs to one goroutine.
type Session struct {
	// Notice, if set, receives notices, and warnings, whose codes are of class 01.
	Notice func(*sqlerr.Error)
	// CheckSetting, if set, checks the values that ALTER ROLE or ALTER DATABASE gives a setting, and returns
	// the text to keep.
	CheckSetting func(name string, values []string) (string, error)

	catalog    *Catalog
	tx         *txn.Txn
	database   uint32
	searchPath []string
	trusted    int    // the calls of Trust that have not ended
	tempSchema string // the name of this session's temporary schema, which is made at first use

	loginRole, sessionRole, currentRole uint32

	committed *state // what visible was built on; nil when it must be built again
	visible   *state // committed itself until there are changes
	version   uint64

	changes  []change
	newFiles []uint32
	// hasOnCommit is set once the session has made a table with an ON COMMIT action.
	hasOnCommit bool

	drawn        map[uint32]int64 // by sequence, the value of currval
	lastSequence uint32
}

// From returns the session that env belongs to.
func From(env *types.Env) *Session {
	s, _ := env.Resolver.(*Session)
	return s
}

// view returns the newest committed state with this transaction's changes on top.
func (s *Session) view() *state {
	if latest := s.catalog.state.Load(); latest != s.committed {
		s.committed, s.visible = latest, latest
		s.version++
		if len(s.changes) > 0 {
			s.visible = s.catalog.fork(latest)
			s.visible.apply(s.changes...)
		}
	}
	return s.visible
}

// Version changes whenever a name or a privilege may have changed its meaning for this session.
// A cached plan is still good if the version is the same after all of the plan's locks are taken.
func (s *Session) Version() uint64 {
	s.view()
	return s.version
}

// Txn returns the session's transaction.
func (s *Session) Txn() *txn.Txn { return s.tx }

// Catalog returns the cluster's catalog.
func (s *Session) Catalog() *Catalog { return s.catalog }

// Notify sends the client a notice, or a warning if the code is of class 01.
func (s *Session) Notify(notice *sqlerr.Error) {
	if s.Notice != nil {
		s.Notice(notice)
	}
}

// Object returns the object with that OID, or nil. It takes no lock.
func (s *Session) Object(oid uint32) Object {
	o := s.view().object(oid)
	if _, hidden := o.(inner); hidden {
		return nil
	}
	return o
}

// Holder returns the object that has, or that holds, the array type, row type or constraint with that OID.
func (s *Session) Holder(oid uint32) Object {
	o := s.view().object(oid)
	if held, ok := o.(inner); ok {
		o = held.Object
	}
	if o == nil || !s.Reaches(o) {
		return nil
	}
	return o
}

// Table returns the table with that OID, or nil. It takes no lock.
func (s *Session) Table(oid uint32) *Table { return Get[*Table](s, oid) }

// Get returns the object with that OID, or nil if there is none of type T.
func Get[T Object](s *Session, oid uint32) T {
	o, _ := s.Object(oid).(T)
	return o
}

// List returns the objects of type T in the session's database or in none, oldest first.
func List[T Object](s *Session) []T {
	return all(s.view(), func(o T) bool {
		_, hidden := Object(o).(inner)
		return !hidden && s.Reaches(o)
	})
}

// Reaches reports whether o lies in the session's database or in none.
func (s *Session) Reaches(o Object) bool {
	database := o.Head().Database
	return database == 0 || database == s.database
}

// Dependents returns the objects that depend on oid, in any database, oldest first.
// What an index or a constraint depends on counts for its table.
func (s *Session) Dependents(oid uint32) []Object { return s.view().usersOf(oid) }

// ForeignKeysTo returns the foreign keys that refer to t, its own too.
func (s *Session) ForeignKeysTo(t *Table) []*ForeignKey {
	var keys []*ForeignKey
	for _, user := range append(s.Dependents(t.OID), t) {
		if child, ok := user.(*Table); ok {
			keys = append(keys, child.ForeignKeys...)
		}
	}
	return slices.DeleteFunc(keys, func(key *ForeignKey) bool { return key.Parent != t.OID })
}

// Database returns the database that the session is connected to.
func (s *Session) Database() *Database { return Get[*Database](s, s.database) }

// User returns the role whose privileges apply: current_user.
func (s *Session) User() *Role { return s.roleOrGhost(s.currentRole) }

// SessionUser returns session_user.
func (s *Session) SessionUser() *Role { return s.roleOrGhost(s.sessionRole) }

// roleOrGhost stands in a role without privileges for one that was dropped under its sessions.
func (s *Session) roleOrGhost(oid uint32) *Role {
	if role := Get[*Role](s, oid); role != nil {
		return role
	}
	return &Role{Header: Header{OID: oid, Name: unknownName(oid)}}
}

// SetSearchPath sets the schemas in which unqualified names are sought. "$user" stands for current_user.
func (s *Session) SetSearchPath(names []string) {
	if !slices.Equal(names, s.searchPath) {
		s.searchPath = slices.Clone(names)
		s.version++
	}
}

// Within runs do as the schema's owner, with the schema first in search_path.
func (s *Session) Within(schema *Schema, do func() error) error {
	defer s.SetSearchPath(s.searchPath)
	defer s.become(s.currentRole)
	s.SetSearchPath(append([]string{schema.Name}, s.searchPath...))
	s.become(schema.Owner)
	return do()
}

// SetRole is SET ROLE. An empty name goes back to session_user.
func (s *Session) SetRole(name string) error {
	target := s.sessionRole
	if name != "" {
		role := s.FindRole(name)
		if role == nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `role "%s" does not exist`, name)
		}
		if !s.IsMember(s.sessionRole, role.OID) {
			return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set role "%s"`, name)
		}
		target = role.OID
	}
	s.become(target)
	return nil
}

// SetSessionUser is SET SESSION AUTHORIZATION. An empty name goes back to the role that logged in.
func (s *Session) SetSessionUser(name string) error {
	target := s.loginRole
	if name != "" {
		role := s.FindRole(name)
		if role == nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `role "%s" does not exist`, name)
		}
		if role.OID != s.loginRole && !s.roleOrGhost(s.loginRole).Superuser {
			return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied to set session authorization")
		}
		target = role.OID
	}
	s.sessionRole = target
	s.become(target)
	return nil
}

func (s *Session) become(role uint32) {
	if role != s.currentRole {
		s.currentRole = role
		s.version++
	}
}

// Close rolls back any open transaction and drops the session's temporary objects.
func (s *Session) Close() error {
	defer s.catalog.disconnect(s)
	s.tx.Rollback()
	if s.temporarySchema() == nil {
		return nil
	}
	s.Notice = nil
	s.tx.ClearInterrupt()
	s.tx.LockTimeout = 0
	s.tx.Begin(txn.ReadCommitted)
	if err := s.DropTemporary(); err != nil {
		s.tx.Rollback()
		return err
	}
	return s.Commit()
}

// DropTemporary drops the session's temporary objects, as DISCARD TEMP does.
func (s *Session) DropTemporary() error {
	schema := s.temporarySchema()
	if schema == nil {
		return nil
	}
	return s.Drop(DropQuietly, Whole(schema))
}
