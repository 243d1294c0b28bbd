package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// ddl converts a statement that changes the catalog, or returns nil for any other.
func (c *converter) ddl(*pg.Node) ast.Statement { return nil }
