package policy

func init() {
	Register(Spec{
		Name:       "belady",
		Family:     "offline",
		Summary:    "Evicts the page whose next use is furthest away: the fewest reads possible.",
		Citation:   "Belady, A Study of Replacement Algorithms for a Virtual-Storage Computer, IBM Systems Journal 1966",
		Complexity: "O(log n)",
		Offline:    true,
		New:        func(c Config, _ Values) Policy { return &belady{newRanked(c), c.Future} },
	})
}

// belady finds its place in the future by counting requests.
type belady struct {
	ranked
	future *Future
}

func (b *belady) Admit(f Frame, a Access) { b.Hit(f, a) }

func (b *belady) Hit(f Frame, _ Access) {
	next, _ := b.future.Next(b.now)
	b.touch(f, -float64(next))
}
