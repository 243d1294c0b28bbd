package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestClassifyReadsGeneratedLogsInEitherForm(t *testing.T) {
	dir := t.TempDir()
	for _, pattern := range []string{"zipf", "uniform", "shifting", "tpce"} {
		var results []string
		for _, name := range []string{"log.accesses", "log.accesses.zst", "log.trace"} {
			path := filepath.Join(dir, name)
			if _, stderr, code := execute(t, "trace", "gen", pattern, "--requests", "5000", "--pages", "300", "-o", path); code != 0 {
				t.Fatal(stderr)
			}
			stdout, stderr, _ := execute(t, "classify", path, "--method", "forward", "--hot", "7", "--slice", "100")
			if results = append(results, stdout); strings.Count(stdout, "\n") != 7 || stdout != results[0] {
				t.Errorf("%s as %s: %q, %s", pattern, name, stdout, stderr)
			}
		}
	}
}

func TestClassify(t *testing.T) {
	log, report := filepath.Join(t.TempDir(), "log"), filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(log, []byte("id\r\n5\r\n5\r\n8\r\n5\r\n9\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		flags, want string
		code        int
	}{
		{"--method frequency --hot 1", "5\n", 0},
		{"--method lru --hot 99", "9\n5\n8\n", 0},
		{"--hot 0", "", 0},
		{"", "", 2},
		{"--hot -1", "", 2},
		{"--hot 1,2", "", 2},
		{"--hot 1 --alpha 0", "", 2},
		{"--hot 1 --method mru", "", 2},
		{"--hot 1 --html x", "", 2},
		{"--hot 1 --evaluate --test 0.99", "", 1},
	} {
		stdout, stderr, code := execute(t, append([]string{"classify", log}, strings.Fields(c.flags)...)...)
		if stdout != c.want || code != c.code {
			t.Errorf("%s: exit %d, %q, %s", c.flags, code, stdout, stderr)
		}
	}
	stdout, stderr, _ := execute(t, "classify", log, "--evaluate", "--hot", "0,1", "--test", "0.4", "--format", "csv", "--html", report)
	page, _ := os.ReadFile(report)
	if !strings.Contains(stdout, "\n1,lru,0.0000,0.5000,0.0000,") || !strings.Contains(string(page), "--hot 0,1") {
		t.Errorf("%s%s%.2000s", stdout, stderr, page)
	}
}
