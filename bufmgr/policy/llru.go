package policy

import (
	"fmt"
	"math"
)

func init() {
	Register(Spec{
		Name:       "llru",
		Family:     "flash-aware",
		Summary:    "Of the oldest pages of four lists, evicts the one with the least references times cost.",
		Citation:   "He, Jia, Han, Wang and Yang, Locality-Aware Replacement Algorithm in Flash Memory to Optimize Cloud Computing for Smart Factory of Industry 4.0, IEEE Access 2017",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return newLLRU(c, 0) },
	})
}

// llru keeps cold or hot, clean or dirty pages on four LRU lists.
type llru struct {
	quadrants
	refs    []float64
	costs   [2]float64 // of evicting a clean and a dirty page
	minimum int        // the cold-clean list gives no victim at or below this size
}

func newLLRU(c Config, minimum int) *llru {
	costs := c.Costs.normalized()
	return &llru{newQuadrants(c, 4), make([]float64, c.Frames), [2]float64{costs.Read, costs.Write}, minimum}
}

func (l *llru) Admit(f Frame, _ Access) {
	l.refs[f] = 1
	l.enter(coldClean, f)
}

func (l *llru) Hit(f Frame, _ Access) {
	l.refs[f]++
	l.touch(hotClean, f)
}

func (l *llru) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	heads, sizes := l.heads(evictable)
	f := heads[l.choose(&heads, &sizes)]
	return f, f != none
}

func (l *llru) choose(heads *[4]Frame, sizes *[4]int) int {
	best, lowest := coldClean, math.Inf(1)
	for list, f := range heads {
		if f == none || list == coldClean && sizes[list] <= l.minimum {
			continue
		}
		if cost := l.refs[f] * l.costs[list&dirtyBit]; cost < lowest {
			best, lowest = list, cost
		}
	}
	return best
}

func (l *llru) Upcoming(yield func(Frame) bool) { l.preview(yield, l.choose) }

func (l *llru) State(f Frame) string {
	return fmt.Sprintf("%s refs=%.0f", l.quadrants.State(f), l.refs[f])
}
