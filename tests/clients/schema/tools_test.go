package schema

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var record = flag.Bool("record", false, "write the .out files anew from PostgreSQL 15")

// start returns the URL of an empty ebresdb.
func start(t *testing.T) string { return servertest.InMemory(t, server.Config{}).URL() }

// command prepares a client program that must be installed.
func command(t *testing.T, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, program), args...)
	cmd.Env = append(os.Environ(), "LC_ALL=C", "PGTZ=UTC", "PGCLIENTENCODING=UTF8")
	return cmd
}

// output runs a command that must succeed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return string(stdout)
}

// load runs a script that must succeed.
func load(t *testing.T, url, script string) {
	t.Helper()
	cmd := command(t, "psql", "-X", "-q", "-v", "ON_ERROR_STOP=1", url)
	cmd.Stdin = strings.NewReader(script)
	output(t, cmd)
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// likePostgres checks that a client prints against ebresdb what it printed against PostgreSQL, as kept at path.
func likePostgres(t *testing.T, path string, client func(url string) string) {
	t.Helper()
	if *record {
		if err := os.WriteFile(path, []byte(client(testenv.Postgres(t, "fsync=off").URL())), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	same(t, client(start(t)), read(t, path))
}

// same reports the first line that differs, with those before it.
func same(t *testing.T, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("line %d, after:\n%s\n got: %s\nwant: %s", i+1, strings.Join(wantLines[max(i-5, 0):i], "\n"), gotLines[i], wantLines[i])
		}
	}
}
