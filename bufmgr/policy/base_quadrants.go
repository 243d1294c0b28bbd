package policy

// The lists of quadrants. Their numbers are made of two bits.
const (
	dirtyBit = 1
	hotBit   = 2

	coldClean = 0
	coldDirty = dirtyBit
	hotClean  = hotBit
	hotDirty  = hotBit | dirtyBit
)

var quadrantNames = [...]string{"cold-clean", "cold-dirty", "hot-clean", "hot-dirty"}

// quadrants is the base of the policies whose LRU lists come in pairs, a clean
// list and the dirty one after it. It moves pages between the two.
type quadrants struct {
	listed
	last []int64 // when each page was last used
	now  int64
}

func newQuadrants(c Config, count int) quadrants {
	return quadrants{listed: newListed(c, count), last: make([]int64, c.Frames)}
}

// enter puts a new page on a list.
func (q *quadrants) enter(list int, f Frame) {
	q.now++
	q.last[f] = q.now
	q.push(list, f)
}

// touch makes f the newest of the clean list given, or of its dirty twin.
func (q *quadrants) touch(list int, f Frame) {
	list |= q.of(f) & dirtyBit
	q.remove(f)
	q.enter(list, f)
}

func (q *quadrants) Dirty(f Frame)        { q.move(q.of(f)|dirtyBit, f) }
func (q *quadrants) State(f Frame) string { return quadrantNames[q.of(f)] }

// Clean has no time to search for the page's place in the clean list, so it
// takes the nearer end. A page written because it was about to go stays next to
// go, and a recent one written by a checkpoint stays safe.
func (q *quadrants) Clean(f Frame) {
	list := q.of(f) &^ dirtyBit
	span := max(q.age(q.oldest(list)), q.age(q.oldest(list|dirtyBit)))
	if q.remove(f); 2*q.age(f) > span {
		q.pushOldest(list, f)
	} else {
		q.push(list, f)
	}
}

func (q *quadrants) age(f Frame) int64 {
	if f == none {
		return 0
	}
	return q.now - q.last[f]
}

// preview yields the victims that choose would name one after another. It is
// given what is left of each list: its oldest frame or none, and its size.
func (q *quadrants) preview(yield func(Frame) bool, choose func(heads *[4]Frame, sizes *[4]int) int) {
	heads, sizes := q.heads(func(Frame) bool { return true })
	for heads != [4]Frame{none, none, none, none} {
		list := choose(&heads, &sizes)
		if !yield(heads[list]) {
			return
		}
		heads[list] = q.newer(heads[list])
		sizes[list]--
	}
}

// heads returns the oldest evictable frame, or none, and the size of each list.
func (q *quadrants) heads(evictable func(Frame) bool) (heads [4]Frame, sizes [4]int) {
	for list := range heads {
		heads[list], _ = q.first(evictable, list)
		sizes[list] = q.size(list)
	}
	return heads, sizes
}

// firstHead returns the first list in the order that has a head, or the last.
func firstHead(heads *[4]Frame, order ...int) int {
	for _, list := range order {
		if heads[list] != none {
			return list
		}
	}
	return order[len(order)-1]
}
