package txn

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// memLog keeps records, and can hold back or refuse its callers.
type memLog struct {
	mu       sync.Mutex
	records  [][]byte
	full     bool
	flushing chan struct{} // if set, Flush sends here and then waits for proceed
	proceed  chan struct{}
}

func (l *memLog) Append(record []byte) (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.full {
		return 0, errors.New("the log is full")
	}
	l.records = append(l.records, slices.Clone(record))
	return uint64(len(l.records)), nil
}

func (l *memLog) Flush(uint64) error {
	if l.flushing != nil {
		l.flushing <- struct{}{}
		<-l.proceed
	}
	return nil
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func recoverFrom(t testing.TB, state []byte, records [][]byte) (*Manager, *memLog) {
	r, err := NewRecovery(state)
	must(t, err)
	for _, record := range records {
		must(t, r.Replay(record))
	}
	log := new(memLog)
	return r.Finish(log), log
}

func begin(m *Manager) *Txn {
	tx := m.NewTxn(int32(len(*m.sessions.Load())+1), nil)
	tx.Begin(ReadCommitted)
	return tx
}

func write(t testing.TB, tx *Txn, file uint32) XID {
	stamp, _, err := tx.Write(file, new(RowCounts))
	must(t, err)
	return stamp.XID
}

func TestRecoveryKeepsExactlyTheCommits(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		m, log := recoverFrom(t, nil, nil)
		sessions := []*Txn{begin(m), begin(m), begin(m)}
		committed := map[XID]bool{}
		var state []byte
		redo := 0
		for range 4000 {
			switch tx, action := sessions[random.IntN(3)], random.IntN(100); {
			case action < 50:
				committed[write(t, tx, 1)] = false
			case action < 60:
				tx.Savepoint()
			case action < 68 && len(tx.savepoints) > 0:
				tx.RollbackTo(Savepoint(random.IntN(len(tx.savepoints))))
			case action < 90:
				for _, x := range tx.xids {
					committed[x] = true
				}
				must(t, tx.Commit())
				tx.Begin(ReadCommitted)
			case action < 99:
				tx.Rollback()
				tx.Begin(ReadCommitted)
			default:
				redo = max(redo, len(log.records)-random.IntN(3))
				state = m.Checkpoint()
			}
		}
		recovered, _ := recoverFrom(t, state, log.records[redo:])
		for x, want := range committed {
			if got := recovered.Status(x); got == Running || got == Committed != want {
				t.Fatalf("seed %d: id %d has status %d; committed is %v", seed, x, got, want)
			}
		}
	}
}

func TestBadStateIsRefused(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	write(t, begin(m), 1)
	state := m.Checkpoint()
	if _, err := NewRecovery(state[:len(state)-1]); !sqlerr.Is(err, sqlerr.DataCorrupted) {
		t.Errorf("a short state gave %v", err)
	}
	state[0]++
	if _, err := NewRecovery(state); !sqlerr.Is(err, sqlerr.FeatureNotSupported) {
		t.Errorf("a newer state gave %v", err)
	}
	for _, record := range [][]byte{nil, {9, 1}, {commitRecord, 7}, {reserveRecord, 0xff, 0xff, 0x7f}, {commitRecord, 0x80}} {
		r, _ := NewRecovery(nil)
		if err := r.Replay(record); !sqlerr.Is(err, sqlerr.DataCorrupted) {
			t.Errorf("record %v gave %v", record, err)
		}
	}
}

func TestSnapshotsHoldTheHorizon(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	reader, writer := begin(m), begin(m)
	x := write(t, writer, 1)
	before, _ := reader.Snapshot()
	must(t, writer.Commit())
	after, _ := reader.Snapshot()
	if before.Sees(x) || !after.Sees(x) {
		t.Errorf("sees the commit: before %v, after %v", before.Sees(x), after.Sees(x))
	}
	after.Release()
	if m.Horizon() > x {
		t.Error("the horizon passed a live snapshot")
	}
	before.Release()
	if m.Horizon() <= x {
		t.Error("the horizon is held by released snapshots")
	}
}

