package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// Change says what an update does to the indexes.
type Change struct {
	Indexed bool // an indexed column changes
	Key     bool // a column of a unique key changes
}

// Updated is the result of an update. TID and NeedsIndexing hold if it is Done.
type Updated struct {
	Outcome Outcome
	TID     TID
	// NeedsIndexing says that the new version is not heap-only, and must be entered
	// in every index.
	NeedsIndexing bool
}

// longChain is how many expired versions before a row make its update prune the
// page though there is room, so that look-ups of a hot row stay short.
const longChain = 16

// claimForWrite returns with the row's page latched if the outcome is Done.
func (c *Cursor) claimForWrite(mode txn.RowMode) (writer, Outcome, error) {
	if c.snap.Forbids(c.xmin) {
		return writer{}, 0, errConcurrentUpdate()
	}
	w, err := c.table.newWriter(c.tx, bufmgr.Hint{Tag: c.hint.Tag})
	if err != nil {
		return w, 0, err
	}
	cl := claim{Cursor: c, mode: mode, writes: true}
	outcome, err := cl.run()
	return w, outcome, err
}

// unlatchWritten logs the end of the current version and lets its page go.
func (c *Cursor) unlatchWritten(e editor) error {
	err := c.table.commit(e)
	c.tx.Buffers.Unlatch(c.pinned)
	c.tx.PassRow(c.tid)
	if err != nil {
		return err
	}
	return c.tx.WroteRow(c.table.file.ID(), c.tid)
}

// Delete deletes the current row, waiting for whoever holds it.
func (c *Cursor) Delete() (Outcome, error) {
	w, outcome, err := c.claimForWrite(txn.ForUpdate)
	if outcome != Done || err != nil {
		return outcome, err
	}
	e := edit(c.tx, c.pinned)
	old := e.ending(c.tid.Slot())
	chunks := old.firstChunk()
	old.end(c.tx, w.stamp, deleted|keyChanged, 0)
	if err := c.unlatchWritten(e); err != nil {
		return 0, err
	}
	w.tally.Deleted++
	return Done, w.endChunks(chunks)
}

// Update replaces the current row, waiting for whoever holds it. The cursor stays on
// the old version.
func (c *Cursor) Update(row []byte, change Change) (Updated, error) {
	return c.update(row, change, nil)
}

func (c *Cursor) update(row []byte, change Change, to *Placement) (Updated, error) {
	mode, flags := txn.ForNoKeyUpdate, endFlags(0)
	if change.Key {
		mode, flags = txn.ForUpdate, keyChanged
	}
	w, outcome, err := c.claimForWrite(mode)
	if outcome != Done || err != nil {
		return Updated{Outcome: outcome}, err
	}
	u := update{Cursor: c, w: w, flags: flags, hot: !change.Indexed && !change.Key, to: to}
	if err := u.write(row); err != nil {
		return Updated{}, err
	}
	w.tally.Updated++
	if u.hot {
		w.tally.HotUpdated++
	}
	if o := c.tx.Manager().Observer(); o != nil && !u.hot {
		o.Moved(c.table.file.ID(), c.pinnedRoot(), u.made)
	}
	return Updated{Done, u.made, !u.hot}, w.endChunks(u.oldChunks)
}

func (c *Cursor) pinnedRoot() TID {
	c.tx.Buffers.Latch(c.pinned, bufmgr.Shared)
	defer c.tx.Buffers.Unlatch(c.pinned)
	return txn.MakeTID(c.tid.Page(), pageOf(c.pinned).rootOf(c.tid.Slot()))
}

// update is the writing of a new version, once the old one is claimed.
type update struct {
	*Cursor
	w         writer
	flags     endFlags
	hot       bool // the new version may be, and in the end is, heap-only
	to        *Placement
	made      TID
	oldChunks TID
}

// write begins with the old version's page latched, and ends with no latch.
func (u *update) write(row []byte) error {
	e := edit(u.tx, u.pinned)
	u.oldChunks = e.version(u.tid.Slot()).firstChunk()
	d := draft{stamp: u.w.stamp, body: row}
	if len(row) <= maxBody && u.to == nil {
		if err := u.addBeside(e, &d); err != nil {
			u.tx.Buffers.Unlatch(u.pinned)
			u.tx.PassRow(0)
			return err
		}
	}
	// Without a new version yet, the stamp holds the row while the latch is let go.
	u.endOld(e)
	if err := u.unlatchWritten(e); err != nil || u.made != 0 {
		return err
	}
	return u.writeApart(row)
}

// writeApart stores a version that needs other pages, and links the old one to it.
func (u *update) writeApart(row []byte) error {
	d, err := u.w.draft(row)
	if err == nil && d.flags == external && u.to == nil {
		err = u.relatch(func(e editor) error { return u.addBeside(e, &d) })
	}
	if err != nil || u.made != 0 {
		return err
	}
	u.hot = false
	if u.to != nil {
		u.made, err = u.w.place(&d, u.to)
	} else {
		u.made, err = u.w.storeOne(&d)
	}
	if err != nil {
		return err
	}
	return u.relatch(func(editor) error { return nil })
}

// relatch runs add on the old version's page, and links what has been made by then.
func (u *update) relatch(add func(editor) error) error {
	u.tx.Buffers.Latch(u.pinned, bufmgr.Exclusive)
	defer u.tx.Buffers.Unlatch(u.pinned)
	e := edit(u.tx, u.pinned)
	if err := add(e); err != nil {
		return err
	}
	u.endOld(e)
	return u.table.commit(e)
}

// addBeside stores d on the old version's page if it fits, if need be after pruning.
func (u *update) addBeside(e editor, d *draft) error {
	beside := *d
	if u.hot {
		beside.flags |= heapOnly
	}
	var slot uint16
	if u.expired < longChain {
		slot = e.add(&beside, 0)
	}
	if slot == 0 {
		u.expired = 0
		if err := u.table.prune(u.tx, e); err != nil {
			return err
		}
		slot = e.add(&beside, 0)
	}
	if slot != 0 {
		u.made = txn.MakeTID(u.tid.Page(), slot)
	}
	return nil
}

func (u *update) endOld(e editor) {
	flags := u.flags
	if u.hot && u.made != 0 {
		flags |= hotUpdated
	}
	e.ending(u.tid.Slot()).end(u.tx, u.w.stamp, flags, u.made)
	if u.made != 0 {
		u.tx.CarryRowLocks(u.table.file.ID(), u.tid, u.made)
	}
}
