// Package sweep replays traces under many policies and pool sizes. It is part
// of the engine's inside.
//
// A trace is decoded once for many cells, a batch at a time, and the workers
// share out the cells of each batch. So memory follows the pools, not the trace,
// and a slow policy holds up only one core.
package sweep

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/internal/poolsize"
)

// Config describes a sweep: every trace, at every pool size, under every policy.
type Config struct {
	Traces   []string
	Options  trace.Options
	Policies []policy.Choice
	Pools    []poolsize.Size
	Costs    policy.Costs

	Jobs     int
	Shard    Shard
	Device   string    // a scratch file that does the I/O, if not empty
	Progress io.Writer // may be nil
}

// Result is the outcome of one cell.
type Result struct {
	Trace  string
	Policy policy.Choice
	Pool   poolsize.Size
	Frames int
	sim.Stats
	Status  string        // what the policy has learned
	Elapsed time.Duration // in the policy and on the device, without decoding

	// The share of hits, and of requests hinted as scans, in equal stretches of the trace.
	HitRatios, ScanShares []float64
}

// Run returns the results of the shard's cells, by trace, then pool, then policy.
func Run(ctx context.Context, config Config) ([]Result, error) {
	for _, path := range config.Traces {
		if err := checkReadable(path, config.Options); err != nil {
			return nil, err
		}
	}
	var results []Result
	position := 0
	for _, path := range config.Traces {
		var cells []Result
		for _, pool := range config.Pools {
			for _, choice := range config.Policies {
				if config.Shard.includes(position) {
					cells = append(cells, Result{Trace: path, Policy: choice, Pool: pool})
				}
				position++
			}
		}
		if len(cells) == 0 {
			continue
		}
		if err := runTrace(ctx, config, path, cells); err != nil {
			return nil, err
		}
		results = append(results, cells...)
	}
	return results, nil
}

// runTrace fills in the cells of one trace.
func runTrace(ctx context.Context, config Config, path string, cells []Result) error {
	in := &source{path: path, options: config.Options, progress: config.Progress}
	defer in.close()
	known, err := surveyIfNeeded(ctx, in, cells, config.Device != "")
	if err != nil {
		return err
	}
	for i := range cells {
		if cells[i].Frames, err = cells[i].Pool.Frames(known.pages.count); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	r := replay{source: in, jobs: max(1, config.Jobs), costs: config.Costs, future: known.future}
	if config.Device != "" {
		return r.onDevice(ctx, cells, config.Device, known.pages)
	}
	groups := waves(cells, r.jobs)
	for i, wave := range groups {
		if err := r.run(ctx, wave, i < len(groups)-1); err != nil {
			return err
		}
	}
	return nil
}

// waveFrames bounds the memory of a large sweep, at the price of reading its traces again.
const waveFrames = 4 << 20

// waves splits cells into groups that are in memory together. None leaves a worker idle.
func waves(cells []Result, jobs int) [][]Result {
	var groups [][]Result
	start, frames := 0, 0
	for i, cell := range cells {
		if frames += cell.Frames; frames > waveFrames && i-start >= jobs {
			groups, start, frames = append(groups, cells[start:i]), i, cell.Frames
		}
	}
	return append(groups, cells[start:])
}

// survey is what only a first pass over a trace can tell.
type survey struct {
	pages  pageSet
	future *policy.Future
}

func surveyIfNeeded(ctx context.Context, in *source, cells []Result, needPages bool) (survey, error) {
	var s survey
	if slices.ContainsFunc(cells, func(c Result) bool { return c.Policy.Spec().Offline }) {
		s.future = new(policy.Future)
	}
	needPages = needPages || slices.ContainsFunc(cells, func(c Result) bool { return c.Pool.IsShare() })
	if s.future == nil && !needPages {
		return s, nil
	}
	err := in.pass(ctx, "surveying", true, func(batch []policy.Access) error {
		for _, a := range batch {
			if s.pages.add(a.Page); s.future != nil {
				s.future.Add(a)
			}
		}
		return nil
	})
	return s, err
}
