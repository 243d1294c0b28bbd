package policy

func init() {
	Register(Spec{
		Name:       "cflru",
		Family:     "flash-aware",
		Summary:    "LRU that takes clean pages first from a window at its old end.",
		Citation:   "Park, Jung, Kang, Kim and Lee, CFLRU: A Replacement Algorithm for Flash Memory, CASES 2006",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("window", 0.5, 0, 1, "size of the clean-first region, as a share of the pool")},
		New:        func(c Config, v Values) Policy { return newCFLRU(c, c.Frames-c.share(v.Float("window"))) },
	})
}

// The window is a pair of quadrants' lists, and the working region follows.
const (
	windowClean = coldClean
	windowDirty = coldDirty
	working     = 2
)

// cflru splits its window in two lists, so that it never searches for a clean page.
type cflru struct {
	quadrants
	dirty       []bool
	workingSize int
}

func newCFLRU(c Config, workingSize int) *cflru {
	return &cflru{newQuadrants(c, 3), make([]bool, c.Frames), workingSize}
}

func (c *cflru) Admit(f Frame, _ Access) {
	c.dirty[f] = false
	c.use(f)
}

func (c *cflru) Hit(f Frame, _ Access) {
	c.remove(f)
	c.use(f)
}

// use makes f the newest working page. It returns the dirty page that this
// pushes into the window, or none.
func (c *cflru) use(f Frame) Frame {
	if c.enter(working, f); c.size(working) <= c.workingSize {
		return none
	}
	oldest := c.oldest(working)
	if !c.dirty[oldest] {
		c.move(windowClean, oldest)
		return none
	}
	c.move(windowDirty, oldest)
	return oldest
}

func (c *cflru) Dirty(f Frame) {
	if c.dirty[f] = true; c.of(f) != working {
		c.quadrants.Dirty(f)
	}
}

func (c *cflru) Clean(f Frame) {
	if c.dirty[f] = false; c.of(f) != working {
		c.quadrants.Clean(f)
	}
}

func (c *cflru) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return c.first(evictable, windowClean, windowDirty, working)
}

func (c *cflru) Upcoming(yield func(Frame) bool) { c.walk(yield, windowClean, windowDirty, working) }

func (c *cflru) State(f Frame) string {
	return [...]string{"window-clean", "window-dirty", "working"}[c.of(f)]
}
