package policy

import (
	"fmt"
	"math/bits"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

func init() {
	Register(Spec{
		Name:       "w-tinylfu",
		Family:     "modern",
		Summary:    "A page leaving a small LRU window enters the main list only if a sketch finds it more frequent than that list's victim.",
		Citation:   "Einziger, Friedman and Manes, TinyLFU: A Highly Efficient Cache Admission Policy, ACM Transactions on Storage 2017",
		Complexity: "O(1) amortized",
		Params: []Param{
			FloatParam("window", 0.01, 0, 1, "size of the window, as a share of the pool"),
			FloatParam("protected", 0.8, 0, 1, "share of the main list for pages hit there"),
			IntParam("sample", 10, 1, 1024, "requests for each frame between halvings of the sketch"),
		},
		New: func(c Config, v Values) Policy {
			window := c.share(v.Float("window"))
			return &wTinyLFU{
				listed: newListed(c, 3), hashes: make([]uint64, c.Frames), windowSize: window,
				protectedSize: int(float64(c.Frames-window) * v.Float("protected")),
				sketch:        sketch{words: make([]uint64, 1<<bits.Len(uint(c.Frames))), period: v.Int("sample") * c.Frames},
			}
		},
	})
}

const (
	tinyWindow = iota
	tinyProbation
	tinyProtected
)

// wTinyLFU has a segmented LRU list as its main part.
type wTinyLFU struct {
	listed
	hashes                    []uint64
	windowSize, protectedSize int
	sketch                    sketch
}

func (w *wTinyLFU) Admit(f Frame, a Access) {
	w.hashes[f] = pagetable.Hash(pagetable.Key(a.Page))
	w.sketch.add(w.hashes[f])
	w.push(tinyWindow, f)
	w.spill(tinyWindow, tinyProbation, w.windowSize)
}

func (w *wTinyLFU) Hit(f Frame, _ Access) {
	if w.sketch.add(w.hashes[f]); w.of(f) == tinyWindow {
		w.move(tinyWindow, f)
		return
	}
	w.move(tinyProtected, f)
	w.spill(tinyProtected, tinyProbation, w.protectedSize)
}

// Victim holds the contest that the incoming page is about to cause. If the
// window's page wins, Admit moves it to the main list.
func (w *wTinyLFU) Victim(_ Access, evictable func(Frame) bool) (Frame, bool) {
	candidate, ok := w.first(evictable, tinyWindow)
	incumbent, found := w.first(evictable, tinyProbation, tinyProtected)
	if found && (!ok || w.size(tinyWindow) < w.windowSize || w.frequency(candidate) > w.frequency(incumbent)) {
		return incumbent, true
	}
	return candidate, ok
}

func (w *wTinyLFU) frequency(f Frame) uint64 { return w.sketch.estimate(w.hashes[f]) }

func (w *wTinyLFU) Upcoming(yield func(Frame) bool) {
	w.walk(yield, tinyWindow, tinyProbation, tinyProtected)
}

func (w *wTinyLFU) State(f Frame) string {
	return fmt.Sprintf("%s frequency=%d", [...]string{"window", "probation", "protected"}[w.of(f)], w.frequency(f))
}

// sketch is a count-min sketch of 4-bit counters, sixteen to a word.
type sketch struct {
	words         []uint64
	added, period int
}

const (
	sketchRows = 4
	sketchMax  = 15
)

func (s *sketch) counter(hash uint64, row uint64) (word *uint64, shift uint64) {
	i := hash>>32 + row*(hash>>8|1)
	return &s.words[i>>4&uint64(len(s.words)-1)], i & 15 * 4
}

func (s *sketch) estimate(hash uint64) uint64 {
	least := uint64(sketchMax)
	for row := range uint64(sketchRows) {
		word, shift := s.counter(hash, row)
		least = min(least, *word>>shift&sketchMax)
	}
	return least
}

// add raises only the lowest counters, which keeps collisions from adding up.
func (s *sketch) add(hash uint64) {
	if least := s.estimate(hash); least < sketchMax {
		for row := range uint64(sketchRows) {
			if word, shift := s.counter(hash, row); *word>>shift&sketchMax == least {
				*word += 1 << shift
			}
		}
	}
	if s.added++; s.added >= s.period {
		s.added /= 2
		for i, word := range s.words {
			s.words[i] = word >> 1 & 0x7777777777777777
		}
	}
}
