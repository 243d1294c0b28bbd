package crash

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
	"github.com/ebresdb/ebresdb/server/verify"
	"github.com/ebresdb/ebresdb/storage"
)

var (
	seedFlag = flag.Uint64("seed", 1, "seed of the transactions and of the crashes")
	cutsFlag = flag.Int("cuts", 60, "simulated power cuts")
)

const (
	dataDir = "db"
	// A database is run and crashed this many times before a new one is begun.
	roundsPerDatabase = 3
	cutsPerRound      = 16
)

// Servers come and go so fast that collecting after them would take most of the time.
func init() { debug.SetGCPercent(800) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// scaled cuts a number of rounds down for -short.
func scaled(n int) int {
	if testing.Short() {
		return max(1, n/4)
	}
	return n
}

func start(fs *vfs.Mem, random *rand.Rand) (*servertest.Server, error) {
	return servertest.Open(servertest.Options{FS: fs, Config: server.Config{
		DataDir: dataDir, PoolSize: fmt.Sprint(randomPoolSize(random)), Policy: randomPolicy(random),
		Settings: map[string]string{"max_wal_size": "2MB", "autovacuum_naptime": "20ms", "work_mem": "64kB"},
	}})
}

// crash is a disk as a crash left it.
type crash struct {
	fs    *vfs.Mem
	acked int64
	when  string
}

// cutter picks operations of a disk at random, and keeps what a crash just
// before each would leave. The server notices nothing, so one run gives many.
type cutter struct {
	mu      sync.Mutex
	random  *rand.Rand
	crashes []crash // a uniform sample, of cap(crashes)
	seen    int
}

// watch starts a cutter. acked tells the time on a history's clock.
func watch(fs *vfs.Mem, cuts int, seed uint64, acked func() int64, fault vfs.Hook) *cutter {
	c := &cutter{random: rand.New(rand.NewPCG(seed, 0)), crashes: make([]crash, 0, cuts)}
	fs.SetHook(func(op vfs.OpKind, name string) error {
		// Plain writes are so many that they would crowd out the rarer steps.
		c.mu.Lock()
		if op != vfs.OpRead && (op != vfs.OpWrite || c.random.IntN(4) == 0) {
			c.consider(fs, crash{acked: acked(), when: fmt.Sprint(op, " ", name)})
		}
		c.mu.Unlock()
		if fault != nil {
			return fault(op, name)
		}
		return nil
	})
	return c
}

func (c *cutter) consider(fs *vfs.Mem, now crash) {
	c.seen++
	slot := len(c.crashes)
	if slot < cap(c.crashes) {
		c.crashes = c.crashes[:slot+1]
	} else if slot = c.random.IntN(c.seen); slot >= len(c.crashes) {
		return
	}
	now.fs = fs.Kill() // cheaper than the cut, which can wait
	c.crashes[slot] = now
}

func (c *cutter) stop(fs *vfs.Mem) []crash {
	fs.SetHook(nil)
	c.mu.Lock()
	defer c.mu.Unlock()
	crashes := slices.Clone(c.crashes)
	for i := range crashes {
		crashes[i].fs = crashes[i].fs.PowerCut(c.random)
	}
	return crashes
}

// simulation runs databases through power cuts.
type simulation struct {
	ctx    context.Context
	random *rand.Rand
	fault  vfs.Hook // a planted bug

	cuts, inRecovery int
	commits          int64
}

func (s *simulation) run(cuts int) error {
	for s.cuts < cuts {
		fs := vfs.NewMem()
		for round := 0; round < roundsPerDatabase && s.cuts < cuts; round++ {
			var err error
			if fs, err = s.round(fs, round == 0); err != nil {
				return fmt.Errorf("after %d cuts: %w", s.cuts, err)
			}
		}
	}
	return nil
}

// round runs the clients and then shuts down, and checks crashes from all over
// that. It returns a crashed disk for the next round.
func (s *simulation) round(fs *vfs.Mem, isNew bool) (*vfs.Mem, error) {
	srv, err := start(fs, s.random)
	if err != nil {
		return nil, err
	}
	defer srv.Close()
	if isNew {
		if err := setUp(s.ctx, srv.URL()); err != nil {
			return nil, err
		}
	}
	h := new(history)
	if h.base, err = dump(s.ctx, srv.URL()); err != nil {
		return nil, err
	}
	var killed *vfs.Mem
	killAt := 1 + s.random.Int64N(2*clients*5)
	cutter := watch(fs, cutsPerRound, s.random.Uint64(), h.acked.Load, s.fault)
	err = load{url: srv.URL(), seed: s.random.Uint64(), transactions: 18, onCommit: func(acked int64) {
		if acked == killAt {
			killed = fs.Kill()
		}
	}}.run(s.ctx, h)
	if err = errors.Join(err, srv.Close()); err != nil {
		return nil, err
	}
	s.commits += h.acked.Load()

	crashes := cutter.stop(fs)
	// A kill loses no write, but leaves unsynced ones for a later cut to lose.
	crashes = append(crashes, crash{killed, killAt, "a kill"})
	next := crashes[s.random.IntN(len(crashes))].fs.Kill()
	for _, c := range crashes {
		if err := s.examine(h, c, c.fs == killed || s.random.IntN(4) == 0); err != nil {
			return nil, err
		}
	}
	s.cuts-- // the kill was none
	return next, nil
}

// examine recovers a crashed disk and judges it. With again, it does the same
// for a power cut during that recovery.
func (s *simulation) examine(h *history, c crash, again bool) error {
	s.cuts++
	cuts := 0
	if again {
		cuts = 1
	}
	cutter := watch(c.fs, cuts, s.random.Uint64(), func() int64 { return c.acked }, nil)
	srv, err := start(c.fs, s.random)
	nested := cutter.stop(c.fs)
	if err == nil {
		err = judge(s.ctx, srv, c, h)
	}
	if err != nil {
		return fmt.Errorf("a crash at %s: %w", c.when, err)
	}
	for _, inner := range nested {
		s.inRecovery++
		inner.when = fmt.Sprintf("%s, recovering from %s", inner.when, c.when)
		return s.examine(h, inner, s.random.IntN(4) == 0)
	}
	return nil
}

// judge compares a recovered server with the model, stops it, and checks its files.
func judge(ctx context.Context, srv *servertest.Server, c crash, h *history) error {
	got, err := dump(ctx, srv.URL())
	if err = errors.Join(err, srv.Close()); err != nil {
		return err
	}
	if err := h.judge(got, c.acked); err != nil {
		return err
	}
	results, err := verify.Directory(ctx, storage.Config{FS: c.fs, Dir: dataDir, Frames: 64})
	if err != nil {
		return err
	}
	if files, _ := c.fs.List(dataDir + "/data"); len(files) > len(results) {
		return fmt.Errorf("%d relations have the %d files %v", len(results), len(files), files)
	}
	return verify.Summarize(results)
}

func newSimulation(t *testing.T) *simulation {
	return &simulation{ctx: t.Context(), random: rand.New(rand.NewPCG(*seedFlag, 0))}
}

func TestPowerCuts(t *testing.T) {
	for s := newSimulation(t); s.cuts < scaled(*cutsFlag); {
		check(t, s.run(min(s.cuts+500, scaled(*cutsFlag))))
		t.Logf("%d power cuts, %d of them in recovery, among %d commits", s.cuts, s.inRecovery, s.commits)
	}
}

func TestPowerCutsWhileMakingADatabase(t *testing.T) {
	fs, random := vfs.NewMem(), rand.New(rand.NewPCG(*seedFlag, 0))
	cutter := watch(fs, scaled(40), *seedFlag, func() int64 { return 0 }, nil)
	srv, err := start(fs, random)
	check(t, err)
	check(t, srv.Close())
	for _, c := range cutter.stop(fs) {
		srv, err := start(c.fs, random)
		if err == nil {
			err = errors.Join(setUp(t.Context(), srv.URL()), srv.Close())
		}
		if err != nil {
			t.Fatalf("a crash at %s: %v", c.when, err)
		}
	}
}

// Each planted bug is one kind of sync that the server seems to forget.
func TestPlantedBugsAreCaught(t *testing.T) {
	bugs := []struct {
		name string
		op   vfs.OpKind
		path string
	}{
		{"the log", vfs.OpSync, ".wal"},
		{"data files", vfs.OpSync, "/data/"},
		{"the control file", vfs.OpSync, "/control"},
		{"the data directory", vfs.OpSyncDir, "/data"},
		{"the log's directory", vfs.OpSyncDir, "/wal"},
	}
	for _, bug := range bugs[:scaled(len(bugs))] {
		t.Run(bug.name, func(t *testing.T) {
			s := newSimulation(t)
			s.fault = func(op vfs.OpKind, name string) error {
				if op == bug.op && strings.Contains(name, bug.path) {
					return vfs.ErrSkip
				}
				return nil
			}
			err := s.run(300)
			if err == nil || !strings.Contains(err.Error(), "a crash at") {
				t.Fatalf("the bug was not caught: %v", err)
			}
			t.Log(err)
		})
	}
}

// The bugs above trip checksums. A database that is sound but wrong must be
// caught by the model.
func TestModelCatchesASoundButWrongDatabase(t *testing.T) {
	eachFaultRound(t, func(_ *vfs.Mem, srv *servertest.Server, h *history, _ *rand.Rand) {
		defer srv.Close()
		check(t, load{url: srv.URL(), seed: *seedFlag, transactions: 5}.run(t.Context(), h))
		if err := h.judge(h.base, h.acked.Load()); err == nil || !strings.Contains(err.Error(), "is lost") {
			t.Errorf("losing every commit gave %v", err)
		}
		servertest.Exec(t, srv.Connect(t), "UPDATE accounts SET v = v + 1 WHERE k = 7")
		got, err := dump(t.Context(), srv.URL())
		check(t, err)
		if err := h.judge(got, h.acked.Load()); err == nil || !strings.Contains(err.Error(), "row 7 of accounts") {
			t.Errorf("half a transfer gave %v", err)
		}
	})
}
