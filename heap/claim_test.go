package heap

import (
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/txn/txntest"
)

func TestWaiterFollowsTheRow(t *testing.T) {
	f := newFixture(t)
	root, first, second := f.seed("a"), f.begin(), f.begin()
	long := strings.Repeat("b", maxBody)
	moved := f.update(first, root, long, Change{})
	c := f.on(second, root)
	done := txntest.Blocked(t, second, func() error {
		f.is(Moved)(c.Delete())
		return nil
	})
	must(t, first.Commit())
	if must(t, <-done); string(c.Row()) != long || c.TID() != moved.TID {
		t.Errorf("the cursor is on %v, want %v", c.TID(), moved.TID)
	}
	late := f.on(f.begin(), moved.TID)
	f.is(Skipped)(late.Lock(txn.ForKeyShare, txn.SkipLocked))
	f.is(Done)(c.Delete())
	must(t, second.Commit())
	f.is(Gone)(late.Lock(txn.ForShare, txn.NoWait))
}

func TestRepeatableReadRefusesAChangedRow(t *testing.T) {
	f := newFixture(t)
	root, writer := f.seed("a"), f.begin()
	c := f.on(f.Begin(txn.RepeatableRead), root)
	f.update(writer, root, "b", Change{})
	must(t, writer.Commit())
	f.is(Done)(c.Lock(txn.ForKeyShare, txn.NoWait))
	if _, err := c.Delete(); !sqlerr.Is(err, sqlerr.SerializationFailure) {
		t.Errorf("delete: %v", err)
	}
	if _, err := c.LockLatest(root, 0); !sqlerr.Is(err, sqlerr.SerializationFailure) {
		t.Errorf("lock latest: %v", err)
	}
}

func TestKeyShareHoldsLaterVersions(t *testing.T) {
	for _, lockFirst := range []bool{true, false} {
		for _, row := range []string{"near", strings.Repeat("far", maxBody/3)} {
			f := newFixture(t)
			root, locker, writer := f.seed("a"), f.begin(), f.begin()
			lock := func() { f.is(Done)(f.on(locker, root).Lock(txn.ForKeyShare, txn.NoWait)) }
			if lockFirst {
				lock()
			}
			u := f.update(writer, root, row, Change{})
			if !lockFirst {
				lock()
			}
			if u.NeedsIndexing {
				root = u.TID
			}
			must(t, writer.Commit())
			c := f.on(f.begin(), root)
			f.is(Skipped)(c.Lock(txn.ForUpdate, txn.SkipLocked))
			locker.Rollback()
			f.is(Done)(c.Lock(txn.ForUpdate, txn.SkipLocked))
		}
	}
}

func TestHotRowGoesToWaitersInOrderWakingOne(t *testing.T) {
	f := newFixture(t)
	root, holder := f.seed("a"), f.begin()
	f.update(holder, root, "b", Change{})
	waiters, results := make([]*txn.Txn, 5), make([]<-chan error, 5)
	for i := range waiters {
		waiters[i] = f.begin()
		c := f.on(waiters[i], root)
		results[i] = txntest.Blocked(t, waiters[i], func() error {
			f.is(Moved)(c.Lock(txn.ForNoKeyUpdate, txn.Wait))
			_, err := c.Update([]byte("c"), Change{})
			return err
		})
	}
	for i, next := range waiters {
		must(t, holder.Commit())
		for _, behind := range waiters[i+1:] {
			if !behind.Waiting() {
				t.Fatal("a waiter woke out of turn")
			}
		}
		must(t, <-results[i])
		holder = next
	}
}

func TestRowDeadlockAndSavepointRelease(t *testing.T) {
	f := newFixture(t)
	one, two, a, b := f.seed("1"), f.seed("2"), f.begin(), f.begin()
	f.update(a, one, "a", Change{})
	point := b.Savepoint()
	f.is(Done)(f.on(b, two).Lock(txn.ForShare, txn.Wait))
	c := f.on(a, two)
	done := txntest.Blocked(t, a, func() error {
		f.is(Done)(c.Delete())
		return nil
	})
	if _, err := f.on(b, one).Delete(); !sqlerr.Is(err, sqlerr.DeadlockDetected) {
		t.Errorf("got %v", err)
	}
	b.RollbackTo(point)
	must(t, <-done)
}

func TestWriteSkewFailsOnlyWhenSerializable(t *testing.T) {
	for _, level := range []txn.Isolation{txn.RepeatableRead, txn.Serializable} {
		f := newFixture(t)
		one, two, a, b := f.seed("1"), f.seed("2"), f.Begin(level), f.Begin(level)
		f.on(a, two)
		f.on(b, one)
		f.update(a, one, "a", Change{})
		f.update(b, two, "b", Change{})
		must(t, a.Commit())
		if err := b.Commit(); sqlerr.Is(err, sqlerr.SerializationFailure) != (level == txn.Serializable) {
			t.Errorf("level %d: %v", level, err)
		}
	}
}
