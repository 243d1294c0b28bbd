package policy

func init() {
	Register(Spec{
		Name:       "sieve",
		Family:     "modern",
		Summary:    "A FIFO queue whose hand leaves visited pages in place, so new pages meet it sooner.",
		Citation:   "Zhang, Yang, Yue, Vigfusson and Rashmi, SIEVE is Simpler than LRU, NSDI 2024",
		Complexity: "O(1) amortized",
		New: func(c Config, _ Values) Policy {
			return &sieve{lists: newLists(c.Frames, 1), visited: make([]bool, c.Frames), hand: none}
		},
	})
}

// sieve moves its hand from the oldest page to the newest, and starts over.
type sieve struct {
	lists
	visited []bool
	hand    Frame // none stands for the oldest
}

func (s *sieve) Admit(f Frame, _ Access) {
	s.visited[f] = false
	s.push(0, f)
}

func (s *sieve) Hit(f Frame, _ Access) { s.visited[f] = true }

func (s *sieve) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for range 2 * s.size(0) {
		f := s.wrap(s.hand)
		if !s.visited[f] && evictable(f) {
			s.hand = f
			return f, true
		}
		s.visited[f], s.hand = false, s.newer(f)
	}
	return none, false
}

func (s *sieve) wrap(f Frame) Frame {
	if f == none {
		return s.oldest(0)
	}
	return f
}

func (s *sieve) Evict(f Frame) { s.Drop(f) }

func (s *sieve) Drop(f Frame) {
	if s.hand == f {
		s.hand = s.newer(f)
	}
	s.remove(f)
}

func (s *sieve) Upcoming(yield func(Frame) bool) {
	f := s.hand
	for range s.size(0) {
		if f = s.wrap(f); !s.visited[f] && !yield(f) {
			return
		}
		f = s.newer(f)
	}
}

func (s *sieve) State(f Frame) string {
	if s.visited[f] {
		return "visited"
	}
	return "unvisited"
}
