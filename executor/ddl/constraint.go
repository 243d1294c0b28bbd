package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// addConstraints adds checks, then keys, then foreign keys, which may need those keys.
// In a new table, NOT VALID has no rows to excuse.
func (r *runner) addConstraints(t *catalog.Table, constraints []*ast.Constraint, newTable bool) error {
	constraints = slices.Clone(constraints)
	slices.SortStableFunc(constraints, func(a, b *ast.Constraint) int { return int(a.Kind) - int(b.Kind) })
	return forEach(constraints, func(c *ast.Constraint) error {
		t, notValid := r.Table(t.OID), c.NotValid && !newTable
		switch {
		case c.Kind == ast.CheckConstraint:
			return r.addCheck(t, c, notValid)
		case c.Kind == ast.ForeignKeyConstraint:
			return r.addForeignKey(t, c, notValid)
		case c.UsingIndex != "":
			return r.promoteIndex(t, c)
		}
		return r.addKey(t, c)
	})
}

func checkConstraintName(t *catalog.Table, name string) error {
	if t.HasConstraint(name) {
		return sqlerr.New(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, t.Name)
	}
	return nil
}

func undefinedConstraint(t *catalog.Table, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, t.Name)
}

func (r *runner) addCheck(t *catalog.Table, c *ast.Constraint, notValid bool) error {
	bound, err := r.bind(c.Check, over(t, bind.Check))
	if err != nil {
		return err
	}
	check := &catalog.Check{OID: r.NewOID(), Name: c.Name, Condition: storable(t, bound), NotValid: notValid}
	if check.Name == "" && len(bound.Columns) == 1 {
		check.Name = r.nameConstraint(t, columnNames(t.Columns, bound.Columns), "check")
	} else if check.Name == "" {
		check.Name = r.nameConstraint(t, nil, "check")
	}
	if err := checkConstraintName(t, check.Name); err != nil {
		return err
	}
	t, err = update(r, t, func(t *catalog.Table) error {
		t.Checks = append(t.Checks, check)
		return nil
	})
	if err != nil || notValid {
		return err
	}
	return r.validateRows(t, check)
}

// validateRows checks t's rows against its NOT NULL constraints and the given checks.
func (r *runner) validateRows(t *catalog.Table, checks ...*catalog.Check) error {
	if t.Heap.Pages() == 0 {
		return nil
	}
	narrowed := t.Clone()
	narrowed.Checks = checks
	return r.exec.ValidateRows(narrowed)
}

// addKey adds a primary key or a unique constraint.
func (r *runner) addKey(t *catalog.Table, c *ast.Constraint) error {
	index := &catalog.Index{Unique: true, Primary: c.Kind == ast.PrimaryKeyConstraint, NullsNotDistinct: c.NullsNotDistinct}
	columns, err := positions(t, c.Columns, "named in key ")
	if err != nil {
		return err
	}
	for i, at := range columns {
		if slices.Contains(columns[:i], at) {
			return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" appears twice in a primary key or unique constraint`, c.Columns[i])
		}
		index.Keys = append(index.Keys, catalog.IndexKey{Column: at})
	}
	if index.Include, err = positions(t, c.Include, "named in key "); err != nil {
		return err
	}
	if index.Options, err = r.withOptions(nil, c.Options, false); err != nil {
		return err
	}
	if err := r.addIndex(t, index, c.Name, true); err != nil || !index.Primary {
		return err
	}
	return r.requireValues(r.Table(t.OID), columns...)
}

// requireValues makes columns NOT NULL.
func (r *runner) requireValues(t *catalog.Table, columns ...int) error {
	if !slices.ContainsFunc(columns, func(at int) bool { return !t.Columns[at].NotNull }) {
		return nil
	}
	t, err := update(r, t, func(t *catalog.Table) error {
		for _, at := range columns {
			t.Columns[at].NotNull = true
		}
		return nil
	})
	if err != nil {
		return err
	}
	return r.validateRows(t)
}

// promoteIndex is ADD PRIMARY KEY or UNIQUE with USING INDEX.
func (r *runner) promoteIndex(t *catalog.Table, c *ast.Constraint) error {
	i := slices.IndexFunc(t.Indexes, func(index *catalog.Index) bool { return index.Name == c.UsingIndex })
	if i < 0 {
		return sqlerr.New(sqlerr.UndefinedObject, `index "%s" does not exist on table "%s"`, c.UsingIndex, t.Name)
	}
	primary := c.Kind == ast.PrimaryKeyConstraint
	switch index := t.Indexes[i]; {
	case index.Constraint != 0:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `index "%s" is already associated with a constraint`, index.Name)
	case !index.Unique || index.Predicate != nil ||
		slices.ContainsFunc(index.Keys, func(key catalog.IndexKey) bool { return key != catalog.IndexKey{Column: key.Column} }):
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a unique index on plain columns in their default order`, index.Name)
	case primary && t.PrimaryKey() != nil:
		return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, t.Name)
	}
	t, err := update(r, t, func(t *catalog.Table) error {
		index := t.Indexes[i]
		if c.Name != "" && c.Name != index.Name {
			r.notice(`ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "%s" to "%s"`, index.Name, c.Name)
			index.Name = c.Name
		}
		err := checkConstraintName(t, index.Name)
		index.Constraint, index.Primary = r.NewOID(), primary
		return err
	})
	if err != nil || !primary {
		return err
	}
	return r.requireValues(t, t.Indexes[i].KeyColumns()...)
}

// changeConstraint stores what change makes of a constraint of t, and returns the new table.
func (r *runner) changeConstraint(t *catalog.Table, name string, change func(catalog.Constraint) error) (*catalog.Table, error) {
	return update(r, t, func(t *catalog.Table) error {
		c, ok := t.Constraint(name)
		if !ok {
			return undefinedConstraint(t, name)
		}
		return change(c)
	})
}

func (r *runner) renameConstraint(t *catalog.Table, action *ast.RenameConstraint) error {
	_, err := r.changeConstraint(t, action.Name, func(c catalog.Constraint) error {
		name, _ := c.Labels()
		*name = action.To
		return checkConstraintName(t, action.To)
	})
	return err
}

func (r *runner) validateConstraint(t *catalog.Table, name string) error {
	var changed catalog.Constraint
	t, err := r.changeConstraint(t, name, func(c catalog.Constraint) error {
		switch changed = c; {
		case c.Check != nil:
			c.Check.NotValid = false
		case c.ForeignKey != nil:
			c.ForeignKey.NotValid = false
		default:
			return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key or check constraint`, name, t.Name)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case changed.Check != nil:
		return r.validateRows(t, changed.Check)
	}
	return r.validateForeignKey(t, changed.ForeignKey)
}

func (r *runner) setDeferral(t *catalog.Table, action *ast.SetDeferral) error {
	_, err := r.changeConstraint(t, action.Name, func(c catalog.Constraint) error {
		if c.ForeignKey == nil {
			return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key constraint`, c.Name, t.Name)
		}
		c.ForeignKey.Deferrable, c.ForeignKey.InitiallyDeferred = action.Deferrable, action.InitiallyDeferred
		return nil
	})
	return err
}

func (r *runner) dropConstraint(t *catalog.Table, action *ast.DropConstraint) error {
	c, ok := t.Constraint(action.Name)
	if !ok {
		return r.skipIf(action.IfExists, undefinedConstraint(t, action.Name))
	}
	return r.Drop(behavior(action.Cascade), c.Part)
}
