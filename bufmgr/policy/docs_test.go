package policy_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/policies.md")

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

func registryTables() string {
	specs := policy.All()
	var out strings.Builder
	out.WriteString("\n## The policies\n\n| policy | family | method | time a request | source |\n|---|---|---|---|---|\n")
	byFamily := func(a, b policy.Spec) int { return cmp.Compare(a.Family, b.Family) }
	for _, s := range slices.SortedStableFunc(slices.Values(specs), byFamily) {
		fmt.Fprintf(&out, "| `%s` | %s | %s | %s | %s |\n", s.Name, s.Family, s.Summary, s.Complexity, s.Citation)
	}
	out.WriteString("\n## Parameters\n\n| policy | parameter | default | values | meaning |\n|---|---|---|---|---|\n")
	for _, s := range specs {
		for _, p := range s.Params {
			fmt.Fprintf(&out, "| `%s` | `%s` | `%s` | %s | %s |\n", s.Name, p.Name, p.Default, p.Valid, p.Doc)
		}
	}
	return out.String() + "\n"
}

func TestPolicyTablesAreCurrent(t *testing.T) {
	const path, begin, end = "../../docs/policies.md", "<!-- generated from the registry -->\n", "<!-- end of generated text -->"
	head, rest, _ := strings.Cut(readFile(t, path), begin)
	tables, tail, found := strings.Cut(rest, end)
	switch {
	case !found:
		t.Fatalf("%s lacks its markers", path)
	case *update:
		writeFile(t, path, head+begin+registryTables()+end+tail)
	case tables != registryTables():
		t.Error("docs/policies.md is out of date: run go test ./bufmgr/policy -run Tables -update")
	}
}

func fenced(t *testing.T, doc, language string) string {
	_, rest, _ := strings.Cut(doc, "```"+language+"\n")
	block, _, found := strings.Cut(rest, "```")
	if !found {
		t.Fatalf("the guide has no %s block", language)
	}
	return block
}

func TestTheGuideWorksFromAnotherModule(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs the go command")
	}
	t.Parallel()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	guide, dir := readFile(t, "../../docs/adding-a-policy.md"), t.TempDir()
	const module = "github.com/ebresdb/ebresdb"
	writeFile(t, filepath.Join(dir, "main.go"), fenced(t, guide, "go"))
	writeFile(t, filepath.Join(dir, "go.mod"),
		fmt.Sprintf("module mypolicy\ngo 1.26.0\nrequire %s v0.0.0\nreplace %s => %q\n", module, module, root))
	cmd := exec.CommandContext(t.Context(), "go", "run", ".")
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off", "GOFLAGS=-mod=mod"), t.Output()
	if out, err := cmd.Output(); err != nil || string(out) != fenced(t, guide, "text") {
		t.Errorf("the guide's program printed %q, %v", out, err)
	}
}
