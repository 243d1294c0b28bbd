package policy

import (
	"fmt"
	"math"
)

// The two experts of LeCaR and CACHEUS.
const (
	recencyExpert = iota
	frequencyExpert
	bothExperts // they agreed, so neither is to blame
)

// regret chooses between two experts at random, and learns from the pages that
// come back to distrust the one that evicted them.
type regret struct {
	history  ghosts[regretGhost] // one list for each expert
	limit    int                 // of each list
	proposer []uint8             // who last named each frame as a victim
	recency  float64             // that expert's weight; the other has the rest
	dice     dice
}

type regretGhost struct {
	evicted int64
	refs    float64
	fresh   bool // it was never hit
}

func newRegret(c Config, v Values) regret {
	limit := c.share(0.5)
	return regret{newGhosts[regretGhost](c, 2*limit, 2), limit, make([]uint8, c.Frames), 0.5, newDice(v)}
}

// recall notes that f holds page. It returns the expert that had evicted the
// page, or bothExperts, and what was remembered of it.
func (r *regret) recall(f Frame, page PageID) (expert int, state regretGhost) {
	expert, r.proposer[f] = bothExperts, bothExperts
	if ghost := r.history.admit(f, page); ghost != none {
		expert, state = r.history.of(ghost), r.history.state[ghost]
		r.history.forget(ghost)
	}
	r.history.trim(recencyExpert, r.limit)
	r.history.trim(frequencyExpert, r.limit)
	return expert, state
}

// blame multiplies an expert's weight by e^-loss. Neither falls below 1%, from
// where it could not recover.
func (r *regret) blame(expert int, loss float64) {
	weights := [2]float64{r.recency, 1 - r.recency}
	weights[expert] *= math.Exp(-loss)
	r.recency = min(max(weights[0]/(weights[0]+weights[1]), 0.01), 0.99)
}

// pick chooses between the experts' victims.
func (r *regret) pick(byRecency, byFrequency Frame) Frame {
	f, expert := byFrequency, frequencyExpert
	if byRecency == byFrequency {
		expert = bothExperts
	} else if r.dice.fraction() < r.recency {
		f, expert = byRecency, recencyExpert
	}
	r.proposer[f] = uint8(expert)
	return f
}

func (r *regret) Status() string {
	return fmt.Sprintf("recency=%.3f frequency=%.3f", r.recency, 1-r.recency)
}
