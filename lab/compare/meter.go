package compare

import (
	"cmp"
	"context"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/lab/tpcc"
)

// Counters are the server's, from pg_stat_buffer.
type Counters struct {
	Requests, Hits, ScanRequests int64
	Reads, Writes                int64
	CheckpointWrites             int64
	Cost                         float64
}

func (c *Counters) add(other Counters) {
	c.Requests += other.Requests
	c.Hits += other.Hits
	c.ScanRequests += other.ScanRequests
	c.Reads += other.Reads
	c.Writes += other.Writes
	c.CheckpointWrites += other.CheckpointWrites
	c.Cost += other.Cost
}

// meter reads the server's counters into a result, between start and stop.
type meter struct {
	result *Result
	window int64 // transactions to a point of the timeline

	mu      sync.Mutex // clients tick concurrently
	admin   *pgx.Conn
	running bool
	ticks   int64
	last    Counters
	err     error
}

// exec is for times when no client runs.
func (m *meter) exec(ctx context.Context, statements ...string) error {
	return tpcc.ExecAll(ctx, m.admin, statements...)
}

func (m *meter) read(ctx context.Context) (c Counters, err error) {
	err = m.admin.QueryRow(ctx, `SELECT requests, hits, scan_requests, reads, writes, checkpoint_writes, io_cost FROM pg_stat_buffer`).
		Scan(&c.Requests, &c.Hits, &c.ScanRequests, &c.Reads, &c.Writes, &c.CheckpointWrites, &c.Cost)
	return c, err
}

func (m *meter) start(ctx context.Context) error {
	m.running = true
	return m.exec(ctx, "SELECT pg_stat_reset()")
}

// tick counts a transaction, and ends a window of the timeline if one is full.
func (m *meter) tick(ctx context.Context) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.running || m.err != nil {
		return
	}
	if m.ticks++; m.ticks%m.window != 0 {
		return
	}
	var now Counters
	if now, m.err = m.read(ctx); m.err != nil {
		return
	}
	requests := float64(max(1, now.Requests-m.last.Requests))
	m.result.HitRatios = append(m.result.HitRatios, float64(now.Hits-m.last.Hits)/requests)
	m.result.ScanShares = append(m.result.ScanShares, float64(now.ScanRequests-m.last.ScanRequests)/requests)
	m.last = now
}

func (m *meter) stop(ctx context.Context) error {
	m.running = false
	total, err := m.read(ctx)
	m.result.IO.add(total)
	return cmp.Or(m.err, err)
}
