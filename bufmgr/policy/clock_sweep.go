package policy

func init() {
	Register(Spec{
		Name:       "clock-sweep",
		Family:     "modern",
		Summary:    "PostgreSQL's clock: usage counts to 5, and rings of frames for large scans, loads and vacuum.",
		Citation:   "PostgreSQL 15, src/backend/storage/buffer/README",
		Complexity: "O(1) amortized",
		Params: []Param{
			IntParam("max_usage", 5, 1, 100, "highest usage count"),
			BoolParam("hints", true, "use the rings"),
		},
		New: newClockSweep,
	})
}

// clockSweep has one ring for each pattern, where PostgreSQL has one for each scan.
type clockSweep struct {
	dial
	maxUsage int8
	hints    bool
	spans    scanSpans
	rings    lists
	ringSize [3]int
}

const (
	noRing = iota - 1
	scanRing
	vacuumRing
	bulkRing
)

func newClockSweep(c Config, v Values) Policy {
	most := c.share(1.0 / 8)
	return &clockSweep{
		dial: newDial(c), maxUsage: int8(v.Int("max_usage")), hints: v.Bool("hints"),
		spans: newScanSpans(c), rings: newLists(c.Frames, 3),
		ringSize: [3]int{scanRing: min(32, most), vacuumRing: min(32, most), bulkRing: min(2048, most)},
	}
}

func (c *clockSweep) ringOf(a Access) int {
	switch {
	case a.Pattern == Random || !c.hints:
		return noRing
	case a.Pattern == Bulk:
		return bulkRing
	case a.Pattern == Vacuum:
		return vacuumRing
	}
	if c.spans.note(a.Page); c.spans.large(a.Page.File) {
		return scanRing
	}
	return noRing
}

func (c *clockSweep) Admit(f Frame, a Access) {
	c.credit[f] = 1
	if ring := c.ringOf(a); ring != noRing {
		c.rings.push(ring, f)
	}
}

// Hit takes a page that somebody else wants out of its ring.
func (c *clockSweep) Hit(f Frame, a Access) {
	if c.ringOf(a) != noRing {
		c.credit[f] = max(c.credit[f], 1)
		return
	}
	c.credit[f] = min(c.credit[f]+1, c.maxUsage)
	c.leaveRing(f)
}

func (c *clockSweep) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	if ring := c.ringOf(incoming); ring != noRing && c.rings.size(ring) >= c.ringSize[ring] {
		if f, ok := c.rings.first(evictable, ring); ok {
			return f, true
		}
	}
	return c.dial.Victim(incoming, evictable)
}

func (c *clockSweep) Evict(f Frame) { c.Drop(f) }

func (c *clockSweep) Drop(f Frame) {
	c.dial.Drop(f)
	c.leaveRing(f)
}

func (c *clockSweep) leaveRing(f Frame) {
	if c.rings.of(f) != noRing {
		c.rings.remove(f)
	}
}

// Upcoming starts with the full rings whose pages are written as they go round.
func (c *clockSweep) Upcoming(yield func(Frame) bool) {
	turning := func(f Frame) bool {
		ring := c.rings.of(f)
		return ring > scanRing && c.rings.size(ring) >= c.ringSize[ring]
	}
	if c.rings.walkIf(yield, turning, bulkRing, vacuumRing) {
		c.dial.Upcoming(func(f Frame) bool { return turning(f) || yield(f) })
	}
}
