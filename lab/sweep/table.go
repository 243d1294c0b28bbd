package sweep

import (
	"math"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/table"
)

// Table has every column of the results. Unless it is timed, a row does not
// depend on the machine, or on which other cells ran.
func Table(results []Result, costs policy.Costs, timed bool) *table.Table {
	t := table.New("trace", "policy", "frames", "requests", "hits", "reads", "writes", "dirty_left", "io_cost",
		"hit_ratio", "prefetches", "write_calls", "pool", "read_cost", "write_cost", "status",
		"seconds", "ns_per_request", "hit_timeline", "scan_timeline")
	for _, r := range results {
		t.Add(table.Text(r.Trace), table.Text(r.Policy.String()), table.Int(r.Frames), table.Int(r.Requests), table.Int(r.Hits),
			table.Int(r.Reads), table.Int(r.Writes), table.Int(r.Dirty), table.Float(math.Round(r.IOCost*1e6)/1e6, -1),
			table.Float(float64(r.Hits)/float64(r.Requests), 6), table.Int(r.Prefetches), table.Int(r.WriteCalls), table.Text(r.Pool.String()),
			table.Float(costs.Read, -1), table.Float(costs.Write, -1), table.Text(r.Status),
			table.Float(r.Elapsed.Seconds(), 4), table.Float(float64(r.Elapsed)/float64(r.Requests), 1),
			table.Series(r.HitRatios, 3), table.Series(r.ScanShares, 2))
	}
	if !timed {
		return t.Without("seconds", "ns_per_request")
	}
	return t
}
