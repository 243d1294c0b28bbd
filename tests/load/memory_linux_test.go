package load

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	. "github.com/ebresdb/ebresdb/server/servertest"
)

// statusMegabytes reads a size that the kernel keeps for a process.
func statusMegabytes(t testing.TB, pid int, field string) int {
	var kilobytes int
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), field+":")
	if _, scanErr := fmt.Sscan(line, &kilobytes); scanErr != nil {
		t.Fatal(err, scanErr)
	}
	return kilobytes >> 10
}

func TestCopyRunsInBoundedMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the binary has no race detector")
	}
	const pool = 16
	rows := 600_000 * *scale // 300 MB
	p := StartBinary(t, t.TempDir(), "--pool", fmt.Sprint(pool, "MB"))
	conn := Connect(t, p.URL())
	Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY, filler text)")
	source, sink := io.Pipe()
	defer source.Close()
	go func() {
		out, filler := bufio.NewWriterSize(sink, 1<<16), strings.Repeat("x", 500)
		for i := range rows {
			fmt.Fprintf(out, "%d\t%s\n", i, filler)
		}
		sink.CloseWithError(out.Flush())
	}()
	if _, err := conn.PgConn().CopyFrom(t.Context(), source, "COPY t FROM STDIN"); err != nil {
		t.Fatal(err)
	}
	if tag, err := conn.PgConn().CopyTo(t.Context(), io.Discard, "COPY t TO STDOUT"); err != nil || tag.RowsAffected() != int64(rows) {
		t.Fatal(tag, err)
	}
	peak := statusMegabytes(t, p.Pid(), "VmHWM")
	if t.Logf("peak: %d MB", peak); peak > pool+200 {
		t.Error("the server took more than its pool and 200 MB")
	}
	if err := p.Stop(); err != nil {
		t.Errorf("SIGTERM: %v\n%s", err, p.Log())
	}
}
