package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
)

// writeAll always evicts frame 0, and asks for every frame to be written with it.
type writeAll struct{ frames int }

func init() {
	policy.Register(policy.Spec{Name: "write-all", New: func(c policy.Config, _ policy.Values) policy.Policy {
		return writeAll{c.Frames}
	}})
}

func (writeAll) Admit(policy.Frame, policy.Access) {}
func (writeAll) Hit(policy.Frame, policy.Access)   {}
func (writeAll) Evict(policy.Frame)                {}
func (writeAll) Drop(policy.Frame)                 {}

func (writeAll) Victim(policy.Access, func(policy.Frame) bool) (policy.Frame, bool) { return 0, true }

func (w writeAll) Cluster(dst []policy.Frame, _ policy.Frame) []policy.Frame {
	for f := range w.frames {
		dst = append(dst, policy.Frame(f))
	}
	return dst
}

// deviceLog writes "r3" for a read of page 3, and "w3+2" for a write of pages 3 and 4.
type deviceLog []string

func (l *deviceLog) Read(page policy.PageID) { *l = append(*l, fmt.Sprint("r", page.Page)) }

func (l *deviceLog) Write(first policy.PageID, count int) {
	*l = append(*l, fmt.Sprintf("w%d+%d", first.Page, count))
}

func read(page uint64) policy.Access { return policy.Access{Page: policy.PageID{Page: page}} }
func write(page uint64) policy.Access {
	return policy.Access{Page: policy.PageID{Page: page}, Write: true}
}

func run(t *testing.T, text string, frames int, requests ...policy.Access) (*sim.Pool, *deviceLog) {
	t.Helper()
	choice, err := policy.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	pool, err := sim.New(choice, policy.Config{Frames: frames})
	if err != nil {
		t.Fatal(err)
	}
	log := &deviceLog{}
	pool.SetDevice(log)
	for _, a := range requests {
		pool.Request(a)
	}
	return pool, log
}

func check(t *testing.T, pool *sim.Pool, log *deviceLog, transfers string, want sim.Stats) {
	t.Helper()
	got := pool.Stats()
	got.IOCost = math.Round(got.IOCost*1e6) / 1e6
	if got != want || strings.Join(*log, " ") != transfers {
		t.Errorf("%+v after %v, want %+v after %s", got, *log, want, transfers)
	}
	*log = nil
}

func TestCounting(t *testing.T) {
	pool, log := run(t, "lru", 2, write(1), write(1), read(2), write(3), read(4))
	check(t, pool, log, "r1 r2 w1+1 r3 r4", sim.Stats{Requests: 5, Hits: 1, Reads: 4, Writes: 1, WriteCalls: 1, Dirty: 1, IOCost: 2.4})

	pool.ResetStats() // page 3 has been paid for
	pool.Request(read(5))
	check(t, pool, log, "w3+1 r5", sim.Stats{Requests: 1, Reads: 1, Writes: 1, WriteCalls: 1, IOCost: 0.2})
}

func TestPrefetchesAreReadsAndNeverHits(t *testing.T) {
	pool, log := run(t, "w2r", 4, read(1), read(2), read(2))
	check(t, pool, log, "r1 r2 r3", sim.Stats{Requests: 3, Hits: 1, Reads: 3, Prefetches: 2, IOCost: 0.6})

	pool, log = run(t, "w2r", 1, read(1), read(1)) // a prefetch must not evict the requested page
	check(t, pool, log, "r1", sim.Stats{Requests: 2, Hits: 1, Reads: 1, IOCost: 0.2})
}

func TestClusteredWritesShareCalls(t *testing.T) {
	pool, log := run(t, "write-all", 5, write(2), write(1), write(3), read(4), write(5), read(9), write(1))
	check(t, pool, log, "r2 r1 r3 r4 r5 w1+3 w5+1 r9",
		sim.Stats{Requests: 7, Hits: 1, Reads: 6, Writes: 4, WriteCalls: 2, Dirty: 1, IOCost: 5.2})
}

func TestExtendDiscardAndFlush(t *testing.T) {
	pool, log := run(t, "ebres", 4, write(1), write(2))
	pool.Extend(write(3))
	pool.Extend(write(3))
	pool.Discard(func(page policy.PageID) bool { return page.Page == 1 })
	pool.Flush()
	pool.Request(read(1))
	pool.Request(read(3))
	check(t, pool, log, "r1 r2 w2+2 r1", sim.Stats{Requests: 6, Hits: 1, Reads: 3, Writes: 2, WriteCalls: 1, IOCost: 2.2})
}
