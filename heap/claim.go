package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// Outcome is how an attempt to lock or change the current row ended. Above Read
// Committed, what would be Moved or Gone is error 40001.
type Outcome uint8

const (
	Done Outcome = iota
	// Moved means that others changed the row. The cursor has locked the newest
	// version and stands on it, but has written nothing: check it and try again.
	Moved
	// Gone means that another transaction deleted the row.
	Gone
	// SelfModified means that this transaction has changed it since the snapshot.
	SelfModified
	// Skipped means that it is locked, and the policy was SkipLocked.
	Skipped
)

// Lock locks the current row until the transaction ends.
func (c *Cursor) Lock(mode txn.RowMode, wait txn.WaitPolicy) (Outcome, error) {
	cl := claim{Cursor: c, mode: mode, wait: wait}
	return cl.run()
}

// claim follows a row from the cursor's version to the one that can be locked.
type claim struct {
	*Cursor
	mode txn.RowMode
	wait txn.WaitPolicy
	// writes says that the caller will lock the row by stamping it. If the outcome
	// is Done, it gets the page latched exclusively and must call PassRow.
	writes bool

	at    link
	base  link // the version that the cursor is to end on
	moved bool // base is not where it began
}

// link is a version's address, and the xmin that tells it from a later one there.
type link struct {
	tid  TID
	xmin txn.XID
}

// step is what a claim does after looking at one version.
type step uint8

const (
	finish step = iota
	follow
	await
)

func (cl *claim) run() (outcome Outcome, err error) {
	cl.tx.Depend()
	cl.base = link{cl.tid, cl.xmin}
	cl.at = cl.base
	outcome, err = cl.walk()
	switch {
	case err != nil || outcome > Moved:
		cl.tx.PassRow(0)
	case outcome == Moved:
		cl.tx.PassRow(cl.at.tid)
		err = cl.completeRow()
	case !cl.writes:
		cl.tx.PassRow(cl.at.tid)
	}
	return outcome, err
}

func (cl *claim) walk() (Outcome, error) {
	for {
		if err := cl.pin(cl.at.tid.Page()); err != nil {
			return 0, err
		}
		cl.tx.Buffers.Latch(cl.pinned, bufmgr.Exclusive)
		next, outcome, holder := cl.examine(pageOf(cl.pinned))
		if next == finish && outcome == Done && cl.writes {
			return Done, nil
		}
		cl.tx.Buffers.Unlatch(cl.pinned)
		if cl.moved && cl.tx.Isolation() != txn.ReadCommitted {
			return 0, errConcurrentUpdate()
		}
		switch {
		case next == finish:
			return outcome, nil
		case next == follow:
		case holder.Exists() && cl.wait == txn.SkipLocked:
			return Skipped, nil
		case holder.Exists() && cl.wait == txn.NoWait:
			return 0, sqlerr.New(sqlerr.LockNotAvailable, "could not obtain lock on row")
		default:
			cl.unpin()
			request := txn.RowRequest{File: cl.table.file.ID(), Row: cl.at.tid, Mode: cl.mode}
			if err := cl.tx.WaitFor(holder, request); err != nil {
				return 0, err
			}
			cl.at = cl.base
		}
	}
}

func errConcurrentUpdate() error {
	return sqlerr.New(sqlerr.SerializationFailure, "could not serialize access due to concurrent update")
}

// examine looks at the claim's version in the latched page, and locks it if it can.
func (cl *claim) examine(p *page) (step, Outcome, txn.Holder) {
	v := p.version(cl.at.tid.Slot())
	if v == nil || v.xmin() != cl.at.xmin {
		if cl.at == cl.base {
			return finish, Gone, txn.Holder{}
		}
		return finish, cl.success(), txn.Holder{} // the update that it followed has aborted
	}
	xmax, status := v.xmax(), txn.Aborted
	if cl.tx.Owns(xmax) {
		return finish, SelfModified, txn.Holder{}
	}
	if xmax != 0 {
		status = cl.tx.Manager().Status(xmax)
	}
	if status != txn.Aborted && cl.mode.ConflictsWith(v.endMode()) {
		return cl.meetWriter(v, status)
	}
	if holder := cl.take(); holder.Exists() {
		return await, 0, holder
	}
	if cl.moved && cl.at == cl.base {
		cl.standOnCopy(cl.at.tid, v)
	}
	// FOR KEY SHARE gets past an update that keeps the key, and must then hold the
	// later versions too. One that is not linked yet gets the lock carried to it.
	if status != txn.Aborted && v.next() != 0 {
		cl.at = link{v.next(), xmax}
		return follow, 0, txn.Holder{}
	}
	return finish, cl.success(), txn.Holder{}
}

// meetWriter deals with a version that a conflicting update or delete has ended.
func (cl *claim) meetWriter(v version, status txn.Status) (step, Outcome, txn.Holder) {
	if status == txn.Running {
		return await, 0, cl.tx.HolderOf(v.xmax())
	}
	cl.moved = true
	if v.was(deleted) {
		return finish, Gone, txn.Holder{}
	}
	cl.base = link{v.next(), v.xmax()}
	cl.at = cl.base
	return follow, 0, txn.Holder{}
}

// take locks the claim's version, or returns who prevents it.
func (cl *claim) take() txn.Holder {
	if cl.writes && !cl.moved {
		return cl.tx.RowHolder(cl.table.file.ID(), cl.at.tid, cl.mode)
	}
	return cl.tx.LockRow(cl.table.file.ID(), cl.at.tid, cl.mode)
}

func (cl *claim) success() Outcome {
	if cl.moved {
		return Moved
	}
	return Done
}
