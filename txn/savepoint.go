package txn

// Savepoint is a point that a transaction can roll back to: its depth among those alive.
type Savepoint int

// marks are the lengths of a transaction's lists at a savepoint.
type marks struct {
	xids, written, onCommit, onRollback, grants, rowLocks int
}

// Savepoint marks the present point.
func (t *Txn) Savepoint() Savepoint {
	t.savepoints = append(t.savepoints, marks{
		xids:       max(len(t.xids), 1), // the first id lasts as long as the transaction
		written:    len(t.written),
		onCommit:   len(t.onCommit),
		onRollback: len(t.onRollback),
		grants:     len(t.locks.grants),
		rowLocks:   len(t.rowLocks),
	})
	return Savepoint(len(t.savepoints) - 1)
}

// RollbackTo undoes the writes and drops the locks and savepoints that came after s.
func (t *Txn) RollbackTo(s Savepoint) {
	t.savepoints = t.savepoints[:s+1]
	t.undo(t.savepoints[s])
}

// Release forgets s and later savepoints, and keeps their work.
func (t *Txn) Release(s Savepoint) { t.savepoints = t.savepoints[:s] }

// innermost returns the marks of the latest savepoint, or of the transaction's start.
func (t *Txn) innermost() marks {
	if len(t.savepoints) == 0 {
		return marks{}
	}
	return t.savepoints[len(t.savepoints)-1]
}

func (t *Txn) undo(to marks) {
	if len(t.xids) > to.xids {
		t.m.abort(t.xids[to.xids:], t.written[to.written:])
		t.xids = t.xids[:to.xids]
	}
	for i := to.written; i < len(t.written); i++ {
		t.written[i].abort()
	}
	for i := len(t.onRollback) - 1; i >= to.onRollback; i-- {
		t.onRollback[i]()
	}
	t.written = truncate(t.written, to.written)
	t.onCommit, t.onRollback = truncate(t.onCommit, to.onCommit), truncate(t.onRollback, to.onRollback)
	t.releaseRows(to.rowLocks)
	t.releaseLocks(to.grants)
}
