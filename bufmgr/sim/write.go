package sim

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// Flush writes every dirty page, as a checkpoint does.
func (p *Pool) Flush() {
	p.batch = p.batch[:0]
	for f, state := range p.states {
		if state == dirty {
			p.batch = append(p.batch, policy.Frame(f))
		}
	}
	p.writeBatch(-1)
}

// writeVictim writes a dirty victim, and the pages that the policy sends with it.
func (p *Pool) writeVictim(victim policy.Frame) {
	if p.batch = p.policy.Cluster(p.batch[:0], victim); len(p.batch) == 0 {
		p.write(p.page(victim), 1)
		return
	}
	p.batch = slices.DeleteFunc(p.batch, func(f policy.Frame) bool { return p.states[f] != dirty })
	p.batch = append(p.batch, victim)
	p.writeBatch(victim)
}

// writeBatch writes the batch in file order, one call to a run of neighbours.
func (p *Pool) writeBatch(victim policy.Frame) {
	slices.SortFunc(p.batch, func(f, g policy.Frame) int {
		a, b := p.page(f), p.page(g)
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Page, b.Page))
	})
	p.batch = slices.Compact(p.batch)
	for rest := p.batch; len(rest) > 0; {
		first, n := p.page(rest[0]), 1
		for n < len(rest) && p.page(rest[n]) == (policy.PageID{File: first.File, Page: first.Page + uint64(n)}) {
			n++
		}
		p.write(first, n)
		rest = rest[n:]
	}
	for _, f := range p.batch {
		if p.states[f] = clean; f != victim {
			p.policy.Clean(f)
		}
	}
}

func (p *Pool) write(first policy.PageID, count int) {
	p.stats.WriteCalls++
	p.stats.Writes += int64(count)
	p.stats.Dirty -= int64(count)
	if p.device != nil {
		p.device.Write(first, count)
	}
}
