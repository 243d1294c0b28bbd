package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "s3-fifo",
		Family:     "modern",
		Summary:    "A small FIFO weeds out pages used once; the main FIFO reinserts pages that were used.",
		Citation:   "Yang, Zhang, Qiu, Yue and Rashmi, FIFO Queues are All You Need for Cache Eviction, SOSP 2023",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("small", 0.1, 0, 1, "size of the small queue, as a share of the pool"),
			FloatParam("ghosts", 0.9, 0, 8, "size of the ghost queue, in pools"),
			IntParam("threshold", 2, 1, s3MaxHits, "hits that move a page from the small queue to the main one"),
		},
		New: func(c Config, v Values) Policy {
			limit := c.share(v.Float("ghosts"))
			return &s3FIFO{
				lists: newLists(c.Frames, 2), history: newGhosts[struct{}](c, limit, 1), hits: make([]uint8, c.Frames),
				mainSize: c.Frames - c.share(v.Float("small")), maxGhosts: limit, threshold: uint8(v.Int("threshold")),
			}
		},
	})
}

const (
	s3Small = iota
	s3Main

	s3MaxHits = 3
)

// s3FIFO moves pages only when it looks for a victim.
type s3FIFO struct {
	lists
	history             ghosts[struct{}]
	hits                []uint8
	mainSize, maxGhosts int
	threshold           uint8
}

func (s *s3FIFO) Admit(f Frame, a Access) {
	s.hits[f] = 0
	if _, returned := s.history.revive(f, a.Page); returned {
		s.push(s3Main, f)
	} else {
		s.push(s3Small, f)
	}
	s.history.trim(0, s.maxGhosts)
}

func (s *s3FIFO) Hit(f Frame, _ Access) { s.hits[f] = min(s.hits[f]+1, s3MaxHits) }

func (s *s3FIFO) next() int {
	if s.size(s3Main) > s.mainSize {
		return s3Main
	}
	return s3Small
}

func (s *s3FIFO) spent(f Frame) bool {
	return s.hits[f] == 0 || s.hits[f] < s.threshold && s.of(f) == s3Small
}

func (s *s3FIFO) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for list := s.next(); ; {
		f, ok := s.first(evictable, list, 1-list)
		if !ok || s.spent(f) {
			return f, ok
		}
		if s.hits[f]--; s.of(f) == s3Small {
			s.hits[f] = 0
		}
		s.move(s3Main, f)
	}
}

func (s *s3FIFO) Evict(f Frame) {
	if s.of(f) == s3Small {
		s.history.bury(0, f, struct{}{})
	}
	s.remove(f)
}

func (s *s3FIFO) Drop(f Frame)                    { s.remove(f) }
func (s *s3FIFO) Upcoming(yield func(Frame) bool) { s.walkIf(yield, s.spent, s.next(), 1-s.next()) }

func (s *s3FIFO) State(f Frame) string {
	return fmt.Sprintf("%s hits=%d", [...]string{"small", "main"}[s.of(f)], s.hits[f])
}
