package policy

func init() {
	Register(Spec{
		Name:       "sfifo",
		Family:     "queues",
		Summary:    "A FIFO followed by an LRU list, from which a hit returns the page to the FIFO.",
		Citation:   "Turner and Levy, Segmented FIFO Page Replacement, SIGMETRICS 1981",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("secondary", 0.3, 0, 1, "size of the secondary buffer, as a share of the pool")},
		New: func(c Config, v Values) Policy {
			return &sfifo{newSegments(c, c.Frames-c.share(v.Float("secondary")))}
		},
	})
}

const (
	lowerSegment = iota
	upperSegment
)

// segments is one queue cut in two. What overflows the upper part enters the
// lower, which gives the victims.
type segments struct {
	listed
	upperSize int
}

func newSegments(c Config, upperSize int) segments { return segments{newListed(c, 2), upperSize} }

// raise makes f the newest of the upper segment.
func (s *segments) raise(f Frame) {
	s.move(upperSegment, f)
	s.spill(upperSegment, lowerSegment, s.upperSize)
}

func (s *segments) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return s.first(evictable, lowerSegment, upperSegment)
}

func (s *segments) Upcoming(yield func(Frame) bool) { s.walk(yield, lowerSegment, upperSegment) }

// sfifo ignores hits in its primary buffer, the upper segment.
type sfifo struct{ segments }

func (s *sfifo) Admit(f Frame, _ Access) {
	s.push(lowerSegment, f)
	s.raise(f)
}

func (s *sfifo) Hit(f Frame, _ Access) {
	if s.of(f) == lowerSegment {
		s.raise(f)
	}
}

func (s *sfifo) State(f Frame) string { return [...]string{"secondary", "primary"}[s.of(f)] }
