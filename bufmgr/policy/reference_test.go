package policy_test

import (
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
)

var scoring = flag.Bool("scoring", false, "replay the scoring set, which takes a minute")

func loadTrace(t *testing.T, name string) []policy.Access {
	t.Helper()
	dir := os.Getenv("EBRESDB_TRACES")
	if dir == "" || testing.Short() {
		t.Skip("needs EBRESDB_TRACES, and no -short")
	}
	r, err := trace.Open(filepath.Join(dir, name), trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	var requests []policy.Access
	for batch := make([]policy.Access, 4096); ; {
		n, err := r.Read(batch)
		if requests = append(requests, batch[:n]...); errors.Is(err, io.EOF) {
			return requests
		} else if err != nil {
			t.Fatal(err)
		}
	}
}

func checkWithin(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	report := t.Logf
	if math.Abs(got-want) > margin*want {
		report = t.Errorf
	}
	report("%s: %.7g, want %.7g within %g%%", what, got, want, 100*margin)
}

// The counts are an independent simulator's, with 1,000 frames.
func TestReferenceCounts(t *testing.T) {
	t.Parallel()
	oltp, tpcc := loadTrace(t, "OLTP.lis.zst"), loadTrace(t, "pg-tpcc.csv.zst")
	for _, want := range []struct {
		policy                                  string
		oltpReads, reads, writes, dirty, margin float64
	}{
		{"lru", 614023, 278868, 120517, 441, 0},
		{"fifo", 653340, 296509, 125946, 443, 0},
		{"sieve", 616519, 278494, 117710, 471, 0},
		{"belady", 424052, 190075, 0, 0, 0}, // its writes depend on how ties fall
		{"arc", 558130, 282622, 118094, 448, 0.002},
		{"2q", 543682, 257686, 119841, 350, 0.005},
		{"s3-fifo", 540808, 276307, 118915, 512, 0.01},
		{"ebres(hints=off)", 548812, 317372, 111678, 869, 0.02},
		{"lirs", 595871, 319890, 118514, 461, 0.03},
	} {
		t.Run(want.policy, func(t *testing.T) {
			checkWithin(t, "OLTP reads", float64(replay(t, want.policy, 1000, oltp).Stats().Reads), want.oltpReads, want.margin)
			got := replay(t, want.policy, 1000, tpcc).Stats()
			checkWithin(t, "pg-tpcc reads", float64(got.Reads), want.reads, want.margin)
			if want.writes > 0 {
				checkWithin(t, "pg-tpcc writes", float64(got.Writes), want.writes, want.margin)
				checkWithin(t, "pg-tpcc dirty", float64(got.Dirty), want.dirty, want.margin)
			}
		})
	}
}

// The figures are libCacheSim's.
func TestReferenceMissRatios(t *testing.T) {
	t.Parallel()
	oltp := loadTrace(t, "OLTP.lis.zst")
	for name, want := range map[string]float64{"clock": 0.6673, "lfu": 0.8617, "lecar": 0.6573, "cacheus": 0.6234, "lhd": 0.6656} {
		checkWithin(t, name, float64(replay(t, name, 1000, oltp).Stats().Reads)/float64(len(oltp)), want, 0.03)
	}
}

func TestReferenceCountsOfLargerPools(t *testing.T) {
	t.Parallel()
	p3, cloud := loadTrace(t, "P3.lis.zst"), loadTrace(t, "cloudPhysicsIO.oracleGeneral.bin")
	checkWithin(t, "P3 lru", float64(replay(t, "lru", 32768, p3).Stats().Reads), 3772811, 0)
	checkWithin(t, "P3 arc", float64(replay(t, "arc", 32768, p3).Stats().Reads), 3242789, 0.002)
	checkWithin(t, "CloudPhysics lru", float64(replay(t, "lru", 5000, cloud).Stats().Reads), 91527, 0)
}

// A figure is the geometric mean of the I/O cost over LRU's, at five pool sizes.
func TestScoringSet(t *testing.T) {
	if !*scoring {
		t.Skip("needs -scoring")
	}
	want := map[string][4]float64{
		"clock-sweep":      {0.978, 0.890, 0.976, 0.998},
		"lirs":             {0.987, 0.890, 0.923, 1.019},
		"2q":               {0.953, 0.931, 0.912, 0.962},
		"sieve":            {0.950, 0.874, 0.914, 1.014},
		"arc":              {0.963, 0.874, 0.927, 0.966},
		"ebres(hints=off)": {0.960, 0.866, 0.924, 0.958},
		"watt":             {0.940, 0.868, 0.900, 0.971},
		"s3-fifo":          {0.948, 0.861, 0.895, 0.951},
		"belady":           {0.699, 0.696, 0.731, 0.702},
	}
	pages := [4]int{44619, 104994, 49757, 186880}
	for i, name := range [4]string{"pg-tpcc.csv.zst", "pg-tpcc-scans.csv.zst", "pg-zipf.csv.zst", "OLTP.lis.zst"} {
		requests := loadTrace(t, name)
		meanCost := func(text string) float64 {
			mean := 1.0
			for _, percent := range []int{1, 2, 5, 10, 20} {
				mean *= math.Pow(replay(t, text, pages[i]*percent/100, requests).Stats().IOCost, 1.0/5)
			}
			return mean
		}
		lru := meanCost("lru")
		for text, figures := range want {
			checkWithin(t, name+" "+text, meanCost(text)/lru, figures[i], 0.015)
		}
	}
}
