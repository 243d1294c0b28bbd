// Package sim runs a replacement policy in a pool that holds no pages, and
// counts the I/O that a real pool would have done. It replays traces, and
// shadows the server's pool. It counts like this:
//
//  1. The pool starts empty. A miss is one read, even for a write request.
//  2. A write request makes its page dirty. Evicting a dirty page is one write.
//  3. Each page that the policy prefetches or writes early is one more read or
//     write. The first request for a prefetched page is neither a hit nor a read.
//  4. Neighbouring pages that are written together take one write call.
//  5. Pages left dirty cost a write each, so hoarding them earns nothing.
package sim

import (
	"fmt"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Stats are a pool's counts since it was made, or since ResetStats.
type Stats struct {
	Requests   int64
	Hits       int64
	Reads      int64 // pages, prefetched ones included
	Prefetches int64
	Writes     int64 // pages, those written early included
	WriteCalls int64
	Dirty      int64   // pages that are dirty now
	IOCost     float64 // of the reads, the writes and the growth of Dirty
}

// Device hears of each transfer that the pool counts.
type Device interface {
	Read(page policy.PageID)
	// Write is one call for count neighbouring pages.
	Write(first policy.PageID, count int)
}

type frameState uint8

const (
	empty      frameState = iota
	prefetched            // and not yet asked for
	clean
	dirty
)

// Pool is a simulated buffer pool. It is not safe for concurrent use.
type Pool struct {
	policy *policy.Instance
	device Device
	table  pagetable.Table
	states []frameState
	free   []policy.Frame

	stats        Stats
	dirtyAtReset int64

	pinned    policy.Frame // the requested page, while others are prefetched for it
	evictable func(policy.Frame) bool
	ahead     []policy.PageID // scratch
	batch     []policy.Frame  // scratch
}

// New returns an empty pool under the chosen policy.
func New(choice policy.Choice, config policy.Config) (*Pool, error) {
	instance, err := choice.New(config)
	if err != nil {
		return nil, err
	}
	p := &Pool{
		policy: instance,
		table:  pagetable.New(config.Frames),
		states: make([]frameState, config.Frames),
		free:   make([]policy.Frame, config.Frames),
		pinned: -1,
	}
	for i := range p.free {
		p.free[i] = policy.Frame(config.Frames - 1 - i)
	}
	p.evictable = func(f policy.Frame) bool { return f != p.pinned }
	return p, nil
}

// SetDevice makes the pool report its transfers to d, or to nobody if d is nil.
func (p *Pool) SetDevice(d Device) { p.device = d }

// Request serves one request, and reports whether it was a hit.
func (p *Pool) Request(a policy.Access) bool {
	p.stats.Requests++
	a.Ahead = false
	f, hit := policy.Frame(p.table.Find(pagetable.Key(a.Page))), false
	switch {
	case f < 0:
		f = p.admit(a, clean)
		p.read(a.Page)
	case p.states[f] == prefetched:
		p.states[f] = clean
		p.policy.Hit(f, a)
	default:
		hit = true
		p.stats.Hits++
		p.policy.Hit(f, a)
	}
	if a.Write {
		p.markDirty(f)
	}
	if pages := p.policy.Prefetch(p.ahead[:0], a); len(pages) > 0 && len(p.states) > 1 {
		p.ahead = pages
		p.prefetch(f, a)
	}
	return hit
}

// Extend serves the request for a page just added to its file, which is
// neither a hit nor a read. Shadows need it; traces do not tell.
func (p *Pool) Extend(a policy.Access) {
	p.stats.Requests++
	a.Ahead = false
	f := policy.Frame(p.table.Find(pagetable.Key(a.Page)))
	if f >= 0 {
		p.drop(f)
	}
	if f = p.admit(a, clean); a.Write {
		p.markDirty(f)
	}
}

// Contains reports whether a page is resident. It is not a request.
func (p *Pool) Contains(page policy.PageID) bool { return p.table.Find(pagetable.Key(page)) >= 0 }

// Status returns what the policy has learned, if it says.
func (p *Pool) Status() string { return p.policy.Status() }

// Stats returns the counts.
func (p *Pool) Stats() Stats {
	s, costs := p.stats, p.policy.Config().Costs
	s.IOCost = costs.Read*float64(s.Reads) + costs.Write*float64(s.Writes+s.Dirty-p.dirtyAtReset)
	return s
}

// ResetStats zeroes the counts and keeps the pages.
func (p *Pool) ResetStats() {
	p.stats, p.dirtyAtReset = Stats{Dirty: p.stats.Dirty}, p.stats.Dirty
}

// Discard drops the pages that match without writing them, as when their file
// is removed. To empty the pool, Flush it and discard every page.
func (p *Pool) Discard(match func(policy.PageID) bool) {
	for i, state := range p.states {
		if f := policy.Frame(i); state != empty && match(p.page(f)) {
			p.drop(f)
		}
	}
}

func (p *Pool) page(f policy.Frame) policy.PageID { return policy.PageID(p.table.Key(int32(f))) }

func (p *Pool) prefetch(requested policy.Frame, a policy.Access) {
	p.pinned = requested
	for _, page := range p.ahead {
		if !p.Contains(page) {
			p.admit(policy.Access{Page: page, Pattern: a.Pattern, Tag: a.Tag, Ahead: true}, prefetched)
			p.read(page)
			p.stats.Prefetches++
		}
	}
	p.pinned = -1
}

func (p *Pool) admit(a policy.Access, state frameState) policy.Frame {
	var f policy.Frame
	if n := len(p.free); n > 0 {
		f, p.free = p.free[n-1], p.free[:n-1]
	} else {
		f = p.evict(a)
	}
	p.table.Insert(pagetable.Key(a.Page), int32(f))
	p.states[f] = state
	p.policy.Admit(f, a)
	return f
}

func (p *Pool) evict(incoming policy.Access) policy.Frame {
	f, ok := p.policy.Victim(incoming, p.evictable)
	if !ok {
		panic(fmt.Sprintf("sim: the policy found no victim among %d frames", len(p.states)))
	}
	if p.states[f] == dirty {
		p.writeVictim(f)
	}
	p.policy.Evict(f)
	p.table.Delete(int32(f))
	return f
}

func (p *Pool) drop(f policy.Frame) {
	if p.states[f] == dirty {
		p.stats.Dirty--
	}
	p.policy.Drop(f)
	p.table.Delete(int32(f))
	p.states[f], p.free = empty, append(p.free, f)
}

func (p *Pool) markDirty(f policy.Frame) {
	if p.states[f] != dirty {
		p.states[f] = dirty
		p.stats.Dirty++
		p.policy.Dirty(f)
	}
}

func (p *Pool) read(page policy.PageID) {
	p.stats.Reads++
	if p.device != nil {
		p.device.Read(page)
	}
}
