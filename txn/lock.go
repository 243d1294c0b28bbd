package txn

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// lockSet is the only record of a session's tagged locks. While no strong lock is
// about, a weak one is just noted here; any other request searches all sessions.
type lockSet struct {
	mu   sync.Mutex // for writing held, and for other sessions to read it
	held map[LockTag]holding

	grants        []grant // the transaction's, oldest first
	sessionCounts map[grant]int
}

type grant struct {
	tag  LockTag
	mode LockMode
}

// scope says how long a lock lasts.
type scope uint8

const (
	forTransaction scope = iota
	forSession
)

// holding is the modes held on one tag, by scope.
type holding [2]modeSet

func (h holding) all() modeSet { return h[forTransaction] | h[forSession] }

type lockRequest struct {
	grant
	scope  scope
	passes bool // it need not let earlier requests go first
}

type tagHolder struct {
	tx    *Txn
	modes modeSet
}

func (m *Manager) strongCount(tag LockTag) *atomic.Int32 {
	return &m.strong[(tag.ID+uint64(tag.Kind)<<32)*goldenRatio>>32%uint64(len(m.strong))]
}

// goldenRatio spreads neighbouring numbers over the high bits of a product.
const goldenRatio = 0x9E3779B97F4A7C15

// LockTable locks a relation until the transaction ends.
func (t *Txn) LockTable(oid uint32, mode LockMode, wait WaitPolicy) error {
	return t.Lock(LockTag{Kind: RelationLock, ID: uint64(oid)}, mode, wait)
}

// Lock takes a lock until the transaction ends or rolls back to an earlier savepoint.
func (t *Txn) Lock(tag LockTag, mode LockMode, wait WaitPolicy) error {
	if t.locks.held[tag][forTransaction]&mode.bit() != 0 {
		return nil
	}
	g := grant{tag, mode}
	if err := t.acquire(lockRequest{grant: g, scope: forTransaction}, wait); err != nil {
		return err
	}
	t.locks.grants = append(t.locks.grants, g)
	return nil
}

// LockSession takes a lock until as many calls of UnlockSession undo it.
func (t *Txn) LockSession(tag LockTag, mode LockMode, wait WaitPolicy) error {
	g := grant{tag, mode}
	if t.locks.sessionCounts[g] == 0 {
		if err := t.acquire(lockRequest{grant: g, scope: forSession}, wait); err != nil {
			return err
		}
	}
	if t.locks.sessionCounts == nil {
		t.locks.sessionCounts = map[grant]int{}
	}
	t.locks.sessionCounts[g]++
	return nil
}

// UnlockSession undoes one LockSession, and reports whether there was one.
func (t *Txn) UnlockSession(tag LockTag, mode LockMode) bool {
	g := grant{tag, mode}
	switch t.locks.sessionCounts[g] {
	case 0:
		return false
	case 1:
		delete(t.locks.sessionCounts, g)
		t.release([]grant{g}, forSession)
	default:
		t.locks.sessionCounts[g]--
	}
	return true
}

// UnlockAllSession undoes every LockSession.
func (t *Txn) UnlockAllSession() {
	for g := range t.locks.sessionCounts {
		t.release([]grant{g}, forSession)
	}
	clear(t.locks.sessionCounts)
}

// note needs s.mu.
func (s *lockSet) note(r lockRequest) {
	h := s.held[r.tag]
	h[r.scope] |= r.mode.bit()
	s.held[r.tag] = h
}

func (t *Txn) acquire(r lockRequest, wait WaitPolicy) error {
	strong := t.m.strongCount(r.tag)
	if r.mode.weak() {
		t.locks.mu.Lock()
		free := strong.Load() == 0
		if free {
			t.locks.note(r)
		}
		t.locks.mu.Unlock()
		if free {
			return nil
		}
	}
	if r.mode.strong() {
		strong.Add(1)
	}
	err := t.queueFor(r, wait)
	if err != nil && r.mode.strong() {
		strong.Add(-1)
	}
	return err
}

