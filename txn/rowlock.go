package txn

import (
	"sync"
	"sync/atomic"
)

// MaxSlot is the highest slot of a page that can be locked.
const MaxSlot = 319

// SlotSet is a set of one page's slots.
type SlotSet [(MaxSlot + 1) / 64]uint64

func (s *SlotSet) Add(slot uint16)      { s[slot/64] |= 1 << (slot % 64) }
func (s *SlotSet) Has(slot uint16) bool { return s[slot/64]&(1<<(slot%64)) != 0 }

// rowLockTable holds the explicit row locks. They live in memory alone, so taking
// one dirties no page; an update or delete locks its row by stamping it instead.
// Callers hold the latch of the row's page, which makes the two kinds meet.
type rowLockTable struct {
	shards  [256]rowLockShard
	carryMu sync.Mutex // held by whoever holds two shards
}

type rowLockShard struct {
	entries atomic.Int32 // lets writers skip the mutex
	mu      sync.Mutex
	pages   map[pageKey]*pageLocks
	_       [40]byte // a cache line each
}

type pageKey uint64

func keyOf(file, page uint32) pageKey { return pageKey(file)<<32 | pageKey(page) }

// pageLocks is the slots of one page that one transaction holds in one mode.
// Its page's shard guards it.
type pageLocks struct {
	key    pageKey
	owner  *Txn
	mode   RowMode
	index  int // in owner.rowLocks, or -1 for a copy
	slots  SlotSet
	next   *pageLocks   // on the same page
	copies []*pageLocks // where others' updates carried these locks; they go with it
}

func (r *rowLockTable) shard(key pageKey) *rowLockShard { return &r.shards[key*goldenRatio>>56] }

func (s *rowLockShard) link(l *pageLocks) {
	if s.pages == nil {
		s.pages = map[pageKey]*pageLocks{}
	}
	l.next, s.pages[l.key] = s.pages[l.key], l
	s.entries.Add(1)
}

func (s *rowLockShard) unlink(l *pageLocks) {
	switch before := s.pages[l.key]; {
	case before != l:
		for before.next != l {
			before = before.next
		}
		before.next = l.next
	case l.next != nil:
		s.pages[l.key] = l.next
	default:
		delete(s.pages, l.key)
	}
	s.entries.Add(-1)
}

// RowHolder returns another transaction whose explicit lock on row conflicts with mode.
func (t *Txn) RowHolder(file uint32, row TID, mode RowMode) Holder {
	key := keyOf(file, row.Page())
	s := t.m.rows.shard(key)
	if s.entries.Load() == 0 {
		return Holder{}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return t.conflictIn(s.pages[key], row.Slot(), mode)
}

func (t *Txn) conflictIn(list *pageLocks, slot uint16, mode RowMode) Holder {
	for l := list; l != nil; l = l.next {
		if l.owner != t && l.slots.Has(slot) && mode.ConflictsWith(l.mode) {
			return l.owner.asHolder()
		}
	}
	return Holder{}
}

// LockRow takes an explicit lock on a row version, or returns who prevents it.
func (t *Txn) LockRow(file uint32, row TID, mode RowMode) Holder {
	key := keyOf(file, row.Page())
	s := t.m.rows.shard(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	list := s.pages[key]
	if h := t.conflictIn(list, row.Slot(), mode); h.Exists() {
		return h
	}
	var mine *pageLocks
	for l, since := list, t.innermost().rowLocks; l != nil; l = l.next {
		switch {
		case l.owner != t:
		case l.mode >= mode && l.slots.Has(row.Slot()):
			return Holder{}
		case l.mode == mode && l.index >= since:
			mine = l
		}
	}
	if mine == nil {
		mine = &pageLocks{key: key, owner: t, mode: mode, index: len(t.rowLocks)}
		t.rowLocks = append(t.rowLocks, mine)
		s.link(mine)
	}
	mine.slots.Add(row.Slot())
	return Holder{}
}

// CarryRowLocks extends others' locks on a row to the version that t has just made
// of it. Only FOR KEY SHARE can have let the update through.
func (t *Txn) CarryRowLocks(file uint32, from, to TID) {
	table, fromKey, toKey := &t.m.rows, keyOf(file, from.Page()), keyOf(file, to.Page())
	source, target := table.shard(fromKey), table.shard(toKey)
	if source.entries.Load() == 0 {
		return
	}
	if source != target {
		table.carryMu.Lock()
		defer table.carryMu.Unlock()
		target.mu.Lock()
		defer target.mu.Unlock()
	}
	source.mu.Lock()
	defer source.mu.Unlock()
	for l := source.pages[fromKey]; l != nil; l = l.next {
		if l.owner != t && l.slots.Has(from.Slot()) {
			l.copyOn(toKey, target).slots.Add(to.Slot())
		}
	}
}

func (l *pageLocks) copyOn(key pageKey, s *rowLockShard) *pageLocks {
	if l.key == key {
		return l
	}
	if n := len(l.copies); n > 0 && l.copies[n-1].key == key {
		return l.copies[n-1]
	}
	made := &pageLocks{key: key, owner: l.owner, mode: l.mode, index: -1}
	l.copies = append(l.copies, made)
	s.link(made)
	return made
}

// ForgetRows drops all locks on slots whose versions are pruned, so that the next
// rows in them start unlocked.
func (m *Manager) ForgetRows(file, page uint32, pruned *SlotSet) {
	key := keyOf(file, page)
	s := m.rows.shard(key)
	if s.entries.Load() == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for l := s.pages[key]; l != nil; l = l.next {
		for i, word := range pruned {
			l.slots[i] &^= word
		}
	}
}

// releaseRows drops the explicit row locks from the given entry on, and wakes
// those who wait for them or for an id that has just ended.
func (t *Txn) releaseRows(from int) {
	for i := from; i < len(t.rowLocks); i++ {
		l := t.rowLocks[i]
		s := t.m.rows.shard(l.key)
		s.mu.Lock()
		s.unlink(l)
		s.mu.Unlock()
		t.rowLocks = append(t.rowLocks, l.copies...)
	}
	t.rowLocks = truncate(t.rowLocks, from)
	t.WakeWaiters()
}
