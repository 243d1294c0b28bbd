package policy

import "slices"

// heap is an indexed min-heap of items, usually frames. Of equal ranks, the
// lower tie comes first.
type heap struct {
	entries  []heapEntry
	position []int32 // of each item; -1 if absent
	frontier []int32 // during first, a min-heap of the positions to visit
}

type heapEntry struct {
	rank float64
	tie  int64
	item Frame
}

func (a heapEntry) before(b heapEntry) bool {
	return a.rank < b.rank || a.rank == b.rank && a.tie < b.tie
}

func newHeap(items int) heap {
	return heap{entries: make([]heapEntry, 0, items), position: slices.Repeat([]int32{-1}, items)}
}

func (h *heap) size() int            { return len(h.entries) }
func (h *heap) has(f Frame) bool     { return h.position[f] >= 0 }
func (h *heap) rank(f Frame) float64 { return h.entries[h.position[f]].rank }
func (h *heap) top() Frame           { return h.entries[0].item }

// set adds f, or changes its rank.
func (h *heap) set(f Frame, rank float64, tie int64) {
	i := int(h.position[f])
	if i < 0 {
		i = len(h.entries)
		h.entries = h.entries[:i+1]
	}
	h.settle(i, heapEntry{rank, tie, f})
}

// remove takes f out, if it is in.
func (h *heap) remove(f Frame) {
	i, last := int(h.position[f]), len(h.entries)-1
	if i < 0 {
		return
	}
	moved := h.entries[last]
	h.entries, h.position[f] = h.entries[:last], -1
	if i < last {
		h.settle(i, moved)
	}
}

// settle moves the hole at i up or down to where e belongs, and fills it.
func (h *heap) settle(i int, e heapEntry) {
	for ; i > 0 && e.before(h.entries[(i-1)/2]); i = (i - 1) / 2 {
		h.place(i, h.entries[(i-1)/2])
	}
	for child := 2*i + 1; child < len(h.entries); i, child = child, 2*child+1 {
		if child+1 < len(h.entries) && h.entries[child+1].before(h.entries[child]) {
			child++
		}
		if !h.entries[child].before(e) {
			break
		}
		h.place(i, h.entries[child])
	}
	h.place(i, e)
}

func (h *heap) place(i int, e heapEntry) { h.entries[i], h.position[e.item] = e, int32(i) }

// first returns the lowest item that is accepted. It searches best first, so it
// takes time only for the items that are refused.
func (h *heap) first(accept func(Frame) bool) (Frame, bool) {
	h.frontier = h.frontier[:0]
	for i := int32(0); int(i) < len(h.entries); i = h.popFrontier() {
		if accept(h.entries[i].item) {
			return h.entries[i].item, true
		}
		h.pushFrontier(2*i + 1)
		if h.pushFrontier(2*i + 2); len(h.frontier) == 0 {
			break
		}
	}
	return none, false
}

func (h *heap) frontierBefore(i, j int) bool {
	return h.entries[h.frontier[i]].before(h.entries[h.frontier[j]])
}

func (h *heap) pushFrontier(position int32) {
	if int(position) >= len(h.entries) {
		return
	}
	h.frontier = append(h.frontier, position)
	for i := len(h.frontier) - 1; i > 0 && h.frontierBefore(i, (i-1)/2); i = (i - 1) / 2 {
		h.frontier[i], h.frontier[(i-1)/2] = h.frontier[(i-1)/2], h.frontier[i]
	}
}

func (h *heap) popFrontier() int32 {
	best, n := h.frontier[0], len(h.frontier)-1
	h.frontier[0] = h.frontier[n]
	h.frontier = h.frontier[:n]
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h.frontierBefore(child+1, child) {
			child++
		}
		if !h.frontierBefore(child, i) {
			break
		}
		h.frontier[i], h.frontier[child] = h.frontier[child], h.frontier[i]
	}
	return best
}

// walk yields the items from the lowest, and reports whether yield wants more.
func (h *heap) walk(yield func(Frame) bool) bool {
	_, stopped := h.first(func(f Frame) bool { return !yield(f) })
	return !stopped
}

// ranked is the base of the policies that evict the frame of lowest rank, and
// of those the least recently used.
type ranked struct {
	heap
	now int64
}

func newRanked(c Config) ranked { return ranked{heap: newHeap(c.Frames)} }

func (r *ranked) touch(f Frame, rank float64) {
	r.now++
	r.set(f, rank, r.now)
}

func (r *ranked) Evict(f Frame)                   { r.remove(f) }
func (r *ranked) Drop(f Frame)                    { r.remove(f) }
func (r *ranked) Upcoming(yield func(Frame) bool) { r.walk(yield) }

func (r *ranked) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return r.first(evictable)
}
