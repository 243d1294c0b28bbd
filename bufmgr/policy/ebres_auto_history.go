package policy

import "github.com/ebresdb/ebresdb/bufmgr/internal/hazard"

// Times are in turnovers: as many ticks as the pool has frames.
const (
	// Requests this soon after the first of a visit belong to it.
	visitLength = 1.0 / 16

	recentHalfLife  = 4
	lastingHalfLife = 32
	writtenHalfLife = 16
	ghostHalfLife   = 16 // of the lasting heat, when ghosts compete for room
)

// heat holds three exponentially smoothed counts of a page's visits, as binary
// logarithms, so that cooling is a subtraction.
type heat struct{ recent, lasting, written float32 }

const noHeat = -4 // and anything below it

func (h heat) cooled(elapsed float32) heat {
	return heat{h.recent - elapsed/recentHalfLife, h.lasting - elapsed/lastingHalfLife, h.written - elapsed/writtenHalfLife}
}

func warmed(logCount float32) float32 { return hazard.Log2(hazard.Exp2(logCount) + 1) }

type pageFlags uint8

const (
	isDirty        pageFlags = 1 << iota
	writtenInVisit           // the latest
	periodic                 // its last two gaps were alike
	finished                 // dirty, and not expected to change again
	awaitsRequest            // a trial may want to hear of the next one
	awaitsWrite

	awaited = awaitsRequest | awaitsWrite
)

// pageHistory is what ebres-auto knows of a resident page.
type pageHistory struct {
	number             uint64
	file               uint32
	visited, requested uint32  // ticks: the first and last request of the latest visit
	heat               heat    // when visited
	gap                float32 // between the last two visits; 0 after the first
	requests           uint8   // in the latest visit
	run                uint8   // pages before it that were visited in order
	flags              pageFlags
	cleanGrade         uint8

	// Of the last request.
	tag      uint32
	pattern  Pattern
	kind     Kind
	previous uint8
}

func (h *pageHistory) page() PageID { return PageID{File: h.file, Page: h.number} }

// begin starts the first visit of a page, or the first since its ghost was lost.
// A trial may have outlived that ghost.
func (h *pageHistory) begin(now uint32, run uint8) {
	h.visited, h.heat, h.run, h.flags = now, heat{written: noHeat}, run, awaited
}

// visit starts a later one. A pass over a whole file says nothing of which of its
// pages are popular, so it adds no heat.
func (h *pageHistory) visit(now uint32, gap float32, pattern Pattern, run uint8) {
	if h.heat = h.heat.cooled(gap); pattern == Random {
		h.heat.recent, h.heat.lasting = warmed(h.heat.recent), warmed(h.heat.lasting)
	}
	if h.flags &^= writtenInVisit | periodic; gap > 0.8*h.gap && gap < 1.25*h.gap {
		h.flags |= periodic
	}
	h.visited, h.gap, h.requests, h.run = now, gap, 0, run
}

// runDetector finds sequential passes without hints, even interleaved ones. Each
// visit leaves word for the next page of its file.
type runDetector [64]struct {
	awaited uint32
	length  uint8
}

// follow returns how many pages just before this one were visited in order.
func (d *runDetector) follow(page PageID) (length uint8) {
	slotOf := func(key uint32) uint32 { return key * 0x85ebca6b >> 26 }
	key := uint32(page.Page) + page.File*0x9e3779b1
	if word := &d[slotOf(key)]; word.awaited == key {
		length, word.length = word.length, 0
	}
	next := &d[slotOf(key+1)]
	next.awaited, next.length = key+1, min(length, 254)+1
	return length
}

// heatGhosts remembers the heat of evicted pages, four for each frame. A page
// belongs to one set, where it displaces the coldest. Only a hash of its name is
// kept: a mix-up costs one bad forecast.
type heatGhosts [][8]heatGhost

type heatGhost struct {
	fingerprint                   uint32 // 0 if vacant; the bits of awaited hold those flags
	visited                       uint32
	recent, lasting, written, gap packedLog
}

// packedLog is a binary logarithm from -8 to 8, in sixteenths.
type packedLog int8

const noGap packedLog = -128

func packLog(x float32) packedLog   { return packedLog(min(max(int32(x*16+128.5), 0), 255) - 128) }
func (p packedLog) unpack() float32 { return float32(p) / 16 }

func newHeatGhosts(frames int) heatGhosts { return make(heatGhosts, (frames+1)/2) }

func (g heatGhosts) locate(h *pageHistory) (set *[8]heatGhost, fingerprint uint32) {
	hash := hashPage(h.page())
	return &g[hash>>32*uint64(len(g))>>32], uint32(hash)&^uint32(awaited) | 1
}

func (g heatGhosts) bury(h *pageHistory, clock *hazard.Model) {
	set, fingerprint := g.locate(h)
	coldest, lowest := 0, float32(1e9)
	for i := range set {
		if set[i].fingerprint == 0 {
			coldest = i
			break
		}
		if heat := set[i].lasting.unpack() - clock.Since(set[i].visited)/ghostHalfLife; heat < lowest {
			coldest, lowest = i, heat
		}
	}
	set[coldest] = heatGhost{
		fingerprint | uint32(h.flags&awaited), h.visited,
		packLog(h.heat.recent), packLog(h.heat.lasting), packLog(h.heat.written), packLog(hazard.Log2(h.gap)),
	}
}

// revive restores the history of the page that h names, if it has a ghost.
func (g heatGhosts) revive(h *pageHistory) bool {
	set, fingerprint := g.locate(h)
	for i := range set {
		if ghost := &set[i]; ghost.fingerprint&^uint32(awaited) == fingerprint {
			h.visited, h.heat = ghost.visited, heat{ghost.recent.unpack(), ghost.lasting.unpack(), ghost.written.unpack()}
			if ghost.gap != noGap {
				h.gap = hazard.Exp2(ghost.gap.unpack())
			}
			h.flags, ghost.fingerprint = pageFlags(ghost.fingerprint)&awaited, 0
			return true
		}
	}
	return false
}
