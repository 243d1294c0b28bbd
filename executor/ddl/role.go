package ddl

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

func checkRoleName(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, name).WithDetail(`Role names starting with "pg_" are reserved.`)
	}
	return nil
}

// checkManages refuses unless the user may create, alter and drop a role like this one.
func (r *runner) checkManages(role *catalog.Role) error {
	switch user := r.User(); {
	case user.Superuser:
	case role.Superuser || role.Replication:
		return denied("must be superuser to manage superuser or replication roles")
	case !user.CreateRole:
		return denied(`permission denied to manage role "%s"`, role.Name)
	}
	return checkRoleName(role.Name)
}

func (r *runner) createRole(stmt *ast.CreateRole) error {
	role := &catalog.Role{Header: catalog.Header{OID: r.NewOID(), Name: stmt.Name}, Login: stmt.Login, Inherit: true, ConnectionLimit: -1}
	if user := r.User(); !user.Superuser && !user.CreateRole {
		return denied("permission denied to create role")
	}
	if err := r.setAttributes(role, stmt.Options.Values); err != nil {
		return err
	}
	if err := r.checkManages(role); err != nil {
		return err
	}
	if err := r.Put(role); err != nil {
		return err
	}
	return r.addMemberships(role, stmt.Options)
}

func (r *runner) addMemberships(role *catalog.Role, options ast.RoleOptions) error {
	grants := []*ast.GrantRole{
		{Roles: []string{role.Name}, Members: options.Admins, Admin: true},
		{Roles: []string{role.Name}, Members: options.Members},
	}
	for _, name := range options.InRoles {
		group, err := r.role(name)
		if err != nil {
			return err
		}
		grants = append(grants, &ast.GrantRole{Roles: []string{group.Name}, Members: []ast.RoleName{{Name: role.Name}}})
	}
	return forEach(slices.DeleteFunc(grants, func(g *ast.GrantRole) bool { return len(g.Members) == 0 }), r.grantRole)
}

func (r *runner) setAttributes(role *catalog.Role, options []ast.Option) error {
	flags := map[string]*bool{
		"superuser": &role.Superuser, "inherit": &role.Inherit, "createrole": &role.CreateRole, "createdb": &role.CreateDB,
		"canlogin": &role.Login, "isreplication": &role.Replication, "bypassrls": &role.BypassRLS,
	}
	return forEach(options, func(option ast.Option) (err error) {
		switch flag, on := flags[option.Name], option.Value == "true"; {
		case flag != nil:
			if on && !r.User().Superuser && (flag == &role.Superuser || flag == &role.Replication || flag == &role.BypassRLS) {
				return denied("must be superuser to grant the SUPERUSER, REPLICATION or BYPASSRLS attribute")
			}
			*flag = on
		case option.Name == "password":
			role.Verifier, err = r.verifier(option)
		case option.Name == "connectionlimit":
			role.ConnectionLimit, err = connectionLimit(option.Value)
		case option.Name == "validUntil":
			role.ValidUntil, err = r.expiry(option.Value)
		case option.Name == "sysid":
			r.notice("SYSID can no longer be specified")
		default:
			err = sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, option.Name)
		}
		return err
	})
}

var md5Hash = regexp.MustCompile(`^md5[0-9a-f]{32}$`)

// verifier returns what to store for a PASSWORD clause, which may already hold a verifier.
func (r *runner) verifier(password ast.Option) (string, error) {
	switch _, err := catalog.ParseVerifier(password.Value); {
	case password.Bare:
		return "", nil
	case password.Value == "":
		r.notice("empty string is not a valid password, clearing password")
		return "", nil
	case err == nil:
		return password.Value, nil
	case md5Hash.MatchString(password.Value):
		return "", sqlerr.Unsupported("an MD5-hashed password")
	}
	return catalog.NewVerifier(password.Value)
}

// expiry reads VALID UNTIL. It returns nil for infinity, and keeps the rest within years 1 to 9999.
func (r *runner) expiry(text string) (*time.Time, error) {
	at, err := types.TimestampTZ.Parse(r.env, text)
	if err != nil || at.Int() == math.MaxInt64 {
		return nil, err
	}
	first, last := types.NewTimestamp(time.Time{}), types.NewTimestamp(time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC))
	return new(types.NewInt(min(max(at.Int(), first.Int()), last.Int())).Time().UTC()), nil
}

func (r *runner) alterRole(stmt *ast.Alter) error {
	name := ast.RoleName{Name: stmt.Name.Name}
	if stmt.Role != nil {
		name = *stmt.Role
	}
	role, err := r.role(name)
	if err != nil {
		return err
	}
	action := stmt.Actions[0]
	check := func(role *catalog.Role) error {
		if role.OID == r.User().OID && isPersonal(action) {
			return checkRoleName(role.Name)
		}
		return r.checkManages(role)
	}
	if err := check(role); err != nil {
		return err
	}
	role, err = update(r, role, func(role *catalog.Role) error {
		if err := check(role); err != nil { // again, now that it is locked
			return err
		}
		return r.changeRole(role, action)
	})
	if options, ok := action.(*ast.SetRoleOptions); ok && err == nil {
		return r.addMemberships(role, options.Options)
	}
	return err
}

