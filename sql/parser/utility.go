package parser

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// utility converts a statement that the session runs itself, or returns nil for any other.
func (c *converter) utility(node *pg.Node) ast.Statement {
	switch n := node.GetNode().(type) {
	case *pg.Node_TransactionStmt:
		return c.transaction(n.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		return c.set(n.VariableSetStmt)
	case *pg.Node_VariableShowStmt:
		return &ast.Show{Name: n.VariableShowStmt.Name}
	case *pg.Node_ConstraintsSetStmt:
		name := func(node *pg.Node) string { return node.GetRangeVar().GetRelname() }
		return &ast.SetConstraints{Names: each(n.ConstraintsSetStmt.Constraints, name), Deferred: n.ConstraintsSetStmt.Deferred}
	case *pg.Node_CopyStmt:
		return c.copyStatement(n.CopyStmt)
	case *pg.Node_ExplainStmt:
		return c.explain(n.ExplainStmt)
	case *pg.Node_PrepareStmt:
		typeName := func(node *pg.Node) ast.TypeName { return c.typeName(node.GetTypeName()) }
		p := n.PrepareStmt
		return &ast.Prepare{Name: p.Name, Types: each(p.Argtypes, typeName), Statement: c.statement(p.Query)}
	case *pg.Node_ExecuteStmt:
		return &ast.Execute{Name: n.ExecuteStmt.Name, Args: c.exprs(n.ExecuteStmt.Params)}
	case *pg.Node_DeallocateStmt:
		return &ast.Deallocate{Name: n.DeallocateStmt.Name}
	case *pg.Node_DeclareCursorStmt:
		return c.declareCursor(n.DeclareCursorStmt)
	case *pg.Node_FetchStmt:
		f := n.FetchStmt
		direction := ast.FetchDirection(f.Direction - pg.FetchDirection_FETCH_FORWARD)
		return &ast.Fetch{Cursor: f.Portalname, Direction: direction, Count: f.HowMany, Move: f.Ismove}
	case *pg.Node_ClosePortalStmt:
		return &ast.CloseCursor{Name: n.ClosePortalStmt.Portalname}
	case *pg.Node_DiscardStmt:
		return &ast.Discard{What: strings.TrimPrefix(n.DiscardStmt.Target.String(), "DISCARD_")}
	case *pg.Node_LockStmt:
		table := func(node *pg.Node) ast.Name { return relationName(node.GetRangeVar()) }
		return &ast.LockTables{Tables: each(n.LockStmt.Relations, table), Mode: uint8(n.LockStmt.Mode), NoWait: n.LockStmt.Nowait}
	case *pg.Node_CheckPointStmt:
		return &ast.Checkpoint{}
	case *pg.Node_UnlistenStmt:
		return &ast.Unlisten{}
	}
	return nil
}

var transactionKinds = map[pg.TransactionStmtKind]ast.TransactionKind{
	pg.TransactionStmtKind_TRANS_STMT_BEGIN:       ast.Begin,
	pg.TransactionStmtKind_TRANS_STMT_START:       ast.StartTransaction,
	pg.TransactionStmtKind_TRANS_STMT_COMMIT:      ast.Commit,
	pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:    ast.Rollback,
	pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT:   ast.Savepoint,
	pg.TransactionStmtKind_TRANS_STMT_RELEASE:     ast.ReleaseSavepoint,
	pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO: ast.RollbackToSavepoint,
}

func (c *converter) transaction(n *pg.TransactionStmt) ast.Statement {
	kind, ok := transactionKinds[n.Kind]
	if !ok {
		c.unsupported("two-phase commit")
	}
	return &ast.Transaction{Kind: kind, Modes: transactionModes("", n.Options), Savepoint: n.SavepointName, Chain: n.Chain}
}

func transactionModes(prefix string, options []*pg.Node) []ast.Setting {
	return each(options, func(node *pg.Node) ast.Setting {
		option := node.GetDefElem()
		return ast.Setting{Name: prefix + option.Defname, Values: []string{wordOf(option.Arg)}}
	})
}

func (c *converter) set(n *pg.VariableSetStmt) ast.Statement {
	set := &ast.Set{Local: n.IsLocal}
	switch {
	case n.Kind == pg.VariableSetKind_VAR_RESET_ALL:
		set.Reset = true
	case n.Kind == pg.VariableSetKind_VAR_SET_CURRENT:
		c.unsupported("SET FROM CURRENT")
	case n.Kind != pg.VariableSetKind_VAR_SET_MULTI:
		set.Reset = n.Kind == pg.VariableSetKind_VAR_RESET
		set.Settings = []ast.Setting{{Name: n.Name, Values: each(n.Args, c.settingItem)}}
	case n.Name == "TRANSACTION":
		set.Settings, set.Transaction = transactionModes("", n.Args), true
	case n.Name == "SESSION CHARACTERISTICS":
		set.Settings = transactionModes("default_", n.Args)
	default:
		c.unsupported("SET %s", n.Name)
	}
	return set
}

// settingItem is a word, a string or a number, or the INTERVAL that only SET TIME ZONE takes.
func (c *converter) settingItem(node *pg.Node) string {
	if cast := node.GetTypeCast(); cast != nil {
		return "INTERVAL '" + wordOf(cast.Arg) + "'"
	}
	return wordOf(node)
}

func (c *converter) declareCursor(n *pg.DeclareCursorStmt) ast.Statement {
	const binary, scroll, noScroll, hold = 0x1, 0x2, 0x4, 0x20 // the C parser's CURSOR_OPT flags
	return &ast.DeclareCursor{
		Name: n.Portalname, Query: c.statement(n.Query),
		Binary: n.Options&binary != 0, Scroll: n.Options&scroll != 0, NoScroll: n.Options&noScroll != 0, Hold: n.Options&hold != 0,
	}
}
