package sql

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func checkAll(t *testing.T, config server.Config, scripts []*script, send protocol) {
	url := servertest.InMemory(t, config).URL()
	for _, s := range scripts {
		t.Run(s.name(), func(t *testing.T) { s.check(t, url, send) })
	}
}

func TestSimpleProtocol(t *testing.T)   { checkAll(t, server.Config{}, loadScripts(t), simple) }
func TestExtendedProtocol(t *testing.T) { checkAll(t, server.Config{}, loadScripts(t), extended) }

// With 64 pages, indexes.test and the catalog's own pages do not fit, so pages are evicted and read back.
func TestEveryPolicy(t *testing.T) {
	scripts := loadScripts(t)
	for i, spec := range policy.All() {
		if spec.Offline {
			continue
		}
		share := scripts
		if testing.Short() {
			share = scripts[i%len(scripts):][:1]
		}
		t.Run(spec.Name, func(t *testing.T) {
			t.Parallel()
			checkAll(t, server.Config{Policy: spec.Name, PoolSize: "64"}, share, simple)
		})
	}
}

// Each query must give the same answer once it has been printed, stored and read back as a view.
func TestThroughViews(t *testing.T) { checkAll(t, server.Config{}, loadScripts(t), throughView) }

var (
	readsOnly = regexp.MustCompile(`^(SELECT|VALUES|TABLE|WITH|\()`)
	// These queries change something, or would notice the view.
	hasEffects = regexp.MustCompile(`INTO|DELETE|UPDATE |nextval|pg_views`)
)

func throughView(conn *pgconn.PgConn, sql string) (*pgconn.Result, error) {
	direct, err := simple(conn, sql)
	if err != nil || !readsOnly.MatchString(sql) || hasEffects.MatchString(sql) || len(direct.FieldDescriptions) == 0 {
		return direct, err
	}
	names := make([]string, len(direct.FieldDescriptions))
	for i, column := range direct.FieldDescriptions {
		if column.DataTypeOID == recordOID || column.DataTypeOID == recordArrayOID {
			return direct, nil // no view has such a column
		}
		names[i] = fmt.Sprint("c", i)
	}
	if _, err := simple(conn, "CREATE TEMP VIEW round_trip ("+strings.Join(names, ", ")+") AS "+sql); err != nil {
		return nil, err
	}
	result, err := simple(conn, "TABLE round_trip")
	for i := range result.FieldDescriptions {
		result.FieldDescriptions[i].Name = direct.FieldDescriptions[i].Name
	}
	if _, err := simple(conn, "DROP VIEW round_trip"); err != nil {
		return nil, err
	}
	return result, err
}

const recordOID, recordArrayOID = 2249, 2287
