package bufmgr

import "github.com/ebresdb/ebresdb/bufmgr/policy"

// counts are guarded by Pool.mu. Sessions' events arrive late, but anybody who
// reads the counts has them delivered first.
type counts struct {
	requests, hits, scanRequests, writeRequests int64
	reads, prefetches, readCalls                int64
	writes                                      [causes]int64
	writeCalls, evictions, borrows              int64
	dirty, dirtyAtReset                         int64
}

// Stats are the pool's counts since they were zeroed.
type Stats struct {
	Policy string
	Status string // what the policy has learned, if it says
	Frames int64

	Requests      int64 // pins
	Hits          int64 // not the first pin of a page that is new or was read ahead
	ScanRequests  int64
	WriteRequests int64 // pins under which the page was changed

	Reads      int64 // pages
	Prefetches int64 // those of them that were read ahead
	ReadCalls  int64

	Writes           int64 // pages: the sum of the next three
	EvictionWrites   int64
	BackgroundWrites int64
	CheckpointWrites int64 // of EvictAll and of unlogged loads too
	WriteCalls       int64

	Evictions int64
	Borrows   int64   // misses that found every frame in use
	Dirty     int64   // pages that are dirty now
	IOCost    float64 // of the reads, the writes and the growth of Dirty
}

func (p *Pool) countRequest(b *Buffer, f *File, a policy.Access, isNew bool) {
	p.counts.requests++
	f.stats.Requests++
	if a.Pattern.IsScan() {
		p.counts.scanRequests++
	}
	if p.tap.isOn() {
		p.tap.request(b, a, isNew)
	}
}

func (p *Pool) countRead(f *File) {
	p.counts.reads++
	f.stats.Reads++
}

// Stats returns the counts.
func (p *Pool) Stats() Stats {
	p.lock()
	defer p.mu.Unlock()
	c, costs := p.counts, p.policy.Config().Costs
	writes := c.writes[forEviction] + c.writes[inBackground] + c.writes[forCheckpoint]
	return Stats{
		Policy: p.choice.String(), Status: p.policy.Status(), Frames: p.frames.Load(),
		Requests: c.requests, Hits: c.hits, ScanRequests: c.scanRequests, WriteRequests: c.writeRequests,
		Reads: c.reads, Prefetches: c.prefetches, ReadCalls: c.readCalls,
		Writes: writes, WriteCalls: c.writeCalls, EvictionWrites: c.writes[forEviction],
		BackgroundWrites: c.writes[inBackground], CheckpointWrites: c.writes[forCheckpoint],
		Evictions: c.evictions, Borrows: c.borrows, Dirty: c.dirty,
		IOCost: costs.Read*float64(c.reads) + costs.Write*float64(writes+c.dirty-c.dirtyAtReset),
	}
}

// ResetStats zeroes the counts of the pool, its files and its shadows.
func (p *Pool) ResetStats() {
	p.lock()
	defer p.mu.Unlock()
	p.counts = counts{dirty: p.counts.dirty, dirtyAtReset: p.counts.dirty}
	for _, f := range p.files {
		f.stats = FileStats{}
	}
	p.tap.resetStats()
}

// FrameInfo describes one frame. Only Frame is set unless it is Used.
type FrameInfo struct {
	Frame      int
	Used       bool
	File, Page uint32
	Dirty      bool
	Pins       int
	State      string // the page's list or score in the policy
}

// Snapshot describes every frame. It lets misses through as it goes, so the
// frames of a busy pool are not all seen at one instant.
func (p *Pool) Snapshot() []FrameInfo {
	frames := make([]FrameInfo, 0, p.Frames())
	for more := true; more; {
		p.lock()
		for end := min(len(frames)+chunkFrames, p.Frames()); len(frames) < end; {
			frames = append(frames, p.describe(p.table.Load().buffer(policy.Frame(len(frames)))))
		}
		more = len(frames) < p.Frames()
		p.mu.Unlock()
	}
	return frames
}

func (p *Pool) describe(b *Buffer) FrameInfo {
	if b.io == vacant {
		return FrameInfo{Frame: int(b.frame)}
	}
	return FrameInfo{
		Frame: int(b.frame), Used: true, File: b.pageKey().file(), Page: b.Number(),
		Dirty: b.isDirty(), Pins: int(b.state.Load() & pinMask), State: p.policy.State(b.frame),
	}
}
