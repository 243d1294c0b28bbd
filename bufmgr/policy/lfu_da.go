package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "lfu-da",
		Family:     "simple",
		Summary:    "LFU with dynamic aging: each use adds the last victim's key to the page's count.",
		Citation:   "Arlitt, Cherkasova, Dilley, Friedrich and Jin, Evaluating Content Management Techniques for Web Proxy Caches, SIGMETRICS PER 2000",
		Complexity: "O(log n)",
		New: func(c Config, _ Values) Policy {
			return &lfuDA{ranked: newRanked(c), refs: make([]float64, c.Frames)}
		},
	})
}

// lfuDA lets new pages start ever higher, so that they overtake idle ones.
type lfuDA struct {
	ranked
	refs []float64
	age  float64
}

func (l *lfuDA) Admit(f Frame, a Access) {
	l.refs[f] = 0
	l.Hit(f, a)
}

func (l *lfuDA) Hit(f Frame, _ Access) {
	l.refs[f]++
	l.touch(f, l.age+l.refs[f])
}

// Evict ages by the lowest key, which is the victim's unless that page is pinned.
func (l *lfuDA) Evict(f Frame) {
	l.age = l.rank(l.top())
	l.remove(f)
}

func (l *lfuDA) State(f Frame) string { return fmt.Sprintf("refs=%.0f key=%.0f", l.refs[f], l.rank(f)) }
