package policy

import (
	"fmt"
	"math"
)

func init() {
	Register(Spec{
		Name:       "lecar",
		Family:     "learning",
		Summary:    "Follows LRU or LFU at random, with weights learned from the evictions that it regrets.",
		Citation:   "Vietri et al., Driving Cache Replacement with ML-based LeCaR, HotStorage 2018",
		Complexity: "O(log n)",
		Params: []Param{
			FloatParam("rate", 0.45, 0, 10, "learning rate"),
			FloatParam("discount", 0.005, 0, 1, "weight of a regret that takes one request for each frame to show"),
			seedParam(),
		},
		New: func(c Config, v Values) Policy {
			return &lecar{
				regret: newRegret(c, v), lru: newLists(c.Frames, 1), lfu: newRanked(c),
				rate: v.Float("rate"), discount: math.Pow(v.Float("discount"), 1/float64(c.Frames)),
			}
		},
	})
}

// lecar holds every page in both experts' orders.
type lecar struct {
	regret
	lru            lists
	lfu            ranked
	rate, discount float64
}

func (l *lecar) Admit(f Frame, a Access) {
	if expert, ghost := l.recall(f, a.Page); expert != bothExperts {
		l.blame(expert, l.rate*math.Pow(l.discount, float64(l.lfu.now-ghost.evicted)))
	}
	l.lru.push(0, f)
	l.lfu.touch(f, 1)
}

func (l *lecar) Hit(f Frame, _ Access) {
	l.lru.move(0, f)
	l.lfu.touch(f, l.lfu.rank(f)+1)
}

func (l *lecar) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	byRecency, ok := l.lru.first(evictable, 0)
	byFrequency, found := l.lfu.first(evictable)
	if !ok || !found {
		return max(byRecency, byFrequency), ok || found // a pin came or went between the two
	}
	return l.pick(byRecency, byFrequency), true
}

func (l *lecar) Evict(f Frame) {
	if expert := int(l.proposer[f]); expert != bothExperts {
		l.history.bury(expert, f, regretGhost{evicted: l.lfu.now})
	}
	l.Drop(f)
}

func (l *lecar) Drop(f Frame) {
	l.lru.remove(f)
	l.lfu.remove(f)
}

func (l *lecar) Upcoming(yield func(Frame) bool) {
	if l.recency >= 0.5 {
		l.lru.walk(yield, 0)
	} else {
		l.lfu.walk(yield)
	}
}

func (l *lecar) State(f Frame) string { return fmt.Sprintf("refs=%.0f", l.lfu.rank(f)) }
