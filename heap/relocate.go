package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// Placement gathers relocated rows of one table on fresh pages. The zero value is ready.
type Placement struct {
	target uint32 // one more than the page being filled
}

// Relocate moves the current row, unchanged, to the placement's pages. It is an update
// that needs indexing, and its transaction must have called Shuffle.
func (c *Cursor) Relocate(to *Placement) (Updated, error) {
	return c.update(c.row, Change{Indexed: true}, to)
}

// packedReserve is the room left on a page of relocated rows. In a table that gets
// updates there must be some, or the rows would soon be scattered again.
func (t *Table) packedReserve() int {
	if t.rows.HotUpdated.Load() > 0 {
		return max(int(t.reserve.Load()), bufmgr.PageSize/10)
	}
	return int(t.reserve.Load())
}

// Footprint adds up the space that some rows would take if relocated.
type Footprint struct{ rows, bytes int64 }

// Add counts a row.
func (f *Footprint) Add(row []byte) {
	size := len(row)
	if size > maxBody {
		size = externalSize
	}
	f.rows, f.bytes = f.rows+1, f.bytes+int64(extent(headerSize+size)+slotSize)
}

// Pages estimates how many pages of t the rows would fill, without any chunks.
func (f *Footprint) Pages(t *Table) int64 {
	if f.rows == 0 {
		return 0
	}
	perPage := min(max(int64(pageSpace-t.packedReserve())*f.rows/f.bytes, 1), txn.MaxSlot)
	return (f.rows + perPage - 1) / perPage
}

// place stores d on the placement's page, or else on an empty or a new one.
func (w *writer) place(d *draft, to *Placement) (tid TID, err error) {
	add := func(e editor) error {
		if slot := e.add(d, w.packedReserve()); slot != 0 {
			tid = txn.MakeTID(e.buffer.Number(), slot)
		}
		return w.commit(e)
	}
	for more := true; more; to.target, more = w.emptyPage() {
		if to.target == 0 {
			continue
		}
		if err := w.editPage(w.tx, to.target-1, w.hint, add); tid != 0 || err != nil {
			return tid, err
		}
	}
	b, err := w.tx.Buffers.Extend(w.file, w.hint)
	if err != nil {
		return 0, err
	}
	defer w.tx.Buffers.Release(b)
	to.target = b.Number() + 1
	err = add(edit(w.tx, b))
	return tid, err
}

// emptyPage takes a page that vacuum has emptied, and returns one more than its number.
func (t *Table) emptyPage() (target uint32, ok bool) {
	t.targetMu.Lock()
	defer t.targetMu.Unlock()
	if page, ok := t.free.exchange(attempt{}, bufmgr.PageSize); ok {
		return page + 1, true
	}
	return 0, false
}
