package policy

func init() {
	Register(Spec{
		Name:       "ad-lru",
		Family:     "flash-aware",
		Summary:    "A cold and a hot queue; each gives up its clean pages first, and its dirty ones after a second chance.",
		Citation:   "Jin, Ou, Härder and Li, AD-LRU: An Efficient Buffer Replacement Algorithm for Flash-Based Databases, Data and Knowledge Engineering 2012",
		Complexity: "O(1) amortized",
		Params:     []Param{FloatParam("min", 0.1, 0, 1, "minimum size of the cold queue, as a share of the pool")},
		New: func(c Config, v Values) Policy {
			return &adLRU{newQuadrants(c, 4), make([]bool, c.Frames), c.share(v.Float("min"))}
		},
	})
}

// adLRU splits each queue in two lists. The oldest of the clean one is the
// page that the paper's FC pointer names.
type adLRU struct {
	quadrants
	referenced []bool
	minimum    int
}

func (l *adLRU) Admit(f Frame, _ Access) {
	l.referenced[f] = true
	l.enter(coldClean, f)
}

func (l *adLRU) Hit(f Frame, _ Access) {
	l.referenced[f] = true
	l.touch(hotClean, f)
}

func (l *adLRU) order() [4]int {
	if l.size(coldClean)+l.size(coldDirty) > l.minimum {
		return [4]int{coldClean, coldDirty, hotClean, hotDirty}
	}
	return [4]int{hotClean, hotDirty, coldClean, coldDirty}
}

func (l *adLRU) spent(f Frame) bool { return l.of(f)&dirtyBit == 0 || !l.referenced[f] }

func (l *adLRU) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for order := l.order(); ; {
		f, ok := l.first(evictable, order[:]...)
		if !ok || l.spent(f) {
			return f, ok
		}
		l.referenced[f] = false
		l.move(l.of(f), f)
	}
}

func (l *adLRU) Upcoming(yield func(Frame) bool) {
	order := l.order()
	l.walkIf(yield, l.spent, order[:]...)
}
