package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func (r *runner) alter(stmt *ast.Alter) error {
	kind := stmt.Kind
	switch kind {
	case ast.RoleObject:
		return r.alterRole(stmt)
	case ast.TableObject:
		kind = anyRelation // dumps say ALTER TABLE of views and sequences too
	}
	o, err := r.openOwned(kind, stmt.Name, alterLock(stmt))
	if err != nil {
		return r.forgive(stmt.IfExists, err)
	}
	oid := o.Head().OID
	if t, ok := o.(*catalog.Table); ok && !onlyRenames(stmt) {
		if err := r.checkIdle(t, "ALTER TABLE"); err != nil {
			return err
		}
	}
	return forEach(inPasses(stmt.Actions), func(action ast.Action) error { return r.apply(r.Object(oid), action) })
}

// onlyRenames reports whether the statement changes nothing that a deferred check could depend on.
func onlyRenames(stmt *ast.Alter) bool {
	for _, action := range stmt.Actions {
		switch action.(type) {
		case *ast.Rename, *ast.RenameColumn, *ast.RenameConstraint:
		default:
			return false
		}
	}
	return true
}

// alterLock returns the weakest lock that serves all of the statement's actions.
func alterLock(stmt *ast.Alter) txn.LockMode {
	mode := txn.ShareUpdateExclusive
	if stmt.Kind == ast.DatabaseObject {
		return mode
	}
	for _, action := range stmt.Actions {
		switch action := action.(type) {
		case *ast.SetOptions, *ast.ValidateConstraint:
		case *ast.AddConstraint:
			if action.Constraint.Kind != ast.ForeignKeyConstraint {
				return txn.AccessExclusive
			}
			mode = txn.ShareRowExclusive
		default:
			return txn.AccessExclusive
		}
	}
	return mode
}

// retyping is all of a statement's changes of column types, which share one rewrite of the table.
type retyping struct {
	ast.Action
	changes []*ast.SetColumnType
}

// inPasses orders actions as PostgreSQL does: what drops, then changes of type, new columns, keys and the rest.
func inPasses(actions []ast.Action) []ast.Action {
	var ordered []ast.Action
	var types retyping
	for _, action := range actions {
		if change, ok := action.(*ast.SetColumnType); ok {
			types.changes = append(types.changes, change)
		} else {
			ordered = append(ordered, action)
		}
	}
	if types.changes != nil {
		ordered = append(ordered, types)
	}
	slices.SortStableFunc(ordered, func(a, b ast.Action) int { return pass(a) - pass(b) })
	return ordered
}

func pass(action ast.Action) int {
	switch action := action.(type) {
	case *ast.DropColumn, *ast.DropConstraint, *ast.DropIdentity, *ast.DropExpression:
		return 0
	case *ast.SetColumnDefault:
		if action.Default == nil {
			return 0
		}
	case retyping:
		return 1
	case *ast.AddColumn:
		return 2
	case *ast.SetNotNull:
		return 3
	case *ast.AddConstraint:
		if action.Constraint.Kind != ast.ForeignKeyConstraint {
			return 4
		}
	}
	return 5
}

func (r *runner) apply(o catalog.Object, action ast.Action) error {
	switch action := action.(type) {
	case *ast.Rename:
		return r.rename(o, action.To)
	case *ast.SetSchema:
		return r.setSchema(o, action.Schema)
	case *ast.SetOwner:
		return r.setOwner(o, action.Owner)
	case *ast.SetOptions:
		return r.setOptions(o, action)
	case *ast.RenameColumn:
		return r.renameColumn(o, action)
	case *ast.SetColumnDefault:
		if _, isView := o.(*catalog.View); isView {
			return sqlerr.Unsupported("a default on a view's column")
		}
	case *ast.SetSequence:
		return r.alterSequence(o.(*catalog.Sequence), action.Options, nil)
	case *ast.AddLabel:
		return r.addLabel(o.(*catalog.Enum), action)
	case *ast.RenameLabel:
		return r.renameLabel(o.(*catalog.Enum), action)
	case *ast.SetSetting:
		return modify(r, o.(*catalog.Database), func(database *catalog.Database) (err error) {
			database.Settings, err = r.withSetting(database.Settings, action)
			return err
		})
	}
	if err := checkKind(o, ast.TableObject); err != nil {
		return err
	}
	return r.alterTable(o.(*catalog.Table), action)
}

// changeHeader stores what change makes of the header of any object, an index included.
func (r *runner) changeHeader(o catalog.Object, change func(*catalog.Header)) error {
	return modify(r, r.stored(o), func(copied catalog.Object) error {
		if t, ok := copied.(*catalog.Table); ok && t.OID != o.Head().OID {
			copied = t.Index(o.Head().OID)
		}
		change(copied.Head())
		return nil
	})
}

func (r *runner) setOptions(o catalog.Object, action *ast.SetOptions) error {
	return modify(r, r.stored(o), func(copied catalog.Object) (err error) {
		switch copied := copied.(type) {
		case *catalog.Database:
			if slices.ContainsFunc(action.Options, func(option ast.Option) bool { return option.Name == "owner" }) {
				return sqlerr.New(sqlerr.SyntaxError, `option "owner" not recognized`)
			}
			return forEach(action.Options, func(option ast.Option) error { return r.setDatabaseOption(copied, option) })
		case *catalog.Table:
			if index := copied.Index(o.Head().OID); index != nil {
				index.Options, err = r.withOptions(index.Options, action.Options, action.Reset)
				return err
			}
			return r.setTableOptions(copied, action.Options, action.Reset)
		}
		return sqlerr.Unsupported("setting the options of a %s", o.Kind())
	})
}

// changeColumn stores what change makes of a column of a table or a view.
func (r *runner) changeColumn(o catalog.Object, column string, change func(*catalog.Column) error) error {
	switch o.(type) {
	case *catalog.Table, *catalog.View:
	default:
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a table or view`, o.Head().Name)
	}
	return modify(r, o.(catalog.Relation), func(relation catalog.Relation) error {
		at, err := position(relation, column)
		if err != nil {
			return err
		}
		return change(&relation.Attributes()[at])
	})
}

func existingColumn(o catalog.Object, column string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, column, o.Head().Name)
}
