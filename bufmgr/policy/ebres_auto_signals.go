package policy

import (
	"math"
	"math/bits"

	"github.com/ebresdb/ebresdb/bufmgr/internal/hazard"
)

// minRun is how many pages in order make a sequential pass.
const minRun = 8

// evidence is all that a forecast for a page rests on.
type evidence struct {
	heat     heat
	age, gap float32
	file     uint32
	tag      uint32
	kind     Kind
	pattern  Pattern
	previous uint8
	requests uint8
	run      uint8
	flags    pageFlags
}

func (e *evidence) gather(h *pageHistory, clock *hazard.Model) {
	e.heat, e.age, e.gap = h.heat.cooled(clock.Since(h.visited)), clock.Since(h.requested), h.gap
	e.file, e.tag, e.kind, e.pattern = h.file, h.tag, h.kind, h.pattern
	e.previous, e.requests, e.run, e.flags = h.previous, h.requests, h.run, h.flags
}

// sequential reports whether the page was part of a pass that may be repeated.
// A load or a vacuum will not be.
func (e *evidence) sequential() bool {
	return e.pattern.IsScan() || e.pattern == Random && e.run >= minRun
}

// doublings labels a positive number by its power of two, in 8 bits.
func doublings(x float32) uint32 { return math.Float32bits(x) >> 23 }

// halfDoublings labels it twice as finely, in 9.
func halfDoublings(x float32) uint32 { return math.Float32bits(x) >> 22 }

func heatLabel(logCount float32) uint32 { return uint32(max(int32(2*(logCount-noHeat)), 0)) }

// ask turns the evidence into signals. The model adds up their effects, so what
// matters only in combination is combined here. All but the first are learned
// apart for each file and kind of page; the first serves a file never seen before.
func (e *evidence) ask(q *hazard.Query) {
	age := doublings(e.age + 1.0/128)
	era := age >> 1
	source := (e.file<<3 + uint32(e.kind) + 1) * 0x85ebca6b
	pattern, written := uint32(e.pattern), uint32(e.flags&writtenInVisit)
	requests := uint32(bits.Len8(e.requests) + bits.Len8(e.requests/3))
	phase := era // or, if it has been here before, how much of its last gap has passed
	if e.gap > 0 {
		phase = halfDoublings(e.age/e.gap + 0.125)
	}
	if e.sequential() {
		phase |= 1 << 9
	}
	lasting := heatLabel(e.heat.lasting)
	s := hazard.Signals{
		lasting<<16 | era<<8 | uint32(e.kind)<<4 | pattern,
		source + (lasting<<8 | pattern),
		source + (heatLabel(e.heat.recent)<<8 | era),
		source + (heatLabel(e.heat.written)<<8 | uint32(e.flags&isDirty)),
		source + (age<<8 | pattern<<4 | written) + e.tag*0x9e3779b1,
		source + (requests<<16 | era<<8 | written),
		source + (uint32(e.previous)<<16 | era<<8 | written),
		source + (phase<<8 | uint32(e.flags&periodic)),
	}
	q.Set(&s, e.guess())
}

// guess returns the logarithm of the rate of requests to assume before anything
// is learned. It decides the first turnovers after a start or a switch.
func (e *evidence) guess() float32 {
	const scanned = -3
	switch sequential := e.sequential(); {
	case e.gap == 0 && (e.pattern == Bulk || e.pattern == Vacuum):
		return scanned - hazard.Log2(e.age+0.25)/2
	case sequential && e.age < 2*e.gap: // a loop, due when the gap has passed again
		return -hazard.Log2(hazard.Larger(e.gap-e.age, e.gap/4))
	case sequential && e.gap == 0 && e.age < 1: // were this scan a loop, its first pages would return first
		return scanned + hazard.Log2(e.age+1.0/32)/4
	case sequential && e.gap == 0:
		return scanned - hazard.Log2(e.age)/2
	}
	return -2 + 0.75*(hazard.Larger(e.heat.lasting-noHeat, 0)+noHeat) - hazard.Log2(e.age+0.25)/2
}
