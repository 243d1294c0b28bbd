package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
)

// loopTrace asks for 100 pages in turn, writing the even ones. Its second half is hinted as a scan.
func loopTrace(requests int) []byte {
	text := []byte("file,page,op,hint\n")
	for i := range requests {
		text = fmt.Appendf(text, "1,%d,%c,%s\n", i%100, "WR"[i%2], []string{"", "scan"}[2*i/requests])
	}
	return text
}

func configure(t *testing.T, trace []byte, policies, pools string) Config {
	t.Helper()
	config := Config{Traces: []string{filepath.Join(t.TempDir(), "t.csv")}, Costs: policy.DefaultCosts(), Jobs: 3}
	err := os.WriteFile(config.Traces[0], trace, 0o600)
	if err == nil {
		config.Policies, err = policy.ParseList(policies, true)
	}
	if err == nil {
		config.Pools, err = poolsize.ParseList(pools)
	}
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func counts(t *testing.T, config Config) []string {
	t.Helper()
	results, err := Run(t.Context(), config)
	if err != nil && strings.Contains(err.Error(), "no direct I/O") {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	var lines []string
	for _, r := range results {
		lines = append(lines, fmt.Sprint(r.Policy, r.Frames, r.Hits, r.Reads, r.Writes, r.Dirty))
	}
	return lines
}

func TestCountsOnALoop(t *testing.T) {
	got := counts(t, configure(t, loopTrace(20_000), "lru,belady", "99%,100"))
	// With one frame too few, LRU never hits, and Belady misses once in 99 requests.
	// Its writes depend on how it breaks ties at the end.
	want := []string{"lru 99 0 20000 9951 49", "belady 99 19699 301", "lru 100 19900 100 0 50", "belady 100 19900 100 0 50"}
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHowItRunsDoesNotChangeTheCounts(t *testing.T) {
	trace := loopTrace(600)
	config := configure(t, trace, "lru,arc,belady", "10,50%")
	want := counts(t, config)
	for name, change := range map[string]func(*testing.T, *Config){
		"one job": func(_ *testing.T, c *Config) { c.Jobs = 1 },
		"device":  func(t *testing.T, c *Config) { c.Device = filepath.Join(t.TempDir(), "scratch") },
		"pipe": func(t *testing.T, c *Config) {
			c.Traces = []string{filepath.Join(t.TempDir(), "pipe")}
			if err := syscall.Mkfifo(c.Traces[0], 0o600); err != nil {
				t.Fatal(err)
			}
			go func() { _ = os.WriteFile(c.Traces[0], trace, 0) }()
		},
	} {
		t.Run(name, func(t *testing.T) {
			changed := config
			change(t, &changed)
			if got := counts(t, changed); !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
	for _, shards := range []int{1, 2, 4, 9} {
		var got []string
		for i := range shards {
			config.Shard = Shard{i + 1, shards}
			got = append(got, counts(t, config)...)
		}
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("%d shards gave %q, want %q", shards, got, want)
		}
	}
}

func TestTimelineIsBounded(t *testing.T) {
	results, err := Run(t.Context(), configure(t, loopTrace(1<<16), "lru", "100"))
	if err != nil {
		t.Fatal(err)
	}
	hits, scans := results[0].HitRatios, results[0].ScanShares
	if len(hits) != 512 || hits[0] != 28.0/128 || hits[1] != 1 || scans[255] != 0 || scans[256] != 1 {
		t.Errorf("%d windows, starting %v; scans %v", len(hits), hits[:2], scans[255:257])
	}
}

func TestWavesBoundMemory(t *testing.T) {
	cells := slices.Repeat([]Result{{Frames: waveFrames / 3}}, 7)
	for jobs, want := range map[int][]int{1: {3, 3, 1}, 4: {4, 3}} {
		var got []int
		for _, wave := range waves(cells, jobs) {
			got = append(got, len(wave))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d jobs: waves of %v, want %v", jobs, got, want)
		}
	}
}
