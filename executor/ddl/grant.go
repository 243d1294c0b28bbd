package ddl

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func (r *runner) grant(stmt *ast.Grant) error {
	var grantees []uint32
	for _, name := range stmt.Grantees {
		if name.Special == ast.PublicRole {
			if stmt.GrantOption && !stmt.Revoke {
				return sqlerr.New(sqlerr.InvalidGrantOperation, "grant options can only be granted to roles")
			}
			grantees = append(grantees, catalog.Public)
			continue
		}
		role, err := r.role(name)
		if err != nil {
			return err
		}
		grantees = append(grantees, role.OID)
	}
	return forEach(stmt.Names, func(name ast.Name) error {
		objects, err := r.grantTargets(stmt, name)
		if err != nil {
			return err
		}
		return forEach(objects, func(o catalog.Object) error {
			return modify(r, o, func(o catalog.Object) error { return r.changeGrants(o, stmt, grantees) })
		})
	})
}

func (r *runner) grantTargets(stmt *ast.Grant, name ast.Name) ([]catalog.Object, error) {
	if stmt.InSchemas {
		schema, err := r.find(ast.SchemaObject, name)
		if err != nil {
			return nil, err
		}
		objects := slices.DeleteFunc(r.Dependents(schema.Head().OID), func(o catalog.Object) bool {
			isTable := o.Kind() == "table" || o.Kind() == "view"
			return stmt.Kind == ast.TableObject && !isTable || stmt.Kind == ast.SequenceObject && o.Kind() != "sequence"
		})
		return objects, forEach(objects, r.checkGrantable)
	}
	o, err := r.open(stmt.Kind, name, txn.ShareUpdateExclusive, func(o catalog.Object) error {
		if _, index := o.(*catalog.Index); index || stmt.Kind != ast.TableObject {
			if err := checkKind(o, stmt.Kind); err != nil {
				return err
			}
		}
		return r.checkGrantable(o)
	})
	return []catalog.Object{o}, err
}

// checkGrantable refuses those who have no privilege at all on o. Others get a warning at worst.
func (r *runner) checkGrantable(o catalog.Object) error {
	if _, system := o.(*catalog.Virtual); system {
		return sqlerr.Unsupported("changing the privileges on a system relation")
	}
	if held, grantable := r.Privileges(r.User().OID, o); held|grantable == 0 {
		return catalog.PermissionDenied(o)
	}
	return nil
}

func namedPrivileges(o catalog.Object, words []string) (catalog.Privilege, error) {
	if len(words) == 0 {
		return catalog.AllPrivileges(o), nil
	}
	var set catalog.Privilege
	for _, word := range words {
		p, known := catalog.ParsePrivilege(word)
		if !known && word != "execute" {
			return 0, sqlerr.New(sqlerr.SyntaxError, `unrecognized privilege type "%s"`, word)
		}
		if p&catalog.AllPrivileges(o) == 0 {
			return 0, sqlerr.New(sqlerr.InvalidGrantOperation, "invalid privilege type %s for %s", strings.ToUpper(word), o.Kind())
		}
		set |= p
	}
	return set, nil
}

// grantor returns the role in whose name the user grants on o, and which of the wanted privileges it may grant.
func (r *runner) grantor(o catalog.Object, wanted catalog.Privilege) (role uint32, may catalog.Privilege) {
	role = r.User().OID
	if owner := o.Head().Owner; r.ActsAs(role, owner) {
		return owner, wanted
	}
	for _, candidate := range r.Memberships(role, true) {
		if options := grantOptions(catalog.AccessList(o), candidate) & wanted; len(options.Each()) > len(may.Each()) {
			role, may = candidate, options
		}
	}
	return role, may
}

func grantOptions(list []catalog.Grant, role uint32) (options catalog.Privilege) {
	for _, g := range list {
		if g.Grantee == role {
			options |= g.Grantable
		}
	}
	return options
}

func (r *runner) changeGrants(o catalog.Object, stmt *ast.Grant, grantees []uint32) error {
	wanted, err := namedPrivileges(o, stmt.Privileges)
	if err != nil {
		return err
	}
	grantor, may := r.grantor(o, wanted)
	if may == 0 || may != wanted && len(stmt.Privileges) > 0 {
		r.warnOfShortfall(o, stmt.Revoke, may)
	}
	h := o.Head()
	h.Grants = catalog.AccessList(o)
	for _, grantee := range grantees {
		change := catalog.Grant{Grantee: grantee, Grantor: grantor, Privileges: may}
		if stmt.Revoke || stmt.GrantOption {
			change.Grantable = may
		}
		if !stmt.Revoke {
			h.Grants = addGrant(h.Grants, change)
			continue
		}
		if stmt.GrantOption {
			change.Privileges = 0
		}
		h.Grants = removeGrant(h.Grants, change)
	}
	return dropAbandoned(h, stmt.Cascade)
}

