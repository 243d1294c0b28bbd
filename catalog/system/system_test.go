package system_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

func populated(t *testing.T) *pgx.Conn {
	conn := servertest.InMemory(t, server.Config{}).Connect(t)
	servertest.Exec(t, conn, `CREATE TYPE e AS ENUM ('a'); CREATE ROLE r IN ROLE postgres; ALTER ROLE r SET work_mem = 100;
		CREATE TABLE t (id serial PRIMARY KEY, gone int, k e[] CHECK (k <> '{}'), up int REFERENCES t, n int GENERATED ALWAYS AS IDENTITY);
		CREATE INDEX ON t ((id + 1), (up * 2)) WHERE id > 0; ALTER TABLE t DROP gone; CREATE VIEW v AS TABLE t; GRANT ALL ON t TO r;
		INSERT INTO t (up) SELECT 1 FROM generate_series(1, 100); ALTER TABLE t ADD late text DEFAULT 'x'; ANALYZE t; CREATE TEMP TABLE tmp ()`)
	return conn
}

func TestEveryRelationCanBeRead(t *testing.T) {
	conn := populated(t)
	names := strings.Split(servertest.Exec(t, conn, "SELECT oid::regclass FROM pg_class WHERE oid < 16384"), ";")
	if len(names) < 80 {
		t.Fatalf("only %d system relations", len(names))
	}
	for _, name := range names {
		servertest.Exec(t, conn, "SELECT tableoid, * FROM "+name)
	}
}

func TestReferencesBetweenRelationsHold(t *testing.T) {
	conn := populated(t)
	for _, reference := range []string{
		"pg_class.relnamespace pg_namespace", "pg_class.relowner pg_authid", "pg_class.reltype pg_type", "pg_class.relam pg_am",
		"pg_attribute.attrelid pg_class", "pg_attribute.atttypid pg_type", "pg_attribute.attcollation pg_collation",
		"pg_type.typelem pg_type", "pg_type.typarray pg_type", "pg_type.typrelid pg_class", "pg_index.indexrelid pg_class",
		"pg_constraint.conindid pg_class", "pg_proc.prorettype pg_type", "pg_depend.classid pg_class", "pg_enum.enumtypid pg_type",
	} {
		from, to, _ := strings.Cut(reference, " ")
		table, _, _ := strings.Cut(from, ".")
		servertest.Expect(t, conn, fmt.Sprintf("SELECT count(*) FROM %s WHERE %s <> 0 AND %[2]s NOT IN (SELECT oid FROM %s)", table, from, to), "0")
	}
}

// Clients call these functions on whatever OIDs a join happens to yield.
func TestFunctionsTakeAnyOID(t *testing.T) {
	conn := populated(t)
	for _, call := range []string{
		"pg_get_indexdef(o)", "pg_get_indexdef(o, 9, true)", "pg_get_constraintdef(o)", "pg_get_viewdef(o)", "pg_get_ruledef(o)",
		"format_type(o, 8)", "pg_get_userbyid(o)", "pg_table_is_visible(o)", "pg_type_is_visible(o)", "obj_description(o)", "col_description(o, 9)",
		"pg_total_relation_size(o)", "pg_relation_filenode(o)", "pg_database_size(o)", "pg_sequence_last_value(o)", "pg_get_function_result(o)",
		"has_column_privilege(o, 2::int2, 'select')", "pg_has_role(o, o, 'usage')", "o::regclass::text", "o::regtype::text", "o::regproc::text",
	} {
		servertest.Exec(t, conn, "SELECT count("+call+") FROM (SELECT i::oid o FROM generate_series(0, 16450) i WHERE i < 30 OR i > 16380 OR i = 1259) s")
	}
}

func TestAnswers(t *testing.T) {
	conn := populated(t)
	for sql, want := range map[string]string{
		"SELECT pg_get_expr(indexprs, indrelid) FROM pg_index WHERE indexprs IS NOT NULL":         "(id + 1), (up * 2)",
		"SELECT most_common_vals FROM pg_stats WHERE attname = 'up'":                              "{1}",
		"SELECT n_tup_ins, n_live_tup FROM pg_stat_user_tables WHERE relname = 't'":               "100|100",
		"SELECT heap_blks_hit > 0, idx_blks_hit > 0 FROM pg_statio_user_tables WHERE relname='t'": "t|t",
		"SELECT pg_total_relation_size('t') = pg_table_size('t') + pg_indexes_size('t')":          "t",
		"SELECT count(*) FROM aclexplode((SELECT relacl FROM pg_class WHERE relname = 't'))":      "14",
		"SELECT acldefault('d', 10)":                                  "{=Tc/postgres,postgres=CTc/postgres}",
		"SELECT has_table_privilege('t', 'fly')":                      "error 22023",
		"SELECT catcode FROM pg_get_keywords() WHERE word = 'select'": "R",
		"SELECT 'upper(text)'::regprocedure, to_regproc('nothing')":   "upper(text)|NULL",
	} {
		servertest.Expect(t, conn, sql, want)
	}
}
