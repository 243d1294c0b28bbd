package ddl_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var (
	exec   = servertest.Exec
	expect = servertest.Expect
)

// A race has one session run a statement in a transaction, and another run into it.
type race struct {
	name, setup, first, second string
	// What the second statement answers once the first has committed, and once it has rolled back.
	afterCommit, afterRollback string
}

var races = []race{
	{"one table name", "", "CREATE TABLE t (a int)", "CREATE TABLE t (b int)", "error 42P07", "CREATE TABLE"},
	{"IF NOT EXISTS", "", "CREATE TABLE t (a int)", "CREATE TABLE IF NOT EXISTS t (a int, b int); SELECT count(*) FROM pg_attribute WHERE attrelid = 't'::regclass", "1", "2"},
	{"a rename and a new table", "CREATE TABLE u ()", "ALTER TABLE u RENAME TO t", "CREATE SEQUENCE t", "error 42P07", "CREATE SEQUENCE"},
	{"one schema name", "", "CREATE SCHEMA s", "CREATE SCHEMA s", "error 42P06", "CREATE SCHEMA"},
	{"a query after DROP", "CREATE TABLE t AS SELECT 1 a", "DROP TABLE t", "TABLE t", "error 42P01", "1"},
	{"DROP after a query", "CREATE TABLE t AS SELECT 1 a", "TABLE t", "DROP TABLE t", "DROP TABLE", "DROP TABLE"},
	{"two drops", "CREATE TABLE t ()", "DROP TABLE t", "DROP TABLE t", "error 42P01", "DROP TABLE"},
	{"a swapped table", "CREATE TABLE t AS SELECT 1 a; CREATE TABLE u AS SELECT 2 a", "DROP TABLE t; ALTER TABLE u RENAME TO t", "TABLE t", "2", "1"},
	{"a view over a renamed table", "CREATE TABLE t AS SELECT 1 a; CREATE VIEW v AS TABLE t", "ALTER TABLE t RENAME TO u", "TABLE v", "1", "1"},
	{"two new columns", "CREATE TABLE t AS SELECT 1 a", "ALTER TABLE t ADD b int DEFAULT 2", "ALTER TABLE t ADD c int DEFAULT 3; TABLE t", "1|2|3", "1|3"},
	{"an index and a writer", "CREATE TABLE t AS SELECT 1 a", "CREATE UNIQUE INDEX ON t (a)", "INSERT INTO t VALUES (1)", "error 23505", "INSERT 0 1"},
	{"a writer and an index", "CREATE TABLE t AS SELECT 1 a", "INSERT INTO t VALUES (1)", "CREATE UNIQUE INDEX ON t (a)", "error 23505", "CREATE INDEX"},
	{"a grant and a comment", "CREATE TABLE t ()", "COMMENT ON TABLE t IS 'x'", "GRANT SELECT ON t TO PUBLIC; SELECT obj_description('t'::regclass)", "x", "NULL"},
	{"a new table and its schema", "CREATE SCHEMA s", "CREATE TABLE s.t ()", "DROP SCHEMA s", "error 2BP01", "DROP SCHEMA"},
	{"a dropped schema", "CREATE SCHEMA s", "DROP SCHEMA s", "CREATE TABLE s.t ()", "error 42704", "CREATE TABLE"},
	{"a new column and its type", "CREATE TYPE e AS ENUM ()", "CREATE TABLE t (a e)", "DROP TYPE e", "error 2BP01", "DROP TYPE"},
	{"a dropped type", "CREATE TYPE e AS ENUM ()", "DROP TYPE e", "CREATE TABLE t (a e)", "error 42704", "CREATE TABLE"},
	{"a new label", "CREATE TYPE e AS ENUM ()", "ALTER TYPE e ADD VALUE 'x'", "CREATE TABLE t (a e); INSERT INTO t VALUES ('x')", "INSERT 0 1", "error 22P02"},
	{"a grant and its role", "CREATE ROLE r; CREATE TABLE t ()", "GRANT ALL ON t TO r", "DROP ROLE r", "error 2BP01", "DROP ROLE"},
	{"a new view and its table", "CREATE TABLE t (a int)", "CREATE VIEW v AS TABLE t", "ALTER TABLE t DROP a", "error 2BP01", "ALTER TABLE"},
	{"a restarted sequence", "CREATE SEQUENCE q", "ALTER SEQUENCE q RESTART 7", "SELECT nextval('q')", "7", "1"},
	{"a renamed sequence", "CREATE SEQUENCE q", "ALTER SEQUENCE q RENAME TO p", "CREATE TABLE t (a int DEFAULT nextval('q')); INSERT INTO t DEFAULT VALUES", "INSERT 0 1", "INSERT 0 1"},
	{"a renamed schema", "CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 1 a", "ALTER SCHEMA s RENAME TO z", "CREATE VIEW v AS TABLE s.t; TABLE v", "error 42P01", "1"},
	{"a new view and a renamed schema", "CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 1 a", "CREATE VIEW v AS TABLE s.t", "ALTER SCHEMA s RENAME TO z; TABLE v", "1", "error 42P01"},
	{"a new default and a renamed sequence", "CREATE SEQUENCE q", "CREATE TABLE t (a int DEFAULT nextval('q'))", "ALTER SEQUENCE q RENAME TO p; INSERT INTO t DEFAULT VALUES", "INSERT 0 1", "error 42P01"},
}

