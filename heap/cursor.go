package heap

import (
	"math"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// Cursor stands on one row version, found by a scan or by its address. It keeps that
// page pinned until it moves to another or is released, so reading a row and then
// changing it is one request to the pool. The zero value is ready for Open, and a
// used one allocates nothing.
type Cursor struct {
	table  *Table
	tx     *txn.Txn
	snap   txn.Snapshot
	hint   bufmgr.Hint
	pinned *bufmgr.Buffer

	tid        TID
	xmin, xmax txn.XID
	row        []byte
	external   bool // row is still only the address of its chunks
	ownCommand bool // see WrittenByCommand
	expired    int  // versions that Fetch passed and pruning would remove
	buffer     []byte

	scan             scan
	scanned, fetched int64 // not yet added to the table's counters
}

// scan is a sequential scan's place, in a private copy of one page.
type scan struct {
	image     *page
	started   bool
	next, end uint32 // the pages still to read
	slot      uint16 // the last one read
	slots     uint16
	seen      txn.XID // the last writer found to be in the snapshot; neighbours often share theirs
}

// Open readies the cursor for reading t under snap, from its start.
func (c *Cursor) Open(t *Table, tx *txn.Txn, snap txn.Snapshot, hint bufmgr.Hint) {
	if c.table != t || c.tx != tx {
		c.Release()
	}
	const keptBuffer = 1 << 16
	if cap(c.buffer) > keptBuffer {
		c.buffer = nil
	}
	c.table, c.tx, c.snap, c.hint = t, tx, snap, reading(hint)
	c.SeekPages(0, math.MaxUint32)
}

// SeekPages restarts the scan, over the pages from one up to but not including another.
func (c *Cursor) SeekPages(from, to uint32) {
	c.scan = scan{image: c.scan.image, next: from, end: to}
}

// Release gives up the pin. The cursor keeps its place and its row.
func (c *Cursor) Release() {
	c.unpin()
	if c.scanned > 0 {
		c.table.seqRows.Add(c.scanned)
	}
	if c.fetched > 0 {
		c.table.fetched.Add(c.fetched)
	}
	c.scanned, c.fetched = 0, 0
}

func (c *Cursor) unpin() {
	if c.pinned != nil {
		c.tx.Buffers.Unpin(c.pinned)
		c.pinned = nil
	}
}

func (c *Cursor) pin(number uint32) (err error) {
	if c.pinned == nil || c.pinned.Number() != number {
		c.unpin()
		c.pinned, err = c.tx.Buffers.Pin(c.table.file, number, c.hint)
	}
	return err
}

// Row returns the current row, which is valid until the cursor moves.
func (c *Cursor) Row() []byte   { return c.row }
func (c *Cursor) TID() TID      { return c.tid }
func (c *Cursor) Xmin() txn.XID { return c.xmin }
func (c *Cursor) Xmax() txn.XID { return c.xmax }

// ScannedRoot returns the root of the chain of the row that Next has just found.
func (c *Cursor) ScannedRoot() TID {
	return txn.MakeTID(c.tid.Page(), c.scan.image.rootOf(c.tid.Slot()))
}

// WrittenByCommand reports whether, after LockLatest, the row is one that this
// transaction wrote after the snapshot.
func (c *Cursor) WrittenByCommand() bool { return c.ownCommand }

// standOn makes v, whose bytes must stay put, the current version.
func (c *Cursor) standOn(tid TID, v version) {
	c.tid, c.xmin, c.xmax, c.row, c.external = tid, v.xmin(), v.xmax(), v.body(), v.is(external)
}

// standOnCopy is standOn for a version in a latched page.
func (c *Cursor) standOnCopy(tid TID, v version) {
	c.buffer = append(c.buffer[:0], v...)
	c.standOn(tid, c.buffer)
}

// completeRow reads the chunks of a long row. No latch may be held.
func (c *Cursor) completeRow() (err error) {
	if c.external {
		c.buffer, err = c.table.gather(c.tx, c.buffer, c.row, c.xmin, c.hint)
		c.row, c.external = c.buffer, false
	}
	return err
}

// sees reports whether v is visible, and tells SERIALIZABLE of a write that is not.
func (c *Cursor) sees(v version) (bool, error) {
	visible := v.visible(c.tx, &c.snap)
	if !c.snap.Tracked() {
		return visible, nil
	}
	writer := v.xmin()
	if visible {
		writer = v.xmax()
	}
	if writer == 0 || c.snap.Sees(writer) || c.tx.Owns(writer) || c.tx.Manager().Status(writer) == txn.Aborted {
		return visible, nil
	}
	return visible, c.tx.MissedWrite(writer)
}

// Next moves to the scan's next visible row, and reports whether there is one.
func (c *Cursor) Next() (bool, error) {
	for s := &c.scan; ; {
		for s.slot < s.slots {
			s.slot++
			v := s.image.version(s.slot)
			if v == nil || v.is(chunk) {
				continue
			}
			if v.xmin() != s.seen || v.xmax() != 0 {
				if visible, err := c.sees(v); err != nil {
					return false, err
				} else if !visible {
					continue
				} else if c.snap.Sees(v.xmin()) {
					s.seen = v.xmin()
				}
			}
			c.standOn(txn.MakeTID(s.next-1, s.slot), v)
			if c.scanned++; !c.external {
				return true, nil
			}
			err := c.completeRow()
			return err == nil, err
		}
		if more, err := c.nextPage(); !more {
			c.Release()
			return false, err
		}
	}
}

func (c *Cursor) nextPage() (bool, error) {
	s := &c.scan
	if !s.started {
		if err := c.startScan(); err != nil {
			return false, err
		}
	}
	if s.next >= s.end {
		return false, nil
	}
	if err := c.tx.Interrupted(); err != nil {
		return false, err
	}
	if err := c.pin(s.next); err != nil {
		return false, err
	}
	if s.image == nil {
		s.image = new(page)
	}
	c.tx.Buffers.Latch(c.pinned, bufmgr.Shared)
	s.image.copyFrom(pageOf(c.pinned))
	c.tx.Buffers.Unlatch(c.pinned)
	s.next, s.slot, s.slots = s.next+1, 0, s.image.slotCount()
	return true, nil
}

func (c *Cursor) startScan() (err error) {
	if c.snap.Tracked() {
		err = c.tx.ReadFile(c.table.file.ID())
	}
	if c.scan.end == math.MaxUint32 {
		c.table.seqScans.Add(1)
	}
	// Later pages hold only what the snapshot cannot see.
	c.scan.started, c.scan.end = true, min(c.scan.end, c.table.Pages())
	return err
}

// Found is what an index entry led to.
type Found uint8

const (
	Invisible Found = iota
	Visible
	Dead // to every snapshot, so the entry can go
)

// Fetch moves to the visible version of the row that an index entry points to.
func (c *Cursor) Fetch(root TID) (Found, error) {
	found, err := c.Find(root)
	if found == Visible && err == nil {
		c.noteAccess(root)
	}
	return found, err
}

// Find is Fetch for maintenance, which is not counted as an access to the row.
func (c *Cursor) Find(root TID) (Found, error) {
	if err := c.pin(root.Page()); err != nil {
		return Invisible, err
	}
	c.tx.Buffers.Latch(c.pinned, bufmgr.Shared)
	found, err := c.searchChain(pageOf(c.pinned), root)
	c.tx.Buffers.Unlatch(c.pinned)
	if found != Visible || err != nil {
		return found, err
	}
	return Visible, c.completeRow()
}

func (c *Cursor) searchChain(p *page, root TID) (Found, error) {
	i, v := p.chainStart(root.Slot())
	if v == nil && p.slot(root.Slot()) != deadSlot {
		return Invisible, nil // vacuum freed the slot after the entry was read
	}
	found := Dead
	for c.expired = 0; v != nil; i, v = p.chainNext(v) {
		switch visible, err := c.sees(v); {
		case err != nil:
			return Invisible, err
		case visible:
			return Visible, c.arrive(txn.MakeTID(root.Page(), i), v)
		case found == Dead && v.dead(c.tx.Manager()):
			c.expired++
		default:
			found = Invisible
		}
	}
	return found, nil
}

// arrive stands on a visible version in the latched page.
func (c *Cursor) arrive(tid TID, v version) error {
	c.standOnCopy(tid, v)
	if c.snap.Tracked() {
		return c.tx.ReadRow(c.table.file.ID(), tid)
	}
	return nil
}

func (c *Cursor) noteAccess(root TID) {
	c.fetched++
	if o := c.tx.Manager().Observer(); o != nil {
		o.Accessed(c.table.file.ID(), root)
	}
}

// FetchVersion moves to exactly this version, if there is one and it is visible.
func (c *Cursor) FetchVersion(tid TID) (visible bool, err error) {
	if tid.Page() >= c.table.Pages() {
		return false, nil
	}
	if err := c.pin(tid.Page()); err != nil {
		return false, err
	}
	c.tx.Buffers.Latch(c.pinned, bufmgr.Shared)
	if v := pageOf(c.pinned).version(tid.Slot()); v != nil && !v.is(chunk) {
		if visible, err = c.sees(v); visible && err == nil {
			err = c.arrive(tid, v)
		}
	}
	c.tx.Buffers.Unlatch(c.pinned)
	if !visible || err != nil {
		return false, err
	}
	c.fetched++
	return true, c.completeRow()
}