func TestCommitIsHiddenFromReadersUntilDurable(t *testing.T) {
	m, log := recoverFrom(t, nil, nil)
	log.flushing, log.proceed = make(chan struct{}), make(chan struct{})
	first, locker, reader := begin(m), begin(m), begin(m)
	x := write(t, first, 1)
	done := make(chan error)
	go func() { done <- first.Commit() }()
	<-log.flushing

	locker.Depend()
	lockerSees, readerSees := locker.LatestSnapshot(), reader.LatestSnapshot()
	if !lockerSees.Sees(x) || readerSees.Sees(x) || m.Horizon() > x {
		t.Errorf("during the sync: locker sees %v, reader sees %v, horizon %d", lockerSees.Sees(x), readerSees.Sees(x), m.Horizon())
	}
	go func() { done <- locker.Commit() }()
	select {
	case <-log.flushing:
	case err := <-done:
		t.Fatalf("a transaction that saw the commit ended before it was durable: %v", err)
	}
	close(log.proceed)
	must(t, errors.Join(<-done, <-done))
	if s := reader.LatestSnapshot(); !s.Sees(x) {
		t.Error("a durable commit is not visible")
	}
}

func TestHooksFollowSavepoints(t *testing.T) {
	m, log := recoverFrom(t, nil, nil)
	tx := begin(m)
	var ran []string
	hooks := func(name string) {
		tx.OnCommit(func() { ran = append(ran, "commit "+name) })
		tx.OnRollback(func() { ran = append(ran, "undo "+name) })
	}
	hooks("a")
	point := tx.Savepoint()
	hooks("b")
	hooks("c")
	tx.RollbackTo(point)
	hooks("d")
	must(t, tx.Commit())

	tx.Begin(ReadCommitted)
	hooks("e")
	x := write(t, tx, 1)
	log.full = true
	if err := tx.Commit(); err == nil || m.Status(x) != Aborted {
		t.Errorf("a commit without room in the log gave %v and status %d", err, m.Status(x))
	}
	if want := []string{"undo c", "undo b", "commit a", "commit d", "undo e"}; !slices.Equal(ran, want) {
		t.Errorf("hooks ran as %q, want %q", ran, want)
	}
}

func TestAbortedSetShrinksOnlyWhenEveryFileIsClean(t *testing.T) {
	m, _ := recoverFrom(t, nil, nil)
	tx := begin(m)
	old := write(t, tx, 1)
	m, _ = recoverFrom(t, m.Checkpoint(), nil)
	m.AdoptFiles([]uint32{1, 2})
	tx = begin(m)
	for range 2 * chunkXIDs {
		write(t, tx, 3)
		must(t, tx.Commit())
		tx.Begin(ReadCommitted)
	}
	recent := write(t, tx, 3)
	tx.Rollback()

	m.Vacuumed(1, m.Horizon())
	if !m.aborted.has(old) {
		t.Error("an id was trimmed while file 2 may carry it")
	}
	m.ForgetFile(2)
	if m.aborted.has(old) || !m.aborted.has(recent) {
		t.Errorf("aborted: old %v, recent %v", m.aborted.has(old), m.aborted.has(recent))
	}
}

func TestReadOnlyTransactionAllocatesNothing(t *testing.T) {
	m, log := recoverFrom(t, nil, nil)
	tx := begin(m)
	allocations := testing.AllocsPerRun(100, func() {
		tx.Begin(ReadCommitted)
		must(t, tx.LockTable(7, AccessShare, Wait))
		s, _ := tx.Snapshot()
		s.Release()
		must(t, tx.Commit())
	})
	if allocations != 0 || len(log.records) != 0 {
		t.Errorf("%v allocations, %d log records", allocations, len(log.records))
	}
}
