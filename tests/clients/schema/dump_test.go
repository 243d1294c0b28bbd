package schema

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/testenv"
	"github.com/ebresdb/ebresdb/server/servertest"
)

// varying matches the lines of a dump that name the server's version or hold a random key.
var varying = regexp.MustCompile(`(?m)^(-- Dumped from .*|\\(un)?restrict .*)\n`)

// The roles that shop.sql needs. They belong to the cluster, so a dump of a database leaves them out.
const shopRoles = "CREATE ROLE clerk; CREATE ROLE \"Night Shift\";"

func dump(t *testing.T, url string) string { return output(t, command(t, "pg_dump", url)) }

func sameDump(t *testing.T, got, want string) {
	t.Helper()
	same(t, varying.ReplaceAllString(got, ""), varying.ReplaceAllString(want, ""))
}

func TestAgainstPostgres(t *testing.T) {
	if testing.Short() {
		t.Skip("starts PostgreSQL")
	}
	t.Parallel()
	postgres := testenv.Postgres(t, "fsync=off").URL()
	load(t, postgres, shopRoles+read(t, "testdata/shop.sql"))
	original := dump(t, postgres)

	t.Run("a dump goes in and comes out again", func(t *testing.T) {
		ours := start(t)
		load(t, ours, shopRoles+original)
		dumped := dump(t, ours)
		sameDump(t, dumped, original)

		load(t, postgres, "CREATE DATABASE returned")
		returned := strings.Replace(postgres, "/postgres?", "/returned?", 1)
		load(t, returned, dumped)
		sameDump(t, dump(t, returned), original)
	})

	t.Run("the same DDL gives the same dump", func(t *testing.T) {
		ours := start(t)
		load(t, ours, shopRoles+read(t, "testdata/shop.sql"))
		sameDump(t, dump(t, ours), original)
	})

	t.Run("pg_restore replaces what is there", func(t *testing.T) {
		ours, archive := start(t), filepath.Join(t.TempDir(), "shop.dump")
		load(t, ours, shopRoles)
		output(t, command(t, "pg_dump", "--format=custom", "--file", archive, postgres))
		for range 2 {
			output(t, command(t, "pg_restore", "--clean", "--if-exists", "--exit-on-error", "--dbname", ours, archive))
		}
		sameDump(t, dump(t, ours), original)
	})

	t.Run("system relations have PostgreSQL's columns", func(t *testing.T) {
		const columns = `SELECT c.oid::regclass, string_agg(attname, ',' ORDER BY attnum) FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
			WHERE c.oid < 16384 AND attnum > 0 AND relname !~ '^pg_(buffer|stat_buffer|stat_activity|settings|locks|prepared)' GROUP BY 1`
		theirs := map[string]string{}
		for relation := range strings.SplitSeq(servertest.Exec(t, servertest.Connect(t, postgres), columns), ";") {
			name, list, _ := strings.Cut(relation, "|")
			theirs[name] = list
		}
		for relation := range strings.SplitSeq(servertest.Exec(t, servertest.Connect(t, start(t)), columns), ";") {
			if name, list, _ := strings.Cut(relation, "|"); theirs[name] != "" && theirs[name] != list {
				t.Errorf("%s\n got: %s\nwant: %s", name, list, theirs[name])
			}
		}
	})
}
