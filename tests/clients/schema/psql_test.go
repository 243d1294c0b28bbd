package schema

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// incidental matches the lines of an error that are not compared: where in the text and in the server it
// arose, and the fields that only drivers read.
var incidental = regexp.MustCompile(`(?m)^(LINE \d+:.*|LOCATION:.*|[A-Z]+ NAME:.*| *\^)\n`)

// Each script's whole transcript must be PostgreSQL's: rows, tags, notices, errors and what \d shows.
func TestPsql(t *testing.T) {
	scripts, err := filepath.Glob("testdata/psql/*.sql")
	if err != nil || len(scripts) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, script := range scripts {
		t.Run(filepath.Base(script), func(t *testing.T) {
			t.Parallel()
			likePostgres(t, strings.TrimSuffix(script, ".sql")+".out", func(url string) string {
				cmd := command(t, "psql", "-X", "--echo-all", "-v", "VERBOSITY=verbose", url)
				cmd.Stdin = strings.NewReader(read(t, script))
				transcript, err := cmd.CombinedOutput()
				if err != nil {
					t.Fatalf("psql: %v\n%s", err, transcript)
				}
				return incidental.ReplaceAllString(string(transcript), "")
			})
		})
	}
}
