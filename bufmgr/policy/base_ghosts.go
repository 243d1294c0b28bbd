package policy

import (
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

// ghosts remembers evicted pages on numbered lists, each with a state of type T.
// A ghost is an index, typed as a Frame so that lists can hold it.
type ghosts[T any] struct {
	lists
	table pagetable.Table
	state []T
	free  []Frame
	pages []PageID // the page in each frame of the pool
}

// newGhosts leaves room for one more than capacity: a policy trims its lists
// in Admit, after the incoming page has had the chance to find its ghost.
func newGhosts[T any](c Config, capacity, count int) ghosts[T] {
	n := capacity + 1
	g := ghosts[T]{newLists(n, count), pagetable.New(n), make([]T, n), make([]Frame, n), make([]PageID, c.Frames)}
	for i := range g.free {
		g.free[i] = Frame(n - 1 - i)
	}
	return g
}

// find returns the ghost of a page, or none.
func (g *ghosts[T]) find(page PageID) Frame { return Frame(g.table.Find(pagetable.Key(page))) }

// admit notes that f holds page, and returns the page's ghost or none.
func (g *ghosts[T]) admit(f Frame, page PageID) Frame {
	g.pages[f] = page
	return g.find(page)
}

// revive is admit that also forgets the ghost, and returns its state.
func (g *ghosts[T]) revive(f Frame, page PageID) (state T, found bool) {
	ghost := g.admit(f, page)
	if ghost == none {
		return state, false
	}
	g.forget(ghost)
	return g.state[ghost], true
}

// bury makes the page in f the newest ghost of a list. If evictions have run
// ahead of admissions and no room is left, the longest list gives way.
func (g *ghosts[T]) bury(list int, f Frame, state T) Frame {
	if g.full() {
		g.forget(g.oldest(slices.Index(g.sizes, slices.Max(g.sizes))))
	}
	ghost := g.free[len(g.free)-1]
	g.free = g.free[:len(g.free)-1]
	g.table.Insert(pagetable.Key(g.pages[f]), int32(ghost))
	g.state[ghost] = state
	g.push(list, ghost)
	return ghost
}

func (g *ghosts[T]) full() bool { return len(g.free) == 0 }
func (g *ghosts[T]) total() int { return len(g.state) - len(g.free) }

func (g *ghosts[T]) forget(ghost Frame) {
	g.remove(ghost)
	g.table.Delete(int32(ghost))
	g.free = append(g.free, ghost)
}

// trim forgets the oldest ghosts of a list until at most limit are left.
func (g *ghosts[T]) trim(list, limit int) {
	for g.size(list) > max(limit, 0) {
		g.forget(g.oldest(list))
	}
}
