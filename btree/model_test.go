package btree

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	gbtree "github.com/google/btree"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/txn/txntest"
)

var noHint bufmgr.Hint

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newTree(t testing.TB, frames int) (*txntest.Engine, *Tree, *txn.Txn) {
	e := txntest.New(t, frames)
	return e, Open(e.NewFile()), e.Begin(txn.ReadCommitted)
}

// key is a group, a number and padding that the number determines, so that no key
// is a prefix of another.
func key(group byte, n, padding int) []byte {
	k := append([]byte{group}, bytes.Repeat([]byte{'-'}, padding)...)
	return append(binary.BigEndian.AppendUint32(k, uint32(n)), bytes.Repeat([]byte{0xff}, n%7)...)
}

func scan(tree *Tree, tx *txn.Txn, r Range, kill func(entry string) bool) (entries []string, err error) {
	var c Cursor
	c.Seek(tree, tx, r, noHint)
	for {
		if more, err := c.Next(); !more {
			return entries, err
		}
		entries = append(entries, string(appendEntry(nil, c.Key(), c.TID())))
		if kill != nil && kill(entries[len(entries)-1]) {
			c.Kill()
		}
	}
}

// worker changes one group of keys at random, and holds the tree against its own model.
type worker struct {
	t       *testing.T
	tree    *Tree
	tx      *txn.Txn
	random  *rand.Rand
	model   *gbtree.BTreeG[string]
	group   byte
	padding int
	next    int
}

func (w *worker) check(err error) {
	if err != nil {
		w.t.Error(err)
	}
}

func (w *worker) tid() txn.TID { return txn.MakeTID(uint32(w.group), uint16(1+w.random.IntN(60000))) }

func (w *worker) insert(n int) {
	k, tid := key(w.group, n, w.padding), w.tid()
	w.check(w.tree.Insert(w.tx, k, tid, noHint))
	w.model.ReplaceOrInsert(string(appendEntry(nil, k, tid)))
}

func (w *worker) bound() []byte {
	k := key(w.group, w.random.IntN(w.next+1), w.padding)
	return k[:[]int{1, w.padding + 4, len(k), len(k)}[w.random.IntN(4)]]
}

func (w *worker) expected(r Range) (entries []string) {
	w.model.AscendGreaterOrEqual(string(r.Low), func(entry string) bool {
		atLow, atHigh := strings.HasPrefix(entry, string(r.Low)), strings.HasPrefix(entry, string(r.High))
		inRange := entry < string(r.High) || atHigh && !r.ExcludeHigh
		if inRange && (!atLow || !r.ExcludeLow) {
			entries = append(entries, entry)
		}
		return inRange
	})
	if r.Backward {
		slices.Reverse(entries)
	}
	return entries
}

func (w *worker) compare(kill func(string) bool) {
	flags := w.random.Uint32()
	r := Range{Low: w.bound(), High: w.bound(), ExcludeLow: flags&3 == 0, ExcludeHigh: flags&12 == 0, Backward: flags&16 == 0}
	if flags&96 == 0 {
		r.High = r.Low
	}
	want := w.expected(r)
	got, err := scan(w.tree, w.tx, r, kill)
	w.check(err)
	if !slices.Equal(got, want) {
		w.t.Errorf("group %d: a range gave %d entries, the model %d", w.group, len(got), len(want))
	}
}

func (w *worker) bulkDelete(dead func(txn.TID) bool) {
	w.check(w.tree.BulkDelete(w.tx, func(tid txn.TID) bool { return tid.Page() == uint32(w.group) && dead(tid) }))
	w.model.Clone().Ascend(func(entry string) bool {
		if dead(tidOf([]byte(entry))) {
			w.model.Delete(entry)
		}
		return true
	})
}

// kill drops a range's entries. Kills may be declined, so vacuum's way finishes the job.
func (w *worker) kill() {
	killed := map[txn.TID]bool{}
	w.compare(func(entry string) bool {
		killed[tidOf([]byte(entry))] = true
		return true
	})
	w.bulkDelete(func(tid txn.TID) bool { return killed[tid] })
}

func (w *worker) run(steps int) {
	for step := 0; step < steps && !w.t.Failed(); step++ {
		switch action := w.random.IntN(100); {
		case action < 30:
			for range w.random.IntN(30) {
				w.next++
				w.insert(w.next)
			}
		case action < 60:
			for range 10 {
				w.insert(w.random.IntN(w.next + 1))
			}
		case action < 63:
			for n, i := w.random.IntN(w.next+1), 0; i < 100; i++ {
				w.insert(n)
			}
		case action < 97:
			w.compare(nil)
		case action < 99:
			w.kill()
		default:
			keep := uint16(1 + w.random.IntN(20))
			w.bulkDelete(func(tid txn.TID) bool { return tid.Slot()%keep != 1 })
		}
	}
}

func runWorkers(t *testing.T, count, padding, steps int) {
	if testing.Short() {
		steps /= 3
	}
	e, tree, tx := newTree(t, 512)
	var group sync.WaitGroup
	workers := make([]*worker, count)
	for i := range workers {
		workers[i] = &worker{
			t: t, tree: tree, tx: e.Begin(txn.ReadCommitted), random: rand.New(rand.NewPCG(uint64(i), uint64(padding))),
			model: gbtree.NewOrderedG[string](16), group: byte(255 - i), padding: padding,
		}
		group.Go(func() { workers[i].run(steps) })
	}
	group.Wait()
	must(t, tree.Check(tx))
	var want []string
	for _, w := range slices.Backward(workers) {
		want = append(want, w.expected(Range{Low: []byte{w.group}, High: []byte{w.group}})...)
	}
	got, err := scan(tree, tx, Range{}, nil)
	if must(t, err); !slices.Equal(got, want) {
		t.Errorf("the tree has %d entries, the models %d", len(got), len(want))
	}
}

func TestAgainstModel(t *testing.T) {
	for _, padding := range []int{0, 130, MaxKeySize - 11} {
		runWorkers(t, 1, padding, 1200-padding/2)
	}
}

func TestConcurrentlyAgainstModels(t *testing.T) {
	for _, padding := range []int{0, 700} {
		runWorkers(t, 6, padding, 300-padding/5)
	}
}
