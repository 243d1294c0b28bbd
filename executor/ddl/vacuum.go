package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// RunVacuum runs VACUUM or ANALYZE. Between tables it calls next, which may commit and begin another
// transaction, so that each table's lock goes as soon as it is done.
func RunVacuum(s *executor.Session, stmt *ast.Vacuum, next func() error) (tag string, err error) {
	r := newRunner(s)
	tables, err := r.tablesToVacuum(stmt)
	if err != nil {
		return "", err
	}
	for i, t := range tables {
		if i > 0 {
			if err := next(); err != nil {
				return "", err
			}
		}
		if err := r.maintain(t, stmt); err != nil {
			return "", err
		}
	}
	return stmt.Command(), nil
}

func (r *runner) tablesToVacuum(stmt *ast.Vacuum) ([]*catalog.Table, error) {
	mayMaintain := func(t *catalog.Table) bool { return r.CheckOwner(t) == nil || r.CheckOwner(r.Database()) == nil }
	if len(stmt.Tables) == 0 {
		return slices.DeleteFunc(catalog.List[*catalog.Table](r.Session), func(t *catalog.Table) bool { return r.IsForeign(t) || !mayMaintain(t) }), nil
	}
	var tables []*catalog.Table
	for _, listed := range stmt.Tables {
		o, err := r.find(anyRelation, listed.Name)
		if err != nil {
			return nil, err
		}
		switch t, isTable := o.(*catalog.Table); {
		case !isTable:
			r.Notify(sqlerr.New(sqlerr.Warning, `skipping "%s" --- cannot vacuum or analyze non-tables or special system tables`, o.Head().Name))
		case !mayMaintain(t):
			r.Notify(sqlerr.New(sqlerr.Warning, `skipping "%s" --- only table or database owner can vacuum or analyze it`, t.Name))
		default:
			if _, err := positions(t, listed.Columns, `of relation "`+t.Name+`" `); err != nil {
				return nil, err
			}
			tables = append(tables, t)
		}
	}
	return tables, nil
}

func (r *runner) maintain(t *catalog.Table, stmt *ast.Vacuum) error {
	mode, wait := txn.ShareUpdateExclusive, txn.Wait
	if stmt.Full {
		mode = txn.AccessExclusive
	}
	if stmt.SkipLocked {
		wait = txn.NoWait
	}
	err := r.Txn().LockTable(t.OID, mode, wait)
	if stmt.SkipLocked && sqlerr.Is(err, sqlerr.LockNotAvailable) {
		r.Notify(sqlerr.New(sqlerr.Warning, `skipping "%s" --- lock not available`, t.Name))
		return nil
	}
	if t = r.Table(t.OID); err != nil || t == nil {
		return err
	}
	if stmt.Full {
		t, err = r.rewrite(t, t.Clone(), make([]logical.Expr, len(t.Columns)), 0)
	} else if stmt.Vacuum {
		err = r.exec.Vacuum(t)
	}
	if err != nil || !stmt.Analyze {
		return err
	}
	return r.exec.Analyze(t)
}
