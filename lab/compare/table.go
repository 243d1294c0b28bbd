package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/internal/table"
)

// Table has every column of the results, and what is needed to repeat them.
func Table(results []Result, config Config) *table.Table {
	t := table.New("policy", "frames", "transactions", "tpmc", "requests", "hits", "reads", "writes", "io_cost",
		"hit_ratio", "vs_lru", "p50_ms", "p95_ms", "p99_ms", "checkpoint_writes", "scan_requests", "rollbacks", "retries", "scans",
		"pool", "warehouses", "clients", "warmup", "seed", "read_cost", "write_cost", "hit_timeline", "scan_timeline")
	lruCosts := map[int]float64{}
	for _, r := range results {
		if r.Policy.String() == "lru" {
			lruCosts[r.Frames] = r.IO.Cost
		}
	}
	for _, r := range slices.SortedStableFunc(slices.Values(results), cheapestFirst) {
		live := func(cell table.Cell) table.Cell {
			if r.Policy.Spec().Offline { // a replay has the counts only
				return table.Blank()
			}
			return cell
		}
		latency := func(percent float64) table.Cell { return live(table.Float(r.Work.Latency(percent).Seconds()*1000, 2)) }
		t.Add(table.Text(r.Policy.String()), table.Int(r.Frames), table.Int(r.Work.Transactions()), live(table.Float(r.Work.TpmC(), 0)),
			table.Int(r.IO.Requests), table.Int(r.IO.Hits), table.Int(r.IO.Reads), table.Int(r.IO.Writes),
			table.Float(math.Round(r.IO.Cost*1e6)/1e6, -1), table.Float(float64(r.IO.Hits)/float64(r.IO.Requests), 6),
			table.Float(r.IO.Cost/lruCosts[r.Frames], 3), latency(50), latency(95), latency(99),
			live(table.Int(r.IO.CheckpointWrites)), live(table.Int(r.IO.ScanRequests)),
			table.Int(r.Work.Rollbacks), table.Int(r.Work.Retries), table.Int(r.Work.Scans),
			table.Text(r.Pool.String()), table.Int(config.Data.Warehouses), table.Int(config.Clients), table.Int(config.Warmup),
			table.Int(config.Data.Seed), table.Float(config.Costs.Read, -1), table.Float(config.Costs.Write, -1),
			table.Series(r.HitRatios, 3), table.Series(r.ScanShares, 2))
	}
	return t
}

func cheapestFirst(a, b Result) int {
	return cmp.Or(cmp.Compare(a.Frames, b.Frames), cmp.Compare(a.IO.Cost, b.IO.Cost))
}
