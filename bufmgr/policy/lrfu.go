package policy

import (
	"fmt"
	"math"
)

func init() {
	Register(Spec{
		Name:       "lrfu",
		Family:     "recency and frequency",
		Summary:    "Evicts the page with the lowest sum of references, each weighted (1/2)^(lambda age).",
		Citation:   "Lee, Choi, Kim, Noh, Min, Cho and Kim, LRFU: A Spectrum of Policies that Subsumes the LRU and LFU Policies, IEEE Transactions on Computers 2001",
		Complexity: "O(1) to O(log n), by lambda",
		Params:     []Param{FloatParam("lambda", 0.001, 0, 1, "decay for each request: 0 is LFU and 1 is LRU")},
		New: func(c Config, v Values) Policy {
			l := &lrfu{
				strong: newHeap(c.Frames), weak: newLists(c.Frames, 1), lambda: v.Float("lambda"), maxStrong: c.Frames,
				crf: make([]float64, c.Frames), last: make([]int64, c.Frames),
			}
			// After this many requests, no history is worth as much as one new reference.
			if threshold := math.Ceil(-math.Log2(1-math.Exp2(-l.lambda)) / l.lambda); threshold < float64(c.Frames) {
				l.maxStrong = int(threshold)
			}
			return l
		},
	})
}

// lrfu needs a heap only for the pages that can outweigh a new one. The others
// keep their order until they are used, so a list holds them.
type lrfu struct {
	strong    heap
	weak      lists
	crf       []float64 // as of last
	last      []int64
	lambda    float64
	maxStrong int
	now       int64
}

func (l *lrfu) value(f Frame, now int64) float64 {
	return l.crf[f] * math.Exp2(-l.lambda*float64(now-l.last[f]))
}

func (l *lrfu) Admit(f Frame, _ Access) { l.touch(f, 1) }

func (l *lrfu) Hit(f Frame, _ Access) {
	if !l.strong.has(f) {
		l.weak.remove(f)
	}
	l.touch(f, 1+l.value(f, l.now+1))
}

// touch ranks by the logarithm of the value at time zero, as all values decay alike.
func (l *lrfu) touch(f Frame, crf float64) {
	l.now++
	l.crf[f], l.last[f] = crf, l.now
	if l.strong.set(f, math.Log2(crf)+l.lambda*float64(l.now), l.now); l.strong.size() > l.maxStrong {
		weakest := l.strong.top()
		l.strong.remove(weakest)
		l.weak.push(0, weakest)
	}
}

func (l *lrfu) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if f, ok := l.weak.first(evictable, 0); ok {
		return f, true
	}
	return l.strong.first(evictable)
}

func (l *lrfu) Evict(f Frame) { l.Drop(f) }

func (l *lrfu) Drop(f Frame) {
	if l.strong.has(f) {
		l.strong.remove(f)
	} else {
		l.weak.remove(f)
	}
}

func (l *lrfu) Upcoming(yield func(Frame) bool) {
	if l.weak.walk(yield, 0) {
		l.strong.walk(yield)
	}
}

func (l *lrfu) State(f Frame) string { return fmt.Sprintf("crf=%.4g", l.value(f, l.now)) }
