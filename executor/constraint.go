package executor

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// checker holds the frame's row to NOT NULL and CHECK constraints.
type checker struct {
	*tableFrame
	required []int // the positions to test for NULL
	checks   []eval.Func
}

// checker tests the given columns for NULL, and every CHECK.
func (f *tableFrame) checker(positions []int) *checker {
	c := &checker{tableFrame: f}
	for _, position := range positions {
		if column := f.table.Columns[position]; column.NotNull && !column.Dropped {
			c.required = append(c.required, position)
		}
	}
	for _, check := range f.rules.Checks {
		c.checks = append(c.checks, f.Compile(check.Condition))
	}
	return c
}

// check takes the row's stored form only to describe it.
func (c *checker) check(stored []byte) error {
	for _, position := range c.required {
		if c.row[position].IsNull() {
			column := c.table.Columns[position].Name
			err := c.violation(sqlerr.NotNullViolation, "", "null value in column %q of relation %q violates not-null constraint", column, c.table.Name)
			err.Column = column
			return c.failingRow(err, stored)
		}
	}
	for i, check := range c.checks {
		v, err := check()
		if err != nil {
			return err
		}
		if !v.IsNull() && !v.Bool() {
			name := c.rules.Checks[i].Name
			return c.failingRow(c.violation(sqlerr.CheckViolation, name, "new row for relation %q violates check constraint %q", c.table.Name, name), stored)
		}
	}
	return nil
}

func (f *tableFrame) failingRow(err *sqlerr.Error, stored []byte) error {
	if f.table.Codec.Decode(stored, f.row, nil) != nil {
		return err
	}
	var values []string
	for position, column := range f.table.Columns {
		if !column.Dropped {
			values = append(values, show(f.Env, column.Type, f.row[position]))
		}
	}
	return f.reveal(err, "Failing row contains (%s).", strings.Join(values, ", "))
}

func (f *tableFrame) violation(code sqlerr.Code, constraint, format string, args ...any) *sqlerr.Error {
	return f.session.violation(f.table, constraint, sqlerr.New(code, format, args...))
}

func (s *Session) violation(t *catalog.Table, constraint string, err *sqlerr.Error) *sqlerr.Error {
	err.Schema, err.Table, err.Constraint = s.Catalog.SchemaName(t), t.Name, constraint
	return err
}

// reveal adds a detail that shows the table's data, if the user may read that.
func (f *tableFrame) reveal(err *sqlerr.Error, format, data string) error {
	if f.session.Catalog.Check(f.table, catalog.Select) != nil {
		return err
	}
	return err.WithDetail(format, data)
}

// show prints a value for an error message, shortened if it is long.
func show(env *types.Env, t *types.Type, v types.Value) string {
	const longest = 64
	if v.IsNull() {
		return "null"
	}
	text := t.Format(env, v)
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return text
}

func everyPosition(t *catalog.Table) []int {
	positions := make([]int, len(t.Columns))
	for i := range positions {
		positions[i] = i
	}
	return positions
}
