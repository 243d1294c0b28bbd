package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (r *runner) alterTable(t *catalog.Table, action ast.Action) error {
	switch action := action.(type) {
	case *ast.AddColumn:
		return r.addColumn(t, action)
	case *ast.DropColumn:
		at, ok := t.Column(action.Column)
		if !ok {
			return r.skipIf(action.IfExists, undefinedColumn(t, action.Column))
		}
		return r.Drop(behavior(action.Cascade), catalog.ColumnOf(t, at))
	case retyping:
		return r.changeTypes(t, action.changes)
	case *ast.SetColumnDefault:
		return r.alterColumn(t, action.Column, func(t *catalog.Table, at int) error { return r.changeDefault(t, at, action.Default) })
	case *ast.SetNotNull:
		return r.setNotNull(t, action)
	case *ast.AddIdentity:
		return r.alterColumn(t, action.Column, func(t *catalog.Table, at int) error { return r.addIdentity(t, at, action.Identity) })
	case *ast.SetIdentity:
		return r.alterColumn(t, action.Column, func(t *catalog.Table, at int) error { return r.setIdentity(t, at, action) })
	case *ast.DropIdentity:
		return r.dropIdentity(t, action)
	case *ast.DropExpression:
		return r.dropExpression(t, action)
	case *ast.AddConstraint:
		return r.addConstraints(t, []*ast.Constraint{action.Constraint}, false)
	case *ast.DropConstraint:
		return r.dropConstraint(t, action)
	case *ast.RenameConstraint:
		return r.renameConstraint(t, action)
	case *ast.ValidateConstraint:
		return r.validateConstraint(t, action.Name)
	case *ast.SetDeferral:
		return r.setDeferral(t, action)
	}
	return sqlerr.Unsupported("this form of ALTER TABLE")
}

func (r *runner) alterColumn(t *catalog.Table, column string, change func(t *catalog.Table, at int) error) error {
	at, err := position(t, column)
	if err != nil {
		return err
	}
	return modify(r, t, func(t *catalog.Table) error { return change(t, at) })
}

// columnError is an error whose message starts by naming the column.
func columnError(code sqlerr.Code, t *catalog.Table, column, problem string) *sqlerr.Error {
	return sqlerr.New(code, `column "%s" of relation "%s" %s`, column, t.Name, problem)
}

func (r *runner) addColumn(t *catalog.Table, action *ast.AddColumn) error {
	definition, at := action.Column, len(t.Columns)
	if _, taken := t.Column(definition.Name); taken {
		return r.skipIf(action.IfNotExists, existingColumn(t, definition.Name))
	}
	t, err := update(r, t, func(t *catalog.Table) error {
		if err := r.appendColumn(t, definition); err != nil {
			return err
		}
		if err := r.setSource(t, at, definition); err != nil {
			return err
		}
		return checkGenerated(t)
	})
	if err == nil {
		t, err = r.fillColumn(t, at)
	}
	if err == nil && t.Columns[at].NotNull && t.Columns[at].Missing == nil {
		err = r.validateRows(t)
	}
	if err != nil {
		return err
	}
	return r.addConstraints(t, withoutRepeatedKeys(definition.Constraints), false)
}

// fillColumn gives the existing rows their value for a new column. One that is the same for all of them is
// only noted in the descriptor.
func (r *runner) fillColumn(t *catalog.Table, at int) (*catalog.Table, error) {
	c := &t.Columns[at]
	source := site{&c.Default, into(t, c, bind.Default)}
	if c.Generated != nil {
		source = site{&c.Generated, into(t, c, bind.Generated)}
	}
	if *source.place == nil || t.Heap.Pages() == 0 {
		return t, nil
	}
	bound, err := r.bindSite(source)
	if err != nil {
		return nil, err
	}
	if bound.Volatile || c.Generated != nil {
		values := make([]logical.Expr, len(t.Columns))
		values[at] = bound.Expr
		return r.rewrite(t, t.Clone(), values, bound.Slots)
	}
	value, err := r.exec.Eval(bound.Expr, bound.Slots)
	if err != nil || value.IsNull() {
		return t, err
	}
	return update(r, t, func(t *catalog.Table) error {
		t.Columns[at].Missing = catalog.Values{value.Clone()}
		return nil
	})
}

