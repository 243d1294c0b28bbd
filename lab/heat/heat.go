// Package heat compares the methods of package hotcold on one access log. It is part
// of the engine's inside.
package heat

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/internal/table"
)

// reference is the method that losses are measured against.
const reference = "frequency"

// Config describes a comparison.
type Config struct {
	Options  hotcold.Options // all but Method and Hot
	Methods  []string
	Hot      []int
	Test     float64 // the share at the log's end that no method learns from
	Progress io.Writer
}

// Row is one method at one size of the hot set.
type Row struct {
	hotcold.Evaluation
	Method string
	Size   int
	// Loss is how far the hit rate is below that of counting every earlier access.
	Loss      float64
	Allocated uint64 // bytes, the test's own included
}

// Compare evaluates each method at each size, one at a time so that they can be timed.
func Compare(ctx context.Context, log hotcold.Log, c Config) (rows []Row, err error) {
	first := log.Len() - int64(math.Ceil(float64(log.Len())*c.Test))
	bar := progress.Start(c.Progress, "evaluating", int64(len(c.Hot)*len(c.Methods)))
	defer bar.Done()
	for _, size := range c.Hot {
		perfect, err := hotcold.Evaluate(ctx, log, first, hotcold.Options{Method: reference, Hot: size})
		if err != nil {
			return nil, err
		}
		for _, method := range c.Methods {
			bar.Describe(fmt.Sprintf("%s, %d hot", method, size))
			o, row := c.Options, Row{Method: method, Size: size}
			o.Method, o.Hot = method, size
			runtime.GC() // the last method's garbage is not this one's time
			before := allocated()
			if row.Evaluation, err = hotcold.Evaluate(ctx, log, first, o); err != nil {
				return nil, err
			}
			row.Hot, row.Loss, row.Allocated = nil, perfect.HitRate-row.HitRate, allocated()-before
			rows = append(rows, row)
			bar.Add(1)
		}
	}
	return rows, nil
}

func allocated() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc
}

// Table lists the rows.
func Table(rows []Row) *table.Table {
	t := table.New("hot", "method", "hit_rate", "loss", "online_hit_rate", "seconds", "tracked", "allocated_mb")
	for _, r := range rows {
		t.Add(table.Int(r.Size), table.Text(r.Method), table.Float(r.HitRate, 4), table.Float(r.Loss, 4),
			table.Float(r.OnlineHitRate, 4), table.Float(r.Time.Seconds(), 3), table.Int(r.Tracked),
			table.Float(float64(r.Allocated)/(1<<20), 1))
	}
	return t
}

// Watched returns log, with each read added to bar.
func Watched(log hotcold.Log, bar *progress.Bar) hotcold.Log { return watched{log, bar} }

type watched struct {
	hotcold.Log
	bar *progress.Bar
}

func (w watched) ReadAt(ids []uint64, position int64) error {
	w.bar.Add(int64(len(ids)))
	return w.Log.ReadAt(ids, position)
}

// methodsOf returns the methods in the order of their first rows.
func methodsOf(rows []Row) (methods []string) {
	for _, r := range rows {
		if !slices.Contains(methods, r.Method) {
			methods = append(methods, r.Method)
		}
	}
	return methods
}
