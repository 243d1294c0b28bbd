package policy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr/internal/pagetable"
)

func init() {
	Register(Spec{
		Name:       "acme",
		Family:     "learning",
		Summary:    "Runs other policies on virtual pools, and lets one choose each victim, with chances that follow their hits.",
		Citation:   "Ari et al., ACME: Adaptive Caching Using Multiple Experts, WDAS 2002",
		Complexity: "the sum of its experts'",
		Params: []Param{
			PoliciesParam("experts", "random+fifo+lifo+lru+lfu+lfu-da+mfu+mru+lirs+lrfu+lru-k+sfifo+2q+w2r", "the policies that vote"),
			FloatParam("rate", 0.05, 0, 10, "learning rate: a miss multiplies an expert's weight by e^-rate"),
			FloatParam("share", 0.0001, 0, 1, "share of all weight spread evenly after each vote, so that a poor expert can recover"),
			seedParam(),
		},
		New: newACME,
	})
}

// acme gives each expert two instances. One orders the real pool's frames. The
// other runs a virtual pool of its own, whose hits and misses are its votes.
type acme struct {
	experts        []expert
	penalty, share float64
	dice           dice
}

type expert struct {
	name    string
	weight  float64
	real    *Instance
	virtual virtualPool
}

func newACME(c Config, v Values) Policy {
	choices := v.Policies("experts")
	p := &acme{penalty: math.Exp(-v.Float("rate")), share: v.Float("share"), dice: newDice(v)}
	for _, choice := range choices {
		virtual := virtualPool{policy: choice.build(c), table: pagetable.New(c.Frames), dirty: make([]bool, c.Frames)}
		p.experts = append(p.experts, expert{choice.String(), 1 / float64(len(choices)), choice.build(c), virtual})
	}
	return p
}

func (p *acme) Admit(f Frame, a Access) {
	a.Ahead = false // this is the only call that the page's first request will cause
	p.each(func(e *Instance) { e.Admit(f, a) })
	p.vote(a)
}

func (p *acme) Hit(f Frame, a Access) {
	p.each(func(e *Instance) { e.Hit(f, a) })
	p.vote(a)
}

func (p *acme) Evict(f Frame) { p.each(func(e *Instance) { e.Evict(f) }) }
func (p *acme) Drop(f Frame)  { p.each(func(e *Instance) { e.Drop(f) }) }
func (p *acme) Dirty(f Frame) { p.each(func(e *Instance) { e.Dirty(f) }) }
func (p *acme) Clean(f Frame) { p.each(func(e *Instance) { e.Clean(f) }) }

func (p *acme) each(call func(*Instance)) {
	for i := range p.experts {
		call(p.experts[i].real)
	}
}

// vote judges each expert by its own virtual pool alone. A request that all
// hit, or all miss, says nothing.
func (p *acme) vote(a Access) {
	total, misses := 0.0, 0
	for i := range p.experts {
		e := &p.experts[i]
		if !e.virtual.request(a) {
			e.weight *= p.penalty
			misses++
		}
		total += e.weight
	}
	share := p.share
	if misses == 0 || misses == len(p.experts) {
		share = 0
	}
	scale, floor := (1-share)/total, share/float64(len(p.experts))
	for i := range p.experts {
		p.experts[i].weight = p.experts[i].weight*scale + floor
	}
}

func (p *acme) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	i := 0
	for roll := p.dice.fraction(); i < len(p.experts)-1 && roll >= p.experts[i].weight; i++ {
		roll -= p.experts[i].weight
	}
	return p.experts[i].real.Victim(incoming, evictable)
}

func (p *acme) leader() expert {
	return slices.MaxFunc(p.experts, func(a, b expert) int { return cmp.Compare(a.weight, b.weight) })
}

func (p *acme) Upcoming(yield func(Frame) bool) { p.leader().real.Upcoming(yield) }

func (p *acme) State(f Frame) string {
	leader := p.leader()
	return strings.TrimSpace(leader.name + " " + leader.real.State(f))
}

func (p *acme) Status() string {
	weights := make([]string, len(p.experts))
	for i, e := range p.experts {
		weights[i] = fmt.Sprintf("%s=%.3f", e.name, e.weight)
	}
	return strings.Join(weights, " ")
}

// virtualPool is the least that an expert needs to run alone: no pins, no
// prefetching and no counts.
type virtualPool struct {
	policy *Instance
	table  pagetable.Table
	dirty  []bool
	used   int
}

func anyFrame(Frame) bool { return true }

func (v *virtualPool) request(a Access) (hit bool) {
	f := Frame(v.table.Find(pagetable.Key(a.Page)))
	if hit = f != none; hit {
		v.policy.Hit(f, a)
	} else {
		f = v.vacate(a)
		v.table.Insert(pagetable.Key(a.Page), int32(f))
		v.dirty[f] = false
		v.policy.Admit(f, a)
	}
	if a.Write && !v.dirty[f] {
		v.dirty[f] = true
		v.policy.Dirty(f)
	}
	return hit
}

func (v *virtualPool) vacate(incoming Access) Frame {
	if v.used < len(v.dirty) {
		v.used++
		return Frame(v.used - 1)
	}
	f, _ := v.policy.Victim(incoming, anyFrame)
	v.policy.Evict(f)
	v.table.Delete(int32(f))
	return f
}
