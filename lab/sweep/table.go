package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/table"
)

// Table has every column of the results. But for the times, a row does not
// depend on the machine, or on which other cells ran.
func Table(results []Result, costs policy.Costs) *table.Table {
	t := table.New("trace", "policy", "frames", "requests", "hits", "reads", "writes", "dirty_left", "io_cost",
		"hit_ratio", "prefetches", "write_calls", "pool", "read_cost", "write_cost", "status",
		"seconds", "ns_per_request", "hit_timeline", "scan_timeline")
	for _, r := range results {
		t.Add(table.Text(r.Trace), table.Text(r.Policy.String()), table.Int(r.Frames), table.Int(r.Requests), table.Int(r.Hits),
			table.Int(r.Reads), table.Int(r.Writes), table.Int(r.Dirty), table.Float(math.Round(r.IOCost*1e6)/1e6, -1),
			table.Float(r.hitRatio(), 6), table.Int(r.Prefetches), table.Int(r.WriteCalls), table.Text(r.Pool.String()),
			table.Float(costs.Read, -1), table.Float(costs.Write, -1), table.Text(r.Status),
			table.Float(r.Elapsed.Seconds(), 4), table.Float(r.nanosPerRequest(), 1),
			table.Series(r.HitRatios, 3), table.Series(r.ScanShares, 2))
	}
	return t
}

// Ranking is the results for a reader: the cheapest policy first in each pool,
// and each cost beside LRU's.
func Ranking(results []Result) *table.Table {
	t := table.New("trace", "policy", "frames", "hit_ratio", "reads", "writes", "dirty_left", "io_cost", "vs_lru",
		"seconds", "ns_per_request", "status")
	for len(results) > 0 {
		n := 1
		for n < len(results) && results[n].Trace == results[0].Trace && results[n].Frames == results[0].Frames {
			n++
		}
		group := slices.Clone(results[:n])
		results = results[n:]
		slices.SortStableFunc(group, func(a, b Result) int { return cmp.Compare(a.IOCost, b.IOCost) })
		lruCost := math.NaN()
		if i := slices.IndexFunc(group, func(r Result) bool { return r.Policy.String() == "lru" }); i >= 0 {
			lruCost = group[i].IOCost
		}
		for _, r := range group {
			t.Add(table.Text(r.Trace), table.Text(r.Policy.String()), table.Int(r.Frames), table.Float(r.hitRatio(), 4),
				table.Int(r.Reads), table.Int(r.Writes), table.Int(r.Dirty), table.Float(r.IOCost, 1), table.Float(r.IOCost/lruCost, 3),
				table.Float(r.Elapsed.Seconds(), 3), table.Float(r.nanosPerRequest(), 1), table.Text(r.Status))
		}
	}
	return t.WithoutBlankColumns()
}

func (r Result) hitRatio() float64 { return float64(r.Hits) / float64(r.Requests) }

func (r Result) nanosPerRequest() float64 { return float64(r.Elapsed) / float64(r.Requests) }
