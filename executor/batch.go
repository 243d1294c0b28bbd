package executor

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/heap"
)

// batchBytes is how much a batch gathers: several pages, each of which then costs one request and one log record.
const batchBytes = 128 << 10

// batch is rows waiting to be inserted together.
type batch struct {
	bytes   []byte
	rows    [][]byte
	entries []batchEntry // one for each index, row by row
	tids    []heap.TID
}

type batchEntry struct {
	key       []byte // nil if the index leaves the row out
	exclusive bool
}

func (b *batch) keep(data []byte) []byte {
	if data == nil {
		return nil
	}
	b.bytes = append(b.bytes, data...)
	return b.bytes[len(b.bytes)-len(data):]
}

func (b *batch) clear() {
	if cap(b.bytes) > 4*batchBytes {
		*b = batch{}
	}
	b.bytes, b.rows, b.entries = b.bytes[:0], b.rows[:0], b.entries[:0]
}

// stage adds the frame's row to the batch. The caller calls flush after the last one.
func (n *inserter) stage() error {
	b := &n.batch
	err := n.prepare()
	for _, x := range n.indexes {
		if err == nil {
			var entry batchEntry
			entry.key, entry.exclusive, err = x.entry()
			b.entries = append(b.entries, batchEntry{b.keep(entry.key), entry.exclusive})
		}
	}
	if err != nil {
		return n.abandon(err)
	}
	b.rows = append(b.rows, b.keep(n.stored))
	if err := n.noteReferences(); err != nil || len(b.bytes) < batchBytes {
		return err
	}
	return n.flush()
}

// abandon returns err, unless a row before the one at fault has a fault of its own.
func (n *inserter) abandon(err error) error { return cmp.Or(n.flush(), err) }

func (n *inserter) flush() error {
	b := &n.batch
	if len(b.rows) == 0 {
		return nil
	}
	defer b.clear()
	b.tids = slices.Grow(b.tids[:0], len(b.rows))[:len(b.rows)]
	if err := n.table.Heap.InsertBatch(n.session.Txn, b.rows, b.tids, n.hint); err != nil {
		return err
	}
	if !n.table.Temporary {
		n.table.Heap.File().WriteBehind()
	}
	for r, tid := range b.tids {
		for i, x := range n.indexes {
			entry := b.entries[r*len(n.indexes)+i]
			if entry.key == nil {
				continue
			}
			if conflict, err := n.enter(x, entry.key, tid, entry.exclusive); err != nil {
				return err
			} else if conflict != 0 {
				return x.duplicate(b.rows[r])
			}
		}
	}
	return n.session.Txn.Interrupted()
}
