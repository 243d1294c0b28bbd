package session

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

type state uint8

const (
	starting state = iota
	active
	idle
	idleInTransaction
	idleInFailedTransaction
)

func (s state) String() string {
	return [...]string{"starting", "active", "idle", "idle in transaction", "idle in transaction (aborted)"}[s]
}

// shownQuery is how many bytes of a statement pg_stat_activity shows.
const shownQuery = 1024

var (
	errCanceled         = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to user request")
	errStatementTimeout = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to statement timeout")
	errIdleInBlock      = sqlerr.New(sqlerr.IdleInTransactionSessionTimeout, "terminating connection due to idle-in-transaction timeout")
	errIdle             = sqlerr.New(sqlerr.IdleSessionTimeout, "terminating connection due to idle-session timeout")
)

// status is what pg_stat_activity shows of a session.
type status struct {
	state       state
	database    *catalog.Database
	user        *catalog.Role
	application string
	query       []byte
	tx          *txn.Txn // nil unless the session is attached to the engine

	connected, transactionStart, queryStart, changed time.Time
}

// activity is the part of a session that other goroutines read, and through which they stop it.
type activity struct {
	mu sync.Mutex
	status
	timer    *time.Timer
	deadline time.Time                    // of the running statement, if it has one
	end      atomic.Pointer[sqlerr.Error] // why the session must end; written under mu
}

func (a *activity) attach(tx *txn.Txn, database *catalog.Database, user *catalog.Role) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.tx, a.database, a.user = tx, database, user
}

// detach lets the session clean up undisturbed.
func (a *activity) detach() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.tx = nil
}

func (a *activity) ending() *sqlerr.Error { return a.end.Load() }

func (a *activity) rest(in state) {
	a.mu.Lock()
	a.state, a.changed = in, time.Now()
	a.dropCancel() // one that came too late for its statement must not hit the next
	a.mu.Unlock()
}

func (a *activity) clearInterrupt() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.dropCancel()
}

func (a *activity) dropCancel() {
	if a.tx.Interrupted() != nil && a.ending() == nil {
		a.tx.ClearInterrupt()
	}
}

// startStatement notes the time and the text of what the client asks for, and opens a transaction for it.
func startStatement[Text string | []byte](s *Session, text Text) {
	s.env.StmtTime = time.Now()
	s.ensureTransaction()
	a := &s.activity
	a.mu.Lock()
	a.state, a.changed, a.queryStart, a.transactionStart = active, s.env.StmtTime, s.env.StmtTime, s.env.TxnTime
	a.query = append(a.query[:0], text[:min(len(text), shownQuery)]...)
	a.mu.Unlock()
	s.startTimeout()
}

func (s *Session) observe() status {
	s.activity.mu.Lock()
	defer s.activity.mu.Unlock()
	seen := s.activity.status
	seen.query = append([]byte(nil), seen.query...)
	return seen
}

// cancel stops the running statement, if there is one.
func (s *Session) cancel() {
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.state == active && a.tx != nil && a.ending() == nil {
		a.tx.Interrupt(errCanceled)
	}
}

// terminate ends the session, whether it is running, waiting for a lock, reading or writing.
func (s *Session) terminate(reason *sqlerr.Error) {
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.end.CompareAndSwap(nil, reason) {
		return
	}
	if a.tx != nil {
		a.tx.Interrupt(reason)
	}
	if s.socket != nil { // setting a deadline fails only on a closed socket, which wakes its user too
		_ = s.socket.SetReadDeadline(time.Now())
		_ = s.socket.SetWriteDeadline(time.Now().Add(farewellLimit))
	}
}

// setReadDeadline never undoes the deadline by which terminate wakes the session.
func (s *Session) setReadDeadline(t time.Time) {
	s.activity.mu.Lock()
	defer s.activity.mu.Unlock()
	if s.activity.ending() == nil {
		_ = s.socket.SetReadDeadline(t) // the read itself reports a closed socket
	}
}

func (s *Session) watchIdleness(in state) {
	limit, err := s.options.idleInBlockTimeout, errIdleInBlock
	if in == idle {
		limit, err = s.options.idleTimeout, errIdle
	}
	if limit > 0 {
		s.idleErr = err
		s.setReadDeadline(time.Now().Add(limit))
	}
}

// startTimeout starts statement_timeout, unless an earlier message of the same statement has.
func (s *Session) startTimeout() {
	limit := s.options.statementTimeout
	if limit == 0 || s.timed {
		return
	}
	s.timed = true
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.deadline = time.Now().Add(limit)
	if a.timer == nil {
		a.timer = time.AfterFunc(limit, a.expire)
	} else {
		a.timer.Reset(limit)
	}
}

// expire looks at the deadline again, since the timer may have fired for a statement that is over.
func (a *activity) expire() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.deadline.IsZero() && !time.Now().Before(a.deadline) && a.ending() == nil {
		a.tx.Interrupt(errStatementTimeout)
	}
}

func (s *Session) stopTimeout() {
	if !s.timed {
		return
	}
	s.timed = false
	a := &s.activity
	a.mu.Lock()
	defer a.mu.Unlock()
	a.deadline = time.Time{}
	a.timer.Stop()
	if a.tx.Interrupted() == error(errStatementTimeout) {
		a.dropCancel()
	}
}
