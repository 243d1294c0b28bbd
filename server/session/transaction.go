package session

import (
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

type phase uint8

const (
	noTransaction phase = iota
	implicit
	explicit // after BEGIN
	failed   // after an error in an explicit transaction, until the client rolls back
)

// block is the state of the session's transaction.
type block struct {
	phase      phase
	modes      modes
	savepoints []savepoint
	// several is set while the statements of a Query that has more than one are running.
	several bool
	// used is set once a statement has finished in this transaction.
	used bool
}

type savepoint struct {
	name        string
	tx          txn.Savepoint
	settings    int
	portals     uint64
	modes       modes
	constraints executor.ConstraintModes
}

func (b *block) status() (byte, state) {
	switch b.phase {
	case explicit:
		return 'T', idleInTransaction
	case failed:
		return 'E', idleInFailedTransaction
	}
	return 'I', idle
}

// inBlock reports whether the transaction will outlive the running statement, as far as the session can tell.
func (b *block) inBlock() bool { return b.phase >= explicit || b.several }

func (s *Session) ensureTransaction() {
	if s.phase == noTransaction {
		s.begin(implicit, s.options.defaults)
	}
}

func (s *Session) begin(p phase, m modes) {
	s.phase, s.modes, s.used = p, m, false
	s.tx.Begin(m.level())
	s.tx.ReadOnly, s.tx.Deferrable = m.readOnly, m.deferrable
	s.env.TxnTime = s.env.StmtTime
}

// commit leaves the session outside a transaction, even if it fails.
func (s *Session) commit() error {
	s.phase = implicit // so that a panic, too, ends the block
	s.savepoints = s.savepoints[:0]
	err := s.exec.CheckDeferred()
	if err == nil {
		err = s.portals.beforeCommit(&s.exec)
	}
	if err == nil {
		err = s.catalog.Commit()
	}
	if err != nil {
		s.rollback()
		return err
	}
	s.phase = noTransaction
	s.portals.afterCommit()
	s.exec.EndTransaction()
	s.settings.Commit()
	return nil
}

func (s *Session) commitImplicit() error {
	if s.phase != implicit {
		return nil
	}
	return s.commit()
}

func (s *Session) rollback() {
	s.portals.closeUncommitted()
	s.tx.Rollback()
	s.exec.EndTransaction()
	s.settings.RollbackTo(0)
	s.phase, s.savepoints = noTransaction, s.savepoints[:0]
}

// abort undoes what an error calls for.
func (s *Session) abort() {
	s.several = false
	s.portals.failRunning()
	switch {
	case s.phase < explicit:
		s.rollback()
		return
	case len(s.savepoints) > 0:
		s.rollbackTo(len(s.savepoints) - 1)
	default:
		s.rollback()
	}
	s.phase = failed
}

func (s *Session) rollbackTo(i int) {
	to := s.savepoints[i]
	s.savepoints = s.savepoints[:i+1]
	s.portals.closeSince(to.portals)
	s.tx.RollbackTo(to.tx)
	s.settings.RollbackTo(to.settings)
	s.exec.RestoreConstraintModes(to.constraints)
	s.phase, s.modes, s.tx.ReadOnly = explicit, to.modes, to.modes.readOnly
}

// admits refuses, in a failed transaction, every statement but those that can end the failure.
func (b *block) admits(tree ast.Statement) error {
	if b.phase != failed || tree == nil {
		return nil
	}
	if t, ok := tree.(*ast.Transaction); ok && (t.Kind == ast.Commit || t.Kind == ast.Rollback || t.Kind == ast.RollbackToSavepoint) {
		return nil
	}
	return errFailedBlock
}

var errFailedBlock = sqlerr.New(sqlerr.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")

func (s *Session) controlTransaction(t *ast.Transaction) (string, error) {
	switch t.Kind {
	case ast.Begin:
		return "BEGIN", s.beginBlock(t)
	case ast.StartTransaction:
		return "START TRANSACTION", s.beginBlock(t)
	case ast.Commit, ast.Rollback:
		return s.endBlock(t)
	case ast.Savepoint:
		if s.phase != explicit {
			return "", needsBlock("SAVEPOINT")
		}
		s.savepoints = append(s.savepoints, savepoint{t.Savepoint, s.tx.Savepoint(), s.settings.Mark(), s.portals.opened, s.modes, s.exec.ConstraintModes()})
		return "SAVEPOINT", nil
	case ast.ReleaseSavepoint:
		i, err := s.findSavepoint("RELEASE SAVEPOINT", t.Savepoint)
		if err == nil {
			to := s.savepoints[i]
			s.tx.Release(to.tx)
			s.savepoints, s.modes, s.tx.ReadOnly = s.savepoints[:i], to.modes, to.modes.readOnly
		}
		return "RELEASE", err
	}
	i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", t.Savepoint)
	if err == nil {
		s.rollbackTo(i)
	}
	return "ROLLBACK", err
}

func (s *Session) beginBlock(t *ast.Transaction) error {
	if s.phase == explicit {
		s.warn(sqlerr.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	for _, mode := range t.Modes {
		if err := s.settings.Set(mode.Name, mode.Values, settings.Local); err != nil {
			return err
		}
	}
	s.phase = explicit
	return nil
}

func (s *Session) endBlock(t *ast.Transaction) (tag string, err error) {
	tag = "ROLLBACK"
	if t.Kind == ast.Commit && s.phase != failed {
		tag = "COMMIT"
	}
	if s.phase == implicit {
		if t.Chain {
			return "", needsBlock(tag + " AND CHAIN")
		}
		s.warn(sqlerr.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	if tag == "COMMIT" {
		err = s.commit()
	} else {
		s.rollback()
	}
	if err == nil && t.Chain {
		s.begin(explicit, s.modes)
	}
	return tag, err
}

func (s *Session) findSavepoint(command, name string) (int, error) {
	if s.phase < explicit {
		return 0, needsBlock(command)
	}
	for i := len(s.savepoints) - 1; i >= 0; i-- {
		if s.savepoints[i].name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepointSpecification, "savepoint %q does not exist", name)
}

func needsBlock(command string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", command)
}

// alone refuses a statement that cannot be rolled back with others.
func (b *block) alone(command string) error {
	switch {
	case b.inBlock():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", command)
	case b.used:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot be executed within a pipeline", command)
	}
	return nil
}
