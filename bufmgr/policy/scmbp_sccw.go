package policy

func init() {
	Register(Spec{
		Name:       "scmbp-sccw",
		Family:     "flash-aware",
		Summary:    "An ARC for read pages and one for written pages, whose recent writes leave in clusters.",
		Citation:   "Tavares, Database Buffer Management Strategies for Asymmetric Media, dissertation, Universidade de Fortaleza 2015",
		Complexity: "O(log n) amortized",
		Params: []Param{
			FloatParam("read_step", 1, 0, 1024, "frames that a ghost hit gives to the read region"),
			FloatParam("write_step", 4, 0, 1024, "frames that a ghost hit gives to the write region"),
			FloatParam("miss_step", 0.1, 0, 1, "share of those steps that any new page gives to its region"),
			clusterParam(),
		},
		New: func(c Config, v Values) Policy {
			steps := [2]float64{v.Float("read_step"), v.Float("write_step")}
			return &scmbp{*newHARC(c, steps), newClusters(c, v), v.Float("miss_step")}
		},
	})
}

// scmbp is H-ARC whose outer advisor also follows new pages, and whose cold
// dirty list, the recency write area, is kept in clusters.
type scmbp struct {
	hARC
	clusters clusters
	missStep float64
}

func (s *scmbp) Admit(f Frame, a Access) {
	if s.hARC.Admit(f, a); s.of(f) == coldClean {
		region := 0
		if a.Write {
			region = dirtyBit
		}
		s.grow(region, s.missStep*s.steps[region])
	}
}

func (s *scmbp) Hit(f Frame, a Access) {
	s.clusters.remove(f, true)
	s.hARC.Hit(f, a)
}

func (s *scmbp) Dirty(f Frame) {
	if s.hARC.Dirty(f); s.of(f) == coldDirty {
		s.clusters.add(f, s.history.pages[f])
	}
}

func (s *scmbp) Clean(f Frame) {
	s.clusters.remove(f, false)
	s.hARC.Clean(f)
}

func (s *scmbp) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	f, ok := s.hARC.Victim(incoming, evictable)
	if ok && s.of(f) == coldDirty {
		return s.clusters.first(evictable)
	}
	return f, ok
}

func (s *scmbp) Evict(f Frame) {
	s.clusters.evict(f)
	s.hARC.Evict(f)
}

func (s *scmbp) Drop(f Frame) {
	s.clusters.remove(f, false)
	s.remove(f)
}

// Upcoming gives the clusters their turn when the write area's comes.
func (s *scmbp) Upcoming(yield func(Frame) bool) {
	s.preview(func(f Frame) bool {
		if s.of(f) != coldDirty {
			return yield(f)
		}
		s.clusters.first(func(member Frame) bool { return !yield(member) })
		return false
	}, s.choose)
}
