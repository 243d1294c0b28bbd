package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// maxLookahead is the most outer rows of a join whose partners are read at once. As with a scan, they may
// also take no more than a sixteenth of the pool.
const maxLookahead = 64

// lookahead is the outer side of an index join. While the inner scan finds its rows in the pool, it only passes
// rows on. After a miss it takes several, seeks the key of each, and has all their pages read together. It never
// takes more rows than it has passed on, so a join that a LIMIT cuts short wastes at most half its work.
type lookahead struct {
	outer operator
	inner *indexScan
	row   *slots

	passed int // since Open
	// The rows that are held back, and for each a cursor on its first entry, or nil if it has none.
	values  []types.Value
	sought  []*btree.Cursor
	next    int
	ended   bool
	err     error // to report once the rows before it have passed
	cursors entryCursors
}

func (m *machine) lookahead(outer operator, inner *indexScan, columns []logical.ColumnID) *lookahead {
	l := &lookahead{outer: outer, inner: inner, row: m.slots(columns)}
	m.onClose(func() {
		clear(l.values[:cap(l.values)])
		l.cursors.close()
	})
	return l
}

func (l *lookahead) Open() error {
	l.passed, l.sought, l.next, l.ended, l.err = 0, l.sought[:0], 0, false, nil
	return l.outer.Open()
}

func (l *lookahead) Next() (bool, error) {
	l.passed++
	if l.next == len(l.sought) && !l.ended {
		if !l.inner.missed || l.passed <= 2 {
			return l.outer.Next()
		}
		l.fill(min(l.passed-1, maxLookahead, l.inner.m.Txn.Buffers.Pool().Frames()/16))
	}
	if l.next == len(l.sought) {
		return false, l.err
	}
	// The last row leaves the registers as the outer side did, before that is called again.
	l.row.set(l.values[l.next*len(l.row.columns):])
	l.inner.preset(l.sought[l.next])
	l.next++
	return true, nil
}

func (l *lookahead) fill(rows int) {
	inner := l.inner
	l.values, l.sought, l.next = l.values[:0], l.sought[:0], 0
	inner.missed, inner.tids = false, inner.tids[:0]
	for large := false; len(l.sought) < rows && !large; {
		cursor, ok, err := l.take()
		if !ok {
			l.ended, l.err = true, err
			break
		}
		values := l.row.get()
		l.values, l.sought = append(l.values, values...), append(l.sought, cursor)
		large = slices.ContainsFunc(values, isLarge)
	}
	inner.prefetch()
}

// take gets the next outer row, and seeks its key.
func (l *lookahead) take() (cursor *btree.Cursor, ok bool, err error) {
	if ok, err = l.outer.Next(); !ok {
		return nil, false, err
	}
	intervals, err := l.inner.keys.intervals()
	if err != nil || len(intervals) == 0 {
		return nil, err == nil, err
	}
	cursor = l.cursors.at(len(l.sought))
	if found, err := l.inner.seekFirst(cursor, intervals[0]); !found {
		return nil, err == nil, err
	}
	return cursor, true, nil
}
