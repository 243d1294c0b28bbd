package compare

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/lab/tpcc"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func small(t *testing.T, pools string, policies ...string) Config {
	t.Helper()
	config := Config{
		Costs: policy.DefaultCosts(), Data: tpcc.LoadOptions{Warehouses: 1, Seed: 3, Shrink: 100},
		Clients: 1, Transactions: 60, Warmup: 10, CheckpointEvery: 25, Rounds: 2, Dir: t.TempDir(),
	}
	for _, name := range policies {
		choice, err := policy.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		config.Policies = append(config.Policies, choice)
	}
	var err error
	if config.Pools, err = poolsize.ParseList(pools); err != nil {
		t.Fatal(err)
	}
	return config
}

func mustRun(t *testing.T, config Config) []Result {
	t.Helper()
	results, err := Run(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if r.Work.Transactions() != config.Transactions || r.Work.Counts != results[0].Work.Counts || r.IO.CheckpointWrites == 0 {
			t.Errorf("%s ran %v, and checkpoints wrote %d pages", r.Policy, r.Work.Counts, r.IO.CheckpointWrites)
		}
	}
	return results
}

func TestPlaceInTheOrderDoesNotMatter(t *testing.T) {
	if testing.Short() {
		t.Skip("starts four servers")
	}
	config := small(t, "40%", "lru", "mru", "lru")
	results := mustRun(t, config)
	first, mru, last := results[0].IO, results[1].IO, results[2].IO
	if math.Abs(float64(first.Reads-last.Reads)) > 0.03*float64(first.Reads) || float64(mru.Reads) < 1.2*float64(first.Reads) {
		t.Errorf("lru read %d pages, then mru %d, then lru %d", first.Reads, mru.Reads, last.Reads)
	}
	if left, _ := os.ReadDir(config.Dir); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestRunningServerIsLeftAsFound(t *testing.T) {
	server := servertest.Start(t, servertest.Options{})
	conn := server.Connect(t)
	if err := tpcc.ExecAll(t.Context(), conn, "CREATE TABLE stock (n int)", "INSERT INTO stock VALUES (7)", "SET buffer_policy = '2q'"); err != nil {
		t.Fatal(err)
	}
	before, err := saveSettings(t.Context(), server.URL())
	if err != nil {
		t.Fatal(err)
	}
	config := small(t, "64", "lru", "ebres")
	config.URL, config.Clients, config.Scans = server.URL(), 3, true
	for _, r := range mustRun(t, config) {
		if r.Work.Scans != 3 || r.IO.ScanRequests == 0 || len(r.HitRatios) != 60 {
			t.Errorf("%s: %d scans made %d requests; %d points in time", r.Policy, r.Work.Scans, r.IO.ScanRequests, len(r.HitRatios))
		}
	}
	config.Pools, _ = poolsize.ParseList("1%")
	if _, err := Run(t.Context(), config); err == nil || !strings.Contains(err.Error(), "needs at least") {
		t.Errorf("a pool of a few pages: %v", err)
	}
	if after, err := saveSettings(t.Context(), server.URL()); after != before {
		t.Errorf("the settings went from %v to %v, %v", before, after, err)
	}
	var n int
	if err := conn.QueryRow(t.Context(), "SELECT n FROM stock").Scan(&n); n != 7 {
		t.Errorf("the user's own table was touched: %v", err)
	}
}

func TestBeladyReadsLeastOfTheSameRequests(t *testing.T) {
	config := small(t, "30%", "lru")
	config.Belady = true
	results, err := Run(t.Context(), config)
	if err != nil || len(results) != 2 {
		t.Fatalf("%d results: %v", len(results), err)
	}
	lru, belady := results[0].IO, results[1].IO
	if math.Abs(float64(belady.Requests-lru.Requests)) > 0.01*float64(lru.Requests) || belady.Reads == 0 || belady.Reads >= lru.Reads {
		t.Errorf("lru %+v, belady %+v", lru, belady)
	}
}
