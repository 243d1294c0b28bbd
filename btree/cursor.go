package btree

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// Range selects entries by prefixes of their keys; an empty bound is none. A bound
// takes in every key that starts with it or, if excluded, none of them.
type Range struct {
	Low, High               []byte
	ExcludeLow, ExcludeHigh bool
	Backward                bool
}

// Cursor reads a range, a leaf at a time. The zero value is ready for Seek, and a
// used one allocates nothing.
type Cursor struct {
	visit
	low, high []byte // what is still to be read; high is excluded, or empty for none
	backward  bool
	lastLeaf  bool
	tracked   bool
	fences    fences
	err       error // of dropping entries in Seek, for Next to report

	batch           batch
	taken           int // how many of the batch Next has returned
	entry           []byte
	killed          []int // positions in the batch
	bulkDeletesSeen uint64
	scans, returned int64 // not yet added to the tree's counters
}

// batch is a private copy of some neighbouring entries of a leaf.
type batch struct {
	data  []byte
	slots []byte // within data: the offsets of its cells
}

func (b *batch) count() int { return len(b.slots) / slotSize }

func (b *batch) entry(i int) []byte {
	start, end := textAt(b.data, int(binary.LittleEndian.Uint16(b.slots[i*slotSize:])))
	return b.data[start:end]
}

// fill copies the entries [from, to) of n.
func (b *batch) fill(n *node, from, to int) {
	const fewEntries = 24 // beyond this, one copy of the page is cheaper
	if to-from > fewEntries {
		b.data = append(b.data[:0], n[:]...)
		b.slots = b.data[slotAt(from):slotAt(to)]
		return
	}
	size := (to - from) * slotSize
	b.data = slices.Grow(b.data[:0], size)[:size]
	for i := from; i < to; i++ {
		binary.LittleEndian.PutUint16(b.data[(i-from)*slotSize:], uint16(len(b.data)))
		b.data = append(b.data, n.cell(i)...)
	}
	b.slots = b.data[:size]
}

// Seek puts the cursor before the first entry of r, whose bounds it copies.
func (c *Cursor) Seek(t *Tree, tx *txn.Txn, r Range, hint bufmgr.Hint) {
	err := c.dropKilled()
	if c.Tree != t {
		c.addCounts()
	}
	c.open(visit{t, tx, hint}, r)
	c.err, c.tracked = err, tx.Tracked()
	c.scans++
}

func (c *Cursor) open(v visit, r Range) {
	c.visit, c.backward = v, r.Backward
	c.batch.slots, c.taken, c.killed = nil, 0, c.killed[:0]
	c.low, c.high = append(c.low[:0], r.Low...), append(c.high[:0], r.High...)
	if r.ExcludeLow {
		c.low = successor(c.low)
	}
	if !r.ExcludeHigh {
		c.high = successor(c.high)
	}
	nothingAbove := len(r.Low) > 0 && len(c.low) == 0
	c.lastLeaf = nothingAbove || len(c.high) > 0 && bytes.Compare(c.low, c.high) >= 0
}

// Next moves to the next entry, and reports whether there is one.
func (c *Cursor) Next() (bool, error) {
	for c.taken == c.batch.count() {
		if c.err == nil {
			c.err = c.dropKilled()
		}
		if c.err == nil && !c.lastLeaf {
			c.err = c.readLeaf()
			continue
		}
		err := c.err
		c.err, c.lastLeaf = nil, true
		return false, err
	}
	c.entry = c.batch.entry(c.position(c.taken))
	c.taken++
	c.returned++
	return true, nil
}

// position returns where in the batch the nth entry to be returned is.
func (c *Cursor) position(n int) int {
	if c.backward {
		return c.batch.count() - 1 - n
	}
	return n
}

// TID returns the current entry's row.
func (c *Cursor) TID() txn.TID { return tidOf(c.entry) }

// Key returns the current entry's key, which is valid until the cursor moves.
func (c *Cursor) Key() []byte { return keyOf(c.entry) }

