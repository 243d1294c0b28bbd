package ddl_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func TestUnsupportedDDLNamesTheFeature(t *testing.T) {
	conn := servertest.InMemory(t, server.Config{}).Connect(t)
	exec(t, conn, "CREATE TABLE t (a int, b text); CREATE VIEW w AS TABLE t")
	for sql, feature := range map[string]string{
		"CREATE TABLE p (a int) PARTITION BY RANGE (a)":               "partitioning",
		"ALTER TABLE t ATTACH PARTITION p DEFAULT":                    "partitioning",
		"CREATE TABLE c () INHERITS (t)":                              "inheritance",
		"CREATE TABLE c (a int UNIQUE DEFERRABLE)":                    "DEFERRABLE",
		"CREATE TABLE c (a int, EXCLUDE (a WITH =))":                  "EXCLUDE",
		`CREATE TABLE c (a text COLLATE "en_US")`:                     "en_US",
		"CREATE TABLE c (a t)":                                        "composite",
		"CREATE INDEX ON t USING gin (a)":                             "gin",
		"CREATE INDEX ON t (b gin_trgm_ops)":                          "gin_trgm_ops",
		"CREATE MATERIALIZED VIEW m AS SELECT 1":                      "MATERIALIZED VIEW",
		"CREATE VIEW v AS TABLE t WITH CHECK OPTION":                  "CHECK OPTION",
		"CREATE VIEW v WITH (security_invoker) AS TABLE t":            "security_invoker",
		"ALTER VIEW w ALTER a SET DEFAULT 1":                          "default on a view",
		"CREATE DOMAIN d AS int":                                      "DOMAIN",
		"CREATE DATABASE d TEMPLATE postgres":                         "TEMPLATE",
		"CREATE DATABASE d ENCODING 'LATIN1'":                         "ENCODING",
		"ALTER TABLE t ENABLE ROW LEVEL SECURITY":                     "row-level security",
		"ALTER TABLE t DISABLE TRIGGER ALL":                           "triggers",
		"ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC":      "DEFAULT PRIVILEGES",
		"GRANT SELECT (a) ON t TO PUBLIC":                             "columns",
		"DROP FUNCTION f(int)":                                        "FUNCTION",
		"COMMENT ON EXTENSION e IS 'x'":                               "EXTENSION",
		"ALTER FUNCTION f() OWNER TO postgres":                        "FUNCTION",
		"CREATE ROLE r PASSWORD 'md5" + strings.Repeat("0", 32) + "'": "MD5",
	} {
		if _, err := conn.Exec(t.Context(), sql); servertest.Code(err) != "0A000" || !strings.Contains(err.Error(), feature) {
			t.Errorf("%s: got %v, want 0A000 about %s", sql, err, feature)
		}
	}
}

func TestLimits(t *testing.T) {
	conn := servertest.InMemory(t, server.Config{}).Connect(t)
	list := func(n int, format string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = fmt.Sprintf(format, i)
		}
		return "(" + strings.Join(items, ",") + ")"
	}
	expect(t, conn, "CREATE TABLE wide "+list(1601, "c%d int"), "error 54011")
	expect(t, conn, "CREATE TABLE wide "+list(1600, "c%d int DEFAULT 1"), "CREATE TABLE")
	expect(t, conn, "ALTER TABLE wide ADD more int", "error 54011")
	expect(t, conn, "CREATE INDEX ON wide "+list(33, "c%d"), "error 54011")
	expect(t, conn, "CREATE INDEX ON wide "+list(32, "c%d"), "CREATE INDEX")
	expect(t, conn, "CREATE VIEW a AS SELECT 1 x; CREATE VIEW b AS TABLE a; CREATE OR REPLACE VIEW a AS TABLE b", "error 42P17")
	expect(t, conn, "BEGIN READ ONLY; CREATE TABLE t ()", "error 25006")
}

// Every form of ALTER, DROP and COMMENT is tried on every kind of object: most must be refused, and none may break anything.
func TestEveryActionOnEveryKind(t *testing.T) {
	if testing.Short() {
		t.Skip("runs thousands of statements in one session")
	}
	conn := servertest.InMemory(t, server.Config{}).Connect(t)
	exec(t, conn, `CREATE TABLE t (a int PRIMARY KEY, s serial); CREATE INDEX i ON t (a); CREATE VIEW v AS TABLE t;
		CREATE SEQUENCE q; CREATE TYPE e AS ENUM ('x'); CREATE SCHEMA z; CREATE ROLE r; CREATE TEMP TABLE tmp (a int)`)
	forms := []string{
		"DROP %s %s", "DROP %s %s CASCADE", "COMMENT ON %s %s IS 'x'", "GRANT ALL ON %s %s TO r", "REINDEX %s %s", "TRUNCATE %s %s",
		"COMMENT ON COLUMN %.0s%s.a IS 'x'", "CREATE INDEX ON %.0s%s (a)", "CREATE TABLE n (LIKE %.0s%s INCLUDING ALL)", "ANALYZE %.0s%s",
		"CREATE TABLE n (a int REFERENCES %.0s%s)", "CREATE SEQUENCE n OWNED BY %.0s%s.a", "CREATE OR REPLACE VIEW %.0s%s AS SELECT 1 a",
	}
	for _, action := range []string{
		"RENAME TO n", "SET SCHEMA z", "SET SCHEMA pg_temp", "OWNER TO r", "RENAME a TO b", "SET (fillfactor = 50)", "ADD n int", "DROP a CASCADE",
		"ALTER a TYPE text", "ALTER a SET DEFAULT 1", "ADD CHECK (true)", "RESTART", "ADD VALUE 'y'", "SET work_mem = 100", "DROP CONSTRAINT t_pkey",
	} {
		forms = append(forms, "ALTER %s %s "+action)
	}
	for _, form := range forms {
		for _, kind := range []string{"TABLE", "INDEX", "VIEW", "SEQUENCE", "TYPE", "SCHEMA", "ROLE"} {
			for _, name := range strings.Fields("t i t_pkey v q t_s_seq e _e int4 z r tmp pg_temp pg_class pg_tables pg_catalog pg_database_owner") {
				sql := fmt.Sprintf(form, kind, name)
				if got := servertest.Answer(t, conn, "BEGIN; "+sql); strings.HasPrefix(got, "error XX") || conn.IsClosed() {
					t.Fatalf("%s: %s", sql, got)
				}
				exec(t, conn, "ROLLBACK")
			}
		}
	}
}
