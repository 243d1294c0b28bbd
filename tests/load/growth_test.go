package load

import (
	"strconv"
	"testing"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

// pagesGrown returns how much a table grows in a second round of transfers.
func pagesGrown(t *testing.T, bystander string) int {
	s := InMemory(t, server.Config{Settings: map[string]string{"autovacuum": "off"}})
	b := openBank(t, s, 20)
	Exec(t, s.Connect(t), bystander)
	var pages [2]int
	for round := range pages {
		b.transferWhile(t, b.admin, round, func(done int) bool { return done < 1000**scale })
		var err error
		if pages[round], err = strconv.Atoi(Exec(t, b.admin, "SELECT pg_total_relation_size('accounts') / 8192")); err != nil {
			t.Fatal(err)
		}
	}
	return pages[1] - pages[0]
}

func TestUpdatedTableLevelsOff(t *testing.T) {
	const slack = 2
	if grown := pagesGrown(t, "BEGIN; SELECT count(*) FROM accounts"); grown > slack {
		t.Errorf("the table grew by %d pages", grown)
	}
	if grown := pagesGrown(t, "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM accounts"); grown <= slack {
		t.Errorf("under an old snapshot it grew by only %d pages, so the test shows nothing", grown)
	}
}
