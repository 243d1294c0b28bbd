package policy

func init() {
	Register(Spec{
		Name:       "am-lru",
		Family:     "flash-aware",
		Summary:    "LLRU with a floor under the cold-clean list, so that new pages get time to be used again.",
		Citation:   "Wu, Cai and Guan, A Multiple LRU List Buffer Management Algorithm, IOP Conference Series: Materials Science and Engineering 2019",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("min", 0.1, 0, 1, "minimum size of the cold-clean list, as a share of the pool")},
		New:        func(c Config, v Values) Policy { return newLLRU(c, c.share(v.Float("min"))) },
	})
}
