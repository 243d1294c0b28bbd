// Package txntest gives tests of the storage layers a pool and a transaction manager
// in memory. It is part of the engine's inside, not of the offered Go API.
package txntest

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/bufmgrtest"
	"github.com/ebresdb/ebresdb/txn"
)

// Engine is a pool with a manager.
type Engine struct {
	*bufmgrtest.Pool
	Manager *txn.Manager

	t        testing.TB
	sessions atomic.Int32
}

// New returns an engine that lasts until the test ends.
func New(t testing.TB, frames int) *Engine {
	pool := bufmgrtest.New(t, frames)
	recovery, err := txn.NewRecovery(nil)
	if err != nil {
		t.Fatal(err)
	}
	return &Engine{Pool: pool, Manager: recovery.Finish(pool.Log), t: t}
}

// Begin starts a transaction in a new session, which must end the test without a pin.
func (e *Engine) Begin(level txn.Isolation) *txn.Txn {
	tx := e.Manager.NewTxn(e.sessions.Add(1), e.NewSession())
	e.t.Cleanup(func() {
		if pins := tx.Buffers.Pinned(); pins != 0 && !e.t.Failed() {
			e.t.Errorf("a session still holds %d pins", pins)
		}
		tx.Buffers.Close()
	})
	tx.Begin(level)
	return tx
}

// Blocked runs work, which uses tx, in the background and returns once tx waits for
// a lock. The channel gets work's result.
func Blocked(t testing.TB, tx *txn.Txn, work func() error) <-chan error {
	t.Helper()
	done := make(chan error, 1)
	go func() { done <- work() }()
	for !tx.Waiting() {
		select {
		case err := <-done:
			t.Fatalf("expected a wait, but the call returned %v", err)
		case <-time.After(50 * time.Microsecond):
		}
	}
	return done
}
