package policy

import (
	"fmt"
	"math/bits"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

func init() {
	Register(Spec{
		Name:       "lhd",
		Family:     "modern",
		Summary:    "Learns the hits that a page of each class and age can expect for its time in the pool, and evicts the lowest of a sample.",
		Citation:   "Beckmann, Chen and Cidon, LHD: Improving Cache Hit Rate by Maximizing Hit Density, NSDI 2018",
		Complexity: "O(samples)",
		Params: []Param{
			IntParam("samples", 32, 1, 1024, "pages compared for each victim"),
			IntParam("interval", 1<<20, 1000, 1<<30, "requests between fits of the model"),
			FloatParam("explorers", 0.01, 0, 0.5, "share of the pool kept regardless of rank, to learn about old ages"),
			seedParam(),
		},
		New: newLHD,
	})
}

const (
	lhdClasses = 16
	lhdAges    = 2048
	lhdHorizon = 100 // the greatest age, in requests for each frame
	lhdDecay   = 0.9 // of the counts, at each fit
)

// lhd puts a page in a class by the ages at which its last two hits came.
type lhd struct {
	sampler
	pages         []lhdPage
	classes       [lhdClasses][lhdAges]lhdCell
	now, interval int64
	ageShift      int
	spare         int // explorers that may still be named
}

type lhdPage struct {
	last     int64
	hitAge   uint16
	class    uint8
	explorer bool
}

type lhdCell struct{ hits, evictions, density float32 }

func newLHD(c Config, v Values) Policy {
	l := &lhd{
		pages: make([]lhdPage, c.Frames), interval: int64(v.Int("interval")),
		ageShift: bits.Len(uint(c.Frames * lhdHorizon / lhdAges)), spare: int(v.Float("explorers") * float64(c.Frames)),
	}
	l.sampler = newSampler(c, v, v.Int("samples"), l.density)
	// Until the first fit, young and quickly reused pages stay. Like the authors'
	// code, this guess counts ages in steps of 1,024 requests.
	for class := range l.classes {
		for age := range lhdAges {
			l.classes[class][age].density = float32(class+1) / float32(age<<l.ageShift/1024+1)
		}
	}
	return l
}

func (l *lhd) age(f Frame) int { return int(min((l.now-l.pages[f].last)>>l.ageShift, lhdAges-1)) }

func (l *lhd) cell(f Frame) *lhdCell { return &l.classes[l.pages[f].class][l.age(f)] }

func (l *lhd) density(f Frame) float64 {
	switch {
	case l.age(f) == lhdAges-1:
		return -1
	case l.pages[f].explorer:
		return lhdClasses + 1
	}
	return float64(l.cell(f).density)
}

func (l *lhd) Admit(f Frame, _ Access) {
	l.add(f)
	l.begin(f, lhdPage{})
}

func (l *lhd) Hit(f Frame, _ Access) {
	l.cell(f).hits++
	l.retire(f)
	age := l.age(f)
	// Each halving of the two ages is one class up; class 0 is for pages never hit.
	class := 1 + max(0, bits.Len(lhdAges)-bits.Len(uint(age+int(l.pages[f].hitAge))))
	l.begin(f, lhdPage{hitAge: uint16(age), class: uint8(class)})
}

// begin starts a lifetime, which ends in a hit or an eviction.
func (l *lhd) begin(f Frame, page lhdPage) {
	if page.explorer = l.spare > 0 && pagetable.Hash(pagetable.Key{Page: uint64(l.now)})>>59 == 0; page.explorer {
		l.spare--
	}
	l.now++
	page.last = l.now
	if l.pages[f] = page; l.now%l.interval == 0 {
		l.fit()
	}
}

func (l *lhd) retire(f Frame) {
	if l.pages[f].explorer {
		l.spare++
	}
}

// fit sets each density to the hits still to come over the time still to be spent.
func (l *lhd) fit() {
	for class := range l.classes {
		var hits, alive, time float32
		for age := lhdAges - 1; age >= 0; age-- {
			cell := &l.classes[class][age]
			hits += cell.hits
			alive += cell.hits + cell.evictions
			time += alive
			*cell = lhdCell{cell.hits * lhdDecay, cell.evictions * lhdDecay, hits / max(time, 1e-5)}
		}
	}
}

func (l *lhd) Evict(f Frame) {
	l.cell(f).evictions++
	l.Drop(f)
}

func (l *lhd) Drop(f Frame) {
	l.retire(f)
	l.remove(f)
}

func (l *lhd) State(f Frame) string {
	return fmt.Sprintf("class=%d density=%.3g", l.pages[f].class, l.density(f))
}
