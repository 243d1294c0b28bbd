package tpcc

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"
)

// Options shape a run.
type Options struct {
	Clients int
	Seed    uint64
	// Variation picks other items and customers, of the same popularity, for
	// the same sequence of kinds of transaction.
	Variation uint64
	// ScanEvery, if positive, starts a reporting query on one more connection
	// after every so many transactions. Tying them to the work and not to the
	// clock gives every run the same scans.
	ScanEvery int64
	// OnDone, if set, hears of each transaction that the server has acknowledged.
	// The clients call it concurrently.
	OnDone func(Outcome)
}

// Driver is the clients of a loaded database.
type Driver struct {
	options  Options
	clients  []*client
	reporter *pgx.Conn
	next     int64
}

type client struct {
	conn   *pgx.Conn
	inputs inputs
}

// Connect opens the connections.
func Connect(ctx context.Context, url string, options Options) (*Driver, error) {
	if options.Clients < 1 {
		return nil, errors.New("a run needs at least one client")
	}
	d := &Driver{options: options}
	if err := d.connect(ctx, url); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Driver) connect(ctx context.Context, url string) (err error) {
	if d.reporter, err = Dial(ctx, url); err != nil {
		return err
	}
	s, err := readScale(ctx, d.reporter)
	if err != nil {
		return err
	}
	in := inputs{scale: s, seed: d.options.Seed, variation: d.options.Variation, constants: runConstants(d.options.Seed, s.lastNameC)}
	for range d.options.Clients {
		conn, err := Dial(ctx, url)
		if err != nil {
			return err
		}
		d.clients = append(d.clients, &client{conn, in})
	}
	return nil
}

// Close ends the connections.
func (d *Driver) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	for _, c := range d.clients {
		c.conn.Close(ctx)
	}
	if d.reporter != nil {
		d.reporter.Close(ctx)
	}
}

// SkipTo sets the number of the next transaction, which starts at 0.
func (d *Driver) SkipTo(n int64) { d.next = n }

// Run runs the next so many transactions, and stops at the first that fails.
func (d *Driver) Run(ctx context.Context, transactions int64) (Result, error) {
	return d.run(ctx, func(taken int64) bool { return taken < transactions })
}

// RunFor starts transactions until the time is up.
func (d *Driver) RunFor(ctx context.Context, duration time.Duration) (Result, error) {
	deadline := time.Now().Add(duration)
	return d.run(ctx, func(int64) bool { return time.Now().Before(deadline) })
}

func (d *Driver) run(ctx context.Context, more func(taken int64) bool) (Result, error) {
	group, ctx := errgroup.WithContext(ctx)
	results := make([]Result, len(d.clients))
	dueScans := make(chan int64)
	var taken atomic.Int64
	var running sync.WaitGroup
	running.Add(len(d.clients))
	start := time.Now()
	for i, c := range d.clients {
		group.Go(func() error {
			defer running.Done()
			for n := taken.Add(1) - 1; more(n); n = taken.Add(1) - 1 {
				if err := d.step(ctx, c, d.next+n, dueScans, &results[i]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	var total Result
	group.Go(func() error { return d.report(ctx, dueScans, &total.Scans) })
	running.Wait()
	elapsed := time.Since(start)
	close(dueScans)
	err := group.Wait()
	for _, r := range results {
		total.Add(r)
	}
	total.Elapsed = elapsed
	d.next += total.Transactions()
	return total, err
}

// step runs transaction n, after handing over a scan that is due. It waits if the last scan still runs.
func (d *Driver) step(ctx context.Context, c *client, n int64, dueScans chan<- int64, result *Result) error {
	if every := d.options.ScanEvery; every > 0 && n%every == every/2 {
		select {
		case dueScans <- n / every:
		case <-ctx.Done():
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	start := time.Now()
	kind, t := c.inputs.at(n)
	outcome, retries, err := c.runToEnd(ctx, kind, t)
	if err != nil {
		return fmt.Errorf("%s: %w", kind, err)
	}
	result.record(outcome, retries, time.Since(start))
	if d.options.OnDone != nil {
		d.options.OnDone(outcome)
	}
	return nil
}

// runToEnd repeats a transaction that lost a conflict, as one may where the
// server's default isolation is above Read Committed.
func (c *client) runToEnd(ctx context.Context, kind Kind, t transaction) (Outcome, int64, error) {
	const (
		maxRetries                             = 1000
		serializationFailure, deadlockDetected = "40001", "40P01"
	)
	for retries := int64(0); ; retries++ {
		outcome := Outcome{Kind: kind}
		err := t.run(ctx, c.conn, &outcome)
		if retries == maxRetries || !hasCode(err, serializationFailure) && !hasCode(err, deadlockDetected) {
			return outcome, retries, err
		}
		if _, err := c.conn.Exec(ctx, "ROLLBACK"); err != nil {
			return outcome, retries, err
		}
	}
}

func (d *Driver) report(ctx context.Context, due <-chan int64, done *int64) error {
	for n := range due {
		if _, err := d.reporter.Exec(ctx, reports[n%int64(len(reports))]); err != nil {
			return fmt.Errorf("reporting query: %w", err)
		}
		*done++
	}
	return nil
}
