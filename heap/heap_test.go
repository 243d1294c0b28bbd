package heap

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func TestCommandsAndSavepoints(t *testing.T) {
	f := newFixture(t)
	tx := f.begin()
	empty := f.cursor(tx)
	root := f.insert(tx, "a")
	inserted := f.cursor(tx)
	point := tx.Savepoint()
	f.update(tx, root, "b", Change{})
	f.expect(f.cursor(tx), "b")
	f.expect(f.cursor(f.begin()))
	tx.RollbackTo(point)
	f.expect(f.cursor(tx), "a")

	c := f.on(tx, root)
	f.is(Done)(c.Delete())
	f.is(SelfModified)(c.Delete())
	f.expect(f.cursor(tx))
	f.expect(inserted, "a")
	f.expect(empty)
}

func TestHotRowStaysOnItsPage(t *testing.T) {
	f := newFixture(t)
	root, tx := f.seed("0"), f.begin()
	for n := range 2000 {
		before := tx.Buffers.Counts().Requests
		if f.update(tx, root, fmt.Sprint(n), Change{}).NeedsIndexing {
			t.Fatalf("update %d left the chain", n)
		}
		if requests := tx.Buffers.Counts().Requests - before; requests != 1 {
			t.Fatalf("a fetch and update made %d requests", requests)
		}
		must(t, tx.Commit())
		tx.Begin(txn.ReadCommitted)
	}
	if s := f.table.Stats(); s.Live != 1 || s.HotUpdated != 2000 || s.Dead > longChain+1 {
		t.Errorf("%+v", s)
	}
}

func TestReadingAndLockingDirtyNothing(t *testing.T) {
	f := newFixture(t)
	root, writer := f.seed("a"), f.begin()
	f.update(writer, root, "b", Change{})
	must(t, writer.Commit())
	must(t, f.EvictAll())
	reader := f.begin()
	f.expect(f.cursor(reader), "b")
	c := f.on(reader, root)
	f.is(Done)(c.Lock(txn.ForUpdate, txn.Wait))
	if dirtied := reader.Buffers.Counts().Dirtied; dirtied != 0 || reader.XID() != 0 {
		t.Errorf("%d pages dirtied, id %d", dirtied, reader.XID())
	}
	if allocations := testing.AllocsPerRun(50, func() { _, _ = c.Fetch(root) }); allocations != 0 {
		t.Errorf("a fetch makes %v allocations", allocations)
	}
}

func TestLongRowsComeBackAndTheirSpaceIsReused(t *testing.T) {
	f := newFixture(t)
	for _, size := range []int{0, maxBody, maxBody + 1, 2 * pieceSize, 100_000, 100_000, 100_000} {
		row := strings.Repeat("0123456", size/7+1)[:size]
		root, tx := f.seed("short"), f.begin()
		if u := f.update(tx, root, row, Change{}); u.NeedsIndexing {
			root = u.TID
		}
		f.expect(f.cursor(tx), row)
		f.is(Done)(f.on(tx, root).Delete())
		must(t, tx.Commit())
		f.vacuum()
	}
	if pages := f.table.Pages(); pages > 15 {
		t.Errorf("%d pages", pages)
	}
}

func TestFillFactorAndBatches(t *testing.T) {
	f := newFixture(t)
	f.table.SetFillFactor(50)
	rows := slices.Repeat([][]byte{make([]byte, 70)}, 400)
	tids, tx := make([]TID, len(rows)), f.begin()
	must(t, f.table.InsertBatch(tx, rows, tids, noHint))
	if f.table.Pages() != 10 || !slices.IsSorted(tids) || len(f.rows(f.cursor(tx))) != len(rows) {
		t.Errorf("%d pages for 400 rows of 100 bytes at half full", f.table.Pages())
	}
}

func TestVacuumRespectsSnapshotsAndSkipsSettledPages(t *testing.T) {
	f := newFixture(t)
	for range 20 {
		f.seed(strings.Repeat("x", 5000))
	}
	root, reader, deleter := f.seed("a"), f.begin(), f.begin()
	old := f.cursor(reader)
	f.is(Done)(f.on(deleter, root).Delete())
	must(t, deleter.Commit())
	f.vacuum()
	if found, _ := old.Fetch(root); found != Visible {
		t.Error("vacuum took a row from a snapshot")
	}
	reader.Rollback()
	if found, _ := f.cursor(f.begin()).Fetch(root); found != Dead {
		t.Errorf("a row dead to all is %d", found)
	}
	tx, told := f.begin(), false
	must(t, f.table.Vacuum(tx, func(dead func(TID) bool) error {
		told = dead(root) && !dead(root-1)
		return nil
	}))
	if requests := tx.Buffers.Counts().Requests; !told || requests != 2 || f.seed("b") != root {
		t.Errorf("indexes told: %v; %d requests", told, requests)
	}
}

