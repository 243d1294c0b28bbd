package heap

import (
	"encoding/binary"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// MaxRowSize is the longest row.
const MaxRowSize = 1 << 30

// An external version's body is the TID of its first chunk and the row's size. A
// chunk's body is the TID of the next chunk, or zero, and a piece of the row.
const (
	externalSize = txn.TIDSize + 4
	pieceSize    = maxBody - txn.TIDSize
)

// firstChunk returns where v's row begins if it is external, and otherwise zero.
func (v version) firstChunk() TID {
	if !v.is(external) {
		return 0
	}
	return txn.DecodeTID(v.body())
}

func overflowHint(h bufmgr.Hint) bufmgr.Hint {
	h.Kind = policy.Overflow
	return h
}

// draft makes a version of row. For a long row it first stores the chunks.
func (w *writer) draft(row []byte) (draft, error) {
	if len(row) <= maxBody {
		return draft{stamp: w.stamp, body: row}, nil
	}
	if len(row) > MaxRowSize {
		return draft{}, sqlerr.New(sqlerr.ProgramLimitExceeded, "row is too big: size %d, maximum size %d", len(row), MaxRowSize)
	}
	chunks := *w
	chunks.hint = overflowHint(w.hint)
	body := make([]byte, txn.TIDSize, maxBody)
	// From the last piece to the first, so that each knows the one after it.
	for end := len(row); end > 0; end -= pieceSize {
		tid, err := chunks.storeOne(&draft{w.stamp, chunk, append(body, row[max(end-pieceSize, 0):end]...)})
		if err == nil {
			err = w.tx.Interrupted()
		}
		if err != nil {
			return draft{}, err
		}
		tid.Encode(body)
	}
	return draft{w.stamp, external, binary.LittleEndian.AppendUint32(body, uint32(len(row)))}, nil
}

// chunkAt returns the chunk in a slot, which must be the work of xmin.
func (t *Table) chunkAt(p *page, tid TID, xmin txn.XID) (version, error) {
	v := p.version(tid.Slot())
	if v == nil || !v.is(chunk) || xmin != 0 && v.xmin() != xmin {
		return nil, t.corrupt(tid.Page(), "a chunk of a long row is missing")
	}
	return v, nil
}

// gather returns, in dst's memory, the row of an external version with this body and xmin.
func (t *Table) gather(tx *txn.Txn, dst, body []byte, xmin txn.XID, hint bufmgr.Hint) ([]byte, error) {
	tid, size := txn.DecodeTID(body), int(binary.LittleEndian.Uint32(body[txn.TIDSize:]))
	hint = overflowHint(bufmgr.Hint{Pattern: hint.Pattern, Tag: hint.Tag})
	first := tid
	dst = slices.Grow(dst[:0], min(size, MaxRowSize))
	for tid != 0 && len(dst) < size {
		err := t.readPage(tx, tid.Page(), hint, func(p *page) error {
			v, err := t.chunkAt(p, tid, xmin)
			if err != nil {
				return err
			}
			tid, dst = txn.DecodeTID(v.body()), append(dst, v.body()[txn.TIDSize:]...)
			return tx.Interrupted()
		})
		if err != nil {
			return nil, err
		}
	}
	if tid != 0 || len(dst) != size {
		return nil, t.corrupt(first.Page(), "the chunks of a long row do not add up to its size")
	}
	return dst, nil
}

// endChunks deletes the list of chunks that starts at tid.
func (w *writer) endChunks(tid TID) error {
	for tid != 0 {
		err := w.editPage(w.tx, tid.Page(), overflowHint(w.hint), func(e editor) error {
			v, err := w.chunkAt(e.page, tid, 0)
			if err != nil {
				return err
			}
			e.ending(tid.Slot()).end(w.tx, w.stamp, deleted, 0)
			tid = txn.DecodeTID(v.body())
			return w.commit(e)
		})
		if err != nil {
			return err
		}
		w.tally.Overflow++
	}
	return nil
}
