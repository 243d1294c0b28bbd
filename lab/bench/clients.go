package bench

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/internal/postgres"
	"github.com/ebresdb/ebresdb/lab/tpcc"
)

// client runs an outside program, and returns what it printed.
func client(ctx context.Context, program string, args ...string) (string, error) {
	path, err := postgres.Program(program)
	if err != nil {
		return "", fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	output, err := exec.CommandContext(ctx, path, args...).CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", program, err, lastLine(string(output)))
	}
	return string(output), nil
}

func lastLine(output string) string {
	output = strings.TrimSpace(output)
	return output[strings.LastIndexByte(output, '\n')+1:]
}

// numberAfter returns the number that follows the last of the labels, each of which is sought after the one before.
func numberAfter(text string, labels ...string) (float64, bool) {
	for _, label := range labels {
		var found bool
		if _, text, found = strings.Cut(text, label); !found {
			return 0, false
		}
	}
	text = strings.TrimLeft(text, " \t")
	digits := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(text[:len(text)-len(digits)], 64)
	return number, err == nil
}

// report is a client's output, from which figures are read. It keeps the first one missing as its error.
type report struct {
	text string
	err  error
}

func newReport(text string, err error) *report { return &report{text, err} }

func (r *report) number(labels ...string) float64 {
	number, ok := numberAfter(r.text, labels...)
	if !ok {
		r.err = cmp.Or(r.err, fmt.Errorf("the client did not report %q: %s", labels[len(labels)-1], lastLine(r.text)))
	}
	return number
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (c *contender) wholeSeconds() string { return strconv.Itoa(max(int(c.Duration.Seconds()), 1)) }

func (c *contender) pgbench(ctx context.Context, args ...string) (string, error) {
	return client(ctx, "pgbench", append(args, c.URL())...)
}

func (c *contender) runPgbench(ctx context.Context, args ...string) (Sample, error) {
	return c.measure(func() (Sample, error) {
		r := newReport(c.pgbench(ctx, append(args, "-n", "-j", "2")...))
		done, rate := r.number("actually processed:"), r.number("tps =")
		return Sample{Work: done, Elapsed: seconds(done / rate)}, r.err
	})
}

func (c *contender) sysbench(ctx context.Context, args ...string) (string, error) {
	return client(ctx, "sysbench", append([]string{
		"oltp_read_write", "--db-driver=pgsql", "--pgsql-host=127.0.0.1", "--pgsql-port=" + c.port(), "--pgsql-user=postgres",
		"--pgsql-db=postgres", "--tables=4", "--table-size=" + strconv.Itoa(c.scaled(100_000)), "--rand-type=uniform",
	}, args...)...)
}

func runSysbench(ctx context.Context, c *contender) (Sample, error) {
	return c.measure(func() (Sample, error) {
		r := newReport(c.sysbench(ctx, "--threads="+strconv.Itoa(clients), "--time="+c.wholeSeconds(), "--percentile=99", "run"))
		sample := Sample{Work: r.number("transactions:"), Elapsed: seconds(r.number("total time:")), P99: seconds(r.number("99th percentile:") / 1000)}
		return sample, r.err
	})
}

func (c *contender) goTPC(ctx context.Context, args ...string) (string, error) {
	return client(ctx, cmp.Or(c.GoTPC, "go-tpc"), append(args,
		"-d", "postgres", "-H", "127.0.0.1", "-P", c.port(), "-U", "postgres", "-D", "postgres", "--conn-params", "sslmode=disable",
		"--warehouses", strconv.Itoa(c.scaled(warehouses)))...)
}

func runGoTPC(ctx context.Context, c *contender) (Sample, error) {
	return c.measure(func() (Sample, error) {
		r := newReport(c.goTPC(ctx, "tpcc", "run", "-T", strconv.Itoa(clients), "--time", c.Duration.String(), "--interval", "1h"))
		const newOrders = "[Summary] NEW_ORDER -"
		sample := Sample{
			Work: r.number(newOrders, "Count:"), Elapsed: seconds(r.number(newOrders, "Takes(s):")),
			P99: seconds(r.number(newOrders, "99th(ms):") / 1000),
		}
		if _, failure, failed := strings.Cut(r.text, "execute run failed"); failed { // its exit code does not tell
			r.err = cmp.Or(r.err, fmt.Errorf("a transaction failed%.200s", failure))
		}
		return sample, r.err
	})
}

// runTPCC goes on from the transactions of the earlier rounds, so that no input repeats.
func runTPCC(ctx context.Context, c *contender) (Sample, error) {
	driver, err := tpcc.Connect(ctx, c.URL(), tpcc.Options{Clients: clients, Seed: 1})
	if err != nil {
		return Sample{}, err
	}
	defer driver.Close()
	driver.SkipTo(c.transactions)
	return c.measure(func() (Sample, error) {
		result, err := driver.RunFor(ctx, c.Duration)
		c.transactions += result.Transactions()
		return Sample{Work: float64(result.Counts[tpcc.NewOrder]), Elapsed: result.Elapsed, P99: result.Latency(99)}, err
	})
}
