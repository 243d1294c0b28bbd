package policy

func init() {
	Register(Spec{
		Name:       "2q-simple",
		Family:     "queues",
		Summary:    "2Q without ghosts: a hit in the FIFO moves the page to the main LRU list.",
		Citation:   "Johnson and Shasha, 2Q: A Low Overhead High Performance Buffer Management Replacement Algorithm, VLDB 1994",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("kin", 0.25, 0, 1, "size of A1, as a share of the pool")},
		New:        func(c Config, v Values) Policy { return &simpleTwoQ{newTwoQueues(c, v.Float("kin"))} },
	})
}

// simpleTwoQ trusts any second reference.
type simpleTwoQ struct{ twoQueues }

func (q *simpleTwoQ) Admit(f Frame, _ Access) { q.push(a1, f) }
func (q *simpleTwoQ) Hit(f Frame, _ Access)   { q.move(am, f) }
