package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "casa",
		Family:     "flash-aware",
		Summary:    "Splits the pool between a clean and a dirty LRU list, by the cost that each one's hits save.",
		Citation:   "Ou and Härder, Clean First or Dirty First? A Cost-Aware Self-Adaptive Buffer Replacement Policy, IDEAS 2010",
		Complexity: "O(1)",
		New: func(c Config, _ Values) Policy {
			return &casa{quadrants: newQuadrants(c, 2), costs: c.Costs.normalized(), frames: float64(c.Frames)}
		},
	})
}

// casa uses only the cold pair of lists.
type casa struct {
	quadrants
	costs  Costs
	frames float64
	target float64 // τ, the size wanted for the clean list
}

func (c *casa) Admit(f Frame, _ Access) { c.enter(coldClean, f) }

func (c *casa) Hit(f Frame, a Access) {
	clean, dirty := float64(c.size(coldClean)), float64(c.size(coldDirty))
	switch list := c.of(f); {
	case list == coldClean && !a.Write:
		c.target = min(c.target+c.costs.Read*dirty/clean, c.frames)
	case list == coldDirty && a.Write:
		c.target = max(c.target-c.costs.Write*clean/dirty, 0)
	}
	c.touch(coldClean, f)
}

func (c *casa) next() int {
	if float64(c.size(coldClean)) > c.target {
		return coldClean
	}
	return coldDirty
}

func (c *casa) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	return c.first(evictable, c.next(), c.next()^dirtyBit)
}

func (c *casa) Upcoming(yield func(Frame) bool) { c.walk(yield, c.next(), c.next()^dirtyBit) }
func (c *casa) State(f Frame) string            { return [...]string{"clean", "dirty"}[c.of(f)] }
func (c *casa) Status() string                  { return fmt.Sprintf("target=%.1f", c.target) }
