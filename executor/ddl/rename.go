package ddl

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (r *runner) rename(o catalog.Object, name string) error {
	if name == o.Head().Name {
		return catalog.Duplicate(o)
	}
	affected := []catalog.Object{o}
	if err := r.checkRename(o, name); err != nil {
		return err
	}
	switch o.(type) {
	case *catalog.Schema:
		affected = r.Dependents(o.Head().OID)
	case *catalog.Database:
		affected = nil
	}
	return r.renaming(affected, func() error { return r.changeHeader(o, func(h *catalog.Header) { h.Name = name }) })
}

func (r *runner) checkRename(o catalog.Object, name string) error {
	switch o := o.(type) {
	case *catalog.Index:
		if o.Constraint != 0 {
			return checkConstraintName(r.Table(o.Table), name)
		}
	case *catalog.Schema:
		if o.Temporary {
			return sqlerr.Unsupported("renaming a temporary schema")
		}
		if err := checkSchemaName(name); err != nil {
			return err
		}
		return r.Check(r.Database(), catalog.Create)
	case *catalog.Database:
		if user := r.User(); !user.Superuser && !user.CreateDB {
			return denied("permission denied to rename database")
		}
		if o.OID == r.Database().OID {
			return sqlerr.New(sqlerr.FeatureNotSupported, "current database cannot be renamed")
		}
		return r.awaitUnused(o, false)
	}
	return nil
}

// withSequences returns o and the sequences that its columns own, which share its schema and owner.
func (r *runner) withSequences(o catalog.Object) []catalog.Object {
	family := []catalog.Object{o}
	if t, ok := o.(*catalog.Table); ok {
		for _, q := range r.OwnedSequences(t.OID) {
			family = append(family, q)
		}
	}
	return family
}

func (r *runner) setSchema(o catalog.Object, name string) error {
	if q, ok := o.(*catalog.Sequence); ok && q.OwnedBy.Table != 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move an owned sequence into another schema")
	}
	if _, ok := o.(*catalog.Index); ok {
		return sqlerr.New(sqlerr.WrongObjectType, `cannot change schema of index "%s"`, o.Head().Name).WithHint("Change the schema of the table instead.")
	}
	schema, err := r.TargetSchema(name, false)
	if err != nil {
		return err
	}
	if schema.Temporary || o.Head().Temporary {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot move objects into or out of temporary schemas")
	}
	moved := r.withSequences(o)
	return r.renaming(moved, func() error {
		return forEach(moved, func(o catalog.Object) error {
			return r.changeHeader(o, func(h *catalog.Header) { h.Schema = schema.OID })
		})
	})
}

func (r *runner) renameColumn(o catalog.Object, action *ast.RenameColumn) error {
	return r.renaming([]catalog.Object{o}, func() error {
		return r.changeColumn(o, action.Column, func(c *catalog.Column) error {
			if _, taken := catalog.FindColumn(o.(catalog.Relation).Attributes(), action.To); taken {
				return existingColumn(o, action.To)
			}
			c.Name = action.To
			return checkColumnName(c.Name)
		})
	})
}
