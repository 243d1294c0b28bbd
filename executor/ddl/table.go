package ddl

import (
	"fmt"
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var onCommits = map[ast.OnCommit]catalog.OnCommit{ast.DeleteRows: catalog.DeleteRows, ast.DropOnCommit: catalog.DropTable}

// newTable starts the descriptor of a table. It returns nil if IF NOT EXISTS applies.
func (r *runner) newTable(stmt *ast.CreateTable) (*catalog.Table, error) {
	header, err := r.newHeader(stmt.NewRelation)
	if err != nil {
		return nil, err
	}
	t := &catalog.Table{Header: header, RowType: r.NewOID(), OnCommit: onCommits[stmt.OnCommit]}
	if stmt.OnCommit != ast.NoOnCommit && !t.Temporary {
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "ON COMMIT can only be used on temporary tables")
	}
	if free, err := r.claim(t, stmt.IfNotExists); !free {
		return nil, err
	}
	if err := r.setTableOptions(t, stmt.Options, false); err != nil {
		return nil, err
	}
	return t, r.NewFiles(t)
}

func (r *runner) createTable(stmt *ast.CreateTable) error {
	t, err := r.newTable(stmt)
	if t == nil || err != nil {
		return err
	}
	elements, err := r.expandLikes(stmt.Elements)
	if err != nil {
		return err
	}
	for _, definition := range elements.columns {
		if _, taken := t.Column(definition.Name); taken {
			return duplicateColumn(definition.Name)
		}
		if err := r.appendColumn(t, definition); err != nil {
			return err
		}
	}
	// The bare table comes first: sequences belong to it, and a foreign key may refer to it.
	if err := r.Put(t); err != nil {
		return err
	}
	err = modify(r, t, func(t *catalog.Table) error {
		for i, definition := range elements.columns {
			if err := r.setSource(t, i, definition); err != nil {
				return err
			}
		}
		return checkGenerated(t)
	})
	if err == nil {
		err = r.addConstraints(t, withoutRepeatedKeys(elements.constraints), true)
	}
	if err != nil {
		return err
	}
	return forEach(elements.likes, func(like likeSource) error { return r.copyProperties(t, like) })
}

func duplicateColumn(name string) error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, name)
}

// withoutRepeatedKeys puts the primary key first, and leaves out each unique constraint that repeats an
// earlier key. The earlier one takes its name if it has none.
func withoutRepeatedKeys(constraints []*ast.Constraint) []*ast.Constraint {
	var kept []*ast.Constraint
	for _, primary := range []bool{true, false} {
		for _, c := range constraints {
			if primary != (c.Kind == ast.PrimaryKeyConstraint) {
				continue
			}
			earlier := slices.IndexFunc(kept, func(k *ast.Constraint) bool { return repeatsKey(c, k) })
			if earlier < 0 {
				kept = append(kept, new(*c))
			} else if kept[earlier].Name == "" {
				kept[earlier].Name = c.Name
			}
		}
	}
	return kept
}

func repeatsKey(c, earlier *ast.Constraint) bool {
	return c.Kind == ast.UniqueConstraint && (earlier.Kind == ast.UniqueConstraint || earlier.Kind == ast.PrimaryKeyConstraint) &&
		slices.Equal(c.Columns, earlier.Columns) && slices.Equal(c.Include, earlier.Include) && c.NullsNotDistinct == earlier.NullsNotDistinct
}

func (r *runner) createTableAs(stmt *ast.CreateTable) (tag string, err error) {
	query, err := bind.Statement(r.Session, r.env, stmt.Query, nil)
	if err != nil {
		return "", err
	}
	if len(query.Params) > 0 {
		return "", sqlerr.Unsupported("a parameter in CREATE TABLE AS")
	}
	t, err := r.newTable(stmt)
	if t == nil || err != nil {
		return stmt.Command(), err
	}
	for _, output := range query.Output {
		t.Columns = append(t.Columns, catalog.Column{Name: output.Name, Type: output.Type, Typmod: output.Typmod})
	}
	if len(stmt.Columns) > len(t.Columns) {
		return "", sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	if err := nameOutputs(t.Columns, stmt.Columns); err != nil {
		return "", err
	}
	if err := forEach(t.Columns, func(c catalog.Column) error { return checkColumnName(c.Name) }); err != nil {
		return "", err
	}
	if err := r.Put(t); err != nil || stmt.NoData {
		return stmt.Command(), err
	}
	prepared, err := r.exec.PrepareBound(query)
	if err != nil {
		return "", err
	}
	rows, err := prepared.Start(nil)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	count, err := r.fill(t, rows.Next)
	return fmt.Sprintf("SELECT %d", count), err
}

// nameOutputs turns a query's outputs into the columns of a table or view, renaming the first ones.
func nameOutputs(columns []catalog.Column, names []string) error {
	if len(columns) > maxColumns {
		return tooManyColumns()
	}
	for i := range columns {
		c := &columns[i]
		if i < len(names) {
			c.Name = names[i]
		}
		if c.Type.OID == types.Unknown.OID {
			c.Type = types.Text
		}
		if _, taken := catalog.FindColumn(columns[:i], c.Name); taken {
			return duplicateColumn(c.Name)
		}
		if err := checkStorable(c.Name, c.Type); err != nil {
			return err
		}
	}
	return nil
}

// fill adds to t the rows that next gives, up to a nil one.
func (r *runner) fill(t *catalog.Table, next func() ([]types.Value, error)) (int64, error) {
	every := make([]int, len(t.Columns))
	for i := range every {
		every[i] = i
	}
	loader, err := r.exec.NewLoader(t, every)
	if err != nil {
		return 0, err
	}
	defer loader.Close()
	for {
		row, err := next()
		if err != nil {
			return 0, err
		}
		if row == nil {
			return loader.Finish()
		}
		if err := loader.Add(row); err != nil {
			return 0, err
		}
	}
}
