package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// writer is one write's way into a table.
type writer struct {
	*Table
	tx    *txn.Txn
	hint  bufmgr.Hint
	stamp txn.Stamp
	tally *txn.Tally
}

func (t *Table) newWriter(tx *txn.Txn, hint bufmgr.Hint) (writer, error) {
	stamp, tally, err := tx.Write(t.file.ID(), &t.rows)
	return writer{t, tx, writing(hint), stamp, tally}, err
}

// Insert adds a row.
func (t *Table) Insert(tx *txn.Txn, row []byte, hint bufmgr.Hint) (TID, error) {
	var tid [1]TID
	err := t.InsertBatch(tx, [][]byte{row}, tid[:], hint)
	return tid[0], err
}

// InsertBatch adds rows, with one pin and one log record for each page, and fills
// tids with their addresses.
func (t *Table) InsertBatch(tx *txn.Txn, rows [][]byte, tids []TID, hint bufmgr.Hint) error {
	w, err := t.newWriter(tx, hint)
	for len(rows) > 0 && err == nil {
		var first draft
		if first, err = w.draft(rows[0]); err != nil {
			break
		}
		var stored int
		stored, err = w.store(&first, rows[1:], tids)
		w.tally.Inserted += int64(stored)
		rows, tids = rows[stored:], tids[stored:]
	}
	if err != nil {
		return err
	}
	return tx.WroteRow(t.file.ID(), 0)
}

// storeOne puts a version wherever there is room.
func (w *writer) storeOne(d *draft) (TID, error) {
	var tid [1]TID
	_, err := w.store(d, nil, tid[:])
	return tid[0], err
}

// store puts first on a page with room, and as many of more as fit beside it.
func (w *writer) store(first *draft, more [][]byte, tids []TID) (stored int, err error) {
	reserve := int(w.reserve.Load())
	var full attempt
	for stored == 0 && err == nil {
		var b *bufmgr.Buffer
		if b, err = w.latchTarget(full, extent(first.size())+reserve); err != nil {
			break
		}
		e := edit(w.tx, b)
		for d := *first; ; d = (draft{stamp: w.stamp, body: more[stored-1]}) {
			slot := e.add(&d, reserve)
			if slot == 0 {
				break
			}
			tids[stored] = txn.MakeTID(b.Number(), slot)
			if stored++; stored > len(more) || len(more[stored-1]) > maxBody {
				break
			}
		}
		if stored == 0 {
			full = attempt{b.Number() + 1, e.freeSpace()}
		} else if err = w.commit(e); err != nil {
			stored = 0
		}
		w.tx.Buffers.Release(b)
	}
	return stored, err
}

// attempt is a target page that had too little room. The zero value is none.
type attempt struct {
	target uint32
	room   int
}

// latchTarget returns the page that inserts go to, pinned and latched exclusively.
// If that is still the full one, it first chooses another with room for size bytes.
func (w *writer) latchTarget(full attempt, size int) (*bufmgr.Buffer, error) {
	target := w.target.Load()
	if target == full.target {
		w.targetMu.Lock()
		if target = w.target.Load(); target == full.target {
			page, found := w.free.exchange(full, size)
			if !found {
				defer w.targetMu.Unlock()
				return w.extendTarget()
			}
			target = page + 1
			w.target.Store(target)
		}
		w.targetMu.Unlock()
	}
	b, err := w.tx.Buffers.Pin(w.file, target-1, w.hint)
	if err == nil {
		w.tx.Buffers.Latch(b, bufmgr.Exclusive)
	}
	return b, err
}

func (w *writer) extendTarget() (*bufmgr.Buffer, error) {
	b, err := w.tx.Buffers.Extend(w.file, w.hint)
	if err == nil {
		w.target.Store(b.Number() + 1)
	}
	return b, err
}

// Retract takes back a row that this command inserted, and wakes whoever waits to
// learn whether it holds a unique key.
func (t *Table) Retract(tx *txn.Txn, tid TID) error {
	w, err := t.newWriter(tx, bufmgr.Hint{})
	if err != nil {
		return err
	}
	var chunks TID
	err = t.editPage(tx, tid.Page(), w.hint, func(e editor) error {
		v := e.ending(tid.Slot())
		chunks = v.firstChunk()
		v.end(tx, w.stamp, deleted|keyChanged, 0)
		return t.commit(e)
	})
	if err != nil {
		return err
	}
	w.tally.Deleted++
	tx.WakeWaiters()
	return w.endChunks(chunks)
}
