package postgres_test

import (
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/internal/testenv"
)

func TestCommitsSurviveKillAndRestart(t *testing.T) {
	server := testenv.Postgres(t, "work_mem=7MB")
	query := func(sql string) string {
		conn, err := pgconn.Connect(t.Context(), server.URL())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close(t.Context())
		results, err := conn.Exec(t.Context(), sql).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		return string(results[0].Rows[0][0])
	}
	query("SELECT 1; CREATE TABLE kept AS SELECT current_setting('work_mem')")
	if err := server.Kill(); err != nil {
		t.Fatal(err)
	}
	if err := server.Restart(); err != nil {
		t.Fatal(err)
	}
	if got := query("TABLE kept"); got != "7MB" {
		t.Errorf("got %q, want 7MB", got)
	}
}
