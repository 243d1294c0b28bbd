package policy

import (
	"fmt"
	"math"
)

func init() {
	Register(Spec{
		Name:       "ebres",
		Family:     "ours",
		Summary:    "Four LRU lists, cold or hot and clean or dirty, chosen between by the recent mix of requests and each page's smoothed reuse distance.",
		Citation:   "de Oliveira Moraes, EBRES: Efficient Buffer Replacement with Exponential Smoothing, thesis, Universidade Federal do Ceará 2022",
		Complexity: "O(1)",
		Params: []Param{
			FloatParam("alpha", 0.5, 0, 1, "smoothing factor: the weight of the latest reuse distance"),
			FloatParam("in", 0.1, 0, 8, "requests in the IN history, in pools"),
			FloatParam("out", 1, 0, 8, "evicted pages in the OUT history, in pools"),
			FloatParam("min", 0.1, 0, 1, "minimum size of each list, as a share of the pool"),
			BoolParam("hints", true, "keep scanned pages apart; off is the thesis exactly"),
		},
		New: newEBRES,
	})
}

// Beside the thesis's four lists, two rings hold the pages that only sequential
// passes have touched.
const (
	ringClean = 4
	ringDirty = ringClean | dirtyBit
)

// ebres follows chapter 4 of the thesis, and its comments cite the algorithms
// there. The thesis's global counter GC is quadrants.now.
type ebres struct {
	quadrants
	pages []forecast
	in    requestMix
	out   ghosts[ebresGhost]

	alpha, frames, minimum float64
	costs                  Costs
	maxOut                 int

	hints    bool
	spans    scanSpans
	ringSize [2]int // clean, dirty
}

// forecast predicts the distance to a page's next request.
type forecast struct {
	references    float64
	smoothed, err float64
}

type ebresGhost struct {
	forecast
	last int64
}

// observe is Algorithm 1.
func (p *forecast) observe(distance, alpha float64) {
	p.references++
	if p.smoothed == 0 {
		p.smoothed = distance
	} else {
		p.err = math.Abs(distance - p.smoothed)
	}
	p.smoothed += alpha * (distance - p.smoothed)
}

// requestMix is the IN history. Running counts over a ring give the frequencies
// of Algorithm 2 exactly, without its scan.
type requestMix struct {
	ring         []uint8
	counts       [4]int // by kind: dirtyBit for a write, missBit for a miss
	next, length int
}

const missBit = 2

func (m *requestMix) add(write bool, kind uint8) {
	if write {
		kind |= dirtyBit
	}
	if m.length == len(m.ring) {
		m.counts[m.ring[m.next]]--
	} else {
		m.length++
	}
	m.ring[m.next] = kind
	m.counts[kind]++
	if m.next++; m.next == len(m.ring) {
		m.next = 0
	}
}

// frequencies returns the shares of all requests that were reads and writes,
// and that were reads and writes that missed.
func (m *requestMix) frequencies() (all, missed [2]float64) {
	total := float64(max(m.length, 1))
	for op := range all {
		all[op] = float64(m.counts[op]+m.counts[op|missBit]) / total
		missed[op] = float64(m.counts[op|missBit]) / total
	}
	return all, missed
}

func newEBRES(c Config, v Values) Policy {
	maxOut := c.share(v.Float("out"))
	return &ebres{
		quadrants: newQuadrants(c, ringDirty+1), pages: make([]forecast, c.Frames),
		in: requestMix{ring: make([]uint8, c.share(v.Float("in")))}, out: newGhosts[ebresGhost](c, maxOut, 1),
		alpha: v.Float("alpha"), frames: float64(c.Frames), minimum: v.Float("min") * float64(c.Frames),
		costs: c.Costs.normalized(), maxOut: maxOut, hints: v.Bool("hints"), spans: newScanSpans(c),
		// A dirty page waits longer, so that the log is usually flushed before it is written.
		ringSize: [2]int{min(32, c.share(1.0/64)), min(2048, c.share(1.0/16))},
	}
}

