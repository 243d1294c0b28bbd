package load

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/internal/testenv"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

var soak = flag.Duration("soak", 30*time.Minute, "how long BenchmarkSoak runs")

// soakPart is what a sixth of the run did, and the largest sizes seen in it.
type soakPart struct {
	perSecond                   float64
	memoryMB, logMB             int
	accountsKB, smallRelationKB int
}

// BenchmarkSoak runs TPC-B with more data than pool, on a table small enough for each row to be updated many times.
func BenchmarkSoak(b *testing.B) {
	const samplesInPart = 60
	dir := b.TempDir()
	p := StartBinary(b, dir, "--pool", "16MB")
	pgbench := func(args ...string) *exec.Cmd {
		return exec.CommandContext(b.Context(), testenv.Program(b, "pgbench"), append(args, p.URL())...)
	}
	if out, err := pgbench("-i", "-s", "3").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	conn := Connect(b, p.URL())
	number := func(query string) (n int) {
		if err := conn.QueryRow(b.Context(), query).Scan(&n); err != nil {
			b.Fatal(err)
		}
		return n
	}

	clients := pgbench("-n", "-M", "prepared", "-c", "8", "-j", "2", "-T", fmt.Sprint(int(soak.Seconds())))
	if err := clients.Start(); err != nil {
		b.Fatal(err)
	}
	var parts [6]soakPart
	partTime := *soak / time.Duration(len(parts))
	tick := time.Tick(partTime / samplesInPart)
	for i, before := 0, 0; i < len(parts); i++ {
		part := &parts[i]
		for range samplesInPart {
			<-tick
			part.memoryMB = max(part.memoryMB, statusMegabytes(b, p.Pid(), "VmRSS"))
			part.logMB = max(part.logMB, directoryMegabytes(b, filepath.Join(dir, "wal")))
		}
		part.accountsKB = number("SELECT pg_total_relation_size('pgbench_accounts') / 1024")
		part.smallRelationKB = number("SELECT (pg_total_relation_size('pgbench_tellers') + pg_total_relation_size('pgbench_branches')) / 1024")
		done := number("SELECT n_tup_ins FROM pg_stat_user_tables WHERE relname = 'pgbench_history'")
		part.perSecond, before = float64(done-before)/partTime.Seconds(), done
		fmt.Printf("part %d: %+v\n", i+1, *part)
	}
	if err := clients.Wait(); err != nil {
		b.Fatalf("pgbench: %v\n%s", err, p.Log())
	}
	Expect(b, conn, "SELECT (SELECT sum(abalance) FROM pgbench_accounts) = (SELECT sum(delta) FROM pgbench_history)", "t")
	b.ReportMetric(parts[len(parts)-1].perSecond/parts[0].perSecond, "last/first")
}

func directoryMegabytes(t testing.TB, dir string) int {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var size int64
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil { // a checkpoint may have just removed it
			size += info.Size()
		}
	}
	return int(size >> 20)
}