// rewrite stores fresh, a changed copy of old, with new files, and copies the rows into them. A column with
// an entry in values gets that expression's value over the old row.
func (r *runner) rewrite(old, fresh *catalog.Table, values []logical.Expr, slots int) (*catalog.Table, error) {
	for i := range fresh.Columns {
		fresh.Columns[i].Missing = nil
	}
	if err := r.NewFiles(fresh); err != nil {
		return nil, err
	}
	if err := r.Put(fresh); err != nil {
		return nil, err
	}
	return fresh, r.exec.Rewrite(old, fresh, values, max(slots, len(old.Columns)))
}

func (r *runner) changeDefault(t *catalog.Table, at int, value ast.Expr) error {
	switch c := t.Columns[at]; {
	case c.Identity != catalog.NoIdentity:
		return columnError(sqlerr.SyntaxError, t, c.Name, "is an identity column")
	case c.Generated != nil:
		return columnError(sqlerr.SyntaxError, t, c.Name, "is a generated column")
	}
	return r.setDefault(t, at, value)
}

func (r *runner) setNotNull(t *catalog.Table, action *ast.SetNotNull) error {
	at, err := position(t, action.Column)
	switch {
	case err != nil:
		return err
	case action.NotNull:
		return r.requireValues(t, at)
	case t.Columns[at].Identity != catalog.NoIdentity:
		return columnError(sqlerr.SyntaxError, t, action.Column, "is an identity column")
	case t.PrimaryKey() != nil && slices.Contains(t.PrimaryKey().KeyColumns(), at):
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" is in a primary key`, action.Column)
	}
	return modify(r, t, func(t *catalog.Table) error {
		t.Columns[at].NotNull = false
		return nil
	})
}

func (r *runner) addIdentity(t *catalog.Table, at int, identity *ast.Identity) error {
	problem := ""
	switch c := t.Columns[at]; {
	case !c.NotNull:
		problem = "must be declared NOT NULL before identity can be added"
	case c.Identity != catalog.NoIdentity:
		problem = "is already an identity column"
	case c.Default != nil || c.Generated != nil:
		problem = "already has a default value"
	default:
		return r.makeIdentity(t, at, identity)
	}
	return columnError(sqlerr.ObjectNotInPrerequisiteState, t, t.Columns[at].Name, problem)
}

func notIdentity(t *catalog.Table, column string) *sqlerr.Error {
	return columnError(sqlerr.ObjectNotInPrerequisiteState, t, column, "is not an identity column")
}

func (r *runner) identitySequence(t *catalog.Table, at int) *catalog.Sequence {
	return r.OwnedSequence(catalog.ColumnAddress{Table: t.OID, Column: at})
}

func (r *runner) setIdentity(t *catalog.Table, at int, action *ast.SetIdentity) error {
	if t.Columns[at].Identity == catalog.NoIdentity {
		return notIdentity(t, action.Column)
	}
	if action.Always != nil {
		t.Columns[at].Identity = identityKind(*action.Always)
	}
	return r.alterSequence(r.identitySequence(t, at), action.Options, nil)
}

func (r *runner) dropIdentity(t *catalog.Table, action *ast.DropIdentity) error {
	at, err := position(t, action.Column)
	if err != nil {
		return err
	}
	if t.Columns[at].Identity == catalog.NoIdentity {
		return r.skipIf(action.IfExists, notIdentity(t, action.Column))
	}
	err = modify(r, t, func(t *catalog.Table) error {
		t.Columns[at].Identity, t.Columns[at].Default = catalog.NoIdentity, nil
		return nil
	})
	if err != nil {
		return err
	}
	return r.Drop(catalog.DropRestrict, catalog.Whole(r.identitySequence(t, at)))
}

func (r *runner) dropExpression(t *catalog.Table, action *ast.DropExpression) error {
	return r.changeColumn(t, action.Column, func(c *catalog.Column) error {
		if c.Generated == nil {
			return r.skipIf(action.IfExists, columnError(sqlerr.ObjectNotInPrerequisiteState, t, c.Name, "is not a stored generated column"))
		}
		c.Generated = nil
		return nil
	})
}
