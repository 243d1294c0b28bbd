package txn

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Isolation is a transaction's isolation level.
type Isolation uint8

const (
	ReadCommitted Isolation = iota
	RepeatableRead
	Serializable
)

// Txn is a session's transaction, used again by each Begin. It belongs to one
// goroutine, except where a method says otherwise.
type Txn struct {
	Buffers     *bufmgr.Session
	LockTimeout time.Duration // for each wait; zero is none
	// ReadOnly promises that the transaction will not write, and Deferrable lets
	// such a one wait for a snapshot that cannot fail. Begin clears both.
	ReadOnly, Deferrable bool

	m         *Manager
	session   int32
	active    bool
	isolation Isolation
	epoch     uint64 // counts the transactions ended
	dependent bool   // see invariant 4

	xids       []XID // ascending; the last one stamps writes
	firstXID   atomic.Uint64
	commands   commands
	savepoints []marks
	written    []Tally
	onCommit   []func()
	onRollback []func()

	first     *view // of the first snapshot
	snapshots int   // not yet released
	xmin      atomic.Uint64
	serial    *serial

	locks    lockSet
	rowLocks []*pageLocks
	waitState
}

// NewTxn returns the transaction object of a session. Close it when the session ends.
func (m *Manager) NewTxn(session int32, buffers *bufmgr.Session) *Txn {
	t := &Txn{Buffers: buffers, m: m, session: session}
	t.locks.held = map[LockTag]holding{}
	t.wake = make(chan struct{}, 1)
	m.changeSessions(func(all []*Txn) []*Txn { return append(all, t) })
	return t
}

// Sibling returns a second transaction object for t's session and goroutine. It must
// never wait for a lock: deadlock detection cannot know that t is waiting for it.
func (t *Txn) Sibling() *Txn { return t.m.NewTxn(t.session, t.Buffers) }

// Close rolls back and drops the session's locks.
func (t *Txn) Close() {
	t.Rollback()
	t.UnlockAllSession()
	t.m.changeSessions(func(all []*Txn) []*Txn {
		return slices.DeleteFunc(all, func(other *Txn) bool { return other == t })
	})
}

// Begin starts a transaction. None may be active.
func (t *Txn) Begin(level Isolation) {
	t.active, t.isolation = true, level
	t.ReadOnly, t.Deferrable = false, false
}

func (t *Txn) Manager() *Manager    { return t.m }
func (t *Txn) Active() bool         { return t.active }
func (t *Txn) Isolation() Isolation { return t.isolation }

// HasSnapshot reports whether Snapshot was called in this transaction.
func (t *Txn) HasSnapshot() bool { return t.first != nil }

// SetIsolation changes the level, as long as nothing depends on it yet.
func (t *Txn) SetIsolation(level Isolation) error {
	switch {
	case level == t.isolation:
	case t.HasSnapshot():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "SET TRANSACTION ISOLATION LEVEL must be called before any query")
	case len(t.savepoints) > 0:
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction")
	}
	t.isolation = level
	return nil
}

// XID returns the transaction's id, or zero before its first write. Any goroutine may call it.
func (t *Txn) XID() XID { return XID(t.firstXID.Load()) }

// AssignXID returns the transaction's id, giving it one if need be. A transaction
// with an id syncs the log when it commits.
func (t *Txn) AssignXID() (XID, error) {
	if len(t.xids) == 0 {
		if err := t.addXID(); err != nil {
			return 0, err
		}
	}
	return t.xids[0], nil
}

func (t *Txn) addXID() error {
	x, err := t.m.assign(t)
	if err != nil {
		return err
	}
	t.xids = append(t.xids, x)
	t.firstXID.Store(uint64(t.xids[0]))
	if t.serial != nil {
		t.m.conflicts.noteXID(t.serial, x)
	}
	return nil
}

// LastXID returns the id of the latest write that was not rolled back, or zero.
func (t *Txn) LastXID() XID {
	if len(t.xids) == 0 {
		return 0
	}
	return t.xids[len(t.xids)-1]
}

// Owns reports whether x is this transaction's and was not rolled back.
func (t *Txn) Owns(x XID) bool {
	if len(t.xids) == 0 || x < t.xids[0] {
		return false
	}
	_, found := slices.BinarySearch(t.xids, x)
	return found
}

// Depend must precede any decision taken on Manager.Status (invariant 4).
func (t *Txn) Depend() { t.dependent = true }

// OnCommit has hook run once the commit is durable and visible, before the table
// locks go. Rolling back to an earlier savepoint forgets it.
func (t *Txn) OnCommit(hook func()) { t.onCommit = append(t.onCommit, hook) }

// OnRollback has hook run, newest first and before the locks go, if the work done
// so far is rolled back.
func (t *Txn) OnRollback(hook func()) { t.onRollback = append(t.onRollback, hook) }

// Commit ends the transaction, durably. If it fails before the commit record is
// appended, the transaction is rolled back; a failed sync leaves the outcome to recovery.
func (t *Txn) Commit() error {
	if !t.active {
		return nil
	}
	v, err := t.logCommit()
	if err != nil {
		t.Rollback()
		return err
	}
	t.releaseSnapshots()
	if len(t.onCommit) == 0 {
		t.releaseRows(0)
	}
	if v != nil {
		err = t.m.makeDurable(v)
	}
	if err == nil {
		for i := range t.written {
			t.written[i].commit()
		}
		for _, hook := range t.onCommit {
			hook()
		}
	}
	t.releaseRows(0)
	t.releaseLocks(0)
	t.reset()
	return err
}

// logCommit returns the view that must be durable before the commit is, if any.
func (t *Txn) logCommit() (*view, error) {
	if t.serial != nil {
		return t.m.conflicts.commit(t)
	}
	return t.appendCommit()
}

func (t *Txn) appendCommit() (*view, error) {
	switch {
	case len(t.xids) > 0:
		return t.m.logCommit(t.xids)
	case t.dependent:
		return t.m.logged.Load(), nil
	}
	return nil, nil
}

// Rollback undoes the transaction, if one is active.
func (t *Txn) Rollback() {
	if !t.active {
		return
	}
	if t.serial != nil {
		t.m.conflicts.leave(t)
	}
	t.releaseSnapshots()
	t.undo(marks{})
	if t.dependent {
		// A failed sync stops the server, and the commit that asked for it reports it.
		_ = t.m.makeDurable(t.m.logged.Load())
	}
	t.reset()
}

func (t *Txn) reset() {
	t.active, t.dependent, t.serial = false, false, nil
	if t.XID() != 0 {
		t.firstXID.Store(0)
	}
	t.xids, t.savepoints = t.xids[:0], t.savepoints[:0]
	t.written = truncate(t.written, 0)
	t.onCommit, t.onRollback = truncate(t.onCommit, 0), truncate(t.onRollback, 0)
	t.commands.reset()
}

// truncate shortens s and lets go of what the rest pointed to.
func truncate[T any](s []T, n int) []T {
	clear(s[n:])
	return s[:n]
}
