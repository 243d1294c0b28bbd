package server_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

const endless = "SELECT count(*) FROM generate_series(1, 1000000) a, generate_series(1, 1000000) b WHERE a + b = 0"

func background(t *testing.T, conn *pgx.Conn, sql string) <-chan string {
	answer := make(chan string, 1)
	go func() { answer <- Answer(t, conn, sql) }()
	return answer
}

func expectAnswer(t *testing.T, answer <-chan string, want string) {
	t.Helper()
	if got := <-answer; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func expectFarewell(t *testing.T, conn *pgx.Conn, code string) {
	t.Helper()
	if _, err := conn.PgConn().ReceiveMessage(t.Context()); Code(err) != code {
		t.Errorf("got %v, want %s", err, code)
	}
}

// about puts a connection's pid into a query.
func about(conn *pgx.Conn, sql string) string { return fmt.Sprintf(sql, conn.PgConn().PID()) }

func awaitState(t *testing.T, observer, conn *pgx.Conn, want string) {
	t.Helper()
	Await(t, observer, about(conn, "SELECT state, wait_event FROM pg_stat_activity WHERE pid = %d"), want)
}

func TestCancel(t *testing.T) {
	s := InMemory(t, server.Config{})
	conn, admin := s.Connect(t), s.Connect(t)
	cancel := func() {
		if err := conn.PgConn().CancelRequest(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	cancel() // of nothing
	Expect(t, conn, "SELECT 1", "1")
	running := background(t, conn, endless)
	awaitState(t, admin, conn, "active|NULL")
	cancel()
	expectAnswer(t, running, "error 57014")

	Exec(t, admin, "SELECT pg_advisory_lock(1, 2)")
	waiting := background(t, conn, "SELECT pg_advisory_xact_lock_shared(1, 2)")
	awaitState(t, admin, conn, "active|advisory")
	Expect(t, admin, "SELECT classid, objid, objsubid, mode, granted, pg_blocking_pids(pid) = ARRAY[pg_backend_pid()] FROM pg_locks ORDER BY granted",
		"1|2|2|ShareLock|f|t;1|2|2|ExclusiveLock|t|f")
	Expect(t, admin, about(conn, "SELECT pg_cancel_backend(%d), pg_cancel_backend(0)"), "t|f")
	expectAnswer(t, waiting, "error 57014")

	Exec(t, conn, "BEGIN")
	key := conn.PgConn().SecretKey()
	waiting = background(t, conn, "SELECT pg_advisory_lock(1, 2) IS NOT NULL")
	awaitState(t, admin, conn, "active|advisory")
	key[0]++
	cancel() // with the wrong key
	Expect(t, admin, "SELECT pg_advisory_unlock(1, 2), pg_advisory_unlock(1, 2)", "t|f")
	expectAnswer(t, waiting, "t")
	awaitState(t, admin, conn, "idle in transaction|ClientRead")
	Exec(t, admin, about(conn, "SELECT pg_terminate_backend(%d)"))
	expectFarewell(t, conn, "57P01")
	Expect(t, admin, "SELECT pg_try_advisory_lock(1, 2)", "t")
}

func TestTimeouts(t *testing.T) {
	s := InMemory(t, server.Config{})
	conn, holder := s.Connect(t), s.Connect(t)
	Expect(t, conn, "SET statement_timeout = 20; "+endless, "error 57014")
	Exec(t, conn, "CREATE TABLE t AS SELECT 1 AS n")
	Exec(t, holder, "BEGIN; UPDATE t SET n = 2")
	Expect(t, conn, "SET lock_timeout = 20; DELETE FROM t", "error 55P03")
	Exec(t, conn, "BEGIN; SET LOCAL statement_timeout = 200")
	if _, err := conn.Exec(t.Context(), "UPDATE t SET n = $1", 3); Code(err) != "57014" {
		t.Errorf("got %v", err)
	}
	Exec(t, conn, "ROLLBACK")
	Exec(t, holder, "SET idle_in_transaction_session_timeout = 20")
	Expect(t, conn, "DELETE FROM t RETURNING n", "1")
	expectFarewell(t, holder, "25P03")
}

func TestLostClientsHoldNobodyUp(t *testing.T) {
	s := InMemory(t, server.Config{Settings: map[string]string{"client_connection_check_interval": "10ms"}})
	admin := s.Connect(t)
	Exec(t, admin, "CREATE TABLE t ()")
	const flood = "SELECT repeat('x', 1000) FROM generate_series(1, 100000000)"
	for _, c := range []struct {
		sql  string
		lose func(*pgx.Conn)
	}{
		{endless, func(conn *pgx.Conn) { conn.PgConn().Conn().Close() }},
		{flood, func(conn *pgx.Conn) { Exec(t, admin, about(conn, "SELECT pg_cancel_backend(%d)")) }},
		{flood, func(*pgx.Conn) { Exec(t, admin, "SET client_stall_timeout = 50") }},
	} {
		conn := s.Connect(t)
		Exec(t, conn, "BEGIN; LOCK t")
		conn.PgConn().Frontend().Send(&pgproto3.Query{String: c.sql})
		if err := conn.PgConn().Frontend().Flush(); err != nil {
			t.Fatal(err)
		}
		awaitState(t, admin, conn, "active|NULL")
		c.lose(conn)
		Expect(t, admin, "SELECT count(*) FROM t", "0")
	}
}

func TestErrorFreesLocksAtOnce(t *testing.T) {
	s := InMemory(t, server.Config{})
	conn, other := s.Connect(t), s.Connect(t)
	Exec(t, conn, "CREATE TABLE a (); CREATE TABLE b ()")
	Expect(t, conn, "BEGIN; LOCK a; SAVEPOINT s; LOCK b; SELECT 1/0", "error 22012")
	Expect(t, other, "BEGIN; LOCK b NOWAIT", "LOCK TABLE")
	Expect(t, other, "LOCK a NOWAIT", "error 55P03")
}
