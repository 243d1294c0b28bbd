package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// firstSelect returns the leftmost arm of a set operation, which is where INTO stands.
func firstSelect(n *pg.SelectStmt) *pg.SelectStmt {
	for n.Larg != nil {
		n = n.Larg
	}
	return n
}

var setOps = map[pg.SetOperation]ast.SetOp{
	pg.SetOperation_SETOP_UNION:     ast.Union,
	pg.SetOperation_SETOP_INTERSECT: ast.Intersect,
	pg.SetOperation_SETOP_EXCEPT:    ast.Except,
}

// query converts a SELECT that has no INTO.
func (c *converter) query(n *pg.SelectStmt) *ast.Select {
	if n.IntoClause != nil {
		c.fail(n.IntoClause.Rel.GetLocation(), sqlerr.SyntaxError, "SELECT ... INTO is not allowed here")
	}
	query := &ast.Select{
		With:          c.with(n.WithClause),
		Targets:       each(n.TargetList, c.target),
		From:          each(n.FromClause, c.tableExpr),
		Where:         c.expr(n.WhereClause),
		GroupBy:       c.exprs(n.GroupClause),
		GroupDistinct: n.GroupDistinct,
		Having:        c.expr(n.HavingClause),
		Windows:       each(n.WindowClause, func(w *pg.Node) *ast.Window { return c.window(w.GetWindowDef()) }),
		Values:        each(n.ValuesLists, func(row *pg.Node) []ast.Expr { return c.exprs(row.GetList().GetItems()) }),
		OrderBy:       each(n.SortClause, c.sortKey),
		Limit:         c.expr(n.LimitCount),
		Offset:        c.expr(n.LimitOffset),
		WithTies:      n.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES,
		Locking:       each(n.LockingClause, locking),
	}
	// Plain DISTINCT is a list of one empty node.
	if len(n.DistinctClause) > 0 && n.DistinctClause[0].GetNode() == nil {
		query.Distinct = true
	} else {
		query.DistinctOn = c.exprs(n.DistinctClause)
	}
	if n.Larg != nil {
		query.Set = &ast.SetOperation{Op: setOps[n.Op], All: n.All, Left: c.query(n.Larg), Right: c.query(n.Rarg)}
	}
	return query
}

func (c *converter) target(node *pg.Node) ast.Target {
	n := node.GetResTarget()
	return ast.Target{Pos: pos(n.Location), Expr: c.expr(n.Val), Alias: n.Name}
}

var lockStrengths = map[pg.LockClauseStrength]ast.LockStrength{
	pg.LockClauseStrength_LCS_FORKEYSHARE:    ast.ForKeyShare,
	pg.LockClauseStrength_LCS_FORSHARE:       ast.ForShare,
	pg.LockClauseStrength_LCS_FORNOKEYUPDATE: ast.ForNoKeyUpdate,
	pg.LockClauseStrength_LCS_FORUPDATE:      ast.ForUpdate,
}

var lockWaits = map[pg.LockWaitPolicy]ast.LockWait{
	pg.LockWaitPolicy_LockWaitSkip:  ast.SkipLocked,
	pg.LockWaitPolicy_LockWaitError: ast.NoWait,
}

func locking(node *pg.Node) ast.Locking {
	n := node.GetLockingClause()
	return ast.Locking{
		Strength: lockStrengths[n.Strength], Wait: lockWaits[n.WaitPolicy],
		Tables: each(n.LockedRels, func(r *pg.Node) ast.Name { return relationName(r.GetRangeVar()) }),
	}
}

var materializations = map[pg.CTEMaterialize]ast.Materialization{
	pg.CTEMaterialize_CTEMaterializeAlways: ast.MaterializeAlways,
	pg.CTEMaterialize_CTEMaterializeNever:  ast.MaterializeNever,
}

func (c *converter) with(n *pg.WithClause) *ast.With {
	if n == nil {
		return nil
	}
	return &ast.With{Pos: pos(n.Location), Recursive: n.Recursive, Tables: each(n.Ctes, c.commonTable)}
}

func (c *converter) commonTable(node *pg.Node) *ast.CommonTable {
	n := node.GetCommonTableExpr()
	if n.SearchClause != nil || n.CycleClause != nil {
		c.unsupported("SEARCH or CYCLE in a recursive query")
	}
	table := &ast.CommonTable{
		Pos: pos(n.Location), Alias: ast.Alias{Name: n.Ctename, Columns: identifiers(n.Aliascolnames)},
		Materialize: materializations[n.Ctematerialized],
	}
	if query := n.Ctequery.GetSelectStmt(); query != nil {
		table.Query = c.query(query)
	} else {
		table.Query = c.statement(n.Ctequery)
	}
	return table
}

var joinKinds = map[pg.JoinType]ast.JoinKind{
	pg.JoinType_JOIN_INNER: ast.InnerJoin,
	pg.JoinType_JOIN_LEFT:  ast.LeftJoin,
	pg.JoinType_JOIN_RIGHT: ast.RightJoin,
	pg.JoinType_JOIN_FULL:  ast.FullJoin,
}

func (c *converter) tableExpr(node *pg.Node) ast.TableExpr {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		table := tableRef(n.RangeVar)
		return &table
	case *pg.Node_RangeSubselect:
		s := n.RangeSubselect
		if s.Alias == nil {
			c.fail(-1, sqlerr.SyntaxError, "subquery in FROM must have an alias")
		}
		return &ast.Derived{Query: c.query(s.Subquery.GetSelectStmt()), Lateral: s.Lateral, Alias: alias(s.Alias)}
	case *pg.Node_RangeFunction:
		return c.tableFunction(n.RangeFunction)
	case *pg.Node_JoinExpr:
		j := n.JoinExpr
		return &ast.Join{
			Kind: joinKinds[j.Jointype], Left: c.tableExpr(j.Larg), Right: c.tableExpr(j.Rarg),
			Natural: j.IsNatural, Using: identifiers(j.UsingClause), UsingAlias: j.JoinUsingAlias.GetAliasname(),
			On: c.expr(j.Quals), Alias: alias(j.Alias),
		}
	}
	c.unsupported("%s", featureName(node))
	return nil
}

func tableRef(r *pg.RangeVar) ast.Table {
	return ast.Table{Name: relationName(r), Alias: alias(r.Alias)}
}

func (c *converter) tableFunction(n *pg.RangeFunction) ast.TableExpr {
	call := func(node *pg.Node) ast.Expr {
		pair := node.GetList().GetItems() // the call and its column definitions
		if len(n.Coldeflist) > 0 || pair[1].GetNode() != nil {
			c.unsupported("a column definition list")
		}
		return c.expr(pair[0])
	}
	return &ast.TableFunction{Calls: each(n.Functions, call), Ordinality: n.Ordinality, Alias: alias(n.Alias)}
}
