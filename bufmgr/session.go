package bufmgr

import (
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Hint is what a requester knows about its request.
type Hint struct {
	Pattern policy.Pattern
	Kind    policy.Kind
	Write   bool   // it means to change the page
	Tag     uint32 // the statement and plan node
}

// Counts are what one session has asked for and caused.
type Counts struct {
	Requests, Hits int64
	Reads          int64 // its read-ahead included
	Dirtied        int64 // clean pages that it changed
	Written        int64 // pages that it wrote to free a frame
}

// Session is one goroutine's handle on the pool.
type Session struct {
	pool    *Pool
	pins    []pin
	latches []heldLatch
	counts  Counts
	noHints bool
	change  Change

	streams    [4]stream
	nextStream int
	ahead      []pageKey       // scratch
	suggested  []policy.PageID // scratch

	// events is a ring that the session fills, and that any holder of Pool.mu
	// may empty.
	events      [eventRingSize]event
	head, tail  atomic.Uint32
	isWaiting   atomic.Bool
	nextWaiting *Session
}

type pin struct {
	buffer  *Buffer
	file    *File
	event   uint32 // the position of its hit in the ring
	hasHit  bool
	changed bool
}

// NewSession returns a handle for one goroutine at a time.
func (p *Pool) NewSession() *Session {
	s := &Session{pool: p}
	s.change.session = s
	return s
}

// Pool returns the session's pool.
func (s *Session) Pool() *Pool { return s.pool }

// Change returns the session's one mini-transaction.
func (s *Session) Change() *Change { return &s.change }

// Counts returns the session's counts since it was made.
func (s *Session) Counts() Counts { return s.counts }

// Pinned returns the number of pins that the session holds.
func (s *Session) Pinned() int { return len(s.pins) }

// SetHints says whether the policy learns the patterns and tags of requests.
func (s *Session) SetHints(on bool) { s.noHints = !on }

// reveal returns as much of a hint as the policy may know.
func (s *Session) reveal(h Hint) Hint {
	if s.noHints {
		h.Pattern, h.Tag = policy.Random, 0
	}
	return h
}

func (h Hint) access(key pageKey) policy.Access {
	return policy.Access{Page: key.id(), Write: h.Write, Pattern: h.Pattern, Kind: h.Kind, Tag: h.Tag}
}

// Pin returns the buffer of a page, reading it if need be.
func (s *Session) Pin(f *File, page uint32, h Hint) (*Buffer, error) {
	if h.Pattern.IsScan() || h.Pattern == policy.Vacuum {
		s.readAhead(f, page, h)
	}
	key := keyOf(f.id, page)
	if b := s.pool.table.Load().find(key); b != nil && s.tryHit(b, f, key, h) {
		return b, nil
	}
	return s.miss(f, key, h)
}

func (s *Session) tryHit(b *Buffer, f *File, key pageKey, h Hint) bool {
	pinned, first := b.tryPin(key)
	if !pinned {
		return false
	}
	kind := firstUse
	if s.counts.Requests++; !first {
		kind = hit
		s.counts.Hits++
	}
	s.pins = append(s.pins, pin{buffer: b, file: f, event: s.head.Load(), hasHit: true})
	s.post(kind, b, f, s.reveal(h))
	return true
}

// Unpin gives up one of the session's pins.
func (s *Session) Unpin(b *Buffer) {
	last := len(s.pins) - 1
	if s.pins[last].buffer != b {
		*s.pinOf(b) = s.pins[last]
	}
	s.pins = s.pins[:last]
	b.unpin()
}

func (s *Session) pinOf(b *Buffer) *pin {
	for i := len(s.pins) - 1; i >= 0; i-- {
		if s.pins[i].buffer == b {
			return &s.pins[i]
		}
	}
	panic("bufmgr: the session has not pinned this page")
}

// markDirty notes a change to a pinned and latched page, and returns its file.
func (s *Session) markDirty(b *Buffer) *File {
	pin, wasClean := s.pinOf(b), !b.isDirty()
	if wasClean {
		b.state.Or(dirtyBit)
		s.counts.Dirtied++
	}
	switch {
	case !pin.changed:
		pin.changed = true
		if pin.hasHit && s.head.Load()-pin.event <= eventRingSize {
			s.events[pin.event%eventRingSize].changed.Store(true)
		}
		s.post(firstChange, b, pin.file, Hint{})
	case wasClean:
		s.post(dirtiedAgain, b, pin.file, Hint{})
	}
	return pin.file
}

// Close undoes an open Change and gives up the latches and pins that are left.
func (s *Session) Close() {
	s.UnlatchAll()
	for _, pin := range s.pins {
		pin.buffer.unpin()
	}
	s.pins = nil
	s.pool.lock() // takes the session off the waiting stack
	s.pool.mu.Unlock()
}
