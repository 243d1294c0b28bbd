package btree

import (
	"bytes"
	"hash/maphash"
	"sync"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// Rows is the table of a unique index.
type Rows interface {
	// Liveness judges the row that an entry points to. For a pending one it also
	// returns whom to wait for.
	Liveness(tx *txn.Txn, root txn.TID) (txn.Liveness, txn.Holder, error)
}

// inserter holds the buffers of one insert.
type inserter struct {
	visit
	key, entry, cell []byte
	fences           fences
	rivals           Cursor
}

var (
	inserters = sync.Pool{New: func() any { return new(inserter) }}
	keySeed   = maphash.MakeSeed()
)

func checkKeySize(key []byte) error {
	if len(key) <= MaxKeySize {
		return nil
	}
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "index key size %d exceeds the maximum of %d", len(key), MaxKeySize).
		WithHint("Consider an index on a hash of the value.")
}

func appendEntry(dst, key []byte, tid txn.TID) []byte {
	var stored [txn.TIDSize]byte
	tid.Encode(stored[:])
	return append(append(dst, key...), stored[:]...)
}

func keyOf(entry []byte) []byte  { return entry[:len(entry)-txn.TIDSize] }
func tidOf(entry []byte) txn.TID { return txn.DecodeTID(entry[len(entry)-txn.TIDSize:]) }

func (t *Tree) newInserter(tx *txn.Txn, key []byte, tid txn.TID, hint bufmgr.Hint) *inserter {
	in := inserters.Get().(*inserter)
	in.visit = visit{t, tx, hint}
	in.entry = appendEntry(in.entry[:0], key, tid)
	in.key, in.cell = keyOf(in.entry), appendLeafCell(in.cell[:0], in.entry)
	return in
}

// Insert adds an entry.
func (t *Tree) Insert(tx *txn.Txn, key []byte, tid txn.TID, hint bufmgr.Hint) error {
	if err := checkKeySize(key); err != nil {
		return err
	}
	in := t.newInserter(tx, key, tid, hint)
	defer inserters.Put(in)
	if _, err := in.place(false); err != nil {
		return err
	}
	return tx.WroteEntry(t.file.ID(), in.entry)
}

// InsertUnique adds an entry and returns zero, unless a live row has the key: then
// it returns that row's TID. It waits for rows whose fate is open.
func (t *Tree) InsertUnique(tx *txn.Txn, key []byte, tid txn.TID, rows Rows, hint bufmgr.Hint) (conflict txn.TID, err error) {
	if err := checkKeySize(key); err != nil {
		return 0, err
	}
	in := t.newInserter(tx, key, tid, hint)
	defer inserters.Put(in)
	conflict, err = in.settle(func() (rival, error) { return in.tryUnique(rows) })
	if err != nil {
		return 0, err
	}
	// Also on a conflict: if the key was read as absent, 40001 is the truer error.
	return conflict, tx.WroteEntry(t.file.ID(), in.entry)
}

// FindLive returns the TID of the live row that has the key, or zero. It waits for
// rows whose fate is open.
func (t *Tree) FindLive(tx *txn.Txn, key []byte, rows Rows, hint bufmgr.Hint) (txn.TID, error) {
	in := t.newInserter(tx, key, 0, hint)
	defer inserters.Put(in)
	return in.settle(func() (rival, error) { return in.findRival(rows) })
}

// rival is a row that has the key or may turn out to. The zero value is none.
type rival struct {
	tid     txn.TID
	pending bool
	holder  txn.Holder
}

// settle repeats try until it ends without a pending rival.
func (in *inserter) settle(try func() (rival, error)) (txn.TID, error) {
	in.tx.Depend()
	for {
		r, err := try()
		if err != nil || !r.pending {
			return r.tid, err
		}
		if err := in.tx.WaitFor(r.holder, txn.RowRequest{}); err != nil {
			return 0, err
		}
	}
}

func (in *inserter) tryUnique(rows Rows) (rival, error) {
	mu := &in.keyMu[maphash.Bytes(keySeed, in.key)%uint64(len(in.keyMu))]
	mu.Lock()
	defer mu.Unlock()
	if placed, err := in.place(true); placed || err != nil {
		return rival{}, err
	}
	if r, err := in.findRival(rows); r.tid != 0 || err != nil {
		return r, err
	}
	_, err := in.place(false)
	return rival{}, err
}

// findRival asks the table about each entry with the key, and drops the dead ones.
func (in *inserter) findRival(rows Rows) (rival, error) {
	c := &in.rivals
	c.open(in.visit, Range{Low: in.key, High: in.key})
	for {
		if more, err := c.Next(); !more {
			return rival{}, err
		}
		state, holder, err := rows.Liveness(in.tx, c.TID())
		switch {
		case err != nil:
			return rival{}, err
		case state == txn.RowDead:
			c.Kill()
		case state != txn.RowDeleted:
			reused := in.bulkDeletes.Load() != c.bulkDeletesSeen // invariant 4
			if reused {
				return rival{tid: c.TID(), pending: true}, nil
			}
			return rival{c.TID(), state == txn.RowPending, holder}, c.dropKilled()
		}
	}
}

// place inserts the entry, splitting as needed. With onlyKey it declines unless the
// leaf shows that no other entry has the key.
func (in *inserter) place(onlyKey bool) (placed bool, err error) {
	if !in.hasRoot() {
		if err := in.createRoot(); err != nil {
			return false, err
		}
	}
	for {
		leaf, err := in.descend(goal{target: in.entry, exclusive: true, fences: &in.fences})
		if err != nil {
			return false, err
		}
		position, present := nodeOf(leaf).search(0, in.entry)
		switch {
		case present || onlyKey && in.mayHaveRival(nodeOf(leaf), position):
			in.release(leaf)
			return present, nil
		case nodeOf(leaf).hasRoom(len(in.cell)):
			change := in.tx.Buffers.Change()
			insertCell(change, leaf, position, in.cell)
			err = change.Commit()
			in.release(leaf)
			return err == nil, err
		}
		in.release(leaf)
		if err := in.split(0, in.entry, len(in.cell)); err != nil {
			return false, err
		}
	}
}

// mayHaveRival looks at the neighbours of a position, or the fence where there is none.
func (in *inserter) mayHaveRival(n *node, position int) bool {
	below, above := in.fences.low, in.fences.high
	if position > 0 {
		below = n.text(position - 1)
	}
	if position < n.count() {
		above = n.text(position)
	}
	return len(below) > len(in.key) && bytes.HasPrefix(below, in.key) || bytes.HasPrefix(above, in.key)
}
