package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

// onDatabase runs a server on dir for the length of use.
func onDatabase(t *testing.T, dir string, use func(ask func(sql string) string)) {
	t.Helper()
	s := servertest.Start(t, servertest.Options{Config: server.Config{DataDir: dir}})
	conn := s.Connect(t)
	use(func(sql string) string { return servertest.Answer(t, conn, sql) })
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestCheckFindsDamage(t *testing.T) {
	dir := t.TempDir()
	wantCheck := func(code int, words string) string {
		t.Helper()
		stdout, stderr, got := execute(t, "check", "--data", dir, "--format", "csv")
		if got != code || !strings.Contains(stderr, words) {
			t.Fatalf("exit code %d, want %d and %q\n%s%s", got, code, words, stdout, stderr)
		}
		return stdout
	}
	rewrite := func(path string, change func([]byte) []byte) (old []byte) {
		t.Helper()
		old, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(path, change(bytes.Clone(old)), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
		return old
	}
	wantCheck(1, "not an ebresdb data directory")
	onDatabase(t, dir, func(ask func(string) string) {
		ask("CREATE TABLE t (k serial PRIMARY KEY, v text); INSERT INTO t (v) SELECT repeat('x', 500) FROM generate_series(1, 100)")
		wantCheck(1, "in use")
	})
	listing := wantCheck(0, "")
	fileOf := func(relation string) string {
		return filepath.Join(dir, "data", regexp.MustCompile(relation + `,(\d+),\d+,ok`).FindStringSubmatch(listing)[1])
	}
	heap, index := fileOf("postgres,public.t,table"), fileOf("postgres,public.t_pkey,index")

	// An index from before a commit has good checksums, but misses a row.
	stale := rewrite(index, func(same []byte) []byte { return same })
	onDatabase(t, dir, func(ask func(string) string) { ask("INSERT INTO t (v) VALUES ('y')") })
	current := rewrite(index, func([]byte) []byte { return stale })
	wantCheck(1, "t_pkey")
	rewrite(index, func([]byte) []byte { return current })

	rewrite(heap, func(pages []byte) []byte { pages[2*8192+5000] ^= 1; return pages })
	wantCheck(1, "page 2 of file "+heap)
	onDatabase(t, dir, func(ask func(string) string) {
		if scan, lookUp := ask("SELECT count(v) FROM t"), ask("SELECT length(v) FROM t WHERE k = 1"); scan != "error XX001" || lookUp != "500" {
			t.Errorf("a scan gave %s, and a row on a good page %s", scan, lookUp)
		}
	})
	rewrite(heap, func(pages []byte) []byte { return pages[:8192] })
	wantCheck(1, "cut short")

	rewrite(filepath.Join(dir, "control"), func(text []byte) []byte { return bytes.Replace(text, []byte("format 2"), []byte("format 3"), 1) })
	wantCheck(1, "format 3, which is newer")
}
