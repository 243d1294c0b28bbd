package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

var overridings = map[pg.OverridingKind]ast.Overriding{
	pg.OverridingKind_OVERRIDING_USER_VALUE:   ast.OverridingUser,
	pg.OverridingKind_OVERRIDING_SYSTEM_VALUE: ast.OverridingSystem,
}

func (c *converter) insert(n *pg.InsertStmt) *ast.Insert {
	insert := &ast.Insert{
		With: c.with(n.WithClause), Table: tableRef(n.Relation), Columns: each(n.Cols, c.wholeColumn),
		Overriding: overridings[n.Override], OnConflict: c.onConflict(n.OnConflictClause),
		Returning: each(n.ReturningList, c.target),
	}
	if source := n.SelectStmt.GetSelectStmt(); source != nil {
		insert.Source = c.query(source)
	}
	return insert
}

func (c *converter) wholeColumn(node *pg.Node) ast.Ident {
	n := node.GetResTarget()
	if len(n.Indirection) > 0 {
		c.unsupported("a subscript or field in a list of target columns")
	}
	return ast.Ident{Pos: pos(n.Location), Name: n.Name}
}

func (c *converter) onConflict(n *pg.OnConflictClause) *ast.OnConflict {
	if n == nil {
		return nil
	}
	return &ast.OnConflict{
		Pos: pos(n.Location), Constraint: n.Infer.GetConname(),
		Keys:      each(n.Infer.GetIndexElems(), func(key *pg.Node) ast.Expr { return c.conflictKey(key.GetIndexElem(), n.Infer.Location) }),
		KeysWhere: c.expr(n.Infer.GetWhereClause()),
		Set:       c.assignments(n.TargetList), Where: c.expr(n.WhereClause),
	}
}

func (c *converter) conflictKey(n *pg.IndexElem, location int32) ast.Expr {
	switch {
	case n.Ordering != pg.SortByDir_SORTBY_DEFAULT:
		c.fail(location, sqlerr.InvalidColumnReference, "ASC/DESC is not allowed in ON CONFLICT clause")
	case n.NullsOrdering != pg.SortByNulls_SORTBY_NULLS_DEFAULT:
		c.fail(location, sqlerr.InvalidColumnReference, "NULLS FIRST/LAST is not allowed in ON CONFLICT clause")
	case len(n.Collation) > 0 || len(n.Opclass) > 0:
		c.unsupported("a collation or operator class in ON CONFLICT")
	}
	if n.Expr != nil {
		return c.expr(n.Expr)
	}
	return &ast.ColumnRef{Pos: pos(location), Names: []string{n.Name}}
}

// assignments joins again the columns of `(a, b) = source`, which the grammar hands over one by one.
func (c *converter) assignments(nodes []*pg.Node) []ast.Assignment {
	var list []ast.Assignment
	for len(nodes) > 0 {
		n := nodes[0].GetResTarget()
		if multiple := n.Val.GetMultiAssignRef(); multiple != nil {
			columns := each(nodes[:multiple.Ncolumns], c.wholeColumn)
			list = append(list, ast.Assignment{Columns: columns, Multiple: true, Value: c.expr(multiple.Source)})
			nodes = nodes[len(columns):]
			continue
		}
		one := ast.Assignment{Columns: []ast.Ident{{Pos: pos(n.Location), Name: n.Name}}, Value: c.expr(n.Val)}
		if len(n.Indirection) > 0 && n.Indirection[0].GetString_() != nil {
			one.Field = n.Indirection[0].GetString_().Sval
		} else {
			one.Indexes = each(n.Indirection, c.index)
		}
		list = append(list, one)
		nodes = nodes[1:]
	}
	return list
}

func (c *converter) update(n *pg.UpdateStmt) *ast.Update {
	return &ast.Update{
		With: c.with(n.WithClause), Table: tableRef(n.Relation), Set: c.assignments(n.TargetList),
		From: each(n.FromClause, c.tableExpr), Where: c.expr(n.WhereClause), Returning: each(n.ReturningList, c.target),
	}
}

func (c *converter) delete(n *pg.DeleteStmt) *ast.Delete {
	return &ast.Delete{
		With: c.with(n.WithClause), Table: tableRef(n.Relation), Using: each(n.UsingClause, c.tableExpr),
		Where: c.expr(n.WhereClause), Returning: each(n.ReturningList, c.target),
	}
}