func TestScanForIndex(t *testing.T) {
	f := newFixture(t)
	chain, gone, reader, tx := f.seed("old"), f.seed("gone"), f.begin(), f.begin()
	old := f.cursor(reader)
	f.update(tx, chain, "new", Change{})
	f.is(Done)(f.on(tx, gone).Delete())
	must(t, tx.Commit())
	tx.Begin(txn.ReadCommitted)
	f.insert(tx, "aborted")
	tx.Rollback()

	var got []string
	safeFrom, err := f.table.ScanForIndex(f.begin(), noHint, func(root TID, row []byte, live bool) error {
		got = append(got, fmt.Sprint(root, string(row), live))
		return nil
	})
	if must(t, err); !slices.Equal(got, []string{"(0,1)newtrue", "(0,2)gonefalse"}) {
		t.Errorf("visited %q", got)
	}
	if old.snap.SeesAllBefore(safeFrom) || !f.cursor(f.begin()).snap.SeesAllBefore(safeFrom) {
		t.Errorf("safe from %d", safeFrom)
	}
}

func TestLiveness(t *testing.T) {
	f := newFixture(t)
	tx, other := f.begin(), f.begin()
	expect := func(asker *txn.Txn, root TID, want txn.Liveness) {
		t.Helper()
		if got, holder, err := f.table.Liveness(asker, root); got != want || holder.Exists() != (want == txn.RowPending) {
			t.Errorf("liveness %d, want %d: %v", got, want, err)
		}
	}
	root, retracted := f.insert(tx, "a"), f.insert(tx, "b")
	expect(tx, root, txn.RowLive)
	expect(other, root, txn.RowPending)
	must(t, f.table.Retract(tx, retracted))
	expect(other, retracted, txn.RowDeleted)
	must(t, tx.Commit())
	expect(other, root, txn.RowLive)
	tx.Begin(txn.ReadCommitted)
	f.is(Done)(f.on(tx, root).Delete())
	expect(tx, root, txn.RowDeleted)
	expect(other, root, txn.RowPending)
	must(t, tx.Commit())
	expect(other, root, txn.RowDead)
}

type journal []string

func (j *journal) Accessed(_ uint32, row TID)   { *j = append(*j, row.String()) }
func (j *journal) Freed(_ uint32, row TID)      { *j = append(*j, "freed "+row.String()) }
func (j *journal) Moved(_ uint32, from, to TID) { *j = append(*j, from.String()+to.String()) }

func TestRelocateGathersRowsAndTellsTheObserver(t *testing.T) {
	f := newFixture(t)
	roots, tx := []TID{f.seed("a"), f.seed("b")}, f.begin()
	var seen journal
	var place Placement
	f.update(tx, roots[0], "a", Change{})
	f.Manager.Observe(&seen)
	for _, root := range roots {
		u, err := f.on(tx, root).Relocate(&place)
		f.is(Done)(u.Outcome, err)
	}
	f.expect(f.cursor(tx), "a", "b")
	must(t, tx.Commit())
	f.vacuum()
	if want := (journal{"(0,1)", "(0,1)(1,1)", "(0,2)", "(0,2)(1,2)", "freed (0,1)", "freed (0,2)"}); !slices.Equal(seen, want) {
		t.Errorf("observed %q", seen)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	for name, damage := range map[string]func(editor){
		"overlap":  func(e editor) { e.setSlot(1, e.slot(2)) },
		"outside":  func(e editor) { e.setSlot(1, storedSlot(bufmgr.PageSize-4, 40)) },
		"redirect": func(e editor) { e.setSlot(1, redirectTo(9)) },
		"orphan":   func(e editor) { e.bytes(e.slot(2).offset()+birthFlagsAt, 1)[0] = byte(heapOnly) },
		"chunk":    func(e editor) { e.setSlot(1, deadSlot) },
	} {
		f := newFixture(t)
		damaged, tx := Open(f.NewFile()), f.begin()
		must(t, damaged.InsertBatch(tx, [][]byte{make([]byte, 10000)}, make([]TID, 1), noHint))
		const last = 1 // holds the row's first chunk, then the row
		must(t, damaged.editPage(tx, last, noHint, func(e editor) error {
			damage(e)
			return e.change.Commit()
		}))
		if err := damaged.Check(tx); !sqlerr.Is(err, sqlerr.DataCorrupted) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestInsertPassesPagesThatAreAlmostEmptyEnough(t *testing.T) {
	f := newFixture(t)
	tx := f.begin()
	for range 2 {
		f.insert(tx, "")
		f.table.target.Store(0)
	}
	for page := range f.table.Pages() {
		f.table.free.record(page, pageSpace-slotSize)
	}
	f.table.SetFillFactor(10)
	if tid := f.insert(tx, strings.Repeat("x", 2000)); tid.Page() != 2 {
		t.Errorf("the row went to %v", tid)
	}
}
