package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// lockable is a scan that FOR UPDATE can reach through an item of FROM, or what stands in its way there.
type lockable struct {
	item     *item
	scan     *logical.Scan
	padded   bool
	obstacle string
}

func covers(clause ast.Locking, alias string) bool {
	return clause.Tables == nil || slices.ContainsFunc(clause.Tables, func(n ast.Name) bool { return n.Name == alias })
}

// lockingOf returns the clauses that cover an item, as they apply to all that is inside it.
func (b *binder) lockingOf(alias string) []ast.Locking {
	var covering []ast.Locking
	for _, clause := range b.scope.locking {
		if covers(clause, alias) {
			covering = append(covering, ast.Locking{Strength: clause.Strength, Wait: clause.Wait})
		}
	}
	return covering
}

func (b *binder) addLockables(it *item, inner *relation) {
	q := b.scope
	if inner.unlockable != "" {
		q.lockables = append(q.lockables, lockable{item: it, obstacle: inner.unlockable})
		return
	}
	for _, l := range inner.lockables {
		l.item = it
		q.lockables = append(q.lockables, l)
	}
}

// lockObstacle names the part of the query that keeps its rows from being table rows, or is "".
func (q *scope) lockObstacle(s *ast.Select) string {
	switch {
	case s.Distinct || s.DistinctOn != nil:
		return "DISTINCT clause"
	case s.GroupBy != nil:
		return "GROUP BY clause"
	case s.Having != nil:
		return "HAVING clause"
	case q.aggregates != nil:
		return "aggregate functions"
	case q.windows != nil:
		return "window functions"
	case q.setCalls != nil:
		return "set-returning functions in the target list"
	}
	return ""
}

var (
	rowModes = [...]txn.RowMode{
		ast.ForKeyShare: txn.ForKeyShare, ast.ForShare: txn.ForShare,
		ast.ForNoKeyUpdate: txn.ForNoKeyUpdate, ast.ForUpdate: txn.ForUpdate,
	}
	waitPolicies = [...]txn.WaitPolicy{ast.Wait: txn.Wait, ast.SkipLocked: txn.SkipLocked, ast.NoWait: txn.NoWait}
)

func (b *binder) lock(input logical.Node, clauses []ast.Locking, obstacle string) logical.Node {
	for _, clause := range clauses {
		b.checkLocking(clause, obstacle)
	}
	var targets []logical.LockTarget
	for _, l := range b.scope.lockables {
		var strongest *ast.Locking
		for _, clause := range clauses {
			if !covers(clause, l.item.alias) {
				continue
			}
			if strongest != nil {
				clause.Strength, clause.Wait = max(clause.Strength, strongest.Strength), max(clause.Wait, strongest.Wait)
			}
			strongest = &clause
		}
		switch {
		case strongest == nil:
		case l.obstacle != "":
			b.checkLocking(ast.Locking{Strength: strongest.Strength}, l.obstacle)
		case l.padded:
			b.fail(0, sqlerr.FeatureNotSupported, "%s cannot be applied to the nullable side of an outer join", strongest.Strength)
		default:
			targets = append(targets, logical.LockTarget{Scan: l.scan, Mode: rowModes[strongest.Strength], Wait: waitPolicies[strongest.Wait]})
		}
	}
	if targets == nil {
		return input
	}
	return &logical.Lock{Input: input, Targets: targets}
}

func (b *binder) checkLocking(clause ast.Locking, obstacle string) {
	if obstacle != "" {
		b.fail(0, sqlerr.FeatureNotSupported, "%s is not allowed with %s", clause.Strength, obstacle)
	}
	for _, name := range clause.Tables {
		switch {
		case name.Schema != "":
			b.fail(name.Pos, sqlerr.SyntaxError, "%s must specify unqualified relation names", clause.Strength)
		case slices.ContainsFunc(b.scope.lockables, func(l lockable) bool { return l.item.alias == name.Name }):
		case slices.ContainsFunc(b.scope.items, func(it *item) bool { return it.alias == name.Name }):
			b.fail(name.Pos, sqlerr.FeatureNotSupported, "%s cannot be applied to %q, which has no table rows", clause.Strength, name.Name)
		default:
			b.fail(name.Pos, sqlerr.UndefinedTable, "relation %q in %s clause not found in FROM clause", name.Name, clause.Strength)
		}
	}
}