// passing reports whether a request is part of a sequential pass, and so no
// evidence of reuse. A scan that meets a page of a small table again is.
func (e *ebres) passing(a Access, seenBefore bool) bool {
	if a.Pattern == Random || !e.hints {
		return false
	}
	e.spans.note(a.Page)
	return !seenBefore || !a.Pattern.IsScan() || e.spans.large(a.Page.File)
}

func (e *ebres) Admit(f Frame, a Access) {
	ghost, returned := e.out.revive(f, a.Page)
	e.out.trim(0, e.maxOut)
	e.pages[f], e.last[f] = ghost.forecast, ghost.last
	if e.passing(a, returned) {
		e.push(ringClean, f)
		return
	}
	e.in.add(a.Write, missBit)
	e.enter(e.reference(f), f)
}

func (e *ebres) Hit(f Frame, a Access) {
	if !e.passing(a, true) {
		e.in.add(a.Write, 0)
		e.touch(e.reference(f), f)
	}
}

// reference counts the request that is about to advance the clock, and returns
// the clean list of the temperature that it earns.
func (e *ebres) reference(f Frame) int {
	page := &e.pages[f]
	if page.references == 0 {
		page.references = 1
		return coldClean
	}
	page.observe(float64(e.now+1-e.last[f]), e.alpha)
	return hotClean
}

// Victim takes from a full ring, then by Algorithm 4, then from either ring.
func (e *ebres) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for op, size := range e.ringSize {
		if e.size(ringClean|op) >= size {
			if f, ok := e.first(evictable, ringClean|op); ok {
				return f, true
			}
		}
	}
	heads, sizes := e.heads(evictable)
	if f := heads[e.choose(&heads, &sizes)]; f != none {
		return f, true
	}
	return e.first(evictable, ringClean, ringDirty)
}

// choose is Algorithm 4, over the oldest unpinned page of each list. If every
// list is protected, it takes the first that has a page: cold before hot, and
// then clean before dirty.
func (e *ebres) choose(heads *[4]Frame, sizes *[4]int) int {
	all, missed := e.in.frequencies()
	costs := [2]float64{e.costs.Read, e.costs.Write}
	for list := range costs { // the cold lists
		if heads[list] != none && missed[list] > 0 && float64(sizes[list]) > e.frames*missed[list]*costs[list] {
			return list
		}
	}
	best, highest := firstHead(heads, coldClean, coldDirty, hotClean, hotDirty), -1.0
	for list, f := range heads {
		op := list & dirtyBit
		if f == none || float64(sizes[list]) <= e.minimum*all[op] {
			continue
		}
		page := e.pages[f] // Algorithm 3
		if cost := (page.smoothed+page.err)/page.references*all[op] + (1 - costs[op]); cost > highest {
			best, highest = list, cost
		}
	}
	return best
}

// Evict does not let a large scan flood the OUT history.
func (e *ebres) Evict(f Frame) {
	if e.pages[f].references > 0 || !e.spans.large(e.out.pages[f].File) {
		e.out.bury(0, f, ebresGhost{e.pages[f], e.last[f]})
	}
	e.remove(f)
}

func (e *ebres) Clean(f Frame) {
	if e.of(f) == ringDirty {
		e.move(ringClean, f)
	} else {
		e.quadrants.Clean(f)
	}
}

func (e *ebres) Upcoming(yield func(Frame) bool) {
	for op, size := range e.ringSize {
		if e.size(ringClean|op) >= size && !e.walk(yield, ringClean|op) {
			return
		}
	}
	e.preview(yield, e.choose)
}

func (e *ebres) State(f Frame) string {
	if e.of(f) >= ringClean {
		return "scanned"
	}
	page := e.pages[f]
	return fmt.Sprintf("%s refs=%.0f se=%.6g error=%.6g", e.quadrants.State(f), page.references, page.smoothed, page.err)
}

func (e *ebres) Status() string {
	return fmt.Sprintf("cold-clean=%d cold-dirty=%d hot-clean=%d hot-dirty=%d scanned=%d",
		e.size(coldClean), e.size(coldDirty), e.size(hotClean), e.size(hotDirty), e.size(ringClean)+e.size(ringDirty))
}
