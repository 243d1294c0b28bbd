package policy

func init() {
	Register(Spec{
		Name:       "cart",
		Family:     "adaptive",
		Summary:    "CAR with a temporal filter: two uses close together do not make a page frequent.",
		Citation:   "Bansal and Modha, CAR: Clock with Adaptive Replacement, FAST 2004",
		Complexity: "O(1) amortized",
		New: func(c Config, _ Values) Policy {
			return &cart{car: car{newAdaptive(c), make([]bool, c.Frames)}, longTerm: make([]bool, c.Frames)}
		},
	})
}

// cart marks each page as of short-term or long-term use. Only long-term pages reach T2.
type cart struct {
	car
	longTerm    []bool
	short, long int // resident pages of each kind
	targetB1    int // q
}

func (c *cart) Admit(f Frame, a Access) {
	ghost := c.history.admit(f, a.Page)
	c.referenced[f], c.longTerm[f] = false, ghost != none
	c.push(t1, f)
	if ghost == none {
		c.short++
		c.trimHistory()
		return
	}
	list := c.history.of(ghost)
	c.shift(list, [...]int{c.short, c.long}[list])
	c.history.forget(ghost)
	if c.long++; list == t2 {
		c.growB1()
	}
}

func (c *cart) trimHistory() {
	if c.history.total() <= c.frames {
		return
	}
	list := t2
	if c.history.size(t1) > max(0, c.targetB1) || c.history.size(t2) == 0 {
		list = t1
	}
	c.history.forget(c.history.oldest(list))
}

// growB1 gives B1 more room once long-term pages and their ghosts fill a pool.
func (c *cart) growB1() {
	if c.long+c.history.size(t2) >= c.frames {
		c.targetB1 = min(c.targetB1+1, 2*c.frames-c.size(t1))
	}
}

func (c *cart) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for f := c.oldest(t2); f != none && c.referenced[f]; f = c.oldest(t2) {
		c.referenced[f] = false
		c.move(t1, f)
		c.growB1()
	}
	for f := c.oldest(t1); f != none && (c.referenced[f] || c.longTerm[f]); f = c.oldest(t1) {
		c.pass(f)
	}
	return c.first(evictable, c.next(), 1-c.next())
}

// pass moves T1's hand over a page that is referenced or long-term.
func (c *cart) pass(f Frame) {
	if !c.referenced[f] {
		c.move(t2, f)
		c.targetB1 = max(c.targetB1-1, c.frames-c.size(t1))
		return
	}
	c.referenced[f] = false
	c.move(t1, f)
	if !c.longTerm[f] && float64(c.size(t1)) >= min(c.target+1, float64(c.history.size(t1))) {
		c.longTerm[f] = true
		c.short--
		c.long++
	}
}

func (c *cart) Evict(f Frame) {
	c.history.bury(c.of(f), f, false)
	c.Drop(f)
}

func (c *cart) Drop(f Frame) {
	if c.remove(f); c.longTerm[f] {
		c.long--
	} else {
		c.short--
	}
}

func (c *cart) State(f Frame) string {
	if c.longTerm[f] {
		return c.car.State(f) + " long-term"
	}
	return c.car.State(f) + " short-term"
}
