package sim

import (
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

const (
	// cachedFrames is about the largest pool whose tables stay in a core's own cache.
	cachedFrames = 4096
	lookahead    = 64
)

// Replay serves requests in order. With a large pool it is faster than calling
// Request for each.
func (p *Pool) Replay(requests []policy.Access) {
	for chunk := range slices.Chunk(requests, lookahead) {
		if len(p.states) > cachedFrames {
			p.warm(chunk)
		}
		for _, a := range chunk {
			p.Request(a)
		}
	}
}

// warm loads the memory that some requests will need. Go has no prefetch
// instruction, but the processor overlaps loads that do not depend on each other.
func (p *Pool) warm(chunk []policy.Access) {
	var frames [lookahead]int32
	for i := range chunk {
		frames[i] = max(p.table.Peek(pagetable.Key(chunk[i].Page)), 0)
	}
	for _, f := range frames[:len(chunk)] {
		p.warmed += p.table.Key(f).File + uint32(p.states[f])
	}
}
