package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "arc",
		Family:     "adaptive",
		Summary:    "Balances pages seen once against pages seen twice, by which of two ghost lists is hit.",
		Citation:   "Megiddo and Modha, ARC: A Self-Tuning, Low Overhead Replacement Cache, FAST 2003",
		Complexity: "O(1)",
		New:        func(c Config, _ Values) Policy { return &arc{newAdaptive(c)} },
	})
}

// The lists of ARC and its clock versions. B1 and B2 have the same numbers
// among the ghosts.
const (
	t1 = iota
	t2
)

// adaptive is the directory that ARC, CAR and CART share.
type adaptive struct {
	lists
	history ghosts[bool] // whether the ghost's return has moved the target yet
	frames  int
	target  float64 // p, the size wanted for T1
}

func newAdaptive(c Config) adaptive {
	return adaptive{lists: newLists(c.Frames, 2), history: newGhosts[bool](c, c.Frames, 2), frames: c.Frames}
}

// adapt moves the target toward the list that would have kept a returning page.
// It does so once, however many victims that page takes.
func (d *adaptive) adapt(ghost Frame) {
	if d.history.state[ghost] {
		return
	}
	d.history.state[ghost] = true
	list := d.history.of(ghost)
	d.shift(list, d.history.size(1-list))
}

// shift moves the target toward a list by weight over its ghosts, and at least one.
func (d *adaptive) shift(list, weight int) {
	step := max(float64(weight)/float64(d.history.size(list)), 1)
	if list == t1 {
		d.target = min(d.target+step, float64(d.frames))
	} else {
		d.target = max(d.target-step, 0)
	}
}

// Admit keeps T1 and B1 within one pool, and the whole directory within two.
func (d *adaptive) Admit(f Frame, a Access) {
	if ghost := d.history.admit(f, a.Page); ghost != none {
		d.adapt(ghost)
		d.history.forget(ghost)
		d.push(t2, f)
		return
	}
	d.push(t1, f)
	d.history.trim(t1, d.frames-d.size(t1))
	d.history.trim(t2, d.frames-d.history.size(t1))
}

func (d *adaptive) Evict(f Frame) {
	d.history.bury(d.of(f), f, false)
	d.remove(f)
}

func (d *adaptive) Drop(f Frame)         { d.remove(f) }
func (d *adaptive) State(f Frame) string { return [...]string{"T1", "T2"}[d.of(f)] }

func (d *adaptive) Status() string {
	return fmt.Sprintf("p=%.0f T1=%d T2=%d B1=%d B2=%d",
		d.target, d.size(t1), d.size(t2), d.history.size(t1), d.history.size(t2))
}

// arc keeps T1 and T2 in order of last use.
type arc struct{ adaptive }

func (c *arc) Hit(f Frame, _ Access) { c.move(t2, f) }

func (c *arc) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	inB2 := false
	if ghost := c.history.find(incoming.Page); ghost != none {
		c.adapt(ghost)
		inB2 = c.history.of(ghost) == t2
	}
	list := c.next(inB2)
	return c.first(evictable, list, 1-list)
}

func (c *arc) next(inB2 bool) int {
	if size := float64(c.size(t1)); size > c.target || inB2 && size == c.target {
		return t1
	}
	return t2
}

func (c *arc) Upcoming(yield func(Frame) bool) { c.walk(yield, c.next(false), 1-c.next(false)) }
