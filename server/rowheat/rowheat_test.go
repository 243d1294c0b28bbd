package rowheat_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

const createTable = `CREATE TABLE t (id int PRIMARY KEY, tag int, n int DEFAULT 0, filler text DEFAULT repeat('x', 80));
	CREATE INDEX ON t (tag); INSERT INTO t SELECT n, n FROM generate_series(1, %d) n; ANALYZE t`

// start makes a table of 2,000 rows, of which 100, 700 and 1500 are hot, in that order.
func start(t *testing.T) *pgx.Conn {
	conn := servertest.InMemory(t, server.Config{Settings: map[string]string{"autovacuum": "off"}}).Connect(t)
	servertest.Exec(t, conn, fmt.Sprintf(createTable, 2000))
	servertest.Exec(t, conn, "SET row_sampling = 1")
	for i := range 60 {
		servertest.Exec(t, conn, fmt.Sprintf("SELECT * FROM t WHERE id IN (%d, 100, %d, %d)", 1+i, []int{700, 700, 100}[i%3], []int{100, 1500}[i%2]))
	}
	return conn
}

func hotIDs(count int, method string) string {
	return fmt.Sprintf("SELECT t.id FROM t JOIN pg_row_temperature('t', %d, '%s') h ON h.ctid = t.ctid WHERE hot ORDER BY 1", count, method)
}

func TestEveryMethodFindsTheHotRows(t *testing.T) {
	conn := start(t)
	servertest.Exec(t, conn, "SET row_sampling = 0")
	for _, method := range hotcold.Methods() {
		if got := servertest.Exec(t, conn, hotIDs(4, method)); !strings.HasSuffix(got, ";100;700;1500") {
			t.Errorf("%s: %s", method, got)
		}
	}
	servertest.Expect(t, conn, `SELECT count(*), count(*) FILTER (WHERE hot), count(*) FILTER (WHERE score > 0)
		FROM pg_row_temperature('t', 2)`, "2000|2|63")
	servertest.Expect(t, conn, "SELECT count(*) FROM pg_row_temperature('t', 0, 'arc') WHERE hot", "0")
	servertest.Expect(t, conn, "SELECT count(*) FROM pg_row_temperature('t', 1e15::int8, 'arc') WHERE hot", "63")
	servertest.Expect(t, conn, "SELECT relation, count(DISTINCT record) FROM pg_row_accesses() GROUP BY 1", "t|63")
	servertest.Exec(t, conn, "SET row_sampling = 0.5")
	servertest.Expect(t, conn, "SELECT count(*) FROM pg_row_accesses()", "0")
}

func TestHistoryFollowsARow(t *testing.T) {
	conn := start(t)
	servertest.Exec(t, conn, "SET row_sampling = 0")
	for _, change := range []string{
		"UPDATE t SET n = n + 1 WHERE id = 100",
		"UPDATE t SET n = n + 1",
		"UPDATE t SET n = n + 1 WHERE id = 100",
		"UPDATE t SET tag = -tag WHERE id % 100 = 0",
		"BEGIN; UPDATE t SET tag = 0; ROLLBACK",
		"VACUUM t",
		"INSERT INTO t SELECT n, n FROM generate_series(3000, 6000) n",
		"SELECT pg_pack_hot_rows('t', 2)",
	} {
		servertest.Exec(t, conn, change)
		servertest.Expect(t, conn, hotIDs(3, "backward"), "100;700;1500")
	}
	servertest.Exec(t, conn, "DELETE FROM t")
	servertest.Exec(t, conn, "VACUUM t")
	servertest.Exec(t, conn, "INSERT INTO t SELECT n, n FROM generate_series(1, 9000) n")
	servertest.Expect(t, conn, "SELECT count(*) FROM pg_row_temperature('t', 9000) WHERE hot", "0")
}

func TestOnlineTracking(t *testing.T) {
	conn := start(t)
	servertest.Expect(t, conn, hotIDs(3, "online"), "error 55000")
	servertest.Exec(t, conn, "SET row_hot_share = 0.004")
	for _, method := range []string{"2qcold", "arcold"} {
		servertest.Exec(t, conn, "SET row_tracking = '"+method+"'")
		servertest.Exec(t, conn, "UPDATE t SET tag = tag + 1 WHERE id = 700")
		servertest.Expect(t, conn, hotIDs(3, "online"), "100;700;1500")
		servertest.Expect(t, conn, "SELECT hot_rows FROM pg_stat_hot_rows", "8")
	}
}

func TestViewShowsWhatPackingGains(t *testing.T) {
	conn := start(t)
	const view = "SELECT relname, hot_rows, hot_pages, packed_pages FROM pg_stat_hot_rows"
	servertest.Exec(t, conn, "SET row_hot_share = 0.0015")
	servertest.Expect(t, conn, view, "t|3|3|1")
	servertest.Expect(t, conn, "SELECT pg_pack_hot_rows('t', 3)", "3")
	servertest.Expect(t, conn, view, "t|3|1|1")
	servertest.Expect(t, conn, "SELECT id FROM t ORDER BY ctid OFFSET 1997", "100;700;1500")
}

func TestRefusals(t *testing.T) {
	conn := start(t)
	servertest.Exec(t, conn, "CREATE ROLE guest")
	for sql, code := range map[string]string{
		"SET row_sampling = 2":                                         "22023",
		"SET row_tracking = 'lfu'":                                     "22023",
		"SELECT * FROM pg_row_temperature('t', 1, 'mru')":              "22023",
		"SELECT pg_pack_hot_rows('t', -1)":                             "22023",
		"SELECT pg_pack_hot_rows('missing', 1)":                        "42P01",
		"SELECT pg_pack_hot_rows('t_pkey', 1)":                         "42809",
		"BEGIN READ ONLY; SELECT pg_pack_hot_rows('t', 1)":             "25006",
		"BEGIN; DROP INDEX t_tag_idx; SELECT pg_pack_hot_rows('t', 1)": "25001",
		"SET ROLE guest; SET row_sampling = 0":                         "42501",
		"SET ROLE guest; SELECT pg_pack_hot_rows('t', 1)":              "42501",
		"SET ROLE guest; SELECT * FROM pg_row_temperature('t', 1)":     "42501",
	} {
		servertest.Expect(t, conn, sql, "error "+code)
		servertest.Exec(t, conn, "ROLLBACK")
	}
	servertest.Expect(t, conn, "SET ROLE guest; SELECT (SELECT count(*) FROM pg_row_accesses()), count(*) FROM pg_stat_hot_rows", "0|0")
}
