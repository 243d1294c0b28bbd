package sweep

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
)

// replay runs cells on one trace.
type replay struct {
	source *source
	jobs   int
	costs  policy.Costs
	future *policy.Future
	disk   *disk // if not nil, cells run one at a time
}

// runner is a cell while it runs.
type runner struct {
	result *Result
	pool   *sim.Pool
	hits   timeline
}

// run makes one pass for all the cells. again says whether another pass will follow.
func (r *replay) run(ctx context.Context, cells []Result, again bool) error {
	runners := make([]*runner, len(cells))
	for i, cell := range cells {
		pool, err := sim.New(cell.Policy, policy.Config{Frames: cell.Frames, Costs: r.costs, Future: r.future})
		if err != nil {
			return fmt.Errorf("%s: %w", cell.Policy, err)
		}
		if r.disk != nil {
			pool.SetDevice(r.disk)
		}
		runners[i] = &runner{result: &cells[i], pool: pool}
	}
	var scans timeline
	err := r.source.pass(ctx, "replaying", again, func(batch []policy.Access) error {
		scans.count(batch, countScans)
		r.share(runners, batch)
		if r.disk != nil {
			return r.disk.err
		}
		return nil
	})
	if err != nil {
		return err
	}
	scanShares := scans.shares()
	for _, run := range runners {
		run.result.Stats, run.result.Status = run.pool.Stats(), run.pool.Status()
		run.result.HitRatios, run.result.ScanShares = run.hits.shares(), scanShares
	}
	if r.disk != nil {
		return r.disk.settle(runners[0])
	}
	return nil
}

// share has the workers serve a batch to every runner. The slowest go first, so
// that all finish at about the same time.
func (r *replay) share(runners []*runner, batch []policy.Access) {
	slices.SortFunc(runners, func(a, b *runner) int { return cmp.Compare(b.result.Elapsed, a.result.Elapsed) })
	var taken atomic.Int64
	work := func() {
		for i := taken.Add(1); i <= int64(len(runners)); i = taken.Add(1) {
			runners[i-1].serve(batch)
		}
	}
	var helpers sync.WaitGroup
	for range min(r.jobs, len(runners)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}

func (r *runner) serve(batch []policy.Access) {
	start := time.Now()
	r.hits.count(batch, func(part []policy.Access) int64 {
		before := r.pool.Stats().Hits
		for i := range part {
			r.pool.Request(part[i])
		}
		return r.pool.Stats().Hits - before
	})
	r.result.Elapsed += time.Since(start)
}

func countScans(part []policy.Access) (n int64) {
	for i := range part {
		if part[i].Pattern.IsScan() {
			n++
		}
	}
	return n
}
