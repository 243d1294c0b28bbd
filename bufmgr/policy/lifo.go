package policy

func init() {
	Register(Spec{
		Name:       "lifo",
		Family:     "simple",
		Summary:    "Evicts the page that came in last.",
		Citation:   "Coffman and Denning, Operating Systems Theory, 1973",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return &lifo{newQueue(c)} },
	})
}

// lifo admits at the end of the queue that victims come from.
type lifo struct{ queue }

func (l *lifo) Admit(f Frame, _ Access) { l.pushOldest(0, f) }
func (*lifo) Hit(Frame, Access)         {}
