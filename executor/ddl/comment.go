package ddl

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/txn"
)

func (r *runner) comment(stmt *ast.Comment) error {
	kind := stmt.Kind
	switch kind {
	case ast.ColumnObject:
		kind = anyRelation
	case ast.ConstraintObject:
		kind = ast.TableObject
	}
	o, err := r.open(kind, stmt.Name, txn.ShareUpdateExclusive, func(o catalog.Object) error {
		if err := checkKind(o, kind); err != nil {
			return err
		}
		if role, ok := o.(*catalog.Role); ok {
			return r.checkManages(role)
		}
		return r.CheckOwner(o)
	})
	if err != nil {
		return err
	}
	switch stmt.Kind {
	case ast.ColumnObject:
		return r.changeColumn(o, stmt.Part, func(c *catalog.Column) error {
			c.Comment = stmt.Text
			return nil
		})
	case ast.ConstraintObject:
		_, err := r.changeConstraint(o.(*catalog.Table), stmt.Part, func(c catalog.Constraint) error {
			_, comment := c.Labels()
			*comment = stmt.Text
			return nil
		})
		return err
	}
	return r.changeHeader(o, func(h *catalog.Header) { h.Comment = stmt.Text })
}
