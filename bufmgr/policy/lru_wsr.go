package policy

func init() {
	Register(Spec{
		Name:       "lru-wsr",
		Family:     "flash-aware",
		Summary:    "LRU that gives a dirty page one more trip through the list.",
		Citation:   "Jung, Shim, Park, Kang and Cha, LRU-WSR: Integration of LRU and Writes Sequence Reordering for Flash Memory, IEEE Transactions on Consumer Electronics 2008",
		Complexity: "O(1) amortized",
		New: func(c Config, _ Values) Policy {
			return &lruWSR{newQueue(c), make([]bool, c.Frames), make([]bool, c.Frames)}
		},
	})
}

// lruWSR marks a dirty page cold when it spares it. Any use clears the mark.
type lruWSR struct {
	queue
	dirty, cold []bool
}

func (l *lruWSR) Admit(f Frame, _ Access) {
	l.dirty[f], l.cold[f] = false, false
	l.push(0, f)
}

func (l *lruWSR) Hit(f Frame, _ Access) {
	l.cold[f] = false
	l.move(0, f)
}

func (l *lruWSR) Dirty(f Frame)      { l.dirty[f] = true }
func (l *lruWSR) Clean(f Frame)      { l.dirty[f] = false }
func (l *lruWSR) spent(f Frame) bool { return !l.dirty[f] || l.cold[f] }

func (l *lruWSR) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for {
		f, ok := l.first(evictable, 0)
		if !ok || l.spent(f) {
			return f, ok
		}
		l.cold[f] = true
		l.move(0, f)
	}
}

func (l *lruWSR) Upcoming(yield func(Frame) bool) { l.walkIf(yield, l.spent, 0) }
