package compare

import (
	"context"
	"errors"
	"io"
	"path/filepath"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
)

// The traces of the run that Belady's policy replays.
const warmupTrace, countedTrace = "warmup.csv.zst", "counted.csv.zst"

// record has the server write its requests to the trace, or stop, if this is that run.
func (c *comparison) record(ctx context.Context, m *meter, name string) error {
	if !c.recording {
		return nil
	}
	return m.exec(ctx, "SET buffer_trace = '"+name+"'")
}

// addBelady does the work once more, since recording would slow a run that is timed, and replays
// its requests at each pool size.
func (c *comparison) addBelady(ctx context.Context, dataDir string) error {
	belady, err := policy.Parse("belady")
	if err != nil {
		return err
	}
	recorded := Result{Policy: c.results[0].Policy, Frames: c.results[0].Frames}
	c.recording = true
	if err := c.withServer(dataDir, func(url string) error { return c.turn(ctx, url, &recorded, 0, c.Transactions) }); err != nil {
		return err
	}
	r := &recording{dir: filepath.Join(dataDir, "traces")}
	if err := errors.Join(r.each(warmupTrace, r.future.Add), r.each(countedTrace, func(a policy.Access) {
		r.future.Add(a)
		r.counted++
	})); err != nil {
		return err
	}
	for i := range c.Pools {
		live := c.results[i*len(c.Policies)]
		result := Result{Policy: belady, Pool: live.Pool, Frames: live.Frames, Work: recorded.Work}
		if result.IO, err = c.replay(r, belady, live.Frames); err != nil {
			return err
		}
		c.results = append(c.results, result)
	}
	return ctx.Err()
}

type recording struct {
	dir     string
	future  policy.Future
	counted int64 // requests after the warm-up
}

func (r *recording) each(name string, visit func(policy.Access)) error {
	reader, err := trace.Open(filepath.Join(r.dir, name), trace.Options{})
	if err != nil {
		return err
	}
	defer reader.Close()
	for batch := make([]policy.Access, 4096); ; {
		n, err := reader.Read(batch)
		for _, a := range batch[:n] {
			visit(a)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// replay puts the checkpoints, which a trace does not show, after the same shares of the requests as they
// had of the transactions.
func (c *comparison) replay(r *recording, choice policy.Choice, frames int) (Counters, error) {
	pool, err := sim.New(choice, policy.Config{Frames: frames, Costs: c.Costs, Future: &r.future})
	if err == nil {
		err = r.each(warmupTrace, func(a policy.Access) { pool.Request(a) })
	}
	if err != nil {
		return Counters{}, err
	}
	pool.ResetStats()
	interval := int64(float64(r.counted)*float64(c.CheckpointEvery)/float64(c.Transactions)) + 1
	var requests int64
	err = r.each(countedTrace, func(a policy.Access) {
		pool.Request(a)
		if requests++; requests%interval == 0 {
			pool.Flush()
		}
	})
	stats := pool.Stats()
	return Counters{Requests: stats.Requests, Hits: stats.Hits, Reads: stats.Reads, Writes: stats.Writes, Cost: stats.IOCost}, err
}
