package servertest

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// patience bounds a wait for something that must happen. Only a failing test waits so long.
const patience = time.Minute

// Code returns an error's SQLSTATE, its text if it has none, or "" for nil.
func Code(err error) string {
	var known *pgconn.PgError
	switch {
	case err == nil:
		return ""
	case errors.As(err, &known):
		return known.Code
	}
	return err.Error()
}

// Answer runs SQL by the simple protocol, and returns what its last statement gave: rows as "1|a;2|NULL",
// or else the command tag, or "error" and a SQLSTATE.
func Answer(t testing.TB, conn *pgx.Conn, sql string) string {
	answer, err := ask(t, conn, sql)
	if err != nil {
		return "error " + Code(err)
	}
	return answer
}

// Exec is Answer for SQL that must succeed.
func Exec(t testing.TB, conn *pgx.Conn, sql string) string {
	t.Helper()
	answer, err := ask(t, conn, sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return answer
}

// Expect checks Answer.
func Expect(t testing.TB, conn *pgx.Conn, sql, want string) {
	t.Helper()
	got, err := ask(t, conn, sql)
	if err != nil {
		got = "error " + Code(err)
	}
	if got != want {
		t.Errorf("%s\n got: %s (%v)\nwant: %s", sql, got, err, want)
	}
}

// Await repeats a query until it gives the answer.
func Await(t testing.TB, conn *pgx.Conn, sql, want string) {
	t.Helper()
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		got := Exec(t, conn, sql)
		if got == want {
			return
		}
		if time.Since(start) > patience {
			t.Fatalf("%s\nstill: %s\n want: %s", sql, got, want)
		}
	}
}

func ask(t testing.TB, conn *pgx.Conn, sql string) (string, error) {
	results, err := conn.PgConn().Exec(t.Context(), sql).ReadAll()
	if err != nil || len(results) == 0 {
		return "", err
	}
	last := results[len(results)-1]
	if len(last.Rows) == 0 {
		return last.CommandTag.String(), nil
	}
	lines := make([]string, len(last.Rows))
	for i, row := range last.Rows {
		fields := make([]string, len(row))
		for j, field := range row {
			if fields[j] = string(field); field == nil {
				fields[j] = "NULL"
			}
		}
		lines[i] = strings.Join(fields, "|")
	}
	return strings.Join(lines, ";"), nil
}
