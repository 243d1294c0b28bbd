package policy

import (
	"fmt"
	"math"
)

func init() {
	Register(Spec{
		Name:       "cacheus",
		Family:     "learning",
		Summary:    "LeCaR with a scan-resistant LRU, a churn-resistant LFU and a learning rate that tunes itself.",
		Citation:   "Rodriguez et al., Learning Cache Replacement with CACHEUS, FAST 2021",
		Complexity: "O(log n)",
		Params: []Param{
			FloatParam("sr", 0.5, 0, 1, "first size of the scan-resistant list, as a share of the pool"),
			seedParam(),
		},
		New: func(c Config, v Values) Policy {
			p := &cacheus{
				regret: newRegret(c, v), lru: newLists(c.Frames, 2), lfu: newHeap(c.Frames),
				marks: make([]cacheusMark, c.Frames), frames: c.Frames, srSize: c.share(v.Float("sr")),
			}
			p.rate.restart(&p.dice)
			return p
		},
	})
}

// SR-LRU evicts from its SR list only, and a page must be reused to leave it.
const (
	srList = iota
	reusedList
)

type cacheusMark uint8

const (
	reused  cacheusMark = iota
	fresh               // in SR since its admission
	demoted             // in SR after a time in the reused list
)

// cacheus has SR-LRU for recency, and for frequency an LFU that breaks ties
// toward the most recently used page.
type cacheus struct {
	regret
	lru            lists
	lfu            heap
	marks          []cacheusMark
	demotedPages   int
	frames, srSize int
	rate           learningRate
	now            int64
	hits           int
}

func (c *cacheus) Admit(f Frame, a Access) {
	expert, ghost := c.recall(f, a.Page)
	c.lru.push(srList, f)
	c.marks[f] = fresh
	if expert != bothExperts {
		c.blame(expert, c.rate.value)
		if ghost.fresh { // SR was too short to see this page's reuse
			c.srSize = min(c.srSize+max(1, c.demotedPages/c.freshGhosts()), max(c.frames-1, 1))
		}
		c.reuse(f)
	}
	c.count(f, ghost.refs+1)
}

func (c *cacheus) Hit(f Frame, _ Access) {
	if c.marks[f] == demoted { // the reused list was too short to keep this page
		c.srSize = max(c.srSize-max(1, c.freshGhosts()/c.demotedPages), 1)
		c.demotedPages--
	}
	c.hits++
	c.reuse(f)
	c.count(f, c.lfu.rank(f)+1)
}

// freshGhosts takes the length of the recency history, which SR fills, for the
// paper's count of new pages in it.
func (c *cacheus) freshGhosts() int { return max(c.history.size(recencyExpert), 1) }

func (c *cacheus) reuse(f Frame) {
	c.marks[f] = reused
	c.lru.move(reusedList, f)
	for c.lru.size(reusedList) > c.frames-c.srSize {
		oldest := c.lru.oldest(reusedList)
		c.lru.move(srList, oldest)
		c.marks[oldest] = demoted
		c.demotedPages++
	}
}

func (c *cacheus) count(f Frame, refs float64) {
	c.now++
	if c.lfu.set(f, refs, -c.now); c.now%int64(c.frames) == 0 {
		c.rate.update(float64(c.hits)/float64(c.frames), &c.dice)
		c.hits = 0
	}
}

func (c *cacheus) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	byRecency, ok := c.lru.first(evictable, srList, reusedList)
	byFrequency, found := c.lfu.first(evictable)
	if !ok || !found {
		return max(byRecency, byFrequency), ok || found // a pin came or went between the two
	}
	return c.pick(byRecency, byFrequency), true
}

func (c *cacheus) Evict(f Frame) {
	if expert := int(c.proposer[f]); expert != bothExperts {
		c.history.bury(expert, f, regretGhost{refs: c.lfu.rank(f), fresh: expert == recencyExpert && c.marks[f] == fresh})
	}
	c.Drop(f)
}

func (c *cacheus) Drop(f Frame) {
	if c.marks[f] == demoted {
		c.demotedPages--
	}
	c.lru.remove(f)
	c.lfu.remove(f)
}

func (c *cacheus) Upcoming(yield func(Frame) bool) {
	if c.recency >= 0.5 {
		c.lru.walk(yield, srList, reusedList)
	} else {
		c.lfu.walk(yield)
	}
}

func (c *cacheus) State(f Frame) string {
	return fmt.Sprintf("%s refs=%.0f", [...]string{"SR", "R"}[c.lru.of(f)], c.lfu.rank(f))
}

// learningRate climbs the hit rate: it goes on in a direction that helped,
// turns back from one that did not, and starts afresh when it is stuck.
type learningRate struct {
	value, previous float64
	hitRate         float64
	stalls          int
}

const minLearningRate = 0.001

func (r *learningRate) restart(d *dice) {
	r.value, r.stalls = max(d.fraction(), minLearningRate), 0
}

func (r *learningRate) update(hitRate float64, d *dice) {
	gain, change := hitRate-r.hitRate, r.value-r.previous
	r.hitRate, r.previous = hitRate, r.value
	switch {
	case change != 0:
		step := math.Abs(r.value * change)
		if gain/change <= 0 {
			step = -step
		}
		r.value, r.stalls = min(max(r.value+step, minLearningRate), 1), 0
	case gain <= 0:
		if r.stalls++; r.stalls >= 10 {
			r.restart(d)
		}
	}
}
