package policy

func init() {
	Register(Spec{
		Name:       "lru",
		Family:     "simple",
		Summary:    "Evicts the least recently used page.",
		Citation:   "Mattson, Gecsei, Slutz and Traiger, Evaluation Techniques for Storage Hierarchies, IBM Systems Journal 1970",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return &lru{newQueue(c)} },
	})
}

// lru keeps its queue in order of last use.
type lru struct{ queue }

func (l *lru) Hit(f Frame, _ Access) { l.move(0, f) }
