package policy

func init() {
	Register(Spec{
		Name:       "ccf-lru",
		Family:     "flash-aware",
		Summary:    "Evicts cold clean pages first; hot and dirty pages share a list with second chances.",
		Citation:   "Li, Jin, Su, Cui and Yue, CCF-LRU: A New Buffer Replacement Algorithm for Flash Memory, IEEE Transactions on Consumer Electronics 2009",
		Complexity: "O(1) amortized",
		New:        func(c Config, _ Values) Policy { return newCCFLRU(c, 0) },
	})
}

// mixed is the list of hot or dirty pages, beside coldClean.
const mixed = 1

// ccfLRU cools the oldest mixed page when it finds no cold clean one.
type ccfLRU struct {
	listed
	dirty, hot []bool
	minimum    int // the cold-clean list gives no victim at or below this size
}

func newCCFLRU(c Config, minimum int) *ccfLRU {
	return &ccfLRU{newListed(c, 2), make([]bool, c.Frames), make([]bool, c.Frames), minimum}
}

func (c *ccfLRU) Admit(f Frame, _ Access) {
	c.dirty[f], c.hot[f] = false, false
	c.push(coldClean, f)
}

func (c *ccfLRU) Hit(f Frame, _ Access) {
	c.hot[f] = true
	c.move(mixed, f)
}

func (c *ccfLRU) Dirty(f Frame) {
	if c.dirty[f] = true; c.of(f) == coldClean {
		c.move(mixed, f)
	}
}

func (c *ccfLRU) Clean(f Frame) {
	if c.dirty[f] = false; !c.hot[f] {
		c.move(coldClean, f)
	}
}

func (c *ccfLRU) next() int {
	if c.size(coldClean) > c.minimum {
		return coldClean
	}
	return mixed
}

// Victim stays on the mixed list once it has turned to it, as the paper does.
func (c *ccfLRU) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for list := c.next(); ; {
		f, ok := c.first(evictable, list, 1-list)
		if !ok || !c.hot[f] {
			return f, ok
		}
		c.cool(f)
	}
}

func (c *ccfLRU) cool(f Frame) {
	if c.hot[f] = false; c.dirty[f] {
		c.move(mixed, f)
	} else {
		c.move(coldClean, f)
	}
}

func (c *ccfLRU) Upcoming(yield func(Frame) bool) {
	c.walkIf(yield, func(f Frame) bool { return !c.hot[f] }, c.next(), 1-c.next())
}

func (c *ccfLRU) State(f Frame) string {
	if c.hot[f] {
		return "mixed hot"
	}
	return [...]string{"cold-clean", "mixed cold"}[c.of(f)]
}