func (t *Txn) queueFor(r lockRequest, wait WaitPolicy) (err error) {
	m := t.m
	m.waitMu.Lock()
	defer m.waitMu.Unlock()
	// Queueing behind somebody who waits for us would be a deadlock of our own making.
	queue, mine := m.queues[r.tag], t.locks.held[r.tag].all()
	place := slices.IndexFunc(queue, func(w *Txn) bool { return w.request.mode.conflictsWith(mine) })
	if place < 0 {
		place = len(queue)
	}
	t.request, m.queues[r.tag] = r, slices.Insert(queue, place, t)
	m.grantQueued(r.tag)
	if t.request.mode == 0 {
		return nil
	}
	if wait != Wait {
		err = sqlerr.New(sqlerr.LockNotAvailable, "could not obtain lock on %v %d", r.tag.Kind, r.tag.ID)
	} else if err = m.detectDeadlock(t); err == nil {
		err = t.sleep()
	}
	if err != nil {
		t.request = lockRequest{}
		m.queues[r.tag] = slices.DeleteFunc(m.queues[r.tag], func(w *Txn) bool { return w == t })
		m.grantQueued(r.tag)
	}
	return err
}

// grantQueued gives tag to each waiter that nothing blocks any more. It needs waitMu.
func (m *Manager) grantQueued(tag LockTag) {
	var holders []tagHolder
	if len(m.queues[tag]) > 0 {
		holders = m.holdersOf(tag)
	}
	for i := 0; i < len(m.queues[tag]); {
		w := m.queues[tag][i]
		if m.blocked(w, holders) {
			i++
			continue
		}
		holders = append(holders, tagHolder{w, w.request.mode.bit()})
		w.locks.mu.Lock()
		w.locks.note(w.request)
		w.locks.mu.Unlock()
		m.queues[tag] = slices.Delete(m.queues[tag], i, i+1)
		w.rouse()
	}
	if len(m.queues[tag]) == 0 {
		delete(m.queues, tag)
	}
}

func (m *Manager) holdersOf(tag LockTag) []tagHolder {
	var holders []tagHolder
	for _, t := range *m.sessions.Load() {
		t.locks.mu.Lock()
		if modes := t.locks.held[tag].all(); modes != 0 {
			holders = append(holders, tagHolder{t, modes})
		}
		t.locks.mu.Unlock()
	}
	return holders
}

func (m *Manager) blocked(t *Txn, holders []tagHolder) bool {
	for range m.edges(t, holders) {
		return true
	}
	return false
}

// edges yields whom t waits for, given the holders of the tag that it asks for.
func (m *Manager) edges(t *Txn, holders []tagHolder) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		r := t.request
		if r.mode == 0 {
			if t.waitsFor != nil {
				yield(edge{from: t, to: t.waitsFor})
			}
			return
		}
		for _, h := range holders {
			if h.tx != t && r.mode.conflictsWith(h.modes) && !yield(edge{from: t, to: h.tx}) {
				return
			}
		}
		for _, w := range m.queues[r.tag] {
			if w == t || r.passes || r.mode.conflictsWith(w.request.mode.bit()) && !yield(edge{t, w, true}) {
				return
			}
		}
	}
}

// releaseLocks drops the transaction's grants from the given one on.
func (t *Txn) releaseLocks(from int) {
	if grants := t.locks.grants[from:]; len(grants) > 0 {
		t.release(grants, forTransaction)
		t.locks.grants = t.locks.grants[:from]
	}
}

func (t *Txn) release(grants []grant, s scope) {
	t.locks.mu.Lock()
	for _, g := range grants {
		h := t.locks.held[g.tag]
		if h[s] &^= g.mode.bit(); h.all() == 0 {
			delete(t.locks.held, g.tag)
		} else {
			t.locks.held[g.tag] = h
		}
	}
	t.locks.mu.Unlock()
	for _, g := range grants {
		strong := t.m.strongCount(g.tag)
		if g.mode.strong() {
			strong.Add(-1)
		}
		if !g.mode.weak() || strong.Load() > 0 {
			t.m.waitMu.Lock()
			t.m.grantQueued(g.tag)
			t.m.waitMu.Unlock()
		}
	}
}
