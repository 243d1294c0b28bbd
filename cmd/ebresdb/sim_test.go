package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// inScratch moves the test to an empty directory with these files.
func inScratch(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// succeed runs a command line, split at spaces, and returns its output.
func succeed(t *testing.T, line string) string {
	t.Helper()
	stdout, stderr, code := execute(t, strings.Fields(line)...)
	if code != 0 {
		t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout
}

const smallTrace = "file,page,op,hint\n1,1,W,\n1,2,R,\n1,1,R,\n1,3,W,scan\n1,4,R,scan\n"

func TestSimPrintsTheContractedColumns(t *testing.T) {
	inScratch(t, map[string]string{"t.csv": smallTrace})
	header, row, _ := strings.Cut(succeed(t, "sim t.csv --policies lru --pools 50% --format csv"), "\n")
	if !strings.HasPrefix(header, "trace,policy,frames,requests,hits,reads,writes,dirty_left,io_cost,") ||
		!strings.HasPrefix(row, "t.csv,lru,2,5,1,4,1,1,2.4,") {
		t.Errorf("got\n%s\n%s", header, row)
	}
}

func TestLabCommandsNameTheirFailures(t *testing.T) {
	inScratch(t, map[string]string{"t.csv": smallTrace, "cut.csv": smallTrace + "1,", "empty.csv": "file,page,op,hint\n"})
	for line, cause := range map[string]string{
		"sim":                                    "a trace is needed",
		"sim t.csv --policies lur":               "lur",
		"sim t.csv --pools 0":                    "less than one",
		"sim t.csv --pools 8TB":                  "limit",
		"sim t.csv --shard 0/2":                  "from 1 to N",
		"sim t.csv --read-cost -1":               "not negative",
		"sim t.csv --trace-format xml":           "unknown trace format",
		"sim t.csv --columns colour=2":           "invalid column",
		"trace gen zipf --writes 20":             "--writes must be a share",
		"trace gen uniform --skew 1":             "does not apply",
		"trace gen pareto":                       "unknown pattern",
		"trace convert t.csv --to msr":           "cannot write",
		"trace stat t.csv":                       `did you mean "stats"`,
		"calibrate . --duration 0s":              "positive",
		"trace gen scan --base t.csv --pages 10": "--base replaces",
	} {
		wantFailure(t, exitUsage, cause, strings.Fields(line)...)
	}
	for line, cause := range map[string]string{
		"sim t.csv missing.csv":              "missing.csv: no such file",
		"sim cut.csv --pools 2":              "cut.csv:7: the file seems cut off",
		"sim empty.csv":                      "holds no requests",
		"sim t.csv --pools 1%":               "1% of 4 pages is less than one",
		"sim t.csv --pools 2 --device t.csv": "would be overwritten",
		"trace convert cut.csv t.csv":        "cut.csv:7",
		"calibrate t.csv":                    "not a directory",
	} {
		wantFailure(t, exitFailure, cause, strings.Fields(line)...)
	}
	if kept, _ := os.ReadFile("t.csv"); string(kept) != smallTrace {
		t.Errorf("a failed command left t.csv as %q", kept)
	}
}

func TestGeneratedTraceSurvivesConversion(t *testing.T) {
	inScratch(t, nil)
	succeed(t, "trace gen loop --pages 7 --requests 70 --writes 0 -o t.csv.gz")
	for name, format := range map[string]string{"t.lis.zst": "lis", "t.trace": "plain", "t.oracleGeneral.bin": "oracleGeneral", "t.csv.gz": "csv"} {
		succeed(t, "trace convert t.csv.gz "+name)
		if got := succeed(t, "trace stats --format csv "+name); !strings.Contains(got, "\n"+name+","+format+",70,7,") {
			t.Errorf("got %s", got)
		}
	}
}

func TestSimMatchesPublishedCounts(t *testing.T) {
	dir := os.Getenv("EBRESDB_TRACES")
	if dir == "" {
		t.Skip("EBRESDB_TRACES does not name a directory of traces")
	}
	stdout, stderr, _ := execute(t, "sim", filepath.Join(dir, "pg-tpcc.csv.zst"), "--policies=lru,belady", "--pools=1000", "--format=csv")
	for _, want := range []string{",lru,1000,1500000,1221132,278868,120517,441,", ",belady,1000,1500000,1309925,190075,"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in %s%s", want, stdout, stderr)
		}
	}
}

func TestShardsMergeIntoOneReport(t *testing.T) {
	inScratch(t, nil)
	succeed(t, "trace gen scan --requests 5000 --pages 500 --length 200 --hints -o t.csv")
	const sweep = "sim t.csv --policies lru,arc,ebres(alpha=0.25,hints=off) --pools 5%,50"
	for _, shard := range []string{"1", "2"} {
		if err := os.WriteFile(shard, []byte(succeed(t, sweep+" --timeline --format csv --shard "+shard+"/2")), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if merged, whole := succeed(t, "report 1 2 --html merged.html"), succeed(t, sweep+" --html whole.html"); merged != whole {
		t.Errorf("merged:\n%s\nwhole:\n%s", merged, whole)
	}
	for name, want := range map[string]string{"merged.html": "scans shaded", "whole.html": "<title>belady</title>"} {
		if html, _ := os.ReadFile(name); !strings.Contains(string(html), want) {
			t.Errorf("%s lacks %q", name, want)
		}
	}
	wantFailure(t, exitUsage, "would be overwritten", "report", "1", "--html", "1")
	wantFailure(t, exitFailure, "no/where.html: no such file", "sim", "t.csv", "--html", "no/where.html")
}
