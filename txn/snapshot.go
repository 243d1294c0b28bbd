package txn

// Snapshot decides which row versions a statement sees: those of the transactions
// committed in its view, and its own transaction's from before its command.
type Snapshot struct {
	view    *view
	tx      *Txn
	epoch   uint64
	command Command
	tracked bool
	guarded bool // see CascadeSnapshot
}

// Snapshot starts a new command and returns its snapshot: a fresh one in Read
// Committed, otherwise with the view of the transaction's first.
func (t *Txn) Snapshot() (Snapshot, error) {
	if t.isolation == ReadCommitted {
		s := t.LatestSnapshot()
		t.first = s.view
		return s, nil
	}
	if t.first == nil {
		if t.isolation == RepeatableRead {
			t.first = t.pinView()
		} else if err := t.beginSerializable(); err != nil {
			return Snapshot{}, err
		}
	}
	t.snapshots++
	return Snapshot{view: t.first, tx: t, epoch: t.epoch, command: t.commands.advance(), tracked: t.serial != nil}, nil
}

// LatestSnapshot starts a new command and returns a fresh snapshot at any level.
// SERIALIZABLE does not track what is read with it.
func (t *Txn) LatestSnapshot() Snapshot {
	return Snapshot{view: t.pinView(), tx: t, epoch: t.epoch, command: t.commands.advance()}
}

// CascadeSnapshot is LatestSnapshot for the actions of a foreign key. Above Read
// Committed they find rows that the transaction cannot see, but must not change them.
func (t *Txn) CascadeSnapshot() Snapshot {
	s := t.LatestSnapshot()
	s.guarded = t.isolation != ReadCommitted && t.first != nil
	return s
}

// Forbids reports whether changing a version that x made would be such a case.
func (s *Snapshot) Forbids(x XID) bool {
	return s.guarded && s.tx.first.status(x) != Committed && !s.tx.Owns(x)
}

// pinView returns the current view and holds the horizon back for it. A Horizon
// that misses the store read the durable view before the second load here, so its
// result is no higher than this view's xmin.
func (t *Txn) pinView() *view {
	source := &t.m.durable
	if t.dependent {
		source = &t.m.logged
	}
	t.snapshots++
	if t.snapshots > 1 {
		return source.Load() // an older view is pinned already
	}
	for {
		v := source.Load()
		t.xmin.Store(uint64(v.xmin))
		if source.Load() == v {
			return v
		}
	}
}

func (t *Txn) unpinView() {
	if t.snapshots--; t.snapshots == 0 {
		t.clearXmin()
	}
}

func (t *Txn) clearXmin() {
	xmin := t.xmin.Swap(0)
	if xmin <= t.m.horizon.Load() && XID(xmin) < t.m.durable.Load().xmin {
		t.m.horizonSeq.Store(0) // this session was holding the horizon back
	}
}

func (t *Txn) releaseSnapshots() {
	if t.snapshots > 0 {
		t.clearXmin()
	}
	t.first, t.snapshots = nil, 0
	t.epoch++
}

// Release lets the horizon pass s. The end of the transaction releases every
// snapshot, and a call after that does nothing.
func (s Snapshot) Release() {
	if s.tx != nil && s.epoch == s.tx.epoch {
		s.tx.unpinView()
	}
}

// Sees reports whether x had committed when s was taken.
func (s *Snapshot) Sees(x XID) bool { return s.view.status(x) == Committed }

// SeesAllBefore reports whether every id below x had ended when s was taken.
func (s Snapshot) SeesAllBefore(x XID) bool { return s.view.xmin >= x }

// Command returns the first command of its own transaction whose writes s does not see.
func (s *Snapshot) Command() Command { return s.command }

// Tracked reports whether reads under s must be reported for SERIALIZABLE.
func (s *Snapshot) Tracked() bool { return s.tracked }
