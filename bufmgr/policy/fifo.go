package policy

func init() {
	Register(Spec{
		Name:       "fifo",
		Family:     "simple",
		Summary:    "Evicts the page that came in first.",
		Citation:   "Belady, A Study of Replacement Algorithms for a Virtual-Storage Computer, IBM Systems Journal 1966",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return &fifo{newQueue(c)} },
	})
}

// fifo keeps its queue in order of admission.
type fifo struct{ queue }

func (*fifo) Hit(Frame, Access) {}
