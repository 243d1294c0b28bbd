package ddl

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (r *runner) setOwner(o catalog.Object, name ast.RoleName) error {
	owner, err := r.role(name)
	if err != nil || owner.OID == o.Head().Owner {
		return err
	}
	switch o := o.(type) {
	case *catalog.Index:
		r.Notify(sqlerr.New(sqlerr.Warning, `cannot change owner of index "%s"`, o.Name).WithHint("Change the ownership of the index's table instead."))
		return nil
	case *catalog.Sequence:
		if o.OwnedBy.Table != 0 {
			return sqlerr.New(sqlerr.FeatureNotSupported, `cannot change owner of sequence "%s"`, o.Name).
				WithDetail(`Sequence "%s" is linked to table "%s".`, o.Name, r.Table(o.OwnedBy.Table).Name)
		}
	}
	if err := r.checkNewOwner(o, owner); err != nil {
		return err
	}
	return forEach(r.withSequences(o), func(o catalog.Object) error { return r.give(o, owner) })
}

// checkNewOwner allows no more than could be had by dropping the object and making it again as the new owner.
func (r *runner) checkNewOwner(o catalog.Object, owner *catalog.Role) error {
	user := r.User()
	if err := r.checkMember(owner); err != nil || user.Superuser {
		return err
	}
	switch o.(type) {
	case *catalog.Database:
		if !user.CreateDB {
			return denied("permission denied to change owner of database")
		}
		return nil
	case *catalog.Schema:
		return r.Check(r.Database(), catalog.Create)
	}
	return r.CheckAs(owner.OID, r.Object(o.Head().Schema), catalog.Create)
}

// give makes a role the owner of o, in the old owner's place in the access list too.
func (r *runner) give(o catalog.Object, owner *catalog.Role) error {
	return r.changeHeader(o, func(h *catalog.Header) {
		replace := func(role uint32) uint32 {
			if role == h.Owner {
				return owner.OID
			}
			return role
		}
		old := h.Grants
		h.Grants = old[:0:0]
		for _, g := range old {
			g.Grantee, g.Grantor = replace(g.Grantee), replace(g.Grantor)
			h.Grants = addGrant(h.Grants, g)
		}
		h.Owner = owner.OID
	})
}
