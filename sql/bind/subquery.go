package bind

import (
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (b *binder) innerQuery(e *ast.Subquery) *relation {
	if b.scope.clause.allows&subqueries == 0 {
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "cannot use subquery in %s", b.scope.clause.name)
	}
	defer b.barRecursion("a subquery")()
	return b.query(e.Query, queryOptions{})
}

func ids(columns []column) []logical.ColumnID {
	return mapSlice(columns, func(c column) logical.ColumnID { return c.id })
}

func (b *binder) subquery(e *ast.Subquery) logical.Expr {
	inner := b.innerQuery(e)
	result := &logical.Subquery{Typed: typed(types.Bool), Query: inner.node, Columns: ids(inner.columns)}
	switch e.Kind {
	case ast.ExistsSubquery:
		result.Kind, result.Columns = logical.ExistsRow, nil
		return result
	case ast.AnySubquery:
		result.Kind, result.Test = logical.AnyRow, b.testRow(e.Operator, e.Left, inner, e.Pos)
		return result
	case ast.AllSubquery:
		result.Kind, result.Test = logical.AllRows, b.testRow(e.Operator, e.Left, inner, e.Pos)
		return result
	}
	if len(inner.columns) != 1 {
		b.fail(e.Pos, sqlerr.SyntaxError, "subquery must return only one column")
	}
	result.Of = b.columns[inner.columns[0].id].Type
	if e.Kind == ast.ArraySubquery {
		result.Kind = logical.ArrayOfRows
		if !result.Of.IsArray() {
			result.Of = b.arrayType(result.Of, e.Pos)
		}
	}
	if b.subqueryNames == nil {
		b.subqueryNames = map[*ast.Subquery]string{}
	}
	b.subqueryNames[e] = inner.columns[0].name
	return result
}

// testRow compares left, a value or a row, with a row of the subquery.
func (b *binder) testRow(operator string, left ast.Expr, inner *relation, at ast.Pos) logical.Expr {
	fields := b.operands(left)
	if len(fields) < len(inner.columns) {
		b.fail(at, sqlerr.SyntaxError, "subquery has too many columns")
	}
	if len(fields) > len(inner.columns) {
		b.fail(at, sqlerr.SyntaxError, "subquery has too few columns")
	}
	return b.compareRows(operator, fields, mapSlice(inner.columns, func(c column) operand { return fixed(b.read(c.id)) }), at)
}

// rowAgainstSubquery binds `(a, b) = (SELECT x, y)` as `(SELECT (a, b) = (x, y))`.
func (b *binder) rowAgainstSubquery(e *ast.Operator, sub *ast.Subquery) logical.Expr {
	inner := b.innerQuery(sub)
	first := len(b.references)
	test := b.testRow(e.Name, e.Left, inner, e.Pos)
	for i := first; i < len(b.references); i++ {
		b.references[i].fromSubquery = true
	}
	return b.scalarOver(inner, test)
}

// scalarOver is the value of e for the subquery's one row.
func (b *binder) scalarOver(inner *relation, e logical.Expr) logical.Expr {
	def := b.define("?column?", e)
	return &logical.Subquery{Typed: typed(e.Type()), Query: project(inner.node, []logical.Def{def}), Columns: []logical.ColumnID{def.Column}}
}
