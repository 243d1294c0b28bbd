package parser

import (
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// identifiers converts a list of String nodes.
func identifiers(nodes []*pg.Node) []string {
	return each(nodes, func(node *pg.Node) string { return node.GetString_().GetSval() })
}

// name converts a dotted name that is a list of String nodes.
func (c *converter) name(nodes []*pg.Node, location int32) ast.Name {
	parts := identifiers(nodes)
	name, ok := ast.NewName(pos(location), parts)
	if !ok {
		c.fail(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(parts, "."))
	}
	return name
}

// relationName ignores ONLY, which changes nothing where there is no inheritance.
func relationName(r *pg.RangeVar) ast.Name {
	return ast.Name{Pos: pos(r.GetLocation()), Database: r.GetCatalogname(), Schema: r.GetSchemaname(), Name: r.GetRelname()}
}

func alias(a *pg.Alias) ast.Alias {
	return ast.Alias{Name: a.GetAliasname(), Columns: identifiers(a.GetColnames())}
}

func (c *converter) typeName(t *pg.TypeName) ast.TypeName {
	if t == nil { // a column of a partition or of a typed table
		c.unsupported("a column without a type")
		return ast.TypeName{}
	}
	if t.Setof || t.PctType {
		c.unsupported("SETOF or %%TYPE in a type name")
	}
	modifier := func(node *pg.Node) int32 {
		if literal, ok := c.expr(node).(*ast.Literal); ok {
			if n, err := strconv.ParseInt(literal.Text, 10, 32); err == nil {
				return int32(n)
			}
			c.fail(t.Location, sqlerr.InvalidTextRepresentation, "invalid input syntax for type integer: %q", literal.Text)
		}
		c.fail(t.Location, sqlerr.SyntaxError, "type modifiers must be simple constants or identifiers")
		return 0
	}
	return ast.TypeName{Name: c.name(t.Names, t.Location), Modifiers: each(t.Typmods, modifier), Array: len(t.ArrayBounds) > 0}
}

// operatorName drops pg_catalog, the only schema that holds operators.
func (c *converter) operatorName(nodes []*pg.Node, location int32) string {
	name := c.name(nodes, location)
	if name.Schema != "" && name.Schema != "pg_catalog" {
		c.fail(location, sqlerr.UndefinedFunction, "operator does not exist: %s", name)
	}
	return name.Name
}