// Upcoming appends, up to the capacity of into, the TIDs that Next can return
// without reading another leaf.
func (c *Cursor) Upcoming(into []txn.TID) []txn.TID {
	for n := c.taken; n < c.batch.count() && len(into) < cap(into); n++ {
		into = append(into, tidOf(c.batch.entry(c.position(n))))
	}
	return into
}

// readLeaf copies the range's next entries, and takes their leaf off the range.
func (c *Cursor) readLeaf() error {
	if err := c.tx.Interrupted(); err != nil {
		return err
	}
	if !c.hasRoot() && !c.trackEmptyTree() {
		c.lastLeaf = true
		return nil
	}
	g := goal{target: c.low, fences: &c.fences}
	if c.backward {
		g.target, g.before = c.high, true
	}
	c.bulkDeletesSeen = c.bulkDeletes.Load()
	leaf, err := c.descend(g)
	if err != nil {
		return err
	}
	from, to := c.span(nodeOf(leaf))
	c.batch.fill(nodeOf(leaf), from, to)
	c.taken = 0
	c.narrow()
	c.release(leaf)
	return nil
}

// trackEmptyTree reports the read of a tree that had no root, and whether it has
// gained one meanwhile, from a writer that may have missed the report.
func (c *Cursor) trackEmptyTree() bool {
	if c.tracked {
		c.tx.ReadRange(c.file.ID(), c.low, c.high)
	}
	return c.hasRoot()
}

// span returns the positions in n of the entries that are in range.
func (c *Cursor) span(n *node) (from, to int) {
	from, _ = n.search(0, c.low)
	if len(c.high) == 0 {
		return from, n.count()
	}
	// Most ranges are one key, and end within the next two entries.
	for to = from; to < min(from+2, n.count()); to++ {
		if bytes.Compare(n.text(to), c.high) >= 0 {
			return from, to
		}
	}
	to, _ = n.search(to, c.high)
	return from, to
}

// narrow takes the leaf between the fences off the range. That leaf is still latched.
func (c *Cursor) narrow() {
	f, low, high := &c.fences, c.low, c.high
	switch {
	case c.backward && bytes.Compare(f.low, low) > 0:
		low = f.low
		c.high, f.low = f.low, c.high
	case !c.backward && len(f.high) > 0 && (len(high) == 0 || bytes.Compare(f.high, high) < 0):
		high = f.high
		c.low, f.high = f.high, c.low
	default:
		c.lastLeaf = true
	}
	if c.tracked {
		c.tx.ReadRange(c.file.ID(), low, high)
	}
}

// Kill says that the current entry's row is dead to every snapshot. The entry is
// dropped when the cursor leaves its leaf.
func (c *Cursor) Kill() { c.killed = append(c.killed, c.position(c.taken-1)) }

func (c *Cursor) dropKilled() error {
	if len(c.killed) == 0 {
		return nil
	}
	killed := c.killed
	c.killed = killed[:0]
	slices.Sort(killed)
	killed = slices.Compact(killed)
	target := c.batch.entry(killed[0])
	leaf, err := c.descend(goal{target: target, exclusive: true})
	if err == nil {
		err = c.deleteAndRelease(leaf, c.locate(nodeOf(leaf), killed), target)
	}
	if sqlerr.Is(err, sqlerr.DiskFull) {
		return nil // a read must not fail for want of room to tidy up
	}
	return err
}

// locate turns positions in the batch into positions in n, in place. It leaves to
// vacuum the entries that have moved to another leaf.
func (c *Cursor) locate(n *node, killed []int) []int {
	if c.bulkDeletes.Load() != c.bulkDeletesSeen {
		return nil // invariant 4
	}
	positions, from := killed[:0], 0
	for _, i := range killed {
		var found bool
		if from, found = n.search(from, c.batch.entry(i)); found {
			positions = append(positions, from)
		}
	}
	return positions
}

// Close drops the entries killed in the current leaf. The cursor can be used again.
func (c *Cursor) Close() error {
	c.addCounts()
	c.lastLeaf, c.taken = true, c.batch.count()
	return c.dropKilled()
}

func (c *Cursor) addCounts() {
	if c.scans > 0 {
		c.Tree.scans.Add(c.scans)
		c.entries.Add(c.returned)
	}
	c.scans, c.returned = 0, 0
}
