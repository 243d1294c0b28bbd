// Package ddl runs the statements that change the catalog, and VACUUM and ANALYZE. It decides what is
// allowed and what things are called; the catalog keeps the descriptors and the executor does the row work.
// A statement that fails may leave changes behind, which the rollback that must follow it undoes.
//
// It is part of the engine's inside, not of the offered Go API.
package ddl

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// runner runs one statement.
type runner struct {
	*catalog.Session
	exec *executor.Session
	env  *types.Env
}

func newRunner(s *executor.Session) *runner { return &runner{s.Catalog, s, s.Env} }

// Run runs a statement in the session's open transaction and returns its command tag.
func Run(s *executor.Session, stmt ast.DDL) (tag string, err error) {
	r := newRunner(s)
	if v, ok := stmt.(*ast.Vacuum); ok {
		return RunVacuum(s, v, func() error { return nil })
	}
	if r.Txn().ReadOnly {
		return "", sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", stmt.Command())
	}
	if create, ok := stmt.(*ast.CreateTable); ok && create.Query != nil {
		return r.createTableAs(create)
	}
	return stmt.Command(), r.run(stmt)
}

// OutsideBlock reports whether the statement may not run inside a transaction block, and under what name.
func OutsideBlock(stmt ast.DDL) (command string, must bool) {
	switch stmt := stmt.(type) {
	case *ast.CreateDatabase:
		return stmt.Command(), true
	case *ast.Vacuum:
		return stmt.Command(), stmt.Vacuum
	case *ast.CreateIndex:
		return "CREATE INDEX CONCURRENTLY", stmt.Concurrently
	case *ast.Drop:
		if stmt.Concurrently {
			return "DROP INDEX CONCURRENTLY", true
		}
		return stmt.Command(), stmt.Kind == ast.DatabaseObject
	}
	return stmt.Command(), false
}

func (r *runner) run(stmt ast.DDL) error {
	switch stmt := stmt.(type) {
	case *ast.CreateTable:
		return r.createTable(stmt)
	case *ast.CreateIndex:
		return r.createIndex(stmt)
	case *ast.CreateView:
		return r.createView(stmt)
	case *ast.CreateSequence:
		return r.createSequence(stmt)
	case *ast.CreateEnum:
		return r.createEnum(stmt)
	case *ast.CreateSchema:
		return r.createSchema(stmt)
	case *ast.CreateDatabase:
		return r.createDatabase(stmt)
	case *ast.CreateRole:
		return r.createRole(stmt)
	case *ast.Alter:
		return r.alter(stmt)
	case *ast.Drop:
		return r.drop(stmt)
	case *ast.Truncate:
		return r.truncate(stmt)
	case *ast.Reindex:
		return r.reindex(stmt)
	case *ast.Comment:
		return r.comment(stmt)
	case *ast.Grant:
		return r.grant(stmt)
	case *ast.GrantRole:
		return r.grantRole(stmt)
	case *ast.DropOwned:
		return r.dropOwned(stmt)
	case *ast.ReassignOwned:
		return r.reassignOwned(stmt)
	}
	return sqlerr.Unsupported("%s", stmt.Command())
}

func (r *runner) notice(format string, args ...any) {
	r.Notify(sqlerr.New(sqlerr.SuccessfulCompletion, format, args...))
}

// skipIf turns the error about a missing or existing object into a notice, for IF [NOT] EXISTS.
func (r *runner) skipIf(skip bool, err *sqlerr.Error) error {
	if !skip {
		return err
	}
	code := sqlerr.SuccessfulCompletion
	if isDuplicate(err.Code) {
		code = err.Code
	}
	r.Notify(sqlerr.New(code, "%s, skipping", err.Message))
	return nil
}

func isDuplicate(code sqlerr.Code) bool {
	return code == sqlerr.DuplicateTable || code == sqlerr.DuplicateColumn || code == sqlerr.DuplicateSchema || code == sqlerr.DuplicateObject
}

// claim reserves the name of a new object. If the name is taken, it reports false, with an error unless
// ifNotExists is set.
func (r *runner) claim(o catalog.Object, ifNotExists bool) (bool, error) {
	holder, err := r.Reserve(o)
	if err != nil || holder == nil {
		return err == nil, err
	}
	return false, r.skipIf(ifNotExists, catalog.Duplicate(o))
}

// update stores what change makes of a copy of o, which must not be an index.
func update[T catalog.Object](r *runner, o T, change func(T) error) (T, error) {
	o, err := catalog.Edit(r.Session, o, 0)
	if err == nil {
		err = change(o)
	}
	if err == nil {
		err = r.Put(o)
	}
	return o, err
}

// modify is update for those who do not need the result.
func modify[T catalog.Object](r *runner, o T, change func(T) error) error {
	_, err := update(r, o, change)
	return err
}

// forEach calls do for each item until one fails.
func forEach[T any](items []T, do func(T) error) error {
	for _, item := range items {
		if err := do(item); err != nil {
			return err
		}
	}
	return nil
}
