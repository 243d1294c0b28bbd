package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// Liveness judges, for a unique check, the row that an index entry points to. For a
// pending one it also returns whom to wait for.
func (t *Table) Liveness(tx *txn.Txn, root TID) (state txn.Liveness, holder txn.Holder, err error) {
	err = t.readPage(tx, root.Page(), reading(bufmgr.Hint{}), func(p *page) error {
		var decider txn.XID
		if state, decider, _ = p.liveness(tx, root.Slot()); state == txn.RowPending {
			holder = tx.HolderOf(decider)
		}
		return nil
	})
	return state, holder, err
}

// liveness returns a chain's state, the id that will decide a pending one, and the
// slot of its newest committed or own version if that has not been ended for good.
func (p *page) liveness(tx *txn.Txn, root uint16) (state txn.Liveness, decider txn.XID, newest uint16) {
	m := tx.Manager()
	state = txn.RowDead
	for i, v := p.chainStart(root); v != nil; i, v = p.chainNext(v) {
		xmin, xmax := v.xmin(), v.xmax()
		made, ended := m.Status(xmin), txn.Aborted
		if xmax != 0 {
			ended = m.Status(xmax)
		}
		switch {
		case made == txn.Aborted || v.expired(m):
		case xmin == xmax && v.was(deleted):
			state = txn.RowDeleted // whether it commits or not
		case made == txn.Running && !tx.Owns(xmin):
			return txn.RowPending, xmin, 0
		case ended == txn.Aborted:
			return txn.RowLive, 0, i
		case ended == txn.Running && !tx.Owns(xmax):
			return txn.RowPending, xmax, i
		default:
			state = txn.RowDeleted
		}
	}
	return state, 0, 0
}

// LockLatest moves to the live version of the row that an index entry points to,
// whether the snapshot sees it or not, and locks it unless mode is zero. It reports
// false if the row has changed or gone, and the caller should look for it again.
// Above Read Committed, a version that the snapshot cannot see is error 40001.
func (c *Cursor) LockLatest(root TID, mode txn.RowMode) (bool, error) {
	c.tx.Depend()
	if found, err := c.fetchLatest(root); !found || err != nil {
		return false, err
	}
	if c.tx.Isolation() != txn.ReadCommitted && !c.tx.Owns(c.xmin) && !c.snap.Sees(c.xmin) {
		return false, errConcurrentUpdate()
	}
	if mode != 0 {
		if outcome, err := c.Lock(mode, txn.Wait); outcome != Done || err != nil {
			return false, err
		}
	}
	c.noteAccess(root)
	return true, c.completeRow()
}

func (c *Cursor) fetchLatest(root TID) (bool, error) {
	if err := c.pin(root.Page()); err != nil {
		return false, err
	}
	c.tx.Buffers.Latch(c.pinned, bufmgr.Shared)
	defer c.tx.Buffers.Unlatch(c.pinned)
	p := pageOf(c.pinned)
	_, _, newest := p.liveness(c.tx, root.Slot())
	if newest == 0 {
		return false, nil
	}
	v := p.version(newest)
	c.ownCommand = c.tx.Owns(v.xmin()) && v.lifetime(c.tx).Made >= c.snap.Command()
	return true, c.arrive(txn.MakeTID(root.Page(), newest), v)
}
