package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// utility converts a statement that the session runs itself, or returns nil for any other.
func (c *converter) utility(*pg.Node) ast.Statement { return nil }
