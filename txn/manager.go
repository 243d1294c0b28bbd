package txn

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
)

// Log is the write-ahead log as this package needs it.
type Log interface {
	// Append adds a record, without keeping it, and returns where it ends.
	Append(record []byte) (end uint64, err error)
	// Flush returns once the log is durable up to end.
	Flush(end uint64) error
}

// reserveBatch is how many ids one log record reserves.
const reserveBatch = 1024

// Manager is what all sessions of a server share.
type Manager struct {
	log      Log
	logged   atomic.Pointer[view]
	durable  atomic.Pointer[view]
	sessions atomic.Pointer[[]*Txn] // replaced, never changed

	observer atomic.Pointer[Observer]

	horizon    atomic.Uint64 // the highest ever computed
	horizonSeq atomic.Uint64 // of the durable view that it was last computed from

	mu        sync.Mutex
	next      XID
	reserved  XID          // ids below this are reserved in the log
	running   []runningXID // ascending
	aborted   xidSet
	debts     map[uint32]debt
	inherited debt // the ids aborted before this start
	adopted   bool
	record    []byte

	waitMu    sync.Mutex // guards queues, and every session's wait, waiters and followers
	queues    map[LockTag][]*Txn
	strong    [1024]atomic.Int32 // strong locks held or awaited, by hash of the tag
	rows      rowLockTable
	conflicts conflicts
}

type runningXID struct {
	xid   XID
	owner *Txn
}

// view is the fate of every id at one moment. It never changes.
type view struct {
	seq     uint64 // its place among all views
	xmin    XID    // ids below this have ended
	xmax    XID    // ids from this on had not been given out
	running []XID  // ascending
	aborted xidSet
	logEnd  uint64 // the end of its last commit record
}

func (v *view) status(x XID) Status {
	if x >= v.xmin {
		if x >= v.xmax {
			return Running
		}
		if _, found := slices.BinarySearch(v.running, x); found {
			return Running
		}
	}
	if v.aborted.has(x) {
		return Aborted
	}
	return Committed
}

// Status returns the fate of x in the logged view. The caller holds the latch of
// the page that carries x, which keeps x from being trimmed (invariant 1).
func (m *Manager) Status(x XID) Status { return m.logged.Load().status(x) }

func (m *Manager) assign(owner *Txn) (XID, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.next >= m.reserved {
		limit := m.next + reserveBatch
		if _, err := m.appendRecord(reserveRecord, []XID{limit}); err != nil {
			return 0, err
		}
		m.reserved = limit
	}
	m.running = append(m.running, runningXID{m.next, owner})
	m.next++
	return m.next - 1, nil
}

// logCommit appends the commit record of xids and enters them in the logged view.
func (m *Manager) logCommit(xids []XID) (*view, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	end, err := m.appendRecord(commitRecord, xids)
	if err != nil {
		return nil, err
	}
	return m.publish(xids, end), nil
}

// abort needs no record: recovery takes an id without a commit as aborted.
func (m *Manager) abort(xids []XID, written []Tally) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.aborted = m.aborted.with(xids)
	for i := range written {
		m.owe(written[i].file, xids[0], xids[len(xids)-1])
	}
	v := m.publish(xids, m.logged.Load().logEnd)
	if m.durable.Load().logEnd == v.logEnd {
		m.durable.Store(v)
	}
}

// publish makes a logged view in which the ascending ids ended no longer run.
func (m *Manager) publish(ended []XID, logEnd uint64) *view {
	m.running = slices.DeleteFunc(m.running, func(r runningXID) bool {
		if len(ended) == 0 || r.xid != ended[0] {
			return false
		}
		ended = ended[1:]
		return true
	})
	v := &view{seq: m.logged.Load().seq + 1, xmin: m.next, xmax: m.next, aborted: m.aborted, logEnd: logEnd}
	if len(m.running) > 0 {
		v.xmin, v.running = m.running[0].xid, make([]XID, len(m.running))
		for i, r := range m.running {
			v.running[i] = r.xid
		}
	}
	m.logged.Store(v)
	return v
}

// makeDurable returns once v's commits are synced and visible to everybody.
func (m *Manager) makeDurable(v *view) error {
	if m.durable.Load().seq >= v.seq {
		return nil
	}
	if err := m.log.Flush(v.logEnd); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if latest := m.logged.Load(); latest.logEnd == v.logEnd {
		v = latest // only aborts came since
	}
	if m.durable.Load().seq < v.seq {
		m.durable.Store(v)
	}
	return nil
}

// holderOf returns the transaction that runs x, or none if x has ended.
func (m *Manager) holderOf(x XID) Holder {
	m.mu.Lock()
	defer m.mu.Unlock()
	i, found := slices.BinarySearchFunc(m.running, x, func(r runningXID, x XID) int { return cmp.Compare(r.xid, x) })
	if !found {
		return Holder{}
	}
	return m.running[i].owner.asHolder()
}

// Horizon computes the horizon (invariant 5).
func (m *Manager) Horizon() XID {
	v := m.durable.Load() // before the sessions: see Txn.pinView
	horizon := uint64(v.xmin)
	for _, t := range *m.sessions.Load() {
		if xmin := t.xmin.Load(); xmin != 0 {
			horizon = min(horizon, xmin)
		}
	}
	m.horizonSeq.Store(v.seq)
	for {
		known := m.horizon.Load()
		if horizon <= known || m.horizon.CompareAndSwap(known, horizon) {
			return XID(max(horizon, known))
		}
	}
}

// RecentHorizon may lag behind Horizon, which it calls only after a commit or the
// release of the oldest snapshot.
func (m *Manager) RecentHorizon() XID {
	if m.horizonSeq.Load() == m.durable.Load().seq {
		return XID(m.horizon.Load())
	}
	return m.Horizon()
}

// BelowHorizon reports whether x is below RecentHorizon, mostly without computing it.
func (m *Manager) BelowHorizon(x XID) bool {
	return x < XID(m.horizon.Load()) || x < m.durable.Load().xmin && x < m.RecentHorizon()
}

func (m *Manager) changeSessions(change func([]*Txn) []*Txn) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.sessions.Store(new(change(slices.Clone(*m.sessions.Load()))))
}
