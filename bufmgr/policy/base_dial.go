package policy

import (
	"fmt"
	"slices"
)

// dial is the base of the clock policies: a hand goes round the frames, taking
// one credit from each until it meets a frame that has none.
type dial struct {
	credit []int8 // -1 for an empty frame
	hand   int
}

func newDial(c Config) dial { return dial{credit: slices.Repeat([]int8{-1}, c.Frames)} }

func (d *dial) Evict(f Frame)        { d.credit[f] = -1 }
func (d *dial) Drop(f Frame)         { d.credit[f] = -1 }
func (d *dial) State(f Frame) string { return fmt.Sprintf("usage=%d", d.credit[f]) }

// Victim gives up after a whole turn that met nothing evictable.
func (d *dial) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for passed := 0; passed < len(d.credit); {
		f := Frame(d.hand)
		if d.hand++; d.hand == len(d.credit) {
			d.hand = 0
		}
		switch {
		case d.credit[f] < 0 || !evictable(f):
			passed++ // a pinned page is in use, so it keeps its credit
		case d.credit[f] == 0:
			return f, true
		default:
			d.credit[f]--
			passed = 0
		}
	}
	return none, false
}

// Upcoming yields the frames that the hand will take in its next two turns.
func (d *dial) Upcoming(yield func(Frame) bool) {
	for turn := range int8(2) {
		for i := range d.credit {
			if f := Frame((d.hand + i) % len(d.credit)); d.credit[f] == turn && !yield(f) {
				return
			}
		}
	}
}
