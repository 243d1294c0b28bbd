// Package bench races ebresdb against PostgreSQL 15. It starts both with the same memory and with synced
// commits, and lets them take turns, so that the noise of the machine meets both alike. It needs Linux,
// whose /proc tells what a server has used. It is part of the engine's inside, not of the offered Go API.
package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// Options shape a race.
type Options struct {
	Binary   string // of ebresdb
	Dir      string // under which the data directories are made
	Rounds   int
	Duration time.Duration // of a round, for workloads that run against the clock
	// Scale multiplies the size of the data; 1 is the size that the manual reports.
	Scale float64
	GoTPC string // the program; "" looks on PATH
	// Progress hears of each step.
	Progress func(step string)
}

// ErrUnavailable marks a workload that lacks a program or a permission here.
var ErrUnavailable = errors.New("cannot run here")

// Sample is what one server did in one round.
type Sample struct {
	Work    float64 // in the workload's unit
	Elapsed time.Duration
	P99     time.Duration // 0 if the client does not tell
	Usage
}

// Rate is the work in a second.
func (s Sample) Rate() float64 { return s.Work / s.Elapsed.Seconds() }

// Result is a workload's samples, round by round.
type Result struct {
	Workload     *Workload
	Ours, Theirs []Sample
}

// Median returns the middle value of a figure over the samples.
func Median(samples []Sample, figure func(Sample) float64) float64 {
	values := make([]float64, len(samples))
	for i, sample := range samples {
		values[i] = figure(sample)
	}
	return median(values)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// Ratio compares each round's two rates: above 1, ebresdb was faster.
func (r Result) Ratio() (middle, lowest, highest float64) {
	ratios := make([]float64, len(r.Ours))
	for i := range ratios {
		ratios[i] = r.Ours[i].Rate() / r.Theirs[i].Rate()
	}
	return median(ratios), slices.Min(ratios), slices.Max(ratios)
}

// Run races the workloads in order, and reports each one's result or why it is unavailable.
// Neighbours that use the same data share it.
func Run(ctx context.Context, workloads []*Workload, options Options, report func(Result, error)) error {
	for len(workloads) > 0 {
		sharing := 1
		for sharing < len(workloads) && workloads[sharing].data == workloads[0].data {
			sharing++
		}
		group := workloads[:sharing]
		if err := raceOn(ctx, group, options, report); errors.Is(err, ErrUnavailable) {
			for _, w := range group {
				report(Result{Workload: w}, err)
			}
		} else if err != nil {
			return err
		}
		workloads = workloads[sharing:]
	}
	return nil
}

func raceOn(ctx context.Context, workloads []*Workload, options Options, report func(Result, error)) (err error) {
	data := workloads[0].data
	var pair []*contender
	for _, start := range []func(context.Context, Options, memory) (*contender, error){startOurs, startTheirs} {
		var c *contender
		if c, err = start(ctx, options, data.memory(options)); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, c.close()) }()
		options.Progress(fmt.Sprintf("loading %s into %s", data.name, c.name))
		err = c.turn(func() error {
			if err := data.load(ctx, c); err != nil {
				return err
			}
			return c.exec(ctx, "VACUUM ANALYZE", "CHECKPOINT")
		})
		if err != nil {
			return fmt.Errorf("loading %s into %s: %w", data.name, c.name, err)
		}
		pair = append(pair, c)
	}
	for _, w := range workloads {
		result, err := race(ctx, w, pair, options)
		if err != nil {
			return err
		}
		report(result, nil)
	}
	return nil
}

// race gives each server a round that is not counted, if the workload needs a warm pool. Who goes first alternates.
func race(ctx context.Context, w *Workload, pair []*contender, options Options) (Result, error) {
	var samples [2][]Sample
	first := 1
	if w.warms {
		first = 0
	}
	for round := first; round <= options.Rounds; round++ {
		for turn := range pair {
			side := (round + turn) % 2
			c := pair[side]
			options.Progress(fmt.Sprintf("%s on %s, round %d", w.Name, c.name, round))
			var sample Sample
			err := c.turn(func() (err error) {
				sample, err = w.run(ctx, c)
				return err
			})
			if err != nil {
				return Result{}, fmt.Errorf("%s on %s: %w", w.Name, c.name, err)
			}
			if round > 0 {
				samples[side] = append(samples[side], sample)
			}
		}
	}
	return Result{w, samples[0], samples[1]}, nil
}
