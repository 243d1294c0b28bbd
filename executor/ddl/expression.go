package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/txn"
)

// over returns the options for an expression over t's columns.
func over(t *catalog.Table, kind bind.Kind) bind.ExprOptions {
	return bind.ExprOptions{Kind: kind, Table: t, Typmod: -1}
}

// into returns the options for an expression whose value goes into a column of t.
func into(t *catalog.Table, column *catalog.Column, kind bind.Kind) bind.ExprOptions {
	return bind.ExprOptions{Kind: kind, Table: t, Type: column.Type, Typmod: column.Typmod, Column: column.Name}
}

// bind binds an expression that is to be stored.
func (r *runner) bind(e ast.Expr, options bind.ExprOptions) (*bind.Bound, error) {
	bound, err := bind.Expression(r.Session, r.env, e, options)
	if err != nil {
		return nil, err
	}
	return bound, r.holdNames(bound.Uses)
}

// holdNames keeps objects from being renamed, so that SQL printed from now on has their final names.
func (r *runner) holdNames(objects []uint32) error {
	return forEach(userObjects(objects), func(oid uint32) error { return r.Lock(oid, txn.AccessShare) })
}

// userObjects leaves out the system's, which never change and whose OIDs may differ between releases.
func userObjects(oids []uint32) []uint32 {
	return slices.DeleteFunc(slices.Clone(oids), func(oid uint32) bool { return oid < catalog.FirstUserOID })
}

// storable returns a bound expression in the form that t keeps.
func storable(t *catalog.Table, bound *bind.Bound) *catalog.Expression {
	return &catalog.Expression{SQL: bound.SQL(t, bind.Canonical), Uses: userObjects(bound.Uses), Columns: bound.Columns}
}

// site is a place in a table that holds an expression, and how to bind what it holds.
type site struct {
	place   **catalog.Expression
	options bind.ExprOptions
}

// sites lists t's expressions in an order that depends only on t's structure.
func sites(t *catalog.Table) []site {
	var all []site
	for i := range t.Columns {
		c := &t.Columns[i]
		all = append(all, site{&c.Default, into(t, c, bind.Default)}, site{&c.Generated, into(t, c, bind.Generated)})
	}
	for _, check := range t.Checks {
		all = append(all, site{&check.Condition, over(t, bind.Check)})
	}
	for _, index := range t.Indexes {
		all = append(all, site{&index.Predicate, over(t, bind.IndexPredicate)})
		for i := range index.Keys {
			all = append(all, site{&index.Keys[i].Expression, over(t, bind.IndexKey)})
		}
	}
	return slices.DeleteFunc(all, func(s site) bool { return *s.place == nil })
}

func (r *runner) bindSite(s site) (*bind.Bound, error) {
	return bind.Stored(r.Session, r.env, (*s.place).SQL, s.options)
}

// renaming makes a change to the names of the objects, or to names within them, and keeps the stored SQL
// that mentions them right: it binds that SQL before the change and prints it again afterwards.
func (r *runner) renaming(objects []catalog.Object, change func() error) error {
	var reprints []func() error
	seen := map[uint32]bool{}
	for _, renamed := range objects {
		// The lock keeps out new SQL that would mention the old name.
		oid := renamed.Head().OID
		if err := r.Lock(oid, txn.AccessExclusive); err != nil {
			return err
		}
		if renamed = r.Object(oid); renamed == nil {
			continue
		}
		for _, o := range append(r.Dependents(oid), renamed) {
			if seen[o.Head().OID] || !mentions(o, oid) {
				continue
			}
			seen[o.Head().OID] = true
			reprint, err := r.prepareReprint(o)
			if err != nil {
				return err
			}
			reprints = append(reprints, reprint)
		}
	}
	if err := change(); err != nil {
		return err
	}
	return forEach(reprints, func(reprint func() error) error { return reprint() })
}

// mentions reports whether o's descriptor must be made again when the object with that OID changes.
func mentions(o catalog.Object, oid uint32) bool {
	switch o := o.(type) {
	case *catalog.View:
		return true
	case *catalog.Table:
		return o.OID == oid ||
			slices.ContainsFunc(o.Columns, func(c catalog.Column) bool { return catalog.EnumOf(c.Type) == oid }) ||
			slices.ContainsFunc(o.Expressions(), func(e **catalog.Expression) bool { return (*e).Names(oid) })
	}
	return false
}

// prepareReprint binds the SQL of a table or view, and returns the function that stores it anew.
func (r *runner) prepareReprint(o catalog.Object) (func() error, error) {
	// Nobody else may be between reading the old SQL and looking up its names.
	o, err := catalog.Latest(r.Session, o, txn.AccessExclusive)
	if err != nil {
		return nil, err
	}
	if view, ok := o.(*catalog.View); ok {
		bound, err := bind.StoredView(r.Session, r.env, view)
		return func() error {
			return modify(r, view, func(view *catalog.View) error {
				view.Query = bound.SQL(view.Columns, bind.Canonical)
				return nil
			})
		}, err
	}
	t := o.(*catalog.Table)
	var bounds []*bind.Bound
	for _, s := range sites(t) {
		bound, err := r.bindSite(s)
		if err != nil {
			return nil, err
		}
		bounds = append(bounds, bound)
	}
	return func() error {
		return modify(r, t, func(t *catalog.Table) error {
			for i, s := range sites(t) {
				*s.place = storable(t, bounds[i])
			}
			return nil
		})
	}, nil
}
