package catalog

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Privilege is a set of privileges.
type Privilege uint16

// The privileges, in the order in which an aclitem lists them.
const (
	Insert Privilege = 1 << iota
	Select
	Update
	Delete
	Truncate
	References
	Trigger
	Usage
	Create
	Temporary
	Connect
)

const privilegeLetters = "arwdDxtUCTc"

var privilegeNames = []string{
	"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER", "USAGE", "CREATE", "TEMPORARY", "CONNECT",
}

// Public is the grantee that stands for every role.
const Public uint32 = 0

// Grant is an entry of an object's access list.
type Grant struct {
	Grantee, Grantor uint32
	Privileges       Privilege
	Grantable        Privilege `json:",omitempty"` // those held WITH GRANT OPTION
}

// ParsePrivilege returns the privilege with that name, in any case.
func ParsePrivilege(word string) (Privilege, bool) {
	if word = strings.ToUpper(word); word == "TEMP" {
		return Temporary, true
	}
	if i := slices.Index(privilegeNames, word); i >= 0 {
		return 1 << i, true
	}
	return 0, false
}

// Each returns the single privileges in p.
func (p Privilege) Each() []Privilege {
	var each []Privilege
	for i := range privilegeNames {
		if p&(1<<i) != 0 {
			each = append(each, 1<<i)
		}
	}
	return each
}

func (p Privilege) String() string {
	var names []string
	for i, word := range privilegeNames {
		if p&(1<<i) != 0 {
			names = append(names, word)
		}
	}
	return strings.Join(names, ", ")
}

// Letters spells the grant's privileges as an aclitem does.
func (g Grant) Letters() string {
	var letters []byte
	for i := range privilegeLetters {
		if g.Privileges&(1<<i) != 0 {
			letters = append(letters, privilegeLetters[i])
		}
		if g.Grantable&(1<<i) != 0 {
			letters = append(letters, '*')
		}
	}
	return string(letters)
}

// ParseLetters is the reverse of Grant.Letters. It skips letters of privileges that do not exist here.
func ParseLetters(letters string) (privileges, grantable Privilege) {
	var last Privilege
	for _, letter := range letters {
		if i := strings.IndexRune(privilegeLetters, letter); i >= 0 {
			last = 1 << i
			privileges |= last
		} else if letter == '*' {
			grantable |= last
		}
	}
	return privileges, grantable
}

// AllPrivileges returns the privileges that apply to o.
func AllPrivileges(o Object) Privilege {
	switch o.(type) {
	case *Sequence:
		return Select | Update | Usage
	case Relation:
		return Insert | Select | Update | Delete | Truncate | References | Trigger
	case *Schema:
		return Usage | Create
	case *Database:
		return Create | Temporary | Connect
	case *Enum:
		return Usage
	}
	return 0
}

// AccessList returns o's grants, or the default ones if nobody has changed them.
func AccessList(o Object) []Grant {
	h := o.Head()
	if h.Grants != nil {
		return h.Grants
	}
	owners := Grant{Grantee: h.Owner, Grantor: h.Owner, Privileges: AllPrivileges(o)}
	switch o.(type) {
	case *Database:
		return []Grant{{Grantor: h.Owner, Privileges: Temporary | Connect}, owners}
	case *Enum:
		return []Grant{{Grantor: h.Owner, Privileges: Usage}, owners}
	}
	return []Grant{owners}
}

// Check returns error 42501 unless the current user has all of p on o.
func (s *Session) Check(o Object, p Privilege) error { return s.CheckAs(s.currentRole, o, p) }

// CheckAs is Check for another role, such as a view's owner.
func (s *Session) CheckAs(role uint32, o Object, p Privilege) error {
	if s.Has(role, o, p) {
		return nil
	}
	return PermissionDenied(o)
}

// PermissionDenied is error 42501.
func PermissionDenied(o Object) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s %s", o.Kind(), o.Head().Name)
}

// Has reports whether the role has all of p on o.
func (s *Session) Has(role uint32, o Object, p Privilege) bool {
	held, _ := s.Privileges(role, o)
	return held&p == p
}

// Privileges returns what the role may do to o, and what it may grant to others.
func (s *Session) Privileges(role uint32, o Object) (held, grantable Privilege) {
	if s.isSuperuser(role) {
		return ^Privilege(0), ^Privilege(0)
	}
	if schema, ok := o.(*Schema); ok && schema.Temporary && !s.IsForeign(schema) {
		return Usage | Create, 0
	}
	roles := s.Memberships(role, true)
	for _, grant := range AccessList(o) {
		if grant.Grantee == Public || slices.Contains(roles, grant.Grantee) {
			held, grantable = held|grant.Privileges, grantable|grant.Grantable
		}
	}
	if slices.Contains(roles, o.Head().Owner) {
		grantable = ^Privilege(0)
	}
	return held, grantable
}

// CheckOwner returns error 42501 unless the current user may alter and drop o.
func (s *Session) CheckOwner(o Object) error {
	h := o.Head()
	if _, system := o.(*Virtual); system {
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: "%s" is a system catalog`, h.Name)
	}
	if !s.ActsAs(s.currentRole, h.Owner) {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "must be owner of %s %s", o.Kind(), h.Name)
	}
	return nil
}

func (s *Session) isSuperuser(oid uint32) bool {
	role := Get[*Role](s, oid)
	return role != nil && role.Superuser
}

// ActsAs reports whether the role has the privileges of group without SET ROLE.
func (s *Session) ActsAs(role, group uint32) bool {
	return role == group || s.isSuperuser(role) || slices.Contains(s.Memberships(role, true), group)
}

// IsMember reports whether the role may SET ROLE to group.
func (s *Session) IsMember(role, group uint32) bool {
	return role == group || s.isSuperuser(role) || slices.Contains(s.Memberships(role, false), group)
}

// Administers reports whether the role holds group WITH ADMIN OPTION, itself or through its groups.
func (s *Session) Administers(role, group uint32) bool {
	return s.isSuperuser(role) || slices.ContainsFunc(s.Memberships(role, false), func(oid uint32) bool {
		return slices.ContainsFunc(s.roleOrGhost(oid).MemberOf, func(m Membership) bool { return m.Role == group && m.Admin })
	})
}

// Memberships returns the role and every role that it is a member of, directly or not.
// With inherited, it stops at roles that do not inherit.
func (s *Session) Memberships(role uint32, inherited bool) []uint32 {
	roles := []uint32{role}
	add := func(oid uint32) {
		if !slices.Contains(roles, oid) {
			roles = append(roles, oid)
		}
	}
	for i := 0; i < len(roles); i++ {
		member := Get[*Role](s, roles[i])
		if member == nil || inherited && !member.Inherit {
			continue
		}
		for _, membership := range member.MemberOf {
			add(membership.Role)
		}
		if member.OID == s.Database().Owner {
			add(DatabaseOwnerRole)
		}
	}
	return roles
}