func TestSecondStatementWaitsAndSeesTheOutcome(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	first, second := s.Connect(t), s.Connect(t)
	for _, r := range races {
		for ending, want := range map[string]string{"COMMIT": r.afterCommit, "ROLLBACK": r.afterRollback} {
			t.Run(r.name+"/"+ending, func(t *testing.T) {
				exec(t, first, "DROP SCHEMA IF EXISTS public, s, z CASCADE; DROP ROLE IF EXISTS r; CREATE SCHEMA public;"+r.setup)
				exec(t, first, "BEGIN;"+r.first)
				answer := make(chan string)
				go func() { answer <- servertest.Answer(t, second, r.second) }()
				servertest.Await(t, first, "SELECT count(*) FROM pg_locks WHERE NOT granted", "1")
				exec(t, first, ending)
				if got := <-answer; got != want {
					t.Errorf("got %s, want %s", got, want)
				}
			})
		}
	}
}

func TestUnrelatedDDLDoesNotWait(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	a, b := s.Connect(t), s.Connect(t)
	const tables = "SELECT string_agg(tablename, ',' ORDER BY tablename) FROM pg_tables WHERE schemaname = 'public'"
	exec(t, a, "CREATE TABLE busy (a int)")
	exec(t, a, "BEGIN; CREATE TABLE one (id serial PRIMARY KEY); CREATE TEMP TABLE mine (); ANALYZE busy")
	exec(t, b, "SET lock_timeout = 1; CREATE TABLE two (id serial PRIMARY KEY); CREATE TEMP TABLE mine (); INSERT INTO busy VALUES (1)")
	expect(t, b, tables, "busy,two")
	expect(t, a, tables, "busy,one,two")
	exec(t, a, "COMMIT")
	expect(t, b, tables, "busy,one,two")
}

func TestTemporaryTablesAreOneSessions(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	owner, other := s.Connect(t), s.Connect(t)
	schema := exec(t, owner, "CREATE TEMP TABLE t (id serial); CREATE VIEW v AS TABLE t; SELECT pg_my_temp_schema()::regnamespace")
	expect(t, other, "TABLE t", "error 42P01")
	expect(t, other, "TABLE "+schema+".t", "error 0A000")
	expect(t, other, "CREATE TABLE "+schema+".u ()", "error 42P16")
	if err := owner.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	servertest.Await(t, other, "SELECT count(*) FROM pg_class WHERE relpersistence = 't'", "0")
}

func TestDropDatabase(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	admin, url := s.Connect(t), strings.Replace(s.URL(), "/postgres?", "/other?", 1)
	exec(t, admin, "CREATE DATABASE other")
	user := servertest.Connect(t, url)
	exec(t, user, "CREATE TABLE t (id serial PRIMARY KEY)")
	expect(t, admin, "TABLE t", "error 42P01")
	expect(t, user, "DROP DATABASE other", "error 55006")
	expect(t, admin, "BEGIN; DROP DATABASE other", "error 25001")
	exec(t, admin, "ROLLBACK")
	exec(t, user, "BEGIN; CREATE TABLE u ()")
	expect(t, admin, "DROP DATABASE other WITH (FORCE)", "DROP DATABASE")
	if _, err := pgx.Connect(t.Context(), url); servertest.Code(err) != "3D000" {
		t.Errorf("connecting to the dropped database: %v", err)
	}
	exec(t, admin, "CREATE DATABASE other")
	expect(t, servertest.Connect(t, url), "TABLE t", "error 42P01")
}

