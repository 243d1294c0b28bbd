package ddl_test

import (
	"math/rand/v2"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server/servertest"
)

// describe sums up the catalog, as far as users made it.
const describe = `SELECT format('%s %s %s %s %s', c.oid, c.oid::regclass, relacl, reltuples, obj_description(c.oid)) FROM pg_class c WHERE oid >= 16384 AND relpersistence = 'p'
	UNION ALL SELECT format('%s %s %s', column_name, udt_name, column_default) FROM information_schema.columns WHERE table_schema IN ('public', 's')
	UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint
	UNION ALL SELECT indexdef FROM pg_indexes
	UNION ALL SELECT definition FROM pg_views WHERE schemaname = 's'
	UNION ALL SELECT s::text FROM pg_stats s
	UNION ALL SELECT a::text FROM pg_authid a
	UNION ALL SELECT m::text FROM pg_auth_members m`

func TestCommittedDDLSurvivesAPowerCut(t *testing.T) {
	disk := vfs.NewMem()
	s := servertest.Start(t, servertest.Options{FS: disk})
	conn := s.Connect(t)
	exec(t, conn, `CREATE SCHEMA s; CREATE TYPE s.e AS ENUM ('a', 'c'); CREATE TYPE gone AS ENUM ('x');
		CREATE ROLE g; CREATE USER u PASSWORD 'p' VALID UNTIL '2100-01-01' IN ROLE g;
		CREATE TABLE t (id serial PRIMARY KEY, e s.e DEFAULT 'c', lost gone DEFAULT 'x', parent int REFERENCES t CHECK (parent > 0));
		CREATE INDEX ON t ((id + 1) DESC) WHERE e > 'a';
		INSERT INTO t (parent) VALUES (NULL), (1);
		ALTER TYPE s.e ADD VALUE 'b' BEFORE 'c'; DROP TYPE gone CASCADE;
		ALTER TABLE t ADD n numeric DEFAULT 1.50; CREATE VIEW s.v AS TABLE t;
		COMMENT ON TABLE t IS 'kept'; REVOKE ALL ON s.v FROM postgres; GRANT SELECT ON t TO g; ANALYZE t;
		CREATE TEMP TABLE scratch AS TABLE t`)
	before := exec(t, conn, describe)
	exec(t, conn, "BEGIN; DROP VIEW s.v; TRUNCATE t; ALTER TABLE t ADD x int; CREATE TABLE uncommitted AS SELECT 1")
	// A value that a committed transaction drew must never come again, even if it wrote nothing else.
	expect(t, s.Connect(t), "SELECT nextval('t_id_seq')", "3")

	for seed := range uint64(5) {
		conn := servertest.Start(t, servertest.Options{FS: disk.PowerCut(rand.New(rand.NewPCG(seed, 0)))}).Connect(t)
		expect(t, conn, describe, before)
		expect(t, conn, "SELECT count(*) FROM pg_class WHERE relpersistence = 't'", "0")
		expect(t, conn, "INSERT INTO t (e) VALUES ('b'); TABLE s.v ORDER BY e, id", "4|b|NULL|1.50;1|c|NULL|1.50;2|c|1|1.50")
		expect(t, conn, "CREATE TABLE fresh (); SELECT count(*) FROM pg_class WHERE oid >= 'fresh'::regclass", "1")
	}
}
