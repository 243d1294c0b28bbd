package tpcc

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/lab/tpcc"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var shadowPolicies = flag.String("shadow-policies", "", "hold shadows and replays of these policies against the server, at full size")

// shadowed is a loaded TPC-C database with its clients.
type shadowed struct {
	t      testing.TB
	dir    string
	admin  *pgx.Conn
	driver *tpcc.Driver
}

func (s shadowed) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func loadShadowed(t testing.TB, shrink int) shadowed {
	s := shadowed{t: t, dir: t.TempDir()}
	srv := servertest.Start(t, servertest.Options{Config: server.Config{
		DataDir: s.dir, PoolSize: "256MB", Settings: map[string]string{"autovacuum": "off", "auto_checkpoint": "off"},
	}})
	s.check(tpcc.Load(t.Context(), srv.URL(), tpcc.LoadOptions{Warehouses: 1, Seed: 1, Shrink: shrink}))
	var err error
	s.driver, err = tpcc.Connect(t.Context(), srv.URL(), tpcc.Options{Clients: 4, Seed: 1})
	s.check(err)
	t.Cleanup(s.driver.Close)
	s.admin = srv.Connect(t)
	return s
}

func (s shadowed) exec(format string, args ...any) string {
	return servertest.Exec(s.t, s.admin, fmt.Sprintf(format, args...))
}

// outcome is what a pool, real or not, made of a run.
type outcome struct{ misses, cost float64 }

func (s shadowed) outcomeIn(view string) outcome {
	read := func(column string) float64 {
		value, err := strconv.ParseFloat(s.exec("SELECT %s FROM %s", column, view), 64)
		s.check(err)
		return value
	}
	return outcome{read("requests - hits"), read("io_cost")}
}

func (s shadowed) replay(choice policy.Choice, frames int) outcome {
	pool, err := sim.New(choice, policy.Config{Frames: frames})
	s.check(err)
	reader, err := trace.Open(filepath.Join(s.dir, "traces", "run.csv"), trace.Options{})
	s.check(err)
	defer reader.Close()
	for batch := make([]policy.Access, 4096); ; {
		n, err := reader.Read(batch)
		for _, a := range batch[:n] {
			pool.Request(a)
		}
		if errors.Is(err, io.EOF) {
			return outcome{float64(pool.Stats().Requests - pool.Stats().Hits), pool.Stats().IOCost}
		}
		s.check(err)
	}
}

func TestShadowAndReplayMatchTheServer(t *testing.T) {
	list, shrink, frames, transactions := "lru", 20, 300, int64(500)
	if *shadowPolicies != "" {
		list, shrink, frames, transactions = *shadowPolicies, 1, 1000, 3000
	}
	s := loadShadowed(t, shrink)
	choices, err := policy.ParseList(list, false)
	s.check(err)
	for _, choice := range choices {
		s.exec("SET buffer_pool_size = %d; SET buffer_policy = '%s'; SET buffer_shadow = '%[2]s'", frames, choice)
		s.exec("SELECT pg_buffer_evict_all(); SELECT pg_stat_reset(); SET buffer_trace = 'run.csv'")
		_, err := s.driver.Run(t.Context(), transactions)
		s.check(err)
		s.exec("SET buffer_trace = ''")
		live, shadow, replay := s.outcomeIn("pg_stat_buffer"), s.outcomeIn("pg_stat_buffer_shadow"), s.replay(choice, frames)
		off := func(got, want float64) float64 { return 100 * (got/want - 1) }
		t.Logf("%.12s: %.0f misses, shadow %+.2f%%, replay %+.2f%%; I/O cost %.0f, shadow %+.2f%%, replay %+.2f%%", choice,
			live.misses, off(shadow.misses, live.misses), off(replay.misses, live.misses),
			live.cost, off(shadow.cost, live.cost), off(replay.cost, live.cost))
		worst := max(math.Abs(off(shadow.misses, live.misses)), math.Abs(off(replay.misses, live.misses)))
		if choice.String() == "lru" && !(worst <= 1) {
			t.Errorf("under lru, the misses differ by %.2f%%", worst)
		}
	}
}

// BenchmarkFiveShadows reports the median ratio of throughputs with and without
// them, in alternating turns. The data is in the pool, where they cost most.
func BenchmarkFiveShadows(b *testing.B) {
	s := loadShadowed(b, 1)
	timeWith := func(shadows string) float64 {
		s.exec("SET buffer_shadow = '%s'; SELECT count(*) FROM pg_stat_buffer_shadow", shadows)
		start := time.Now()
		_, err := s.driver.Run(b.Context(), 1000)
		s.check(err)
		s.exec("SELECT count(*) FROM pg_stat_buffer_shadow") // waits for them to catch up
		return time.Since(start).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, timeWith("")/timeWith("lru,arc,2q,lirs,ebres"))
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "with/without")
}
