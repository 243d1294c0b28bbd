package policy

func init() {
	Register(Spec{
		Name:       "2q",
		Family:     "queues",
		Summary:    "New pages wait in a FIFO; only one that returns soon after leaving it joins the main LRU list.",
		Citation:   "Johnson and Shasha, 2Q: A Low Overhead High Performance Buffer Management Replacement Algorithm, VLDB 1994",
		Complexity: "O(1)",
		Params: []Param{
			FloatParam("kin", 0.25, 0, 1, "size of A1in, as a share of the pool"),
			FloatParam("kout", 0.5, 0, 8, "size of the ghost list A1out, in pools"),
		},
		New: func(c Config, v Values) Policy {
			kout := c.share(v.Float("kout"))
			return &twoQ{newTwoQueues(c, v.Float("kin")), newGhosts[struct{}](c, kout, 1), kout}
		},
	})
}

const (
	a1 = iota
	am
)

// twoQueues is what both versions of 2Q share: victims come from A1 while it
// is over its size, and from Am otherwise.
type twoQueues struct {
	listed
	kin int
}

func newTwoQueues(c Config, kin float64) twoQueues { return twoQueues{newListed(c, 2), c.share(kin)} }

func (q *twoQueues) next() int {
	if q.size(a1) > q.kin {
		return a1
	}
	return am
}

func (q *twoQueues) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return q.first(evictable, q.next(), 1-q.next())
}

func (q *twoQueues) Upcoming(yield func(Frame) bool) { q.walk(yield, q.next(), 1-q.next()) }
func (q *twoQueues) State(f Frame) string            { return [...]string{"A1", "Am"}[q.of(f)] }

// twoQ takes hits in A1 for correlated references, and ignores them.
type twoQ struct {
	twoQueues
	out  ghosts[struct{}]
	kout int
}

func (q *twoQ) Admit(f Frame, a Access) {
	if _, returned := q.out.revive(f, a.Page); returned {
		q.push(am, f)
	} else {
		q.push(a1, f)
	}
	q.out.trim(0, q.kout)
}

func (q *twoQ) Hit(f Frame, _ Access) {
	if q.of(f) == am {
		q.move(am, f)
	}
}

func (q *twoQ) Evict(f Frame) {
	if q.of(f) == a1 {
		q.out.bury(0, f, struct{}{})
	}
	q.remove(f)
}
