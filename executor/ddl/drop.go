package ddl

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func behavior(cascade bool) catalog.DropBehavior {
	if cascade {
		return catalog.DropCascade
	}
	return catalog.DropRestrict
}

func (r *runner) drop(stmt *ast.Drop) error {
	switch stmt.Kind {
	case ast.DatabaseObject:
		return r.dropDatabase(stmt)
	case ast.RoleObject:
		return forEach(stmt.Names, func(name ast.Name) error { return r.forgive(stmt.IfExists, r.dropRole(name)) })
	}
	var targets []catalog.Part
	for _, name := range stmt.Names {
		o, err := r.open(stmt.Kind, name, txn.AccessExclusive, func(o catalog.Object) error { return r.checkDroppable(o, stmt.Kind) })
		if err != nil {
			if err = r.forgive(stmt.IfExists, inWordsOf(stmt.Kind, name, err)); err != nil {
				return err
			}
		} else if index, ok := o.(*catalog.Index); ok {
			targets = append(targets, catalog.IndexOf(r.Table(index.Table), index))
		} else {
			targets = append(targets, catalog.Whole(o))
		}
		if t, ok := o.(*catalog.Table); ok && err == nil {
			if err := r.checkIdle(t, "DROP TABLE"); err != nil {
				return err
			}
		}
	}
	return r.Drop(behavior(stmt.Cascade), targets...)
}

// inWordsOf makes the error about a missing relation name the kind that was to be dropped.
func inWordsOf(kind ast.ObjectKind, name ast.Name, err error) error {
	if !sqlerr.Is(err, sqlerr.UndefinedTable) {
		return err
	}
	code := sqlerr.UndefinedTable
	if kind == ast.IndexObject {
		code = sqlerr.UndefinedObject
	}
	return missing{sqlerr.New(code, `%s "%s" does not exist`, strings.ToLower(string(kind)), name.Name)}
}

func (r *runner) checkDroppable(o catalog.Object, kind ast.ObjectKind) error {
	if err := checkKind(o, kind); err != nil {
		return sqlerr.From(err).WithHint("Use DROP %s to remove %s.", strings.ToUpper(o.Kind()), withArticle(o.Kind()))
	}
	// A schema's owner may drop whatever is in it.
	if schema := r.Object(o.Head().Schema); schema == nil || o.Head().OID < catalog.FirstUserOID || r.CheckOwner(schema) != nil {
		if err := r.CheckOwner(o); err != nil {
			return err
		}
	}
	var holder catalog.Part
	switch o := o.(type) {
	case *catalog.Index:
		t := r.Table(o.Table)
		if o.Constraint == 0 || t == nil || t.Index(o.OID) == nil {
			return nil
		}
		holder = catalog.IndexOf(t, o)
	case *catalog.Sequence:
		t := r.Table(o.OwnedBy.Table)
		if !o.Identity || t == nil {
			return nil
		}
		holder = catalog.ColumnOf(t, o.OwnedBy.Column)
	default:
		return nil
	}
	return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because %s requires it", r.Describe(catalog.Whole(o)), r.Describe(holder)).
		WithHint("You can drop %s instead.", r.Describe(holder))
}

func (r *runner) truncate(stmt *ast.Truncate) error {
	var tables []*catalog.Table
	listed := func(oid uint32) bool {
		return slices.ContainsFunc(tables, func(t *catalog.Table) bool { return t.OID == oid })
	}
	for _, name := range stmt.Tables {
		t, err := r.openTable(name, txn.AccessExclusive, catalog.Truncate)
		if err != nil {
			return err
		}
		if !listed(t.OID) {
			tables = append(tables, t)
		}
	}
	for i := 0; i < len(tables); i++ {
		for _, key := range r.ForeignKeysTo(tables[i]) {
			if listed(key.Table) {
				continue
			}
			child, err := r.cascadeTo(r.Table(key.Table), tables[i], stmt.Cascade)
			if err != nil {
				return err
			}
			tables = append(tables, child)
		}
	}
	return forEach(tables, func(t *catalog.Table) error {
		if err := r.checkIdle(t, "TRUNCATE"); err != nil {
			return err
		}
		if err := r.Truncate(t); err != nil || !stmt.RestartIdentity {
			return err
		}
		return forEach(r.OwnedSequences(t.OID), r.restart)
	})
}

// cascadeTo opens a table that TRUNCATE must empty because it refers to parent.
func (r *runner) cascadeTo(child, parent *catalog.Table, cascade bool) (*catalog.Table, error) {
	if !cascade {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
			WithDetail(`Table "%s" references "%s".`, child.Name, parent.Name).
			WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, child.Name)
	}
	if err := r.Check(child, catalog.Truncate); err != nil {
		return nil, err
	}
	r.notice(`truncate cascades to table "%s"`, child.Name)
	return catalog.Latest(r.Session, child, txn.AccessExclusive)
}

func (r *runner) restart(q *catalog.Sequence) error {
	if err := r.CheckOwner(q); err != nil {
		return err
	}
	return r.alterSequence(q, ast.SequenceOptions{Values: []ast.Option{{Name: "restart", Bare: true}}}, nil)
}

// checkIdle refuses to change a table whose deferred constraints have yet to be checked.
func (r *runner) checkIdle(t *catalog.Table, command string) error {
	pending, err := r.exec.HasDeferredChecks(t.OID)
	if pending {
		return sqlerr.New(sqlerr.ObjectInUse, `cannot %s "%s" because it has pending trigger events`, command, t.Name)
	}
	return err
}
