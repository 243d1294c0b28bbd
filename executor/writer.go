package executor

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/logical"
)

// writer is what inserting and updating share: the table's row, its indexes and its foreign keys.
type writer struct {
	*tableFrame
	hint      bufmgr.Hint
	indexes   []*indexer
	generated []definition
	outgoing  []*catalog.ForeignKey
	stored    []byte // the row being written
}

func (s *Session) newWriter(t *catalog.Table, hint bufmgr.Hint) (*writer, error) {
	rules, err := s.rulesOf(t)
	if err != nil {
		return nil, err
	}
	w := &writer{tableFrame: s.newTableFrame(t, rules), hint: hint, outgoing: t.ForeignKeys}
	w.indexes, w.generated = w.indexers(), w.generators()
	return w, nil
}

func (f *tableFrame) generators() (generated []definition) {
	for position, e := range f.rules.Generated {
		if e != nil {
			generated = append(generated, definition{&f.row[position], f.Operand(e)})
		}
	}
	return generated
}

// writer returns a writer that works, if without rules, even when it fails the machine.
func (m *machine) writer(t *catalog.Table, hint bufmgr.Hint) *writer {
	w, err := m.newWriter(t, hint)
	if m.fail(err); err != nil {
		w = &writer{tableFrame: m.newTableFrame(t, &logical.Rules{})}
	}
	m.onClose(func() { m.bloated = m.bloated || cap(w.stored) > largeValue })
	return w
}

func (w *writer) pageHint() bufmgr.Hint { return w.hint }

// enter adds a key to an index. If it is exclusive and a live row has it, enter returns that row instead.
func (w *writer) enter(x *indexer, key []byte, tid heap.TID, exclusive bool) (conflict heap.TID, err error) {
	if exclusive {
		return x.Tree.InsertUnique(w.session.Txn, key, tid, w.table.Heap, w.hint)
	}
	return 0, x.Tree.Insert(w.session.Txn, key, tid, w.hint)
}

// index enters the frame's row in one index.
func (w *writer) index(x *indexer, tid heap.TID, mayConflict bool) (conflict heap.TID, err error) {
	key, exclusive, err := x.entry()
	if key == nil {
		return 0, err
	}
	return w.enter(x, key, tid, exclusive && mayConflict)
}

// inserter adds rows to a table. The caller puts each into the frame first.
type inserter struct {
	*writer
	checker *checker
	batch   batch
}

func (w *writer) inserter() *inserter {
	return &inserter{writer: w, checker: w.checker(everyPosition(w.table))}
}

// prepare completes, encodes and checks the frame's row.
func (n *inserter) prepare() error {
	if err := define(n.generated); err != nil {
		return err
	}
	n.stored = n.table.Codec.Append(n.stored[:0], n.row)
	return n.checker.check(n.stored)
}

// insert stores the prepared row. If it turns out to duplicate a key, insert stops and returns that index.
func (n *inserter) insert() (heap.TID, *indexer, error) {
	tid, err := n.table.Heap.Insert(n.session.Txn, n.stored, n.hint)
	if err != nil {
		return 0, nil, err
	}
	for _, x := range n.indexes {
		if conflict, err := n.index(x, tid, true); conflict != 0 || err != nil {
			return tid, x, err
		}
	}
	return tid, nil, n.noteReferences()
}

func (n *inserter) noteReferences() error {
	for _, key := range n.outgoing {
		if err := n.session.childWritten(key, n.row); err != nil {
			return err
		}
	}
	return nil
}
