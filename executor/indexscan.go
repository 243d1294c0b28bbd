package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/plan"
)

const (
	// keysAhead is how many keys of a list are looked up before the first one's row is fetched.
	keysAhead = 16
	// entriesAhead is the most rows of a range whose pages are asked for at once.
	entriesAhead = 64
)

// indexScan fetches rows one at a time while they are in the pool. Once it meets misses, it looks ahead in
// the index and has the pool read several heap pages at a time.
type indexScan struct {
	tableReader
	tree      *btree.Tree
	indexHint bufmgr.Hint
	backward  bool
	keys      *keyRanges

	pending []keyInterval // still to be sought
	// Each interval that has been sought has a cursor. Those in ready stand on their first entry.
	cursors entryCursors
	ready   []*btree.Cursor
	entries *btree.Cursor // the one in use, or nil
	run     uint64        // in which the heap cursor was opened

	// A join may have sought the next run's only interval already.
	isPreset bool
	presets  []*btree.Cursor // none if the interval is empty

	missed  bool // a row's page had to be read, since keys were last sought
	misses  int  // in the current interval
	covered int  // entries after the current one whose pages have been asked for
	tids    []heap.TID
	pages   []uint32
}

func (m *machine) indexScan(op *plan.IndexScan) operator {
	s := &indexScan{tree: op.Index.Tree, backward: op.Backward, keys: m.keyRanges(op)}
	m.initReader(&s.tableReader, &op.TableRead, m.tags.hint(policy.Random, m.written[op.Scan]))
	s.indexHint = s.hint
	s.indexHint.Write = false
	m.onClose(func() {
		s.isPreset = false
		s.cursors.close()
	})
	return s
}

// entryCursors are kept from run to run.
type entryCursors []*btree.Cursor

func (c *entryCursors) at(i int) *btree.Cursor {
	for len(*c) <= i {
		*c = append(*c, new(btree.Cursor))
	}
	return (*c)[i]
}

func (c *entryCursors) close() {
	for _, cursor := range *c {
		_ = cursor.Close() // it drops dead entries as a courtesy; vacuum does so otherwise
	}
}

// preset gives the next Open a cursor on its first entry, or nil if there is none.
func (s *indexScan) preset(cursor *btree.Cursor) {
	if s.isPreset, s.presets = true, s.presets[:0]; cursor != nil {
		s.presets = append(s.presets, cursor)
	}
}

func (s *indexScan) Open() (err error) {
	// As the inner side of a join the cursor keeps its pin, for the next row is often on the same page.
	if s.run != s.m.Run {
		s.run = s.m.Run
		s.cursor.Open(s.table.Heap, s.m.Txn, s.m.snapshot, s.hint)
	}
	s.standing, s.entries, s.ready = false, nil, nil
	if s.isPreset {
		s.isPreset, s.ready, s.pending = false, s.presets, nil
		return nil
	}
	s.pending, err = s.keys.intervals()
	return err
}

func (s *indexScan) Next() (bool, error) {
	s.standing = false
	for {
		if ok, err := s.nextEntry(); !ok {
			return false, err
		}
		found, err := s.fetch()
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
	if s.entries != nil {
		if ok, err := s.entries.Next(); ok || err != nil {
			return ok && err == nil, err
		}
	}
	for s.entries = nil; len(s.ready) == 0; {
		if len(s.pending) == 0 {
			return false, nil
		}
		if err := s.seek(); err != nil {
			return false, err
		}
	}
	s.entries, s.ready, s.misses, s.covered = s.ready[0], s.ready[1:], 0, 0
	return true, nil
}

// seek looks up the next interval, or after a miss the next several.
func (s *indexScan) seek() error {
	wanted, found := 1, 0
	if s.missed {
		wanted, s.missed = keysAhead, false
	}
	for s.tids = s.tids[:0]; found < wanted && len(s.pending) > 0; {
		ok, err := s.seekFirst(s.cursors.at(found), s.nextInterval())
		if err != nil {
			return err
		}
		if ok {
			found++
		}
	}
	if s.ready = s.cursors[:found]; found > 1 {
		s.prefetch()
	}
	return nil
}

// seekFirst puts a cursor on an interval's first entry, if there is one, and notes its row for prefetch.
func (s *indexScan) seekFirst(cursor *btree.Cursor, interval keyInterval) (bool, error) {
	cursor.Seek(s.tree, s.m.Txn, interval.asRange(s.backward), s.indexHint)
	ok, err := cursor.Next()
	if ok {
		s.tids = append(s.tids, cursor.TID())
	}
	return ok, err
}

func (s *indexScan) nextInterval() (next keyInterval) {
	if last := len(s.pending) - 1; s.backward {
		next, s.pending = s.pending[last], s.pending[:last]
	} else {
		next, s.pending = s.pending[0], s.pending[1:]
	}
	return next
}

// fetch moves to the current entry's row. It looks further ahead with each miss, so a scan that a LIMIT
// cuts short wastes few reads.
func (s *indexScan) fetch() (heap.Found, error) {
	before := s.m.Txn.Buffers.Counts()
	found, err := s.cursor.Fetch(s.entries.TID())
	s.covered--
	if after := s.m.Txn.Buffers.Counts(); after.Hits-before.Hits == after.Requests-before.Requests {
		return found, err
	}
	if s.missed, s.misses = true, s.misses+1; s.misses > 2 && s.covered <= 0 {
		window := min(2*s.misses, entriesAhead)
		s.tids = s.entries.Upcoming(slices.Grow(s.tids[:0], window)[:0:window])
		s.covered = len(s.tids)
		s.prefetch()
	}
	return found, err
}

func (s *indexScan) prefetch() {
	s.pages = s.pages[:0]
	for _, tid := range s.tids {
		s.pages = append(s.pages, tid.Page())
	}
	hint := s.hint
	hint.Kind = policy.Heap
	s.m.Txn.Buffers.Prefetch(s.table.Heap.File(), s.pages, hint)
}
