package txn

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func blocked(t *testing.T, tx *Txn, oid uint32, mode LockMode) <-chan error {
	t.Helper()
	done := make(chan error, 1)
	go func() { done <- tx.LockTable(oid, mode, Wait) }()
	for !tx.Waiting() {
		select {
		case err := <-done:
			t.Fatalf("%v did not wait: %v", mode, err)
		case <-time.After(50 * time.Microsecond):
		}
	}
	return done
}

func TestConflictTable(t *testing.T) {
	table := []string{".......X", "......XX", "....XXXX", "...XXXXX", "..XX.XXX", "..XXXXXX", ".XXXXXXX", "XXXXXXXX"}
	m, _ := recoverFrom(t, nil, nil)
	for held := AccessShare; held <= AccessExclusive; held++ {
		for wanted := AccessShare; wanted <= AccessExclusive; wanted++ {
			a, b := begin(m), begin(m)
			must(t, a.LockTable(1, held, Wait))
			err := b.LockTable(1, wanted, NoWait)
			if want := table[held-1][wanted-1] == 'X'; sqlerr.Is(err, sqlerr.LockNotAvailable) != want {
				t.Errorf("%v against %v: %v", wanted, held, err)
			}
			a.Close()
			b.Close()
		}
	}
	for i, row := range []string{"...X", "..XX", ".XXX", "XXXX"} {
		for j, mark := range row {
			if a, b := RowMode(i+1), RowMode(j+1); a.ConflictsWith(b) != (mark == 'X') {
				t.Errorf("%v against %v", a, b)
			}
		}
	}
}

func TestQueueIsFairButLetsHoldersUpgrade(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	reader, ddl, late := begin(m), begin(m), begin(m)
	must(t, reader.LockTable(1, AccessShare, Wait))
	ddlDone := blocked(t, ddl, 1, AccessExclusive)
	lateDone := blocked(t, late, 1, AccessShare)
	must(t, reader.LockTable(1, RowExclusive, NoWait))
	if got := m.Blockers(late.session); !slices.Equal(got, []int32{ddl.session}) {
		t.Errorf("the late reader is blocked by %v", got)
	}
	if got := slices.DeleteFunc(m.Locks(), func(l LockInfo) bool { return l.Granted }); len(got) != 2 {
		t.Errorf("awaited locks: %+v", got)
	}
	must(t, reader.Commit())
	must(t, <-ddlDone)
	if !late.Waiting() {
		t.Error("a reader got in beside an exclusive lock")
	}
	ddl.Rollback()
	must(t, <-lateDone)
}

func TestDeadlockFailsTheLastToWait(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	a, b := begin(m), begin(m)
	must(t, errors.Join(a.LockTable(1, Share, Wait), b.LockTable(1, Share, Wait)))
	done := blocked(t, a, 1, Exclusive)
	if err := b.LockTable(1, Exclusive, Wait); !sqlerr.Is(err, sqlerr.DeadlockDetected) {
		t.Fatalf("got %v", err)
	}
	b.Rollback()
	must(t, <-done)
}

func TestQueueOrderGivesWayToAvoidDeadlock(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	a, b, ddl := begin(m), begin(m), begin(m)
	must(t, errors.Join(a.LockTable(1, AccessShare, Wait), b.LockTable(2, Exclusive, Wait)))
	ddlDone := blocked(t, ddl, 1, AccessExclusive)
	bDone := blocked(t, b, 1, AccessShare)
	aDone := blocked(t, a, 2, Exclusive)
	must(t, <-bDone)
	b.Rollback()
	must(t, <-aDone)
	a.Rollback()
	must(t, <-ddlDone)
}

func TestWaitEndsOnInterruptAndTimeout(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	holder, waiter, behind := begin(m), begin(m), begin(m)
	must(t, holder.LockTable(1, AccessShare, Wait))
	done := blocked(t, waiter, 1, AccessExclusive)
	behindDone := blocked(t, behind, 1, AccessShare)
	canceled := errors.New("canceled")
	waiter.Interrupt(canceled)
	if err := <-done; !errors.Is(err, canceled) {
		t.Errorf("an interrupted wait gave %v", err)
	}
	must(t, <-behindDone)
	waiter.ClearInterrupt()
	waiter.LockTimeout = time.Millisecond
	if err := waiter.LockTable(1, AccessExclusive, Wait); !sqlerr.Is(err, sqlerr.LockNotAvailable) {
		t.Errorf("a timed-out wait gave %v", err)
	}
}

func TestLocksLastForTheirScope(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	tx, other := begin(m), begin(m)
	free := func(tag LockTag) bool {
		defer other.UnlockAllSession()
		return other.LockSession(tag, Exclusive, NoWait) == nil
	}
	early, late, session := LockTag{ID: 1}, LockTag{ID: 2}, LockTag{Kind: AdvisoryLock, ID: 1}
	must(t, tx.Lock(early, Share, Wait))
	point := tx.Savepoint()
	must(t, errors.Join(tx.Lock(early, Share, Wait), tx.Lock(late, Share, Wait), tx.Lock(session, Share, Wait)))
	must(t, errors.Join(tx.LockSession(session, Share, Wait), tx.LockSession(session, Share, Wait)))
	tx.RollbackTo(point)
	if free(early) || !free(late) {
		t.Error("rolling back to a savepoint dropped the wrong locks")
	}
	must(t, tx.Commit())
	if !tx.UnlockSession(session, Share) || free(session) {
		t.Error("a session lock taken twice went after one unlock")
	}
	if !tx.UnlockSession(session, Share) || !free(session) || tx.UnlockSession(session, Share) {
		t.Error("a session lock outlasted its unlocks")
	}
}

func TestRandomLockersExcludeEachOtherAndFinish(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	var holders [3][AccessExclusive + 1]atomic.Int32
	var group sync.WaitGroup
	for seed := range uint64(8) {
		tx, random := begin(m), rand.New(rand.NewPCG(seed, 1))
		group.Go(func() {
			for range 1500 {
				tx.Begin(ReadCommitted)
				var mine [len(holders)][AccessExclusive + 1]int32
				for range 3 {
					oid, mode := random.IntN(len(holders)), LockMode(1+random.IntN(8))
					if tx.LockTable(uint32(oid), mode, Wait) != nil {
						break
					}
					holders[oid][mode].Add(1)
					mine[oid][mode]++
					for other := AccessShare; other <= AccessExclusive; other++ {
						if mode.conflictsWith(other.bit()) && holders[oid][other].Load() > mine[oid][other] {
							t.Errorf("%v granted beside %v", mode, other)
						}
					}
				}
				for oid := range mine {
					for mode, n := range mine[oid] {
						holders[oid][mode].Add(-n)
					}
				}
				tx.Rollback()
			}
		})
	}
	group.Wait()
	if left := m.Locks(); len(left) != 0 || len(m.queues) != 0 {
		t.Errorf("left over: %+v", left)
	}
}
