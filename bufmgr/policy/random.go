package policy

func init() {
	Register(Spec{
		Name:       "random",
		Family:     "simple",
		Summary:    "Evicts any page, with equal chances.",
		Citation:   "Belady, A Study of Replacement Algorithms for a Virtual-Storage Computer, IBM Systems Journal 1966",
		Complexity: "O(1)",
		Params:     []Param{seedParam()},
		New: func(c Config, v Values) Policy {
			return &random{newSampler(c, v, 1, func(Frame) float64 { return 0 })}
		},
	})
}

// random takes a sample of one.
type random struct{ sampler }

func (r *random) Admit(f Frame, _ Access) { r.add(f) }
func (*random) Hit(Frame, Access)         {}
