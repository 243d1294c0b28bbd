package btree

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/txn/txntest"
)

func tid(n int) txn.TID { return txn.MakeTID(uint32(n), 1) }

func build(t testing.TB, tree *Tree, tx *txn.Txn, count, padding int) {
	b := tree.NewBuilder(tx)
	for n := range count {
		must(t, b.Add(key(1, n, padding), tid(n)))
	}
	must(t, b.Finish())
}

func TestBuild(t *testing.T) {
	for _, size := range []struct{ count, padding int }{{0, 0}, {1, 0}, {20000, 0}, {700, 1500}} {
		_, tree, tx := newTree(t, 64)
		build(t, tree, tx, size.count, size.padding)
		must(t, tree.Insert(tx, key(0, 0, 0), tid(0), noHint))
		must(t, tree.Check(tx))
		entries, err := scan(tree, tx, Range{Backward: true}, nil)
		if must(t, err); len(entries) != size.count+1 {
			t.Errorf("%+v: %d entries", size, len(entries))
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	_, tree, tx := newTree(t, 64)
	if err := tree.Insert(tx, make([]byte, MaxKeySize+1), tid(1), noHint); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
		t.Errorf("a long key gave %v", err)
	}
	b := tree.NewBuilder(tx)
	if must(t, b.Add(key(1, 2, 0), tid(1))); b.Add(key(1, 1, 0), tid(1)) == nil {
		t.Error("a build took entries out of order")
	}
}

func TestAscendingInsertsWithinPrefixesFillPages(t *testing.T) {
	_, tree, tx := newTree(t, 512)
	space := 0
	for n := range 4000 {
		for group := range byte(10) {
			must(t, tree.Insert(tx, key(group, n, 8), tid(n), noHint))
			space += len(key(group, n, 8)) + 1 + txn.TIDSize + slotSize
		}
	}
	if fill := float64(space) / float64(tree.Pages()*nodeSpace); fill < 0.8 {
		t.Errorf("pages are %.0f%% full", 100*fill)
	}
}

func TestQueueHeadStaysCheapAndPagesAreReused(t *testing.T) {
	const backlog = 200
	_, tree, tx := newTree(t, 64)
	var c Cursor
	for n := range 5000 {
		must(t, tree.Insert(tx, key(1, n, 200), tid(n), noHint))
		if n < backlog {
			continue
		}
		c.Seek(tree, tx, Range{}, noHint)
		if more, err := c.Next(); !more || c.TID() != tid(n-backlog) {
			t.Fatalf("the head is not entry %d: %v", n-backlog, err)
		}
		c.Kill()
		must(t, c.Close())
	}
	if must(t, tree.Check(tx)); tree.Pages() > 12 {
		t.Errorf("a queue of %d entries takes %d pages", backlog, tree.Pages())
	}
}

func TestKillSparesAReusedTID(t *testing.T) {
	_, tree, tx := newTree(t, 64)
	must(t, tree.Insert(tx, key(1, 1, 0), tid(1), noHint))
	var c Cursor
	c.Seek(tree, tx, Range{}, noHint)
	_, err := c.Next()
	must(t, err)
	c.Kill()
	must(t, tree.BulkDelete(tx, func(txn.TID) bool { return true }))
	must(t, tree.Insert(tx, key(1, 1, 0), tid(1), noHint))
	must(t, c.Close())
	if entries, _ := scan(tree, tx, Range{}, nil); len(entries) != 1 {
		t.Error("a late kill removed the entry of a new row")
	}
}

type rowsFunc func(txn.TID) (txn.Liveness, txn.Holder)

func (f rowsFunc) Liveness(_ *txn.Txn, root txn.TID) (txn.Liveness, txn.Holder, error) {
	state, holder := f(root)
	return state, holder, nil
}

func TestUniqueInsertFindsTheLiveRowAmongManyDeleted(t *testing.T) {
	for _, live := range []int{1, 40, 99} {
		_, tree, tx := newTree(t, 64)
		for n := 1; n < 100; n++ {
			must(t, tree.Insert(tx, key(1, 1, 500), tid(n), noHint))
		}
		must(t, tree.BulkDelete(tx, func(x txn.TID) bool { return x > tid(50) && x < tid(70) }))
		conflict, err := tree.InsertUnique(tx, key(1, 1, 500), tid(60), rowsFunc(func(x txn.TID) (txn.Liveness, txn.Holder) {
			if x == tid(live) {
				return txn.RowLive, txn.Holder{}
			}
			return txn.RowDeleted, txn.Holder{}
		}), noHint)
		if must(t, err); conflict != tid(live) {
			t.Errorf("the conflict is %v, want %v", conflict, tid(live))
		}
	}
}

func TestUniqueInsertWaitsForAPendingRow(t *testing.T) {
	e, tree, first := newTree(t, 64)
	x, err := first.AssignXID()
	must(t, err)
	must(t, tree.Insert(first, key(1, 1, 0), tid(1), noHint))
	second := e.Begin(txn.ReadCommitted)
	done := txntest.Blocked(t, second, func() error {
		_, err := tree.InsertUnique(second, key(1, 1, 0), tid(2), rowsFunc(func(txn.TID) (txn.Liveness, txn.Holder) {
			if e.Manager.Status(x) == txn.Running {
				return txn.RowPending, second.HolderOf(x)
			}
			return txn.RowDead, txn.Holder{}
		}), noHint)
		return err
	})
	first.Rollback()
	must(t, <-done)
	if entries, _ := scan(tree, first, Range{}, nil); len(entries) != 1 || tidOf([]byte(entries[0])) != tid(2) {
		t.Errorf("entries: %q", entries)
	}
}

func TestOneOfRacingUniqueInsertsWins(t *testing.T) {
	const keys = 2000
	e, tree, _ := newTree(t, 128)
	allLive := rowsFunc(func(txn.TID) (txn.Liveness, txn.Holder) { return txn.RowLive, txn.Holder{} })
	var wins atomic.Int64
	var group sync.WaitGroup
	for racer := range 4 {
		tx := e.Begin(txn.ReadCommitted)
		group.Go(func() {
			for n := range keys {
				if conflict, err := tree.InsertUnique(tx, key(1, n, 100), tid(racer), allLive, noHint); conflict == 0 && err == nil {
					wins.Add(1)
				}
			}
		})
	}
	if group.Wait(); wins.Load() != keys {
		t.Errorf("%d inserts of %d keys succeeded", wins.Load(), keys)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	for name, damage := range map[string]func(*node){
		"order":   func(n *node) { first := n.offset(0); n.set(slotAt(0), n.offset(1)); n.set(slotAt(1), first) },
		"overlap": func(n *node) { n.set(slotAt(0), n.offset(1)) },
		"fence":   func(n *node) { n.text(n.count() - 1)[0] = 9 },
		"count":   func(n *node) { n.set(countAt, 5000) },
		"level":   func(n *node) { n[levelAt] = 1 },
	} {
		_, tree, tx := newTree(t, 64)
		build(t, tree, tx, 2000, 0)
		v := visit{tree, tx, noHint}
		leaf, err := v.descend(goal{exclusive: true})
		must(t, err)
		change := tx.Buffers.Change()
		change.Edit(leaf, bufmgr.HeaderSize, bufmgr.PageSize-bufmgr.HeaderSize)
		damage(nodeOf(leaf))
		must(t, change.Commit())
		v.release(leaf)
		if err := tree.Check(tx); !sqlerr.Is(err, sqlerr.IndexCorrupted) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func lookUp(t testing.TB, c *Cursor, tree *Tree, tx *txn.Txn, k []byte) {
	c.Seek(tree, tx, Range{Low: k, High: k}, noHint)
	found, _ := c.Next()
	if again, err := c.Next(); !found || again {
		t.Fatalf("key %x is not there once: %v", k, err)
	}
}

func TestLookUpIsOneDescentWithoutAllocation(t *testing.T) {
	const count = 5000
	_, tree, tx := newTree(t, 64)
	build(t, tree, tx, count, 0)
	var c Cursor
	before := tx.Buffers.Counts().Requests
	for n := range count {
		lookUp(t, &c, tree, tx, key(1, n, 0))
	}
	if requests := tx.Buffers.Counts().Requests - before; requests != 2*count {
		t.Errorf("%d requests for %d look-ups in two levels", requests, count)
	}
	k := key(1, 77, 0)
	if allocations := testing.AllocsPerRun(100, func() { lookUp(t, &c, tree, tx, k) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkLookUp(b *testing.B) {
	const count = 1 << 20
	_, tree, tx := newTree(b, 4096)
	build(b, tree, tx, count, 0)
	keys := make([][]byte, 1<<16)
	for i := range keys {
		keys[i] = key(1, rand.IntN(count), 0)
	}
	var c Cursor
	for i := 0; b.Loop(); i++ {
		lookUp(b, &c, tree, tx, keys[i%len(keys)])
	}
}
