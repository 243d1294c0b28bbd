package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/table"
)

const (
	head  = "trace,policy,frames,requests,hits,reads,writes,dirty_left,io_cost\n"
	small = "t,lru,10,900,0,0,0,0,100\nt,arc,10,900,0,0,0,0,50\nt,2q,10,900,0,0,0,0,80\nt,belady,10,900,0,0,0,0,10\n"
	large = "t,lru,20,900,0,0,0,0,50\nt,arc,20,900,0,0,0,0,64\nt,2q,20,900,0,0,0,0,62.5\nt,belady,20,900,0,0,0,0,10\n"
)

func read(t *testing.T, content string) (*Results, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "r.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	var results Results
	return &results, results.ReadFile(path)
}

func mustRead(t *testing.T, content string) *Results {
	t.Helper()
	results, err := read(t, content)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestVerdicts(t *testing.T) {
	for rows, want := range map[string]string{
		small: "arc costs the least I/O: 50.0% less than lru, and 37.5% less than 2q, the next best.",
		// A geometric mean: arc has the root of 0.5 * 1.28.
		small + large + "t,mru,10,900,0,0,0,0,1\n":           "arc costs the least I/O: 20.0% less than lru",
		"t,lru,1,9,0,0,0,0,5\nt,arc,1,9,0,0,0,0,5\n":         "All 2 policies cost the same I/O.",
		"t,lru,1,9,0,0,0,0,4\nt,arc,1,9,0,0,0,0,5\n":         "lru costs the least I/O: 20.0% less than arc, the next best.",
		"t,2q,1,9,0,0,0,0,4\nt,arc,1,9,0,0,0,0,5\n":          "2q costs the least I/O: 20.0% less than arc, the next best.",
		"t,lru,1,9,0,0,0,0,0\nt,arc,1,9,0,0,0,0,5\n":         "There is no winner",
		"t,lru,1,9,0,0,0,0,5\nt,belady,1,9,0,0,0,0,1\n":      "Only lru",
		"t,lru,1,9,0,0,0,0,5\nother,arc,1,9,0,0,0,0,1\n":     "There is no winner",
		small + "t,sieve,10,900,0,0,0,0,50\n" + head + small: "arc and sieve cost the least I/O",
	} {
		results := mustRead(t, head+rows)
		var html strings.Builder
		if err := results.Page("").Write(&html); err != nil || strings.Contains(html.String(), "NaN") {
			t.Errorf("%q: the page is broken: %v", rows, err)
		}
		if got := results.Verdict(); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %q, want %q", rows, got, want)
		}
	}
}

func TestSavedResultsMergeAlike(t *testing.T) {
	merged := func(content string) string {
		var out strings.Builder
		if err := mustRead(t, content).Table().Write(&out, table.CSV); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	clean := head + small + large
	for _, content := range []string{
		head + large + head + head + small + large,
		"\ufeffMy results\r\n\r\n" + strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.NewReplacer(",", ";", ".", ",").Replace(clean),
	} {
		if got, want := merged(content), merged(clean); got != want {
			t.Errorf("%q: got\n%swant\n%s", content, got, want)
		}
	}
}

func TestBrokenResultsAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"file,page,op,hint\n1,2,R,\n":            "r.csv: not the CSV output",
		head + small + "t,lru,20,9":              "r.csv:6: the line has 4 fields, not 9",
		head + "t,lru,1.000,9,0,0,0,0,5\n":       `r.csv:2: frames "1.000" is not a count`,
		head + "t,lru,1,9,0,0,0,0,much\n":        `r.csv:2: io_cost "much" is not a count`,
		head + small + "t,lru,20,77,0,0,0,0,5\n": "r.csv:6: t has 77 requests here and 900 before",
	} {
		if _, err := read(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestCommandIsSafeToPaste(t *testing.T) {
	got := mustRead(t, head+"it's $(x),\"ebres(alpha=0.1,hints=off)\",5,9,0,0,0,0,5\n").commands()
	if want := `ebresdb sim 'it'\''s $(x)' --policies 'ebres(alpha=0.1,hints=off)' --pools 5`; !slices.Equal(got, []string{want}) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRareScanGetsACloseUp(t *testing.T) {
	quiet := strings.Repeat("0 ", 300)
	results := mustRead(t, strings.Replace(head, "\n", ",hit_timeline,scan_timeline\n", 1)+
		"t,lru,5,6020,0,0,0,0,5,"+strings.Repeat("0.5 ", 602)+","+quiet+"1 1 "+quiet+"\n")
	charts := results.workloads[0].timelines()
	if len(charts) != 2 || len(charts[1].Bands) != 2 || charts[1].Bands[0].From != 3000 || len(charts[0].Series[0].Points) > maxPoints {
		t.Errorf("got %+v", charts)
	}
}
