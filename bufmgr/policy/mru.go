package policy

func init() {
	Register(Spec{
		Name:       "mru",
		Family:     "simple",
		Summary:    "Evicts the most recently used page, which suits a loop larger than the pool.",
		Citation:   "Chou and DeWitt, An Evaluation of Buffer Management Strategies for Relational Database Systems, VLDB 1985",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return &mru{newQueue(c)} },
	})
}

// mru puts each page it sees at the end of the queue that victims come from.
type mru struct{ queue }

func (m *mru) Admit(f Frame, _ Access) { m.pushOldest(0, f) }

func (m *mru) Hit(f Frame, _ Access) {
	m.remove(f)
	m.pushOldest(0, f)
}
