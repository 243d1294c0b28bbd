package bench

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/postgres"
)

// process is a server that can be crashed and started again.
type process interface {
	Addr() string
	URL() string
	Pid() int
	Kill() error
	Restart() error
	Close() error
}

// contender is one of the two servers.
type contender struct {
	process
	Options
	name string
	cap  *memoryCap // may be nil

	transactions int64 // of TPC-C, so far
}

// memory is what a server may use, in MB.
type memory struct {
	pool int
	// cap, if not 0, bounds all of the server's memory, the system's cache of its files included.
	// Then each server divides it as suits it, and pool is not used.
	cap int
}

// Under a cap ebresdb needs overhead beside its pool, of which heapLimit is for Go's heap. Both are in MB.
const overhead, heapLimit = 72, 48

func startOurs(ctx context.Context, options Options, m memory) (*contender, error) {
	var environment []string
	if m.cap > 0 {
		m.pool, environment = m.cap-overhead, []string{fmt.Sprintf("GOMEMLIMIT=%dMiB", heapLimit)}
	}
	server, err := startEbresdb(ctx, options, m.pool, m.settings(), environment)
	if err != nil {
		return nil, err
	}
	return enter(&contender{process: server, Options: options, name: "ebresdb"}, m)
}

// settings are those that both servers get. They checkpoint no more than an operator would let them.
func (m memory) settings() []string {
	shared := []string{"max_wal_size=4GB", "checkpoint_timeout=15min"}
	if m.cap > 0 {
		return append(shared, "work_mem=4MB", "maintenance_work_mem=4MB")
	}
	return append(shared, "work_mem=16MB", "maintenance_work_mem=64MB")
}

func startTheirs(_ context.Context, options Options, m memory) (*contender, error) {
	if _, err := postgres.Program("initdb"); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	cache := m.pool
	if m.cap > 0 {
		m.pool, cache = m.cap/4, m.cap*3/4 // the rest is the system's cache, on which PostgreSQL relies
	}
	server, err := postgres.Start(postgres.Config{Dir: options.Dir, Settings: append(m.settings(),
		fmt.Sprintf("shared_buffers=%dMB", m.pool), fmt.Sprintf("effective_cache_size=%dMB", cache),
		"wal_level=minimal", "max_wal_senders=0", "min_wal_size=1GB", "random_page_cost=1.1", "effective_io_concurrency=200",
		"max_parallel_workers_per_gather=0", "jit=off",
	)})
	if err != nil {
		return nil, err
	}
	return enter(&contender{process: server, Options: options, name: "PostgreSQL"}, m)
}

func enter(c *contender, m memory) (_ *contender, err error) {
	if m.cap > 0 {
		if c.cap, err = newMemoryCap(m.cap); err == nil {
			err = c.cap.add(family(c.Pid()))
		}
	}
	if err != nil {
		return nil, errors.Join(err, c.close())
	}
	return c, nil
}

func (c *contender) close() error {
	c.signal(syscall.SIGCONT)
	err := c.Close()
	if c.cap != nil {
		err = errors.Join(err, c.cap.remove())
	}
	return err
}

// turn lets the server run for the length of some work. Between turns it is stopped, so that what it has
// put off, such as vacuum or write-back, is done in its own time and not in its rival's.
func (c *contender) turn(work func() error) error {
	c.signal(syscall.SIGCONT)
	defer func() {
		c.signal(syscall.SIGSTOP)
		syscall.Sync()
	}()
	return work()
}

func (c *contender) signal(signal syscall.Signal) {
	for _, pid := range family(c.Pid()) {
		_ = syscall.Kill(pid, signal) // it may have ended since it was listed
	}
}

// measure runs work, and adds to its sample the time, unless the client has measured that, and the server's usage.
func (c *contender) measure(work func() (Sample, error)) (Sample, error) {
	before, start := usageOf(c.Pid()), time.Now()
	sample, err := work()
	if sample.Elapsed == 0 {
		sample.Elapsed = time.Since(start)
	}
	sample.Usage = usageOf(c.Pid()).minus(before)
	return sample, err
}

func (c *contender) exec(ctx context.Context, statements ...string) error {
	conn, err := pgx.Connect(ctx, c.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

func (c *contender) port() string {
	_, port, _ := net.SplitHostPort(c.Addr())
	return port
}

func (c *contender) scaled(size int) int { return max(int(float64(size)*c.Scale), 1) }
