package policy

import "fmt"

func init() {
	Register(Spec{
		Name:       "watt",
		Family:     "modern",
		Summary:    "Values a page by the highest frequency that its last reads and writes suggest, and evicts the lowest of a sample.",
		Citation:   "Vöhringer and Leis, Write-Aware Timestamp Tracking: Effective and Efficient Page Replacement for Modern Hardware, VLDB 2023",
		Complexity: "O(samples)",
		Params: []Param{
			IntParam("samples", 10, 1, 1024, "pages compared for each victim"),
			IntParam("epochs", 4, 1, 4096, "epochs in the time it takes to replace the pool once"),
			FloatParam("damping", 0.1, 0, 1, "weight of the latest access alone"),
			seedParam(),
		},
		New: func(c Config, v Values) Policy {
			w := &watt{
				logs: make([]wattLog, c.Frames), epoch: 1, epochLength: max(1, c.Frames/v.Int("epochs")),
				damping: v.Float("damping"), costs: c.Costs.normalized(),
			}
			w.sampler = newSampler(c, v, v.Int("samples"), w.pageValue)
			return w
		},
	})
}

// watt counts time in epochs, so that a burst of accesses is logged once.
type watt struct {
	sampler
	logs                   []wattLog
	epoch                  uint32 // never 0
	evictions, epochLength int
	damping                float64
	costs                  Costs
}

// wattLog holds epochs, the latest first and 0 where there is none.
type wattLog struct {
	accesses [8]uint32
	writes   [4]uint32
}

func (w *watt) Admit(f Frame, a Access) {
	w.add(f)
	w.logs[f] = wattLog{}
	w.Hit(f, a)
}

func (w *watt) Hit(f Frame, a Access) {
	if w.track(w.logs[f].accesses[:]); a.Write {
		w.track(w.logs[f].writes[:])
	}
}

func (w *watt) track(log []uint32) {
	if log[0] != w.epoch {
		copy(log[1:], log)
		log[0] = w.epoch
	}
}

func (w *watt) Evict(f Frame) {
	w.remove(f)
	if w.evictions++; w.evictions == w.epochLength {
		w.evictions, w.epoch = 0, max(w.epoch+1, 1)
	}
}

func (w *watt) pageValue(f Frame) float64 {
	return w.costs.Read*w.frequency(w.logs[f].accesses[:]) + w.costs.Write*w.frequency(w.logs[f].writes[:])
}

// frequency is the highest of i over the age of the i-th latest access.
func (w *watt) frequency(log []uint32) float64 {
	best, count := 0.0, w.damping
	for i := 0; i < len(log) && log[i] != 0; i++ {
		best = max(best, count/(float64(w.epoch-log[i])+1))
		count = float64(i + 2)
	}
	return best
}

func (w *watt) State(f Frame) string { return fmt.Sprintf("value=%.3g", w.pageValue(f)) }
