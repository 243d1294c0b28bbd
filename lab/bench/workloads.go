package bench

import (
	"context"
	"strconv"
	"time"

	"github.com/ebresdb/ebresdb/lab/tpcc"
)

// Workload is something to race on.
type Workload struct {
	Name  string
	Unit  string // of its work
	data  *dataset
	warms bool
	run   func(context.Context, *contender) (Sample, error)
}

type dataset struct {
	name string
	// megabytes is the size after loading, at scale 1. If capped, the servers get a tenth of it.
	megabytes int
	capped    bool
	load      func(context.Context, *contender) error
}

// smallestCap is the least memory in which both servers work, in MB.
const smallestCap = 128

func (d *dataset) memory(options Options) memory {
	size := int(float64(d.megabytes) * options.Scale)
	if d.capped {
		return memory{cap: max(size/10, smallestCap)}
	}
	return memory{pool: max(3*size, 128)}
}

const (
	clients    = 8
	warehouses = 10
	branches   = 50 // pgbench's scale

	accountsPerBranch = 100_000
)

func loadTPCC(warehouses int) func(context.Context, *contender) error {
	return func(ctx context.Context, c *contender) error {
		return tpcc.Load(ctx, c.URL(), tpcc.LoadOptions{Warehouses: c.scaled(warehouses), Seed: 1})
	}
}

func loadPgbench(branches int) func(context.Context, *contender) error {
	return func(ctx context.Context, c *contender) error {
		_, err := c.pgbench(ctx, "-i", "-q", "-s", strconv.Itoa(c.scaled(branches)))
		return err
	}
}

var (
	tpccData      = &dataset{name: "TPC-C", megabytes: 1000, load: loadTPCC(warehouses)}
	largeTPCCData = &dataset{name: "TPC-C", megabytes: 2000, capped: true, load: loadTPCC(2 * warehouses)}
	pgbenchData   = &dataset{name: "pgbench", megabytes: 750, load: loadPgbench(branches)}
	largeAccounts = &dataset{name: "pgbench", megabytes: 1280, capped: true, load: loadPgbench(2 * branches)}
	goTPCData     = &dataset{name: "go-tpc", megabytes: 1000, load: func(ctx context.Context, c *contender) error {
		_, err := c.goTPC(ctx, "tpcc", "prepare", "-T", "2", "--no-check")
		return err
	}}
	sysbenchData = &dataset{name: "sysbench", megabytes: 100, load: func(ctx context.Context, c *contender) error {
		_, err := c.sysbench(ctx, "prepare")
		return err
	}}
)

func pgbenchScript(name string, clients int, args ...string) *Workload {
	return &Workload{name, "transaction", pgbenchData, true, func(ctx context.Context, c *contender) (Sample, error) {
		return c.runPgbench(ctx, append([]string{"-c", strconv.Itoa(clients), "-T", c.wholeSeconds()}, args...)...)
	}}
}

// Workloads returns them all, those with the same data next to each other.
func Workloads() []*Workload {
	return []*Workload{
		{"tpcc", "new order", tpccData, true, runTPCC},
		{"go-tpc", "new order", goTPCData, true, runGoTPC},
		{"tpcc-large", "new order", largeTPCCData, true, runTPCC},
		pgbenchScript("select-simple", clients, "-S", "-M", "simple"),
		pgbenchScript("select-prepared", clients, "-S", "-M", "prepared"),
		pgbenchScript("tpcb-8", clients, "-M", "prepared"),
		pgbenchScript("tpcb-64", 64, "-M", "prepared"),
		{"recovery", "transaction", pgbenchData, false, runRecovery},
		{"load", "row", pgbenchData, false, runLoad},
		{"sysbench", "transaction", sysbenchData, true, runSysbench},
		{"sum", "row", largeAccounts, false, runSum},
	}
}

func runLoad(ctx context.Context, c *contender) (Sample, error) {
	return c.measure(func() (Sample, error) {
		return Sample{Work: float64(c.scaled(branches) * accountsPerBranch)}, pgbenchData.load(ctx, c)
	})
}

func runSum(ctx context.Context, c *contender) (Sample, error) {
	return c.measure(func() (Sample, error) {
		return Sample{Work: float64(c.scaled(2*branches) * accountsPerBranch)}, c.exec(ctx, "SELECT sum(abalance) FROM pgbench_accounts")
	})
}

// runRecovery times the start after a crash that follows a fixed amount of work.
func runRecovery(ctx context.Context, c *contender) (Sample, error) {
	if err := c.exec(ctx, "CHECKPOINT"); err != nil {
		return Sample{}, err
	}
	work, err := c.runPgbench(ctx, "-M", "prepared", "-c", strconv.Itoa(clients), "-t", strconv.Itoa(c.scaled(5000)))
	if err == nil {
		err = c.Kill()
	}
	if err != nil {
		return Sample{}, err
	}
	start := time.Now()
	if err := c.Restart(); err != nil {
		return Sample{}, err
	}
	return Sample{Work: work.Work, Elapsed: time.Since(start), Usage: usageOf(c.Pid())}, nil
}
