// Package compare runs TPC-C under several policies and pool sizes, switching
// between them with SET. It is part of the engine's inside.
//
// What makes the comparison fair:
//
//  1. Every policy gets the same transactions, and the same scans among them.
//  2. It starts from an empty pool, and its warm-up is not counted.
//  3. Checkpoints come after the same transactions, and nothing runs by the
//     clock: automatic checkpoints and vacuum are off.
//  4. On a server of our own, each run starts from a copy of the loaded data.
//     On another server the data drifts, so the policies take turns in rounds
//     that run forwards and backwards, and each turn draws its keys afresh.
//  5. A run counts only if the consistency conditions hold after it.
package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/lab/tpcc"
)

// Config describes a comparison: every policy at every pool size.
type Config struct {
	Policies []policy.Choice
	Pools    []poolsize.Size
	Costs    policy.Costs
	Data     tpcc.LoadOptions // its seed is the transactions' too

	Clients         int
	Transactions    int64 // counted, for each policy and pool size
	Warmup          int64
	CheckpointEvery int64
	Scans           bool
	// Belady adds a result for each pool size, from a replay. It needs a server of our own and a warm-up.
	Belady bool

	URL      string // a running server; if empty, one is started under Dir
	Rounds   int    // on a running server
	Dir      string // empty for the system's temporary directory
	Progress io.Writer
}

// Result is the outcome of one policy at one pool size.
type Result struct {
	Policy policy.Choice
	Pool   poolsize.Size
	Frames int
	Work   tpcc.Result
	IO     Counters

	// The share of hits, and of requests from scans, in equal stretches of the work.
	HitRatios, ScanShares []float64
}

type comparison struct {
	Config
	results []Result
	bar     *progress.Bar

	// variation changes with each turn on the same data. A repeat of the same input
	// would find its rows side by side, where the first turn's updates put them.
	variation uint64
	recording bool // the turn is the one that Belady's policy replays
}

// Run returns the results by pool size, then by policy.
func Run(ctx context.Context, config Config) ([]Result, error) {
	c := &comparison{Config: config}
	defer func() { c.bar.Done() }()
	run := c.onOwnServer
	if c.URL != "" {
		run = c.onRunningServer
	}
	if err := run(ctx); err != nil {
		return nil, err
	}
	return c.results, nil
}

// load fills the database, and plans the runs now that its size is known.
func (c *comparison) load(ctx context.Context, url string, rounds int) error {
	c.bar = progress.Start(c.Progress, "loading TPC-C", 0)
	if err := tpcc.Load(ctx, url, c.Data); err != nil {
		return err
	}
	c.bar.Done()
	pages, err := tpcc.Pages(ctx, url)
	if err != nil {
		return err
	}
	for _, pool := range c.Pools {
		frames, err := pool.Frames(pages)
		if err != nil {
			return err
		} else if frames < MinFrames {
			return fmt.Errorf("pool size %s is %d of the %d pages, and a server needs at least %d", pool, frames, pages, MinFrames)
		}
		for _, choice := range c.Policies {
			c.results = append(c.results, Result{Policy: choice, Pool: pool, Frames: frames})
		}
	}
	if c.Progress != nil {
		fmt.Fprintf(c.Progress, "loaded %d pages (%d MB); running %d transactions for each policy and pool size\n",
			pages, pages*poolsize.PageBytes>>20, c.Transactions)
	}
	runs := int64(len(c.results))
	if c.Belady {
		runs++
	}
	c.bar = progress.Start(c.Progress, "running", runs*(c.Transactions+int64(rounds)*c.Warmup))
	return nil
}

// onRunningServer leaves the server's settings as it found them.
func (c *comparison) onRunningServer(ctx context.Context) (err error) {
	saved, err := saveSettings(ctx, c.URL)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, saved.restore(c.URL)) }()
	rounds := int(min(int64(c.Rounds), c.Transactions))
	if err := c.load(ctx, c.URL, rounds); err != nil {
		return err
	}
	order := make([]*Result, len(c.results))
	for i := range order {
		order[i] = &c.results[i]
	}
	var first int64
	for round := range int64(rounds) {
		share := c.Transactions*(round+1)/int64(rounds) - c.Transactions*round/int64(rounds)
		for _, result := range order {
			if err := c.turn(ctx, c.URL, result, first, share); err != nil {
				return err
			}
			c.variation++
		}
		first += share
		slices.Reverse(order)
	}
	if err := saved.restore(c.URL); err != nil { // the check is quicker in the server's own pool
		return err
	}
	c.bar.Describe("checking consistency")
	return tpcc.Check(ctx, c.URL)
}

// turn has a policy warm up from transaction number first, and adds the next so many to its result.
func (c *comparison) turn(ctx context.Context, url string, result *Result, first, transactions int64) error {
	c.bar.Describe(fmt.Sprintf("%s with %d pages", result.Policy, result.Frames))
	err := tpcc.WithConn(ctx, url, func(admin *pgx.Conn) error {
		if err := c.settings(result).apply(ctx, admin); err != nil {
			return err
		}
		m := &meter{admin: admin, result: result, window: max(1, c.Transactions/timelineWindows)}
		options := tpcc.Options{Clients: c.Clients, Seed: c.Data.Seed, Variation: c.variation, OnDone: func(tpcc.Outcome) {
			c.bar.Add(1)
			m.tick(ctx)
		}}
		if c.Scans {
			options.ScanEvery = min(maxScanInterval, max(1, c.Transactions/minScans))
		}
		driver, err := tpcc.Connect(ctx, url, options)
		if err != nil {
			return err
		}
		defer driver.Close()
		driver.SkipTo(first)
		return c.measure(ctx, driver, m, transactions)
	})
	if err != nil {
		return fmt.Errorf("%s with %d pages: %w", result.Policy, result.Frames, err)
	}
	return nil
}

const (
	timelineWindows = 120
	maxScanInterval = 2000 // transactions
	minScans        = 3    // so that even a short run has each reporting query
)

func (c *comparison) measure(ctx context.Context, driver *tpcc.Driver, m *meter, transactions int64) error {
	if err := m.exec(ctx, "CHECKPOINT", "SELECT pg_buffer_evict_all()"); err != nil {
		return err
	}
	if err := c.record(ctx, m, warmupTrace); err != nil {
		return err
	}
	if _, err := driver.Run(ctx, c.Warmup); err != nil {
		return err
	}
	if err := errors.Join(c.record(ctx, m, countedTrace), m.start(ctx)); err != nil {
		return err
	}
	work := &m.result.Work
	for end := work.Transactions() + transactions; work.Transactions() < end; {
		done := work.Transactions()
		if done > 0 && done%c.CheckpointEvery == 0 {
			start := time.Now()
			if err := m.exec(ctx, "CHECKPOINT"); err != nil {
				return err
			}
			work.Elapsed += time.Since(start)
		}
		stretch, err := driver.Run(ctx, min(end-done, c.CheckpointEvery-done%c.CheckpointEvery))
		if err != nil {
			return err
		}
		work.Add(stretch)
	}
	return errors.Join(m.stop(ctx), c.record(ctx, m, ""))
}
