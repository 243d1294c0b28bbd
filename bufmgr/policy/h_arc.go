package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "h-arc",
		Family:     "flash-aware",
		Summary:    "ARC on two levels: clean against dirty, then recent against frequent within each.",
		Citation:   "Fan, Du and Voigt, H-ARC: A Non-Volatile Memory Based Cache Policy for Solid State Drives, MSST 2014",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return newHARC(c, [2]float64{1, 2}) },
	})
}

// hARC has a ghost list for each of its four lists. Arrays of two are indexed
// by the dirty bit.
type hARC struct {
	quadrants
	history     ghosts[struct{}]
	frames      float64
	cleanTarget float64    // P, the size wanted for the clean region
	coldShare   [2]float64 // PC and PD, the share of each region wanted for its cold list
	steps       [2]float64 // how far a ghost hit in each region moves cleanTarget
}

func newHARC(c Config, steps [2]float64) *hARC {
	frames := float64(c.Frames)
	return &hARC{newQuadrants(c, 4), newGhosts[struct{}](c, c.Frames, 4), frames, frames / 2, [2]float64{0.5, 0.5}, steps}
}

func (h *hARC) Admit(f Frame, a Access) {
	if ghost := h.history.admit(f, a.Page); ghost != none {
		h.adapt(h.history.of(ghost))
		h.history.forget(ghost)
		h.enter(hotClean, f)
		return
	}
	if h.history.full() {
		h.trimHistory()
	}
	h.enter(coldClean, f)
}

func (h *hARC) Hit(f Frame, _ Access) { h.touch(hotClean, f) }

func (h *hARC) target(region int) float64 {
	return [2]float64{h.cleanTarget, h.frames - h.cleanTarget}[region]
}

// grow moves the border between the regions in favour of one.
func (h *hARC) grow(region int, step float64) {
	h.cleanTarget = min(max(h.cleanTarget+[2]float64{step, -step}[region], 0), h.frames)
}

func (h *hARC) ghostsOf(region int) int {
	return h.history.size(region) + h.history.size(region|hotBit)
}

// adapt gives room to the region and the list whose ghost was hit.
func (h *hARC) adapt(list int) {
	region := list & dirtyBit
	step := h.steps[region]
	if region == dirtyBit {
		step *= max(float64(h.ghostsOf(0))/float64(h.ghostsOf(dirtyBit)), 1)
	}
	h.grow(region, step)

	step = max(float64(h.history.size(list^hotBit))/float64(h.history.size(list)), 1) / max(h.target(region), 1)
	if list&hotBit != 0 {
		step = -step
	}
	h.coldShare[region] = min(max(h.coldShare[region]+step, 0), 1)
}

// trimHistory forgets a ghost of the region, and then of the list, that holds
// more than half of the directory above it.
func (h *hARC) trimHistory() {
	tracked := func(list int) int { return h.size(list) + h.history.size(list) }
	list := coldDirty
	if tracked(coldClean)+tracked(hotClean) > int(h.frames) {
		list = coldClean
	}
	if tracked(list) < tracked(list|hotBit) {
		list |= hotBit
	}
	for _, flip := range [...]int{0, hotBit, dirtyBit, hotDirty} {
		if ghost := h.history.oldest(list ^ flip); ghost != none {
			h.history.forget(ghost)
			return
		}
	}
}

func (h *hARC) choose(heads *[4]Frame, sizes *[4]int) int {
	within := func(region int) int {
		if float64(sizes[region]) > h.coldShare[region]*h.target(region) {
			return region
		}
		return region | hotBit
	}
	first, second := within(dirtyBit), within(0)
	if float64(sizes[coldClean]+sizes[hotClean]) > h.cleanTarget {
		first, second = second, first
	}
	return firstHead(heads, first, first^hotBit, second, second^hotBit)
}

func (h *hARC) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	heads, sizes := h.heads(evictable)
	f := heads[h.choose(&heads, &sizes)]
	return f, f != none
}

func (h *hARC) Evict(f Frame) {
	h.history.bury(h.of(f), f, struct{}{})
	h.remove(f)
}

func (h *hARC) Upcoming(yield func(Frame) bool) { h.preview(yield, h.choose) }

func (h *hARC) Status() string {
	return fmt.Sprintf("clean=%.1f cold-of-clean=%.2f cold-of-dirty=%.2f", h.cleanTarget, h.coldShare[0], h.coldShare[1])
}
