package crash

import (
	"errors"
	"flag"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var faultsFlag = flag.Int("faults", 1, "rounds with a full disk, with I/O errors and with a failed sync")

// faultRounds gives each round a seed of its own.
var faultRounds uint64

// eachFaultRound gives test a new database on a disk of its own.
func eachFaultRound(t *testing.T, test func(fs *vfs.Mem, srv *servertest.Server, h *history, random *rand.Rand)) {
	for range scaled(*faultsFlag) {
		faultRounds++
		fs, random, h := vfs.NewMem(), rand.New(rand.NewPCG(*seedFlag, faultRounds)), new(history)
		srv, err := start(fs, random)
		check(t, err)
		check(t, setUp(t.Context(), srv.URL()))
		h.base, err = dump(t.Context(), srv.URL())
		check(t, err)
		test(fs, srv, h, random)
	}
}

func recoverAndJudge(t *testing.T, fs *vfs.Mem, h *history, random *rand.Rand) {
	t.Helper()
	srv, err := start(fs, random)
	check(t, err)
	check(t, judge(t.Context(), srv, crash{fs: fs, acked: h.acked.Load()}, h))
}

// testPassingFault has a fault come and go under load. Statements may fail with
// its code and no other, and the server must be whole once it has gone.
func testPassingFault(t *testing.T, code string, fault vfs.Hook) {
	var refusals atomic.Int64
	round := func(fs *vfs.Mem, srv *servertest.Server, h *history, random *rand.Rand) {
		var broken atomic.Bool
		fs.SetHook(func(op vfs.OpKind, name string) error {
			if broken.Load() {
				return fault(op, name)
			}
			return nil
		})
		check(t, load{
			url: srv.URL(), seed: random.Uint64(), transactions: 40,
			onCommit: func(acked int64) { broken.CompareAndSwap(false, acked%8 == 0) },
			tolerate: func(err *pgconn.PgError) bool {
				broken.CompareAndSwap(refusals.Add(1)%6 == 0, false)
				return err.Code == code
			},
		}.run(t.Context(), h))
		fs.SetHook(nil)
		cut := fs.PowerCut(random)
		check(t, judge(t.Context(), srv, crash{fs: fs, acked: h.acked.Load()}, h))
		recoverAndJudge(t, cut, h, random)
	}
	// A log that has spare segments may get through a round without growing.
	for try := 0; try < 20 && refusals.Load() == 0; try++ {
		eachFaultRound(t, round)
	}
	if refusals.Load() == 0 {
		t.Error("no statement met the fault")
	}
}

func TestFullDiskFailsOnlyTheStatement(t *testing.T) {
	for name, where := range map[string]string{"everywhere": "", "under the log": "/wal/"} {
		t.Run(name, func(t *testing.T) {
			testPassingFault(t, "53100", func(op vfs.OpKind, name string) error {
				if op == vfs.OpGrow && strings.Contains(name, where) {
					return syscall.ENOSPC
				}
				return nil
			})
		})
	}
}

func TestFailedReadsAndWritesFailOnlyTheStatement(t *testing.T) {
	var transfers atomic.Int64
	testPassingFault(t, "58030", func(op vfs.OpKind, name string) error {
		if (op == vfs.OpRead || op == vfs.OpWrite) && strings.Contains(name, "/data/") && transfers.Add(1)%7 == 0 {
			return syscall.EIO
		}
		return nil
	})
}

func TestFailedSyncStopsTheServer(t *testing.T) {
	for _, place := range []string{".wal", "/data/", "/control.new", "/data", "/wal"} {
		testFailedSync(t, place)
	}
}

func testFailedSync(t *testing.T, place string) {
	eachFaultRound(t, func(fs *vfs.Mem, srv *servertest.Server, h *history, random *rand.Rand) {
		after := random.Int64N(30)
		var mu sync.Mutex
		var failed string
		fs.SetHook(func(op vfs.OpKind, name string) error {
			mu.Lock()
			defer mu.Unlock()
			isSync := op == vfs.OpSync || op == vfs.OpSyncDir
			matches := strings.HasSuffix(name, place) || strings.HasSuffix(place, "/") && strings.Contains(name, place)
			if isSync && name == failed {
				t.Errorf("the sync of %s was tried again", name)
			} else if isSync && failed == "" && matches && h.acked.Load() >= after {
				failed = name
				return syscall.EIO
			}
			return nil
		})
		if err := (load{url: srv.URL(), seed: random.Uint64(), transactions: 500}).run(t.Context(), h); err == nil {
			t.Fatalf("the clients did not notice a failed sync of %s", place)
		}
		<-srv.Done()
		if err := srv.Close(); !errors.Is(err, syscall.EIO) {
			t.Errorf("the server stopped with %v", err)
		}
		recoverAndJudge(t, fs.PowerCut(random), h, random)
	})
}