func (r *runner) warnOfShortfall(o catalog.Object, revoke bool, done catalog.Privilege) {
	code, amount, outcome := sqlerr.PrivilegeNotGranted, "no", "were granted"
	if revoke {
		code, outcome = sqlerr.PrivilegeNotRevoked, "could be revoked"
	}
	if done != 0 {
		amount = "not all"
	}
	r.Notify(sqlerr.New(code, `%s privileges %s for "%s"`, amount, outcome, o.Head().Name))
}

func addGrant(list []catalog.Grant, added catalog.Grant) []catalog.Grant {
	for i, g := range list {
		if g.Grantee == added.Grantee && g.Grantor == added.Grantor {
			list[i].Privileges, list[i].Grantable = g.Privileges|added.Privileges, g.Grantable|added.Grantable
			return list
		}
	}
	if added.Privileges == 0 {
		return list
	}
	return append(list, added)
}

func removeGrant(list []catalog.Grant, removed catalog.Grant) []catalog.Grant {
	for i, g := range list {
		if g.Grantee == removed.Grantee && g.Grantor == removed.Grantor {
			list[i].Privileges, list[i].Grantable = g.Privileges&^removed.Privileges, g.Grantable&^removed.Grantable
		}
	}
	return slices.DeleteFunc(list, func(g catalog.Grant) bool { return g.Privileges == 0 })
}

// dropAbandoned revokes the privileges that no chain of grant options leads to from the owner any more.
func dropAbandoned(h *catalog.Header, cascade bool) error {
	options := map[uint32]catalog.Privilege{h.Owner: ^catalog.Privilege(0)}
	for grown := true; grown; {
		grown = false
		for _, g := range h.Grants {
			if gained := g.Grantable & options[g.Grantor] &^ options[g.Grantee]; gained != 0 {
				options[g.Grantee], grown = options[g.Grantee]|gained, true
			}
		}
	}
	for _, g := range slices.Clone(h.Grants) {
		abandoned := g.Privileges &^ options[g.Grantor]
		if abandoned != 0 && !cascade {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, "dependent privileges exist").WithHint("Use CASCADE to revoke them too.")
		}
		h.Grants = removeGrant(h.Grants, catalog.Grant{Grantee: g.Grantee, Grantor: g.Grantor, Privileges: abandoned, Grantable: abandoned})
	}
	return nil
}

// holdings returns what the roles own or have privileges on in this database and among the databases.
func (r *runner) holdings(names []ast.RoleName) (roles []uint32, objects []catalog.Object, err error) {
	for _, name := range names {
		role, err := r.role(name)
		switch {
		case err != nil:
			return nil, nil, err
		case !r.ActsAs(r.User().OID, role.OID):
			return nil, nil, denied(`permission denied to drop or reassign the objects of role "%s"`, role.Name)
		case role.OID < catalog.FirstUserOID:
			return nil, nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "the objects owned by role %s are required by the database system", role.Name)
		}
		roles, objects = append(roles, role.OID), append(objects, r.Dependents(role.OID)...)
	}
	return roles, slices.DeleteFunc(objects, func(o catalog.Object) bool { return !r.Reaches(o) || o.Kind() == "role" }), nil
}

func (r *runner) dropOwned(stmt *ast.DropOwned) error {
	roles, objects, err := r.holdings(stmt.Roles)
	if err != nil {
		return err
	}
	var owned []catalog.Part
	for _, o := range objects {
		if slices.Contains(roles, o.Head().Owner) {
			if o.Kind() != "database" {
				owned = append(owned, catalog.Whole(o))
			}
			continue
		}
		err := modify(r, o, func(o catalog.Object) error {
			h := o.Head()
			h.Grants = slices.DeleteFunc(h.Grants, func(g catalog.Grant) bool { return slices.Contains(roles, g.Grantee) })
			return dropAbandoned(h, true)
		})
		if err != nil {
			return err
		}
	}
	return r.Drop(behavior(stmt.Cascade), owned...)
}

func (r *runner) reassignOwned(stmt *ast.ReassignOwned) error {
	roles, objects, err := r.holdings(stmt.Roles)
	if err != nil {
		return err
	}
	heir, err := r.role(stmt.To)
	if err != nil {
		return err
	}
	return forEach(objects, func(o catalog.Object) error {
		if !slices.Contains(roles, o.Head().Owner) {
			return nil
		}
		if err := r.checkNewOwner(o, heir); err != nil {
			return err
		}
		return r.give(o, heir)
	})
}
