package sql

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
)

var record = flag.Bool("record", false, "rewrite the scripts' answers with those of PostgreSQL")

func TestRecord(t *testing.T) {
	if !*record {
		t.Skip("needs -record")
	}
	url := testenv.Postgres(t).URL()
	for _, s := range loadScripts(t) {
		t.Run(s.name(), func(t *testing.T) {
			conn := connect(t, url, s.name())
			var blocks []string
			for _, c := range s.cases {
				blocks = append(blocks, strings.TrimSuffix(c.head+"\n----\n"+c.answer(t, conn, simple), "\n"))
			}
			if err := os.WriteFile(s.path, []byte(strings.Join(blocks, "\n\n")+"\n"), 0o644); err != nil {
				t.Fatal(err)
			}
		})
	}
}
