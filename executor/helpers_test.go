package executor_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server/servertest"
)

type database struct {
	*testing.T
	conn *pgx.Conn
}

func newDatabase(t *testing.T, setup string) database {
	d := database{t, servertest.Start(t, servertest.Options{}).Connect(t)}
	d.query(setup)
	return d
}

// query returns the last statement's rows, a line each.
func (d database) query(sql string) string {
	d.Helper()
	results, err := d.conn.PgConn().Exec(d.Context(), sql).ReadAll()
	if err != nil {
		d.Fatalf("%s: %v", sql, err)
	}
	var lines []string
	for _, row := range results[len(results)-1].Rows {
		fields := make([]string, len(row))
		for i, field := range row {
			fields[i] = string(field)
		}
		lines = append(lines, strings.Join(fields, "|"))
	}
	return strings.Join(lines, "\n")
}
