package bufmgr

import (
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// A session posts its hits to a ring of its own, and they reach the policy and
// the counters in batches (Ding, Jiang and Zhang, BP-Wrapper, ICDE 2009). One
// busy session, the courier, delivers for all: taking turns would drag the
// policy's lists from one core's cache to another's, under the lock.
const (
	eventRingSize  = 512
	eventBatchSize = 64  // the courier delivers at this backlog of its own
	takeOverAt     = 384 // and a session with this one becomes the courier
)

type eventKind uint8

const (
	hit          eventKind = iota
	firstUse               // of a page that was read ahead
	firstChange            // under one pin
	dirtiedAgain           // under one pin, the page having been written meanwhile
)

// event is half a cache line: each one has to cross to the courier's core.
type event struct {
	file       *File
	frame      policy.Frame
	page       uint32
	departures uint32 // Pool.departures while the page was pinned
	tag        uint32
	pattern    policy.Pattern
	pageKind   policy.Kind
	write      bool
	kind       eventKind
	// changed turns a hit into a write request, if it is set before delivery.
	changed atomic.Bool
}

// post records an event on a pinned page.
func (s *Session) post(kind eventKind, b *Buffer, f *File, h Hint) {
	p, head := s.pool, s.head.Load()
	// The courier has read these lines. Taking a batch of them back costs about as much as taking one.
	if head%eventBatchSize == 0 && head-s.tail.Load() <= eventRingSize-eventBatchSize {
		clear(s.events[head%eventRingSize:][:eventBatchSize])
	}
	s.events[head%eventRingSize] = event{
		file: f, frame: b.frame, page: b.Number(), departures: p.departures.Load(),
		tag: h.Tag, pattern: h.Pattern, pageKind: h.Kind, write: h.Write, kind: kind,
	}
	head++
	s.head.Store(head)

	switch backlog := head - s.tail.Load(); {
	case backlog == eventRingSize:
		p.mu.Lock()
	case backlog%eventBatchSize == 0 && (backlog == takeOverAt || p.courier.Load() == s) && p.mu.TryLock():
	default:
		if !s.isWaiting.Load() {
			p.enlist(s)
		}
		return
	}
	if p.courier.Load() != s {
		p.courier.Store(s)
	}
	p.deliverAll()
	p.deliver(s)
	p.mu.Unlock()
}

// enlist lets a miss find the session's events without visiting idle sessions.
func (p *Pool) enlist(s *Session) {
	s.isWaiting.Store(true)
	for {
		s.nextWaiting = p.waiting.Load()
		if p.waiting.CompareAndSwap(s.nextWaiting, s) {
			return
		}
	}
}

// deliverAll keeps invariant 8. p.mu is held.
func (p *Pool) deliverAll() {
	if p.waiting.Load() == nil {
		return
	}
	for s := p.waiting.Swap(nil); s != nil; {
		next := s.nextWaiting
		s.isWaiting.Store(false)
		p.deliver(s)
		s = next
	}
}

func (p *Pool) deliver(s *Session) {
	head, table := s.head.Load(), p.table.Load()
	for at := s.tail.Load(); at != head; at++ {
		e := &s.events[at%eventRingSize]
		b, key := table.buffer(e.frame), keyOf(e.file.id, e.page)
		// Another core may have the descriptor, so it is read only if need be.
		resident := e.departures == p.departures.Load() || b.io != vacant && b.pageKey() == key
		if e.kind >= firstChange {
			p.deliverChange(e, b, resident)
			continue
		}
		a := policy.Access{Page: key.id(), Write: e.write || e.changed.Load(), Pattern: e.pattern, Kind: e.pageKind, Tag: e.tag}
		if e.kind == hit {
			p.counts.hits++
			e.file.stats.Hits++
		}
		p.countRequest(b, e.file, a, false)
		if resident && int(e.frame) < p.Frames() {
			p.policy.Hit(e.frame, a)
		}
	}
	s.tail.Store(head)
}

func (p *Pool) deliverChange(e *event, b *Buffer, resident bool) {
	if e.kind == firstChange {
		p.counts.writeRequests++
	}
	if p.tap.isOn() {
		p.tap.change(b, keyOf(e.file.id, e.page))
	}
	if resident {
		p.reconcile(b)
	}
}

// reconcile tells the policy and the counters whether a resident page is dirty
// now, if they believe otherwise. So events may come in any order.
func (p *Pool) reconcile(b *Buffer) {
	dirty := b.isDirty()
	if dirty == b.knownDirty {
		return
	}
	b.knownDirty = dirty
	if dirty {
		p.counts.dirty++
	} else {
		p.counts.dirty--
	}
	switch {
	case !p.managed(b):
	case dirty:
		p.policy.Dirty(b.frame)
	default:
		p.policy.Clean(b.frame)
	}
}
