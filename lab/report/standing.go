package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// standing is a policy's I/O cost over a yardstick's, as a geometric mean.
type standing struct {
	policy  string
	ratio   float64
	cells   int // pairs of a workload and a pool size that went into it
	offline bool
}

// league ranks policies over some workloads.
type league struct {
	standings []standing // the cheapest first
	cells     int
	versusLRU bool // otherwise the yardstick is each cell's cheapest policy
}

func rank(workloads []*workload) league {
	l := league{versusLRU: true}
	for _, w := range workloads {
		for _, frames := range w.pools() {
			l.versusLRU = l.versusLRU && len(w.at(baseline, frames)) > 0
		}
	}
	logSums, cells := map[string]float64{}, map[string]int{}
	for _, w := range workloads {
		for _, frames := range w.pools() {
			ratios := w.ratios(frames, l.versusLRU)
			for policy, ratio := range ratios {
				logSums[policy] += math.Log(ratio)
				cells[policy]++
			}
			l.cells += min(1, len(ratios))
		}
	}
	for policy, n := range cells {
		l.standings = append(l.standings, standing{policy, math.Exp(logSums[policy] / float64(n)), n, isOffline(policy)})
	}
	slices.SortFunc(l.standings, func(a, b standing) int {
		return cmp.Or(cmp.Compare(a.ratio, b.ratio), cmp.Compare(a.policy, b.policy))
	})
	return l
}

// ratios returns each policy's cost over the yardstick's, or nothing where a run was free.
func (w *workload) ratios(frames float64, versusLRU bool) map[string]float64 {
	costs, cheapest := map[string]float64{}, math.Inf(1)
	for _, policy := range w.policies() {
		if cost := w.mean(policy, frames, run.cost); !math.IsNaN(cost) {
			costs[policy], cheapest = cost, min(cheapest, cost)
		}
	}
	if cheapest <= 0 {
		return nil
	}
	yardstick := cheapest
	if versusLRU {
		yardstick = costs[baseline]
	}
	for policy := range costs {
		costs[policy] /= yardstick
	}
	return costs
}

func (l league) yardstick() string {
	if l.versusLRU {
		return "LRU's"
	}
	return "the cheapest"
}

// contenders are the policies that a server can run, and that ran everywhere.
func (l league) contenders() []standing {
	return slices.DeleteFunc(slices.Clone(l.standings), func(s standing) bool { return s.offline || s.cells < l.cells })
}

// verdict names the winner in a sentence.
func (l league) verdict() string {
	contenders := l.contenders()
	switch {
	case l.cells == 0:
		return "There is no winner: some runs did no I/O at all. Try a smaller pool."
	case len(contenders) == 0:
		return "There is no winner: no policy that a server can run has a result for every workload and pool size."
	case len(contenders) == 1:
		return fmt.Sprintf("Only %s has every result among the policies that a server can run, so it has no rival.", contenders[0].policy)
	}
	best, tied := contenders[0], 1
	for tied < len(contenders) && contenders[tied].ratio/best.ratio < 1+1e-9 {
		tied++
	}
	if tied == len(contenders) {
		return fmt.Sprintf("All %d policies cost the same I/O.", tied)
	}
	winners := best.policy + " costs"
	if tied == 2 {
		winners = best.policy + " and " + contenders[1].policy + " cost"
	} else if tied > 2 {
		winners = fmt.Sprintf("%s and %d others cost", best.policy, tied-1)
	}
	next := contenders[tied]
	margins := []string{fmt.Sprintf("%s less than %s, the next best", saving(best.ratio/next.ratio), next.policy)}
	if l.versusLRU && next.policy != baseline && best.ratio < 1-1e-9 {
		margins = slices.Insert(margins, 0, saving(best.ratio)+" less than lru")
	}
	return fmt.Sprintf("%s the least I/O: %s.", winners, strings.Join(margins, ", and "))
}

func saving(ratio float64) string {
	if ratio > 0.9995 {
		return "under 0.1%"
	}
	return fmt.Sprintf("%.1f%%", 100*(1-ratio))
}

// Verdict names the winner over all results in a sentence.
func (rs *Results) Verdict() string { return rank(rs.workloads).verdict() }

// HasRivals reports whether there are policies to choose between.
func (rs *Results) HasRivals() bool { return len(rank(rs.workloads).contenders()) > 1 }

// Missing counts the holes in each workload's grid of policies and pool sizes,
// such as a lost shard leaves.
func (rs *Results) Missing() (holes int) {
	for _, w := range rs.workloads {
		for _, frames := range w.pools() {
			for _, policy := range w.policies() {
				if len(w.at(policy, frames)) == 0 {
					holes++
				}
			}
		}
	}
	return holes
}
