package policy

func init() {
	Register(Spec{
		Name:       "car",
		Family:     "adaptive",
		Summary:    "ARC with two clocks: a hit only sets a bit.",
		Citation:   "Bansal and Modha, CAR: Clock with Adaptive Replacement, FAST 2004",
		Complexity: "O(1) amortized",
		New:        func(c Config, _ Values) Policy { return &car{newAdaptive(c), make([]bool, c.Frames)} },
	})
}

// car moves a referenced page to T2 when a hand reaches it.
type car struct {
	adaptive
	referenced []bool
}

func (c *car) Admit(f Frame, a Access) {
	c.referenced[f] = false
	c.adaptive.Admit(f, a)
}

func (c *car) Hit(f Frame, _ Access) { c.referenced[f] = true }

func (c *car) next() int {
	if float64(c.size(t1)) >= max(1, c.target) {
		return t1
	}
	return t2
}

func (c *car) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for {
		f, ok := c.first(evictable, c.next(), 1-c.next())
		if !ok || !c.referenced[f] {
			return f, ok
		}
		c.referenced[f] = false
		c.move(t2, f)
	}
}

func (c *car) Upcoming(yield func(Frame) bool) {
	c.walkIf(yield, func(f Frame) bool { return !c.referenced[f] }, c.next(), 1-c.next())
}
