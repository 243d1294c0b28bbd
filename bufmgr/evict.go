package bufmgr

import (
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// maxBorrowed is how many frames beyond its size a pool lends when all of its
// own are in use. Were they to wait, sessions that each hold a page and need
// another would deadlock.
const maxBorrowed = 2048

// pinTimeout is how long a request waits once those are pinned too.
var pinTimeout = 5 * time.Second

// patience is how long one request has gone without a frame.
type patience struct{ since time.Time }

// takeFrame returns a vacant frame for a request. p.mu is held. If it had to
// release the lock, it returns nil, and the caller must look for its page again.
func (s *Session) takeFrame(a policy.Access, wait *patience) (*Buffer, error) {
	p := s.pool
	b, exhausted, err := s.takeOwnFrame(a)
	if !exhausted {
		return b, err
	}
	p.cleaner.signal()
	if b := p.borrow(); b != nil {
		return b, nil
	}
	if wait.since.IsZero() {
		wait.since = time.Now()
	} else if time.Since(wait.since) > pinTimeout {
		return nil, sqlerr.New(sqlerr.InsufficientResources, "every frame of the buffer pool is pinned").
			WithHint("Raise buffer_pool_size.")
	}
	p.mu.Unlock()
	time.Sleep(time.Millisecond)
	p.lock()
	return nil, nil
}

// takeOwnFrame is takeFrame without borrowing or waiting.
func (s *Session) takeOwnFrame(a policy.Access) (b *Buffer, exhausted bool, err error) {
	p := s.pool
	for len(p.free) == 0 {
		frame, ok := p.policy.Victim(a, p.evictable)
		if !ok {
			return nil, true, nil
		}
		victim := p.table.Load().buffer(frame)
		if victim.isDirty() {
			return nil, false, s.evictDirty(victim)
		}
		p.tryEvict(victim)
	}
	last := len(p.free) - 1
	b, p.free = p.table.Load().buffer(p.free[last]), p.free[:last]
	return b, false, nil
}

// evictDirty writes a victim and the pages that the policy sends with it, and
// evicts it unless somebody has taken it up meanwhile.
func (s *Session) evictDirty(victim *Buffer) error {
	p := s.pool
	p.reconcile(victim)
	w := p.writers.Get().(*writer)
	defer p.writers.Put(w)
	w.claim(victim)
	w.frames = p.policy.Cluster(w.frames[:0], victim.frame)
	for _, frame := range w.frames {
		if b := p.table.Load().buffer(frame); b.io == resting && b.isDirty() && len(w.batch) < maxWriteBatch {
			w.claim(b)
		}
	}
	p.cleaner.metDirty = true
	written, err := w.write(forEviction, victim)
	s.counts.Written += int64(written)
	return err
}

// tryEvict vacates a frame if its page is clean and idle. p.mu is held.
func (p *Pool) tryEvict(b *Buffer) bool {
	if _, ok := b.invalidate(dirtyBit); !ok {
		return false
	}
	p.counts.evictions++
	if p.managed(b) {
		p.policy.Evict(b.frame)
		p.noteEviction(b)
	}
	p.vacate(b)
	return true
}

// tryDrop vacates a frame whose page is not worth remembering, unless it is in
// use or its state has one of the forbidden bits. p.mu is held.
func (p *Pool) tryDrop(b *Buffer, forbidden uint32) {
	if _, ok := b.invalidate(forbidden); ok {
		p.drop(b)
	}
}

func (p *Pool) drop(b *Buffer) {
	if p.managed(b) {
		p.policy.Drop(b.frame)
	}
	p.vacate(b)
}

// vacate frees a frame that is invalid, and that the policy has let go.
func (p *Pool) vacate(b *Buffer) {
	p.unlink(b)
	if p.managed(b) {
		p.free = append(p.free, b.frame)
	} else {
		i := slices.Index(p.borrowed, b)
		p.borrowed = slices.Delete(p.borrowed, i, i+1)
	}
}

func (p *Pool) unlink(b *Buffer) {
	p.table.Load().remove(b)
	p.departures.Add(1)
	if b.knownDirty {
		p.counts.dirty--
	}
	b.io, b.knownDirty = vacant, false
}

// borrow returns a vacant frame from beyond the pool's size, or nil.
func (p *Pool) borrow() *Buffer {
	p.returnBorrowed()
	for f := p.Frames(); f < p.Frames()+maxBorrowed; f++ {
		if b := p.table.Load().buffer(policy.Frame(f)); b.io == vacant {
			p.counts.borrows++
			return b
		}
	}
	return nil
}

// returnBorrowed evicts the clean and idle pages of borrowed frames.
func (p *Pool) returnBorrowed() {
	for i := len(p.borrowed) - 1; i >= 0; i-- {
		p.tryEvict(p.borrowed[i])
	}
}
