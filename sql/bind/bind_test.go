package bind_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

// The scripts in tests/sql check answers. These tests check what the scripts cannot show.

func connect(t *testing.T) *pgx.Conn {
	conn := servertest.InMemory(t, server.Config{}).Connect(t)
	servertest.Exec(t, conn, "CREATE TABLE t (a int PRIMARY KEY, gone int, b text); ALTER TABLE t DROP gone; CREATE VIEW v AS SELECT b, a FROM t")
	return conn
}

func refusal(t *testing.T, conn *pgx.Conn, sql string) *pgconn.PgError {
	t.Helper()
	_, err := conn.Exec(context.Background(), sql)
	var refused *pgconn.PgError
	if !errors.As(err, &refused) {
		t.Fatalf("%.80s: got %v, want an error from the server", sql, err)
	}
	return refused
}

func TestErrorPositions(t *testing.T) {
	conn := connect(t)
	for _, marked := range []string{
		"SELECT a, ^z FROM t", "SELECT * FROM ^nowhere", "SELECT ^u.a FROM t", "SELECT a ^+ b FROM t", "SELECT 1, ^f(a) FROM t",
		"SELECT * FROM t WHERE ^a + 1", "SELECT * FROM t WHERE a = ^'x'", "SELECT a::^nothing FROM t", "SELECT a^::date FROM t",
		"SELECT ^b FROM t GROUP BY lower(b)", "SELECT a FROM t ORDER BY ^2", "SELECT a FROM t WHERE ^max(a) > 1",
		"SELECT coalesce(a, ^b) FROM t", "SELECT a FROM t UNION SELECT ^b FROM t", "INSERT INTO t (a, ^z) VALUES (1, 2)",
		"INSERT INTO t VALUES (1, 'x'), (^'y', 'z')", "INSERT INTO t VALUES (1, 'x', ^3)", "UPDATE t SET a = ^b",
	} {
		if got, want := refusal(t, conn, strings.Replace(marked, "^", "", 1)).Position, strings.Index(marked, "^")+1; int(got) != want {
			t.Errorf("%s: error at %d, want %d", marked, got, want)
		}
	}
}

func TestOutputsKnowTheirOrigin(t *testing.T) {
	conn := connect(t)
	for sql, want := range map[string]string{
		"SELECT b, a + 1, a FROM t":                        "t.3 -.0 t.1",
		"SELECT x FROM (SELECT b FROM t) s(x)":             "t.3",
		"WITH w AS (TABLE t) SELECT b FROM w":              "t.3",
		"SELECT a FROM v":                                  "v.2",
		"SELECT b, count(*) FROM t GROUP BY b":             "t.3 -.0",
		"SELECT a FROM t UNION SELECT a FROM t":            "-.0",
		"INSERT INTO t VALUES (1) RETURNING a, ctid":       "t.1 t.-1",
		"SELECT a FROM t x JOIN t y USING (a) ORDER BY a ": "t.1",
	} {
		description, err := conn.PgConn().Prepare(context.Background(), "", sql, nil)
		if err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
		var got []string
		for _, f := range description.Fields {
			table := servertest.Exec(t, conn, fmt.Sprintf("SELECT %d::regclass", f.TableOID))
			got = append(got, fmt.Sprint(table, ".", int16(f.TableAttributeNumber)))
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %v, want %s", sql, got, want)
		}
	}
}

func TestPrivilegesFollowWhatIsRead(t *testing.T) {
	conn := connect(t)
	servertest.Exec(t, conn, "CREATE ROLE guest; GRANT INSERT, UPDATE ON t TO guest; GRANT SELECT ON v TO guest; SET ROLE guest")
	for _, c := range [][2]string{
		{"INSERT INTO t VALUES (1)", "INSERT 0 1"},
		{"UPDATE t SET b = 'x'", "UPDATE 1"},
		{"TABLE v", "x|1"},
		{"TABLE t", "error 42501"},
		{"TABLE v FOR UPDATE", "error 42501"},
		{"UPDATE t SET b = 'x' WHERE a = 1", "error 42501"},
		{"INSERT INTO t VALUES (2) RETURNING a", "error 42501"},
		{"DELETE FROM t", "error 42501"},
	} {
		servertest.Expect(t, conn, c[0], c[1])
	}
}

func TestStatementsThatMultiplyAreRefused(t *testing.T) {
	conn := connect(t)
	for _, form := range [][2]string{{"(", " BETWEEN false AND true)"}, {"(", " IN (b = 'x', a = 1))"}, {"(SELECT ", " BETWEEN false AND true)"}} {
		servertest.Expect(t, conn, "SELECT "+strings.Repeat(form[0], 40)+"true"+strings.Repeat(form[1], 40)+" FROM t", "error 54001")
	}
	servertest.Expect(t, conn, "SELECT 1"+strings.Repeat("+1", 900), "901")
	servertest.Expect(t, conn, "SELECT count(*) FROM (SELECT 1"+strings.Repeat(" UNION ALL SELECT 1", 900)+") s", "901")
	servertest.Expect(t, conn, "SELECT FROM t"+strings.Repeat(", t", 50_000), "error 54001")
	servertest.Expect(t, conn, "SELECT 1"+strings.Repeat(", 1", 1664), "error 54011")
}

func TestMissingFeaturesAreNamed(t *testing.T) {
	conn := connect(t)
	for sql, feature := range map[string]string{
		"SELECT xmin FROM t":                                 "xmin",
		"SELECT rank(1) WITHIN GROUP (ORDER BY a) FROM t":    "hypothetical",
		"CREATE TABLE c PARTITION OF t (a NOT NULL) DEFAULT": "partition",
		"CREATE TABLE p (a int) PARTITION BY LIST (a)":       "partition",
	} {
		if got := refusal(t, conn, sql); got.Code != "0A000" || !strings.Contains(strings.ToLower(got.Message), strings.ToLower(feature)) {
			t.Errorf("%s: got %v, want 0A000 naming %s", sql, got, feature)
		}
	}
}
