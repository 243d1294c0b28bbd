package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "gasa",
		Family:     "flash-aware",
		Summary:    "Evicts cold clean pages first, and finds hot ones with a ghost list that tunes its own size.",
		Citation:   "Li, Feng, Hua, Xia and Wang, GASA: A New Page Replacement Algorithm for NAND Flash Memory, NAS 2016",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("min", 0.1, 0, 8, "least size of the ghost list, in pools"),
			FloatParam("max", 1, 0, 8, "greatest size of the ghost list, in pools; it overrides min"),
		},
		New: func(c Config, v Values) Policy {
			most := c.share(v.Float("max"))
			least := float64(min(c.share(v.Float("min")), most))
			return &gasa{
				ccfLRU: *newCCFLRU(c, 0), history: newGhosts[struct{}](c, most, 1), returned: make([]bool, c.Frames),
				ghostSize: least, least: least, most: float64(most),
			}
		},
	})
}

// gasa lengthens its ghost list when a page that returned through it is used
// again, and shortens it when such a page leaves unused.
type gasa struct {
	ccfLRU
	history                ghosts[struct{}]
	returned               []bool // the paper's ghost flag
	ghostSize, least, most float64
}

func (g *gasa) Admit(f Frame, a Access) {
	g.ccfLRU.Admit(f, a)
	if _, g.returned[f] = g.history.revive(f, a.Page); g.returned[f] {
		g.ccfLRU.Hit(f, a)
	}
	g.history.trim(0, int(g.ghostSize))
}

func (g *gasa) Hit(f Frame, a Access) {
	if g.returned[f] {
		g.returned[f], g.ghostSize = false, min(g.ghostSize+1, g.most)
	}
	g.ccfLRU.Hit(f, a)
}

// Victim turns back to the cold-clean list as soon as a page has cooled into it.
func (g *gasa) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	for {
		f, ok := g.first(evictable, coldClean, mixed)
		if !ok || !g.hot[f] {
			return f, ok
		}
		g.cool(f)
	}
}

func (g *gasa) Evict(f Frame) {
	if g.returned[f] {
		g.ghostSize = max(g.least, g.ghostSize-g.most/(g.most-g.ghostSize+1))
	}
	g.history.bury(0, f, struct{}{})
	g.remove(f)
}

func (g *gasa) Status() string { return fmt.Sprintf("ghosts=%.0f", g.ghostSize) }
