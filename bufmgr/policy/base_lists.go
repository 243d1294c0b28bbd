package policy

// none stands for no frame and no ghost.
const none Frame = -1

// lists threads a fixed set of items, usually frames, onto numbered doubly
// linked lists, each ordered from oldest to newest. An item is on at most one.
// Links are indexes, so nothing is allocated and the collector has no work.
type lists struct {
	links []link // the items, then the sentinel of each list
	sizes []int
	items Frame
}

type link struct {
	older, newer Frame
	list         int32 // -1 if on none
}

func newLists(items, count int) lists {
	l := lists{links: make([]link, items+count), sizes: make([]int, count), items: Frame(items)}
	for i := range l.links {
		l.links[i] = link{Frame(i), Frame(i), int32(max(i-items, -1))}
	}
	return l
}

func (l *lists) size(list int) int { return l.sizes[list] }

// of returns the list that f is on, or -1.
func (l *lists) of(f Frame) int { return int(l.links[f].list) }

func (l *lists) item(f Frame) Frame {
	if f >= l.items {
		return none
	}
	return f
}

func (l *lists) sentinel(list int) Frame { return l.items + Frame(list) }
func (l *lists) oldest(list int) Frame   { return l.newer(l.sentinel(list)) }
func (l *lists) newest(list int) Frame   { return l.older(l.sentinel(list)) }
func (l *lists) newer(f Frame) Frame     { return l.item(l.links[f].newer) }
func (l *lists) older(f Frame) Frame     { return l.item(l.links[f].older) }

// insertBefore puts f, which is on no list, just on the older side of next.
func (l *lists) insertBefore(next, f Frame) {
	links := l.links
	n := &links[next]
	links[f] = link{n.older, next, n.list}
	links[n.older].newer, n.older = f, f
	l.sizes[n.list]++
}

// push makes f, which is on no list, the newest of a list.
func (l *lists) push(list int, f Frame) { l.insertBefore(l.items+Frame(list), f) }

// pushOldest makes f, which is on no list, the oldest of a list.
func (l *lists) pushOldest(list int, f Frame) { l.insertBefore(l.links[l.sentinel(list)].newer, f) }

func (l *lists) remove(f Frame) {
	links := l.links
	n := &links[f]
	links[n.older].newer, links[n.newer].older = n.newer, n.older
	l.sizes[n.list]--
	n.list = -1
}

// move makes f, which is on some list, the newest of a list.
func (l *lists) move(list int, f Frame) {
	l.remove(f)
	l.push(list, f)
}

// first returns the oldest evictable frame of the first list that has one.
func (l *lists) first(evictable func(Frame) bool, order ...int) (Frame, bool) {
	for _, list := range order {
		for f := l.links[l.sentinel(list)].newer; f < l.items; f = l.links[f].newer {
			if evictable(f) {
				return f, true
			}
		}
	}
	return none, false
}

// walk yields each list from its oldest, and reports whether yield wants more.
func (l *lists) walk(yield func(Frame) bool, order ...int) bool {
	_, stopped := l.first(func(f Frame) bool { return !yield(f) }, order...)
	return !stopped
}

// walkIf is walk over the frames that match.
func (l *lists) walkIf(yield, match func(Frame) bool, order ...int) bool {
	return l.walk(func(f Frame) bool { return !match(f) || yield(f) }, order...)
}

// spill moves the oldest of one list to another until at most limit are left.
func (l *lists) spill(from, to, limit int) {
	for l.sizes[from] > limit {
		l.move(to, l.oldest(from))
	}
}

// listed is the base of the policies that keep every frame on some list and
// remember nothing of evicted pages.
type listed struct{ lists }

func newListed(c Config, count int) listed { return listed{newLists(c.Frames, count)} }

func (l *listed) Evict(f Frame) { l.remove(f) }
func (l *listed) Drop(f Frame)  { l.remove(f) }

// queue is the base of the policies that keep every frame on one list.
type queue struct{ listed }

func newQueue(c Config) queue { return queue{newListed(c, 1)} }

func (q *queue) Admit(f Frame, _ Access)         { q.push(0, f) }
func (q *queue) Upcoming(yield func(Frame) bool) { q.walk(yield, 0) }

func (q *queue) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return q.first(evictable, 0)
}
