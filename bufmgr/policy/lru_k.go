package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "lru-k",
		Family:     "recency and frequency",
		Summary:    "Evicts the page whose K-th latest uncorrelated reference is oldest.",
		Citation:   "O'Neil, O'Neil and Weikum, The LRU-K Page Replacement Algorithm for Database Disk Buffering, SIGMOD 1993",
		Complexity: "O(log n)",
		Params: []Param{
			IntParam("k", 2, 1, 8, "references remembered for each page"),
			FloatParam("correlated", 0.3, 0, 8, "correlated reference period, in requests for each frame"),
			FloatParam("retained", 2, 0, 8, "retained information period, in evictions for each frame"),
		},
		New: func(c Config, v Values) Policy {
			k, retained := v.Int("k"), c.share(v.Float("retained"))
			return &lruK{
				eligible: newHeap(c.Frames), recent: newLists(c.Frames, 1), history: newGhosts[struct{}](c, retained, 1),
				times: make([]int64, k*(c.Frames+retained+1)), last: make([]int64, c.Frames),
				k: k, retained: retained, period: int64(v.Float("correlated") * float64(c.Frames)),
			}
		},
	})
}

// lruK keeps a page out of the heap during its correlated reference period.
// Pages with fewer than k references go first, in LRU order.
type lruK struct {
	eligible    heap
	recent      lists
	history     ghosts[struct{}]
	times       []int64 // k for each frame and then each ghost, the latest first; 0 for none
	last        []int64 // correlated references included
	k, retained int
	now, period int64
}

func (l *lruK) timesOf(f Frame) []int64        { return l.times[int(f)*l.k:][:l.k] }
func (l *lruK) ghostTimes(ghost Frame) []int64 { return l.timesOf(Frame(len(l.last)) + ghost) }

func (l *lruK) Admit(f Frame, a Access) {
	times := l.timesOf(f)
	clear(times)
	if ghost := l.history.admit(f, a.Page); ghost != none {
		copy(times[1:], l.ghostTimes(ghost))
		l.history.forget(ghost)
	}
	l.history.trim(0, l.retained)
	times[0] = l.now + 1
	l.touch(f)
}

func (l *lruK) Hit(f Frame, _ Access) {
	if l.eligible.has(f) {
		// The burst that has ended counts as one reference, so older ones move up by its length.
		times := l.timesOf(f)
		burst := l.last[f] - times[0]
		for i := l.k - 1; i > 0; i-- {
			if times[i-1] != 0 {
				times[i] = times[i-1] + burst
			}
		}
		times[0] = l.now + 1
	}
	l.Drop(f)
	l.touch(f)
}

func (l *lruK) touch(f Frame) {
	l.now++
	l.last[f] = l.now
	l.recent.push(0, f)
	for f := l.recent.oldest(0); f != none && l.now-l.last[f] >= l.period; f = l.recent.oldest(0) {
		l.recent.remove(f)
		l.eligible.set(f, float64(l.timesOf(f)[l.k-1]), l.last[f])
	}
}

func (l *lruK) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if f, ok := l.eligible.first(evictable); ok {
		return f, true
	}
	return l.recent.first(evictable, 0)
}

func (l *lruK) Evict(f Frame) {
	copy(l.ghostTimes(l.history.bury(0, f, struct{}{})), l.timesOf(f))
	l.Drop(f)
}

func (l *lruK) Drop(f Frame) {
	if l.eligible.has(f) {
		l.eligible.remove(f)
	} else {
		l.recent.remove(f)
	}
}

func (l *lruK) Upcoming(yield func(Frame) bool) {
	if l.eligible.walk(yield) {
		l.recent.walk(yield, 0)
	}
}

func (l *lruK) State(f Frame) string { return fmt.Sprintf("times=%v", l.timesOf(f)) }
