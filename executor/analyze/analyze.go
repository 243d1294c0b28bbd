// Package analyze samples a table and describes its columns for the planner.
// It is part of the engine's inside, not of the offered Go API.
package analyze

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

const (
	samplePages  = 600
	sampleRows   = 6000
	sampleBytes  = 32 << 20
	widestValue  = 256 // a wider one counts as distinct, and is not kept
	commonValues = 25
	buckets      = 50
)

// Table returns the statistics of t. The same contents give the same sample.
func Table(tx *txn.Txn, t *catalog.Table, hint bufmgr.Hint) (*catalog.Statistics, error) {
	rows, total, err := sample(tx, t, hint)
	if err != nil {
		return nil, err
	}
	statistics := &catalog.Statistics{Rows: total, Pages: int64(t.Heap.Pages()), Columns: make([]catalog.ColumnStatistics, len(t.Columns))}
	values := make([]types.Value, len(rows))
	for position, column := range t.Columns {
		if column.Dropped || len(rows) == 0 {
			continue
		}
		reader := t.Codec.Reader([]int{position}, []int{0})
		var arena types.Arena
		for i, row := range rows {
			if err := reader.Read(row.stored, values[i:], &arena); err != nil {
				return nil, err
			}
		}
		statistics.Columns[position] = describe(values, total, column.Type.Comparable())
	}
	return statistics, tx.Interrupted()
}

type sampledRow struct {
	tid    heap.TID
	stored []byte
}

// sample reads one page from each of equal stretches of the table, and keeps a reservoir of their rows.
// It returns them in the table's order, with an estimate of all its rows.
func sample(tx *txn.Txn, t *catalog.Table, hint bufmgr.Hint) (rows []sampledRow, total float64, err error) {
	snapshot := tx.LatestSnapshot()
	defer snapshot.Release()
	var cursor heap.Cursor
	cursor.Open(t.Heap, tx, snapshot, hint)
	defer cursor.Release()

	pages := uint64(t.Heap.Pages())
	random, stretches := rand.New(rand.NewPCG(pages, 1)), min(pages, samplePages)
	seen, size := 0, 0
	for i := range stretches {
		from, to := i*pages/stretches, (i+1)*pages/stretches
		page := uint32(from + random.Uint64N(to-from))
		for cursor.SeekPages(page, page+1); ; seen++ {
			ok, err := cursor.Next()
			if err != nil {
				return nil, 0, err
			}
			if !ok {
				break
			}
			slot := random.IntN(seen + 1)
			if len(rows) < sampleRows && size < sampleBytes {
				slot, rows = len(rows), append(rows, sampledRow{})
			}
			if slot < len(rows) {
				size += len(cursor.Row()) - len(rows[slot].stored)
				rows[slot] = sampledRow{cursor.TID(), append(rows[slot].stored[:0], cursor.Row()...)}
			}
		}
	}
	slices.SortFunc(rows, func(a, b sampledRow) int { return cmp.Compare(a.tid, b.tid) })
	return rows, math.Round(float64(seen) * float64(pages) / float64(max(stretches, 1))), nil
}

// run is a value with the number of times that the sample has it.
type run struct {
	value types.Value
	count int
}

// describe takes a column's sampled values in the table's order.
func describe(values []types.Value, total float64, ordered bool) catalog.ColumnStatistics {
	var order []int // of the values that are kept, once sorted
	present, width := 0, 0
	for i, v := range values {
		if v.IsNull() {
			continue
		}
		if present, width = present+1, width+v.Size(); ordered && v.Size() <= widestValue {
			order = append(order, i)
		}
	}
	n := float64(len(values))
	stats := catalog.ColumnStatistics{Analyzed: true, NullFraction: 1 - float64(present)/n, Width: width / max(present, 1)}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(types.Compare(values[a], values[b]), a-b) })

	var runs []run
	for k, i := range order {
		if k == 0 || !types.Equal(values[i], values[order[k-1]]) {
			runs = append(runs, run{value: values[i]})
		}
		runs[len(runs)-1].count++
	}
	stats.Distinct = distinct(runs, present-len(order), present, total*(1-stats.NullFraction), total)
	if len(order) < 2 {
		return stats
	}
	stats.Correlation = correlation(order)
	for b := range min(buckets, len(order)-1) + 1 {
		stats.Histogram = append(stats.Histogram, values[order[b*(len(order)-1)/min(buckets, len(order)-1)]].Clone())
	}

	// A value is common if all are listed, or if it stands well above the average.
	threshold := 0.0
	if len(runs) > commonValues {
		threshold = 2*float64(len(order))/float64(len(runs)) + 2
	}
	slices.SortStableFunc(runs, func(a, b run) int { return b.count - a.count })
	for _, r := range runs[:min(len(runs), commonValues)] {
		if float64(r.count) > threshold {
			stats.Common, stats.Frequencies = append(stats.Common, r.value.Clone()), append(stats.Frequencies, float64(r.count)/n)
		}
	}
	return stats
}

// distinct is the Duj1 estimator of Haas and Stokes. A count that looks as if it grows with the table is
// returned as a negative share of its rows.
func distinct(runs []run, unkept, sampled int, population, rows float64) float64 {
	if sampled == 0 {
		return 0
	}
	seen, once, n := float64(len(runs)+unkept), float64(unkept), float64(sampled)
	for _, r := range runs {
		if r.count == 1 {
			once++
		}
	}
	estimate := math.Round(n * seen / (n - once + once*n/max(population, n)))
	if estimate > rows/10 {
		return -min(estimate/rows, 1)
	}
	return estimate
}

// correlation is Pearson's, between a value's rank and its place in the table.
func correlation(order []int) float64 {
	var x, y, xx, yy, xy float64
	for rank, place := range order {
		r, p := float64(rank), float64(place)
		x, y, xx, yy, xy = x+r, y+p, xx+r*r, yy+p*p, xy+r*p
	}
	n := float64(len(order))
	return (n*xy - x*y) / math.Sqrt((n*xx-x*x)*(n*yy-y*y))
}
