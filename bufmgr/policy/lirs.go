package policy

func init() {
	Register(Spec{
		Name:       "lirs",
		Family:     "recency and frequency",
		Summary:    "Keeps the pages with the fewest other pages between their last two uses.",
		Citation:   "Jiang and Zhang, LIRS: An Efficient Low Inter-reference Recency Set Replacement Policy, SIGMETRICS 2002",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("hir", 0.01, 0, 1, "share of the pool for resident HIR pages"),
			FloatParam("history", 2, 0, 8, "most non-resident pages in the stack, in pools"),
		},
		New: newLIRS,
	})
}

// lirs holds LIR pages, and the HIR pages used since the oldest of them, in its
// stack. A resident page is HIR exactly when it is in the queue.
type lirs struct {
	stack       lists // frames, then ghosts from firstGhost on
	queue       lists
	history     ghosts[struct{}]
	firstGhost  Frame
	lir, maxLIR int
}

func newLIRS(c Config, v Values) Policy {
	history := c.share(v.Float("history"))
	return &lirs{
		stack: newLists(c.Frames+history+1, 1), queue: newLists(c.Frames, 1),
		history: newGhosts[struct{}](c, history, 1), firstGhost: Frame(c.Frames),
		maxLIR: c.Frames - c.share(v.Float("hir")),
	}
}

func (l *lirs) isLIR(item Frame) bool { return item < l.firstGhost && l.queue.of(item) < 0 }

func (l *lirs) Admit(f Frame, a Access) {
	ghost := l.history.admit(f, a.Page)
	if ghost != none {
		l.forget(ghost)
	}
	l.stack.push(0, f)
	if ghost != none || l.lir < l.maxLIR {
		l.promote()
	} else {
		l.queue.push(0, f)
		l.prune()
	}
}

func (l *lirs) Hit(f Frame, _ Access) {
	if l.stack.of(f) < 0 {
		l.stack.push(0, f)
		l.queue.move(0, f)
	} else if l.stack.move(0, f); !l.isLIR(f) {
		l.queue.remove(f)
		l.promote()
	}
	l.prune()
}

// promote counts a new LIR page, and demotes the oldest if there are too many.
func (l *lirs) promote() {
	if l.lir < l.maxLIR {
		l.lir++
		return
	}
	l.queue.push(0, l.stack.oldest(0))
	l.prune()
}

// prune restores the rule that the bottom of the stack is a LIR page.
func (l *lirs) prune() {
	for item := l.stack.oldest(0); item != none && !l.isLIR(item); item = l.stack.oldest(0) {
		if item >= l.firstGhost {
			l.forget(item - l.firstGhost)
		} else {
			l.stack.remove(item)
		}
	}
}

func (l *lirs) forget(ghost Frame) {
	l.stack.remove(l.firstGhost + ghost)
	l.history.forget(ghost)
}

func (l *lirs) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	if f, ok := l.queue.first(evictable, 0); ok {
		return f, true
	}
	return l.stack.first(func(item Frame) bool { return l.isLIR(item) && evictable(item) }, 0)
}

// Evict leaves a ghost in the page's place in the stack.
func (l *lirs) Evict(f Frame) {
	if l.stack.of(f) >= 0 {
		if l.history.full() {
			l.forget(l.history.oldest(0))
		}
		l.stack.insertBefore(f, l.firstGhost+l.history.bury(0, f, struct{}{}))
	}
	l.Drop(f)
}

func (l *lirs) Drop(f Frame) {
	if l.stack.of(f) >= 0 {
		l.stack.remove(f)
	}
	if l.isLIR(f) {
		l.lir--
		l.prune()
	} else {
		l.queue.remove(f)
	}
}

func (l *lirs) Upcoming(yield func(Frame) bool) {
	if l.queue.walk(yield, 0) {
		l.stack.walkIf(yield, l.isLIR, 0)
	}
}

func (l *lirs) State(f Frame) string {
	if l.isLIR(f) {
		return "LIR"
	}
	return "HIR"
}
