package crash

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/internal/launch"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var killsFlag = flag.Int("kills", 3, "kills of the real server under load")

const killsPerDatabase = 10

func serve(t *testing.T, dir string, random *rand.Rand) *launch.Process {
	t.Helper()
	return servertest.StartBinary(t, dir, "--pool", fmt.Sprint(randomPoolSize(random)), "--policy", randomPolicy(random))
}

func runCheck(t *testing.T, dir string) {
	t.Helper()
	if out, err := exec.Command(servertest.Binary(t), "check", "--data", dir).CombinedOutput(); err != nil {
		t.Fatalf("check: %v\n%s", err, out)
	}
}

// killUnderLoad sends SIGKILL at a random moment of the clients' work.
func killUnderLoad(t *testing.T, p *launch.Process, h *history, random *rand.Rand) {
	t.Helper()
	at, delay := 1+random.Int64N(120), time.Duration(random.IntN(3000))*time.Microsecond
	err := load{url: p.URL(), seed: random.Uint64(), transactions: 1 << 20, onCommit: func(acked int64) {
		if acked == at {
			time.AfterFunc(delay, p.Kill)
		}
	}}.run(t.Context(), h)
	if refusal := new(pgconn.PgError); errors.As(err, &refusal) || h.acked.Load() < at {
		t.Fatalf("the clients stopped before the kill: %v\n%s", err, p.Log())
	}
	p.Kill()
}

// killWhileStarting often hits recovery.
func killWhileStarting(t *testing.T, dir string, random *rand.Rand) {
	cmd := exec.Command(servertest.Binary(t), "serve", "--data", dir, "--listen", "127.0.0.1:0", "--pool", "16")
	check(t, cmd.Start())
	time.Sleep(time.Duration(random.IntN(60)) * time.Millisecond)
	check(t, cmd.Process.Kill())
	_ = cmd.Wait() // it was killed
}

func TestKills(t *testing.T) {
	random, commits := rand.New(rand.NewPCG(*seedFlag, 0)), int64(0)
	for left := scaled(*killsFlag); left > 0; left -= killsPerDatabase {
		dir := t.TempDir()
		p := serve(t, dir, random)
		check(t, setUp(t.Context(), p.URL()))
		state, err := dump(t.Context(), p.URL())
		check(t, err)
		for kill := range min(left, killsPerDatabase) {
			h := &history{base: state}
			killUnderLoad(t, p, h, random)
			switch kill % 3 {
			case 1:
				killWhileStarting(t, dir, random)
			case 2:
				runCheck(t, dir)
			}
			p = serve(t, dir, random)
			state, err = dump(t.Context(), p.URL())
			check(t, err)
			check(t, h.judge(state, h.acked.Load()))
			commits += h.acked.Load()
		}
		check(t, p.Stop())
		runCheck(t, dir)
		check(t, os.RemoveAll(dir))
	}
	t.Logf("%d kills under load, among %d commits", scaled(*killsFlag), commits)
}

// This is the procedure of docs/reliability.md: stop, copy, check the copy.
func TestBackUpAndRestore(t *testing.T) {
	random, h := rand.New(rand.NewPCG(*seedFlag, 0)), new(history)
	dir, backup := filepath.Join(t.TempDir(), "data"), filepath.Join(t.TempDir(), "backup")
	p := serve(t, dir, random)
	check(t, setUp(t.Context(), p.URL()))
	var err error
	h.base, err = dump(t.Context(), p.URL())
	check(t, err)
	check(t, load{url: p.URL(), seed: *seedFlag, transactions: 20}.run(t.Context(), h))
	check(t, p.Stop())
	check(t, exec.Command("cp", "-a", dir, backup).Run())
	runCheck(t, backup)

	check(t, os.RemoveAll(dir))
	check(t, exec.Command("cp", "-a", backup, dir).Run())
	restored, err := dump(t.Context(), serve(t, dir, random).URL())
	check(t, err)
	check(t, h.judge(restored, h.acked.Load()))
}