// isPersonal reports whether anybody may do the action to their own role.
func isPersonal(action ast.Action) bool {
	switch action := action.(type) {
	case *ast.SetSetting:
		return true
	case *ast.SetRoleOptions:
		return len(action.Options.Values) == 1 && action.Options.Values[0].Name == "password"
	}
	return false
}

func (r *runner) changeRole(role *catalog.Role, action ast.Action) (err error) {
	switch action := action.(type) {
	case *ast.SetSetting:
		role.Settings, err = r.withSetting(role.Settings, action)
	case *ast.SetRoleOptions:
		err = r.setAttributes(role, action.Options.Values)
		if role.OID == catalog.PostgresRole && !role.Superuser {
			return denied("the first role must stay a superuser")
		}
	case *ast.Rename:
		if role.OID == r.SessionUser().OID || role.OID == r.User().OID {
			return sqlerr.New(sqlerr.FeatureNotSupported, "session user or current user cannot be renamed")
		}
		if role.OID == catalog.PostgresRole {
			return sqlerr.Unsupported("renaming the first role")
		}
		role.Name, err = action.To, checkRoleName(action.To)
	}
	return err
}

func (r *runner) dropRole(name ast.Name) error {
	o, err := r.open(ast.RoleObject, name, txn.AccessExclusive, func(o catalog.Object) error {
		if err := r.checkManages(o.(*catalog.Role)); err != nil {
			return err
		}
		if oid := o.Head().OID; oid == r.User().OID || oid == r.SessionUser().OID {
			return sqlerr.New(sqlerr.ObjectInUse, "current user cannot be dropped")
		}
		return nil
	})
	if err != nil {
		return err
	}
	oid := o.Head().OID
	var reasons []string
	for _, dependent := range r.Dependents(oid) {
		member, isRole := dependent.(*catalog.Role)
		switch {
		case isRole:
			if err := modify(r, member, func(member *catalog.Role) error { return leave(member, oid) }); err != nil {
				return err
			}
		case !r.Reaches(dependent):
			reasons = append(reasons, "objects in database "+r.Object(dependent.Head().Database).Head().Name)
		case dependent.Head().Owner == oid:
			reasons = append(reasons, "owner of "+r.Describe(catalog.Whole(dependent)))
		default:
			reasons = append(reasons, "privileges for "+r.Describe(catalog.Whole(dependent)))
		}
	}
	if len(reasons) > 0 && oid != catalog.PostgresRole {
		return sqlerr.New(sqlerr.DependentObjectsStillExist, `role "%s" cannot be dropped because some objects depend on it`, name.Name).
			WithDetail("%s", strings.Join(slices.Compact(reasons), "\n"))
	}
	return r.Drop(catalog.DropRestrict, catalog.Whole(o))
}

func leave(member *catalog.Role, group uint32) error {
	member.MemberOf = slices.DeleteFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == group })
	return nil
}

func (r *runner) grantRole(stmt *ast.GrantRole) error {
	return forEach(stmt.Roles, func(name string) error {
		group, err := r.role(ast.RoleName{Name: name})
		if err != nil {
			return err
		}
		switch user := r.User(); {
		case group.Superuser && !user.Superuser:
			return denied("must be superuser to alter superusers")
		case !user.CreateRole && !r.Administers(user.OID, group.OID):
			return denied(`must have admin option on role "%s"`, name)
		case group.OID == catalog.DatabaseOwnerRole:
			return sqlerr.New(sqlerr.InvalidGrantOperation, `role "%s" cannot have explicit members`, name)
		}
		return forEach(stmt.Members, func(name ast.RoleName) error {
			member, err := r.role(name)
			if err != nil {
				return err
			}
			return modify(r, member, func(member *catalog.Role) error { return r.changeMembership(member, group, stmt) })
		})
	})
}

func (r *runner) changeMembership(member, group *catalog.Role, stmt *ast.GrantRole) error {
	at := slices.IndexFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == group.OID })
	switch {
	case stmt.Revoke && at < 0:
		r.Notify(sqlerr.New(sqlerr.Warning, `role "%s" is not a member of role "%s"`, member.Name, group.Name))
	case stmt.Revoke && !stmt.Admin:
		return leave(member, group.OID)
	case stmt.Revoke || at >= 0 && stmt.Admin && !member.MemberOf[at].Admin:
		member.MemberOf[at].Admin = !stmt.Revoke
	case at >= 0:
		r.notice(`role "%s" is already a member of role "%s"`, member.Name, group.Name)
	case slices.Contains(r.Memberships(group.OID, false), member.OID):
		return sqlerr.New(sqlerr.InvalidGrantOperation, `role "%s" is a member of role "%s"`, group.Name, member.Name)
	default:
		member.MemberOf = append(member.MemberOf, catalog.Membership{Role: group.OID, Grantor: r.User().OID, Admin: stmt.Admin})
	}
	return nil
}
