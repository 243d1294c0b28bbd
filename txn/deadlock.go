package txn

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// edge says that one session waits for another.
type edge struct {
	from, to *Txn
	queued   bool // only because that one asked first, so the order can give way
}

// detectDeadlock fails if t's new wait closes a cycle that no reordering of a
// queue can open. It needs waitMu.
func (m *Manager) detectDeadlock(t *Txn) error {
	for cycle := m.findCycle(t); cycle != nil; cycle = m.findCycle(t) {
		if !m.reorder(cycle) {
			return errDeadlock(cycle)
		}
	}
	return nil
}

// reorder lets a session in the cycle pass those who are only queued before it.
func (m *Manager) reorder(cycle []edge) bool {
	for _, e := range cycle {
		if e.queued {
			e.from.request.passes = true
			m.grantQueued(e.from.request.tag)
			return true
		}
	}
	return false
}

// findCycle returns a path of waits from start back to start, or nil.
func (m *Manager) findCycle(start *Txn) []edge {
	// Waits for rows form plain chains, and most end at a running session.
	t := start.waitsFor
	for steps := len(*m.sessions.Load()); t != nil && t != start && steps > 0; steps-- {
		if t.waitsFor == nil && t.request.mode == 0 {
			return nil
		}
		t = t.waitsFor
	}
	search := cycleSearch{m: m, goal: start, seen: map[*Txn]bool{}, holders: map[LockTag][]tagHolder{}}
	return search.from(start)
}

type cycleSearch struct {
	m       *Manager
	goal    *Txn
	seen    map[*Txn]bool
	holders map[LockTag][]tagHolder
}

func (s *cycleSearch) from(t *Txn) []edge {
	s.seen[t] = true
	tag := t.request.tag
	if _, known := s.holders[tag]; !known && t.request.mode != 0 {
		s.holders[tag] = s.m.holdersOf(tag)
	}
	for e := range s.m.edges(t, s.holders[tag]) {
		if e.to == s.goal {
			return []edge{e}
		}
		if s.seen[e.to] {
			continue
		}
		if rest := s.from(e.to); rest != nil {
			return append([]edge{e}, rest...)
		}
	}
	return nil
}

func errDeadlock(cycle []edge) error {
	lines := make([]string, len(cycle))
	for i, e := range cycle {
		wanted := fmt.Sprintf("ShareLock on transaction %d", e.to.XID())
		if r := e.from.request; r.mode != 0 {
			wanted = fmt.Sprintf("%v on %v %d", r.mode, r.tag.Kind, r.tag.ID)
		} else if r := e.from.row; r.Mode != 0 {
			wanted = fmt.Sprintf("%v on row %v of file %d", r.Mode, r.Row, r.File)
		}
		lines[i] = fmt.Sprintf("Process %d waits for %s; blocked by process %d.", e.from.session, wanted, e.to.session)
	}
	return sqlerr.New(sqlerr.DeadlockDetected, "deadlock detected").WithDetail("%s", strings.Join(lines, "\n"))
}
