package policy

func init() {
	Register(Spec{
		Name:       "cccf-lru",
		Family:     "flash-aware",
		Summary:    "CCF-LRU with a floor under the cold-clean list.",
		Citation:   "Xia and Bu, The Implementation of Flash-Aware Buffer Replacement Algorithms in PostgreSQL, FSKD 2015",
		Complexity: "O(1) amortized",
		Params:     []Param{FloatParam("min", 0.1, 0, 1, "minimum size of the cold-clean list, as a share of the pool")},
		New:        func(c Config, v Values) Policy { return newCCFLRU(c, c.share(v.Float("min"))) },
	})
}
