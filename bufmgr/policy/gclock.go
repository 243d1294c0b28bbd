package policy

func init() {
	Register(Spec{
		Name:       "gclock",
		Family:     "recency and frequency",
		Summary:    "A clock whose pages survive several turns after a use.",
		Citation:   "Nicola, Dan and Dias, Analysis of the Generalized Clock Buffer Replacement Scheme for Database Transaction Processing, SIGMETRICS 1992",
		Complexity: "O(1) amortized",
		Params: []Param{
			IntParam("initial", 1, 0, 100, "turns that a new page survives"),
			IntParam("weight", 3, 1, 100, "turns that a page survives after a hit"),
		},
		New: func(c Config, v Values) Policy {
			return &gclock{newDial(c), int8(v.Int("initial")), int8(v.Int("weight"))}
		},
	})
}

// gclock refills a page's credit on each use.
type gclock struct {
	dial
	initial, weight int8
}

func (c *gclock) Admit(f Frame, _ Access) { c.credit[f] = c.initial }
func (c *gclock) Hit(f Frame, _ Access)   { c.credit[f] = c.weight }
