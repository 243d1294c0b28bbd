package policy

func init() {
	Register(Spec{
		Name:       "cfdc",
		Family:     "flash-aware",
		Summary:    "CFLRU whose dirty pages leave in clusters of neighbours.",
		Citation:   "Ou, Härder and Jin, CFDC: A Flash-Aware Replacement Policy for Database Buffer Management, DaMoN 2009",
		Complexity: "O(log n) amortized",
		Params: []Param{
			FloatParam("working", 0.5, 0, 1, "size of the working region, as a share of the pool"),
			clusterParam(),
		},
		New: func(c Config, v Values) Policy {
			return &cfdc{*newCFLRU(c, c.share(v.Float("working"))), newClusters(c, v), make([]PageID, c.Frames)}
		},
	})
}

// cfdc keeps each dirty page of the window, its priority region, in a cluster too.
type cfdc struct {
	cflru
	clusters clusters
	pages    []PageID
}

func (c *cfdc) Admit(f Frame, a Access) {
	c.pages[f], c.dirty[f] = a.Page, false
	c.cluster(c.use(f))
}

func (c *cfdc) Hit(f Frame, _ Access) {
	c.clusters.remove(f, true)
	c.remove(f)
	c.cluster(c.use(f))
}

func (c *cfdc) cluster(f Frame) {
	if f != none && c.of(f) == windowDirty {
		c.clusters.add(f, c.pages[f])
	}
}

func (c *cfdc) Dirty(f Frame) {
	c.cflru.Dirty(f)
	c.cluster(f)
}

func (c *cfdc) Clean(f Frame) {
	c.clusters.remove(f, false)
	c.cflru.Clean(f)
}

func (c *cfdc) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if f, ok := c.first(evictable, windowClean); ok {
		return f, true
	}
	if f, ok := c.clusters.first(evictable); ok {
		return f, true
	}
	return c.first(evictable, working)
}

func (c *cfdc) Evict(f Frame) {
	c.clusters.evict(f)
	c.remove(f)
}

func (c *cfdc) Drop(f Frame) {
	c.clusters.remove(f, false)
	c.remove(f)
}

// Upcoming can run Victim's search, which changes nothing.
func (c *cfdc) Upcoming(yield func(Frame) bool) {
	c.Victim(Access{}, func(f Frame) bool { return !yield(f) })
}
