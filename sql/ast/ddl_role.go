package ast

// RoleName names a role. Special is set in place of Name for a keyword.
type RoleName struct {
	Name    string
	Special SpecialRole
}

// SpecialRole is a keyword that stands for a role.
type SpecialRole uint8

// The keywords that stand for roles.
const (
	NamedRole SpecialRole = iota
	CurrentRole
	SessionRole
	PublicRole
)

// CreateRole is CREATE ROLE, USER or GROUP.
type CreateRole struct {
	definition
	Name    string
	Login   bool // the default, which differs for CREATE USER
	Options RoleOptions
}

// RoleOptions are the options of CREATE ROLE and ALTER ROLE.
type RoleOptions struct {
	// Values may hold password, connectionlimit, validUntil and, as "true" or "false", superuser, inherit,
	// createrole, createdb, canlogin, isreplication and bypassrls.
	Values                   []Option
	InRoles, Members, Admins []RoleName
}

// Grant is GRANT or REVOKE of privileges.
type Grant struct {
	definition
	Revoke     bool
	Privileges []string // none means ALL
	Kind       ObjectKind
	Names      []Name
	InSchemas  bool // Names are schemas, and all objects of the kind in them are meant
	Grantees   []RoleName
	// GrantOption is WITH GRANT OPTION or, in a REVOKE, GRANT OPTION FOR.
	GrantOption, Cascade bool
}

// GrantRole is GRANT or REVOKE of membership.
type GrantRole struct {
	definition
	Revoke  bool
	Roles   []string
	Members []RoleName
	Admin   bool // WITH ADMIN OPTION or, in a REVOKE, ADMIN OPTION FOR
}

// DropOwned is DROP OWNED BY.
type DropOwned struct {
	definition
	Roles   []RoleName
	Cascade bool
}

// ReassignOwned is REASSIGN OWNED BY.
type ReassignOwned struct {
	definition
	Roles []RoleName
	To    RoleName
}

func (*CreateRole) Command() string    { return "CREATE ROLE" }
func (*DropOwned) Command() string     { return "DROP OWNED" }
func (*ReassignOwned) Command() string { return "REASSIGN OWNED" }
func (g *Grant) Command() string       { return grantVerb(g.Revoke) }
func (g *GrantRole) Command() string   { return grantVerb(g.Revoke) + " ROLE" }

func grantVerb(revoke bool) string {
	if revoke {
		return "REVOKE"
	}
	return "GRANT"
}
