package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "fbr",
		Family:     "recency and frequency",
		Summary:    "Evicts the least counted page of an LRU list's old section; hits in its new section do not count.",
		Citation:   "Robinson and Devarakonda, Data Cache Management Using Frequency-Based Replacement, SIGMETRICS 1990",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("new", 0.25, 0, 1, "size of the new section, as a share of the pool"),
			FloatParam("old", 0.6, 0, 1, "size of the old section, as far as the new one leaves room"),
			IntParam("cmax", 8, 1, 256, "highest count that the search for a victim tells apart"),
			IntParam("amax", 100, 2, 1<<20, "average count at which all counts are halved"),
		},
		New: func(c Config, v Values) Policy {
			newSize := c.share(v.Float("new"))
			return &fbr{
				sections: newLists(c.Frames, 3), chains: newLists(c.Frames, v.Int("cmax")+1), counts: make([]int, c.Frames),
				newSize: newSize, middleSize: max(0, c.Frames-newSize-c.share(v.Float("old"))),
				cmax: v.Int("cmax"), maxTotal: v.Int("amax") * c.Frames,
			}
		},
	})
}

const (
	oldSection = iota
	middleSection
	newSection
)

// fbr also chains the pages of each count in LRU order, so that it need not
// search the old section. The last chain holds every count above cmax.
type fbr struct {
	sections, chains    lists
	counts              []int
	newSize, middleSize int
	cmax                int
	total, maxTotal     int
}

func (p *fbr) Admit(f Frame, _ Access) { p.insert(f, 1) }

func (p *fbr) Hit(f Frame, _ Access) {
	count := p.counts[f]
	if p.sections.of(f) != newSection {
		count++
	}
	p.Drop(f)
	p.insert(f, count)
}

func (p *fbr) insert(f Frame, count int) {
	p.sections.push(newSection, f)
	p.sections.spill(newSection, middleSection, p.newSize)
	p.sections.spill(middleSection, oldSection, p.middleSize)
	if p.chain(f, count); p.total > p.maxTotal {
		p.halve()
	}
}

func (p *fbr) chain(f Frame, count int) {
	p.counts[f] = count
	p.total += count
	p.chains.push(min(count-1, p.cmax), f)
}

func (p *fbr) halve() {
	p.total = 0
	p.sections.walk(func(f Frame) bool {
		p.chains.remove(f)
		p.chain(f, (p.counts[f]+1)/2)
		return true
	}, oldSection, middleSection, newSection)
}

// leastCounted returns the first accepted old page whose count is at most cmax.
func (p *fbr) leastCounted(accept func(Frame) bool) (Frame, bool) {
	for chain := range p.cmax {
		for f := p.chains.oldest(chain); f != none && p.sections.of(f) == oldSection; f = p.chains.newer(f) {
			if accept(f) {
				return f, true
			}
		}
	}
	return none, false
}

func (p *fbr) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if f, ok := p.leastCounted(evictable); ok {
		return f, true
	}
	return p.sections.first(evictable, oldSection, middleSection, newSection)
}

func (p *fbr) Evict(f Frame) { p.Drop(f) }

func (p *fbr) Drop(f Frame) {
	p.total -= p.counts[f]
	p.sections.remove(f)
	p.chains.remove(f)
}

func (p *fbr) Upcoming(yield func(Frame) bool) {
	p.leastCounted(func(f Frame) bool { return !yield(f) })
}

func (p *fbr) State(f Frame) string {
	return fmt.Sprintf("%s count=%d", [...]string{"old", "middle", "new"}[p.sections.of(f)], p.counts[f])
}
