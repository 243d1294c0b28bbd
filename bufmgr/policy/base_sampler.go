package policy

import (
	"math"
	"math/rand/v2"
)

// dice is a seeded random source. A copy rolls what the original will.
type dice struct{ source rand.PCG }

func seedParam() Param { return IntParam("seed", 1, 0, math.MaxInt32, "seed of its random choices") }

func newDice(v Values) dice { return dice{*rand.NewPCG(uint64(v.Int("seed")), 0x9e3779b97f4a7c15)} }

// below returns an integer in [0, n).
func (d *dice) below(n int) int { return int(d.source.Uint64() >> 32 * uint64(n) >> 32) }

// fraction returns a number in [0, 1).
func (d *dice) fraction() float64 { return float64(d.source.Uint64()>>11) / (1 << 53) }

// sampler is the base of the policies that evict the lowest-valued of a few
// random frames.
type sampler struct {
	frames   []Frame // the resident ones
	position []int32
	dice     dice
	samples  int
	value    func(Frame) float64
}

func newSampler(c Config, v Values, samples int, value func(Frame) float64) sampler {
	return sampler{make([]Frame, 0, c.Frames), make([]int32, c.Frames), newDice(v), samples, value}
}

func (s *sampler) add(f Frame) {
	s.position[f], s.frames = int32(len(s.frames)), append(s.frames, f)
}

func (s *sampler) remove(f Frame) {
	last := s.frames[len(s.frames)-1]
	s.frames[s.position[f]], s.position[last] = last, s.position[f]
	s.frames = s.frames[:len(s.frames)-1]
}

func (s *sampler) Evict(f Frame) { s.remove(f) }
func (s *sampler) Drop(f Frame)  { s.remove(f) }

func (s *sampler) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if len(s.frames) == 0 {
		return none, false
	}
	if f := s.draw(&s.dice, evictable); f != none {
		return f, true
	}
	start := s.dice.below(len(s.frames)) // the whole sample was pinned
	for i := range s.frames {
		if f := s.frames[(start+i)%len(s.frames)]; evictable(f) {
			return f, true
		}
	}
	return none, false
}

func (s *sampler) draw(d *dice, evictable func(Frame) bool) Frame {
	best, lowest := none, 0.0
	for range s.samples {
		f := s.frames[d.below(len(s.frames))]
		if value := s.value(f); (best == none || value < lowest) && evictable(f) {
			best, lowest = f, value
		}
	}
	return best
}

// Upcoming rolls a copy of the dice, so it sees the samples that Victim will.
func (s *sampler) Upcoming(yield func(Frame) bool) {
	const foresight = 4096 // values will have changed by then
	d, taken := s.dice, map[Frame]bool{}
	untaken := func(f Frame) bool { return !taken[f] }
	for range min(len(s.frames), foresight) {
		if f := s.draw(&d, untaken); f != none {
			if taken[f] = true; !yield(f) {
				return
			}
		}
	}
}
