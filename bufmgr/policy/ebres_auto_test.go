package policy_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
)

var ablation = flag.Bool("ablation", false, "print what each signal of ebres-auto is worth, which takes half a minute")

var scoringTraces = []struct {
	name  string
	pages int
}{{"pg-tpcc.csv.zst", 44619}, {"pg-tpcc-scans.csv.zst", 104994}, {"pg-zipf.csv.zst", 49757}, {"OLTP.lis.zst", 186880}}

func costOf(t *testing.T, text string, frames int, requests []policy.Access) float64 {
	t.Helper()
	return replay(t, text, frames, requests).Stats().IOCost
}

// With -scoring this is the whole scoring set, and otherwise its 5% column.
func TestEBRESAutoOnTheScoringSet(t *testing.T) {
	t.Parallel()
	percents, rivals := []int{5}, []string(nil)
	if *scoring {
		percents, rivals = []int{1, 2, 5, 10, 20}, []string{"arc", "2q", "lirs", "s3-fifo", "watt"}
	}
	mean := 1.0
	for _, trace := range scoringTraces {
		requests := loadTrace(t, trace.name)
		for _, percent := range percents {
			frames := trace.pages * percent / 100
			cost := costOf(t, "ebres-auto", frames, requests)
			mean *= math.Pow(cost/costOf(t, "lru", frames, requests), 1/float64(len(percents)*len(scoringTraces)))
			for _, rival := range rivals {
				if theirs := costOf(t, rival, frames, requests); cost > theirs {
					t.Errorf("%s at %d%%: %.0f, but %s costs %.0f", trace.name, percent, cost, rival, theirs)
				}
			}
		}
	}
	if t.Logf("%.4f of LRU's cost", mean); mean > 0.855 {
		t.Error("want at most 0.855")
	}
}

func TestEBRESAutoAblation(t *testing.T) {
	if !*ablation {
		t.Skip("needs -ablation")
	}
	variants := policy.Ablations()
	rows, means := make([]string, len(variants)), make([]float64, len(variants))
	for _, trace := range scoringTraces {
		requests, frames := loadTrace(t, trace.name), trace.pages/20
		lru := costOf(t, "lru", frames, requests)
		for i, variant := range variants {
			pool, err := sim.New(variant.Choice, policy.Config{Frames: frames})
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range requests {
				pool.Request(a)
			}
			rows[i] += fmt.Sprintf(" %.3f |", pool.Stats().IOCost/lru)
			means[i] += math.Log(pool.Stats().IOCost/lru) / float64(len(scoringTraces))
		}
	}
	for i, variant := range variants {
		if t.Logf("| %s |%s %.3f |", variant.Without, rows[i], math.Exp(means[i])); means[i] < means[0]-0.005 {
			t.Errorf("the policy is better without %s", variant.Without)
		}
	}
}

func TestEBRESAutoKeepsPartOfAnUnhintedLoop(t *testing.T) {
	const frames, pages, passes = 300, 500, 20
	var requests []policy.Access
	for i := range uint64(pages * passes) {
		requests = append(requests, policy.Access{Page: policy.PageID{Page: i % pages}})
	}
	if got, fewest := costOf(t, "ebres-auto", frames, requests), costOf(t, "belady", frames, requests); got > 1.15*fewest {
		t.Errorf("a cost of %.0f, where foresight needs %.0f", got, fewest)
	}
}

func TestEBRESAutoSurvivesAnUnhintedScanAndFollowsAShift(t *testing.T) {
	const frames, hot = 400, 300
	pool, r := newPool(t, "ebres-auto", frames, nil), rand.New(rand.NewPCG(1, 2))
	misses := func(first uint64, requests int) (count int) {
		for range requests {
			if !pool.Request(policy.Access{Page: policy.PageID{Page: first + r.Uint64N(hot)}}) {
				count++
			}
		}
		return count
	}
	misses(0, 20000)
	for page := range uint64(2 * frames) {
		pool.Request(policy.Access{Page: policy.PageID{File: 1, Page: page}})
	}
	if lost := misses(0, 5000); lost > hot/10 {
		t.Errorf("the scan displaced %d of %d hot pages", lost, hot)
	}
	if needed := misses(1000, 20000); needed > 4*hot {
		t.Errorf("%d misses to take in %d new hot pages", needed, hot)
	}
}

// Only the tag tells the pages that will be read again from those that will not.
func TestEBRESAutoLearnsWhatATagMeans(t *testing.T) {
	const frames, delay = 200, 300
	cost := func(tags uint32) float64 {
		var requests []policy.Access
		r, again := rand.New(rand.NewPCG(1, 2)), map[int]policy.PageID{}
		for i := range 20000 {
			a := policy.Access{Page: policy.PageID{Page: r.Uint64()}}
			if r.IntN(3) == 0 {
				again[i+delay], a.Tag = a.Page, tags
			}
			requests = append(requests, a)
			if page, due := again[i]; due {
				requests = append(requests, policy.Access{Page: page})
			}
		}
		return costOf(t, "ebres-auto", frames, requests)
	}
	if with, without := cost(7), cost(0); with > 0.95*without {
		t.Errorf("a cost of %.0f with tags and %.0f without", with, without)
	}
}

func TestEBRESAutoWritesAppendedPagesTogether(t *testing.T) {
	var requests []policy.Access
	for page := range uint64(5000) {
		requests = append(requests, policy.Access{Page: policy.PageID{Page: page}, Write: true, Pattern: policy.Bulk})
	}
	on, off := replay(t, "ebres-auto", 1000, requests).Stats(), replay(t, "ebres-auto(cluster=off)", 1000, requests).Stats()
	if on.IOCost != off.IOCost || off.WriteCalls != off.Writes || 3*on.WriteCalls > 2*on.Writes {
		t.Errorf("with clustering %+v, without %+v", on, off)
	}
}

func TestEBRESAutoMemory(t *testing.T) {
	const frames = 1 << 18
	choice := parse(t, "ebres-auto")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := choice.New(policy.Config{Frames: frames}); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	if size := after.TotalAlloc - before.TotalAlloc; size > 128*frames+2e6 {
		t.Errorf("%d bytes for %d frames", size, frames)
	}
}
