package planted

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var plant = flag.Bool("plant", false, "build each bug and run its harness, which compiles much of the engine each time")

const root = "../.."

// bug replaces one piece of a source file.
type bug struct {
	name, file, right, wrong string
	// harnesses are arguments of go test. Each must fail.
	harnesses []string
}

var bugs = []bug{
	{
		"lost update", "heap/claim.go",
		"if cl.moved && cl.tx.Isolation() != txn.ReadCommitted {", "if false {",
		[]string{"./tests/isolation -run Transfers -rounds 20", "./tests/isolation -run TestScripts$"},
	},
	{
		"write skew", "txn/serializable.go",
		"if s.doomed.Load() {\n\t\treturn errNotSerializable()", "if false {\n\t\treturn errNotSerializable()",
		[]string{"./tests/isolation -run ListAppends -rounds 20"},
	},
	{
		"unlocked parent key", "executor/keyquery.go",
		"&logical.Lock{Input: rows, Targets: []logical.LockTarget{{Scan: scan, Mode: txn.ForKeyShare}}}", "rows; _ = txn.ForKeyShare",
		[]string{"./tests/isolation -run KeysHold -rounds 20"},
	},
	{
		"ignored failure of a sync", "bufmgr/file.go",
		"return f.pool.log.Fail(err)", "return nil",
		[]string{"./tests/crash -run FailedSync -faults 200"},
	},
	{
		"negative message length", "server/wire/conn.go",
		"if length < 4 {", "if false {",
		[]string{"./server/wire -run xx -fuzz FuzzFraming -fuzztime 2m"},
	},
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// source returns the file with the bug in it.
func (b bug) source(t *testing.T) string {
	text, err := os.ReadFile(filepath.Join(root, b.file))
	check(t, err)
	if n := strings.Count(string(text), b.right); n != 1 {
		t.Fatalf("%s has %d places for the bug %q", b.file, n, b.name)
	}
	return strings.Replace(string(text), b.right, b.wrong, 1)
}

// overlay returns a file that tells the go command to build with the bug.
func (b bug) overlay(t *testing.T) string {
	dir := t.TempDir()
	source, overlay := filepath.Join(dir, "bug.go"), filepath.Join(dir, "overlay.json")
	check(t, os.WriteFile(source, []byte(b.source(t)), 0o600))
	text, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{b.file: source}})
	check(t, err)
	check(t, os.WriteFile(overlay, text, 0o600))
	return overlay
}

var savedInput = regexp.MustCompile(`Failing input written to (\S+)`)

func TestEachBugHasOnePlace(t *testing.T) {
	for _, b := range bugs {
		b.source(t)
	}
}

func TestHarnessesFindTheBugs(t *testing.T) {
	if !*plant {
		t.Skip("it takes minutes: pass -plant")
	}
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			for _, harness := range b.harnesses {
				cmd := exec.CommandContext(t.Context(), "go", "test", "-overlay", b.overlay(t))
				cmd.Args, cmd.Dir = append(cmd.Args, strings.Fields(harness)...), root
				out, _ := cmd.CombinedOutput()
				if !strings.Contains(string(out), "--- FAIL") {
					t.Errorf("go test %s did not find it:\n%s", harness, out)
				}
				if saved := savedInput.FindSubmatch(out); saved != nil {
					check(t, os.Remove(filepath.Join(root, filepath.Dir(b.file), string(saved[1]))))
				}
			}
		})
	}
}
