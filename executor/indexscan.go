package executor

import (
	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/plan"
)

type indexScan struct {
	tableReader
	tree      *btree.Tree
	indexHint bufmgr.Hint
	backward  bool
	keys      *keyRanges

	entries btree.Cursor
	pending []keyInterval // still to be sought
	seeking bool          // entries is within an interval
	run     uint64        // in which the heap cursor was opened
}

func (m *machine) indexScan(op *plan.IndexScan) operator {
	s := &indexScan{tree: op.Index.Tree, backward: op.Backward, keys: m.keyRanges(op)}
	m.initReader(&s.tableReader, &op.TableRead, m.tags.hint(policy.Random, m.written[op.Scan]))
	s.indexHint = s.hint
	s.indexHint.Write = false
	m.onClose(func() {
		if s.run == m.Run {
			_ = s.entries.Close() // dropping dead entries is a courtesy; vacuum does it otherwise
		}
	})
	return s
}

func (s *indexScan) Open() (err error) {
	// As the inner side of a join the cursor keeps its pin, for the next row is often on the same page.
	if s.run != s.m.Run {
		s.run = s.m.Run
		s.cursor.Open(s.table.Heap, s.m.Txn, s.m.snapshot, s.hint)
	}
	s.standing, s.seeking = false, false
	s.pending, err = s.keys.intervals()
	return err
}

func (s *indexScan) Next() (bool, error) {
	s.standing = false
	for {
		if ok, err := s.nextEntry(); !ok {
			return false, err
		}
		found, err := s.cursor.Fetch(s.entries.TID())
		if err != nil {
			return false, err
		}
		switch found {
		case heap.Dead:
			s.entries.Kill()
		case heap.Visible:
			if ok, err := s.accept(); ok || err != nil {
				return ok, err
			}
		}
	}
}

func (s *indexScan) nextEntry() (bool, error) {
	for {
		if s.seeking {
			if ok, err := s.entries.Next(); ok || err != nil {
				return ok && err == nil, err
			}
		}
		if s.seeking = len(s.pending) > 0; !s.seeking {
			return false, nil
		}
		var next keyInterval
		if last := len(s.pending) - 1; s.backward {
			next, s.pending = s.pending[last], s.pending[:last]
		} else {
			next, s.pending = s.pending[0], s.pending[1:]
		}
		s.entries.Seek(s.tree, s.m.Txn, next.asRange(s.backward), s.indexHint)
	}
}