// churn holds statements over a few names, A and B, so that sessions keep meeting.
var churn = []string{
	"CREATE TABLE tA (id serial PRIMARY KEY, v int DEFAULT 1 CHECK (v > 0), k eB)", "CREATE TABLE tA (id serial PRIMARY KEY, v int)",
	"DROP TABLE tA CASCADE", "TRUNCATE tA CASCADE", "ALTER TABLE tA RENAME TO tB", "ALTER TABLE tA ADD cB int DEFAULT 5",
	"ALTER TABLE tA DROP cB CASCADE", "ALTER TABLE tA RENAME cA TO cB", "ALTER TABLE tA ALTER v TYPE bigint", "CREATE INDEX ON tA ((cB + 1))",
	"ALTER TABLE tA ADD FOREIGN KEY (v) REFERENCES tB NOT VALID", "ALTER TABLE tA ALTER v SET DEFAULT nextval('qB')",
	"CREATE SEQUENCE qA", "DROP SEQUENCE qA CASCADE", "ALTER SEQUENCE qA RENAME TO qB", "CREATE TYPE eA AS ENUM ('x')",
	"DROP TYPE eA CASCADE", "ALTER TYPE eA RENAME TO eB", "CREATE VIEW vA AS TABLE tB", "DROP VIEW vA", "TABLE vA",
	"INSERT INTO tA DEFAULT VALUES", "UPDATE tA SET v = 1", "ANALYZE tA", "SAVEPOINT s; DROP TABLE tA CASCADE; ROLLBACK TO s",
	"SELECT count(*) FROM pg_depend, (SELECT max(column_default) FROM information_schema.columns) c",
}

func TestChurnLeavesEveryObjectUsable(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	expected := []string{"42P01", "42P07", "42701", "42703", "42704", "42710", "40P01", "0A000", "23503"}
	rounds := 250
	if testing.Short() {
		rounds = 50
	}
	var sessions sync.WaitGroup
	for seed := range uint64(4) {
		conn, random := s.Connect(t), rand.New(rand.NewPCG(seed, 0))
		pick := func() string {
			names := strings.NewReplacer("tA", fmt.Sprint("t", random.IntN(3)), "tB", fmt.Sprint("t", random.IntN(3)),
				"cA", "c0", "cB", fmt.Sprint("c", random.IntN(2)), "qA", "q0", "qB", fmt.Sprint("q", random.IntN(2)),
				"eA", "e0", "eB", fmt.Sprint("e", random.IntN(2)), "vA", fmt.Sprint("v", random.IntN(2)))
			return names.Replace(churn[random.IntN(len(churn))])
		}
		sessions.Go(func() {
			for range rounds {
				sql := "BEGIN; " + pick() + "; " + pick()
				if _, err := conn.Exec(t.Context(), sql); err != nil && !slices.Contains(expected, servertest.Code(err)) {
					t.Errorf("%s: %v", sql, err)
				}
				if _, err := conn.Exec(t.Context(), "COMMIT"); err != nil {
					t.Errorf("committing %s: %v", sql, err)
				}
			}
		})
	}
	sessions.Wait()

	conn := s.Connect(t)
	exec(t, conn, "CREATE TABLE always_one (id serial)")
	for name := range strings.SplitSeq(exec(t, conn, "SELECT table_name FROM information_schema.tables WHERE table_schema = 'public'"), ";") {
		exec(t, conn, "TABLE "+name)
		if name[0] != 'v' {
			exec(t, conn, "EXPLAIN INSERT INTO "+name+" DEFAULT VALUES; REINDEX TABLE "+name)
		}
	}
	expect(t, conn, `SELECT count(*) FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid NOT IN (SELECT oid FROM pg_class)`, "0")
}
