package policy

func init() {
	Register(Spec{
		Name:       "clock",
		Family:     "recency and frequency",
		Summary:    "Gives a page that was used again a second chance.",
		Citation:   "Corbató, A Paging Experiment with the Multics System, 1968",
		Complexity: "O(1) amortized",
		New:        func(c Config, _ Values) Policy { return &clock{newDial(c)} },
	})
}

// clock has one reference bit a page, clear on admission.
type clock struct{ dial }

func (c *clock) Admit(f Frame, _ Access) { c.credit[f] = 0 }
func (c *clock) Hit(f Frame, _ Access)   { c.credit[f] = 1 }
