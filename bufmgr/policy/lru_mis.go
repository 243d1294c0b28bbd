package policy

func init() {
	Register(Spec{
		Name:       "lru-mis",
		Family:     "recency and frequency",
		Summary:    "LRU that inserts new pages at a midpoint, so only a hit reaches the hot end.",
		Citation:   "MySQL 8.0 Reference Manual, InnoDB Buffer Pool",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("hot", 0.625, 0, 1, "share of the pool above the midpoint")},
		New:        func(c Config, v Values) Policy { return &lruMIS{newSegments(c, c.share(v.Float("hot")))} },
	})
}

// lruMIS has its midpoint between the two segments.
type lruMIS struct{ segments }

func (l *lruMIS) Admit(f Frame, _ Access) { l.push(lowerSegment, f) }
func (l *lruMIS) Hit(f Frame, _ Access)   { l.raise(f) }
func (l *lruMIS) State(f Frame) string    { return [...]string{"cold", "hot"}[l.of(f)] }
