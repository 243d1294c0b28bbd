package policy

import "math"

func init() {
	Register(Spec{
		Name:       "belady-cost",
		Family:     "offline",
		Summary:    "Knows the future, and evicts the page that saves the least I/O cost for the time it holds its frame.",
		Citation:   "ebresdb, after Belady, IBM Systems Journal 1966",
		Complexity: "O(log n) amortized",
		Offline:    true,
		New: func(c Config, _ Values) Policy {
			return &beladyCost{
				future: c.Future, readShare: c.Costs.normalized().Read,
				byUse: newHeap(c.Frames), byWrite: newHeap(c.Frames),
				nextUse: make([]int64, c.Frames), nextWrite: make([]int64, c.Frames),
			}
		},
	})
}

// beladyCost is a greedy rule, not an optimum. Keeping a page until its next use
// saves a read; keeping a dirty page until its next write saves a write as well.
// So a page's distance is that of its next use or, if less, that of its next
// write times the read's share of both costs. The furthest page goes.
//
// As time passes the first distance shrinks faster than the second, so pages
// only ever move from byWrite to byUse, and can do so when they reach the top.
type beladyCost struct {
	future             *Future
	now                int64
	readShare          float64
	byUse, byWrite     heap // the furthest first
	nextUse, nextWrite []int64
}

func (b *beladyCost) Admit(f Frame, a Access) {
	b.nextWrite[f] = never
	b.Hit(f, a)
}

func (b *beladyCost) Hit(f Frame, a Access) {
	next, writes := b.future.Next(b.now)
	b.nextUse[f] = next
	if a.Write {
		for next != never && !writes {
			next, writes = b.future.Next(next)
		}
		b.nextWrite[f] = next
	}
	b.now++
	b.file(f)
}

func (b *beladyCost) useDistance(f Frame) float64 { return float64(b.nextUse[f] - b.now) }

func (b *beladyCost) writeDistance(f Frame) float64 {
	if b.nextWrite[f] == never {
		return math.Inf(1)
	}
	return float64(b.nextWrite[f]-b.now) * b.readShare
}

// file puts f in the heap of its lesser distance.
func (b *beladyCost) file(f Frame) {
	if b.writeDistance(f) < b.useDistance(f) {
		b.byUse.remove(f)
		b.byWrite.set(f, -float64(b.nextWrite[f]), b.now)
	} else {
		b.byWrite.remove(f)
		b.byUse.set(f, -float64(b.nextUse[f]), b.now)
	}
}

func (b *beladyCost) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	dirty, ok := b.byWrite.first(evictable)
	for ok && b.writeDistance(dirty) >= b.useDistance(dirty) {
		b.file(dirty)
		dirty, ok = b.byWrite.first(evictable)
	}
	if f, found := b.byUse.first(evictable); found && (!ok || b.useDistance(f) >= b.writeDistance(dirty)) {
		return f, true
	}
	return dirty, ok
}

func (b *beladyCost) Dirty(Frame) {}

func (b *beladyCost) Clean(f Frame) {
	b.nextWrite[f] = never
	b.file(f)
}

func (b *beladyCost) Evict(f Frame) { b.Drop(f) }

func (b *beladyCost) Drop(f Frame) {
	b.byUse.remove(f)
	b.byWrite.remove(f)
}
