package server_test

import (
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

func TestCloseKeepsCommitsAndEndsSessions(t *testing.T) {
	config := server.Config{DataDir: t.TempDir(), Listen: "127.0.0.1:0", PoolSize: "1MB"}
	open := func() *server.Server {
		s, err := server.Open(config)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { s.Close() })
		return s
	}
	s := open()
	if _, err := server.Open(config); err == nil {
		t.Fatal("a second server opened the same directory")
	}
	holder, waiter := Connect(t, s.URL()), Connect(t, s.URL())
	Exec(t, holder, "CREATE TABLE t AS SELECT 1 AS n; SET buffer_policy = lru")
	Exec(t, holder, "BEGIN; UPDATE t SET n = 2")
	sleeping := background(t, waiter, "SELECT pg_sleep(600)")
	Await(t, holder, "SELECT count(*) FROM pg_stat_activity WHERE query LIKE 'SELECT pg_sleep%'", "1")
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	<-s.Done()
	expectAnswer(t, sleeping, "error 57P01")
	Expect(t, Connect(t, open().URL()), "SELECT n, current_setting('buffer_policy') FROM t", "1|ebres-auto")

	err := filepath.Walk(config.DataDir, func(path string, info fs.FileInfo, err error) error {
		if err == nil && !info.IsDir() && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}

func TestDatabasesAreApart(t *testing.T) {
	s := InMemory(t, server.Config{})
	conn := s.Connect(t)
	Expect(t, conn, "CREATE DATABASE other", "CREATE DATABASE")
	Exec(t, conn, "CREATE TABLE t (); ALTER DATABASE other SET work_mem = '1MB'; SELECT pg_advisory_lock(1)")
	other := Connect(t, s.URL()+"&dbname=other")
	Expect(t, other, "TABLE t", "error 42P01")
	Expect(t, other, "SELECT current_setting('work_mem'), pg_try_advisory_lock(1)", "1MB|t")
}

func TestBufferSettings(t *testing.T) {
	s := InMemory(t, server.Config{PoolSize: "200", Policy: "lru"})
	conn, other := s.Connect(t), s.Connect(t)
	Exec(t, conn, "CREATE TABLE t AS SELECT generate_series(1, 5000) AS n")
	Exec(t, conn, "BEGIN; SET buffer_policy = 'ebres(alpha=0.25)'; SET buffer_pool_size = '1MB'; SET buffer_hints = off; ROLLBACK")
	Expect(t, other, "SELECT policy, frames, current_setting('buffer_pool_size') FROM pg_stat_buffer", "ebres(alpha=0.25)|128|1MB")
	Expect(t, conn, "SHOW buffer_hints", "on")
	for _, bad := range []string{"buffer_policy = nonesuch", "buffer_policy = belady", "buffer_policy = 'ebres(alpha=9)'", "buffer_pool_size = 1",
		"buffer_pool_size = '5%'", "buffer_pool_size = '900TB'", "buffer_read_cost = -1", "buffer_shadow = 'lru,x'", "buffer_trace = '../t.csv'", "buffer_hints = 2"} {
		Expect(t, conn, "SET "+bad, "error 22023")
	}
	Expect(t, conn, "SELECT policy, frames FROM pg_stat_buffer", "ebres(alpha=0.25)|128")
	Expect(t, conn, "RESET buffer_policy; RESET buffer_pool_size; SELECT policy, frames FROM pg_stat_buffer", "lru|200")

	Exec(t, conn, "SET autovacuum = off; SET buffer_shadow = lru, arc; SET buffer_read_cost = 1; SELECT pg_buffer_evict_all(); SELECT pg_stat_reset()")
	Expect(t, conn, "SELECT count(*), count(relfilenode) FROM pg_buffercache", "200|0")
	Exec(t, conn, "SELECT sum(n) FROM t")
	Expect(t, conn, `SELECT reads > 0, io_cost = reads, scan_requests = reads, reads = (SELECT count(policy_state) FROM pg_buffercache)
		FROM pg_stat_buffer`, "t|t|t|t")
	Expect(t, conn, "SELECT s.policy, s.requests = b.requests FROM pg_stat_buffer_shadow s, pg_stat_buffer b", "lru|t;arc|t")
	Expect(t, conn, "DELETE FROM t; CHECKPOINT; SELECT dirty, writes > 0, writes = checkpoint_writes FROM pg_stat_buffer", "0|t|t")
	Expect(t, conn, "SELECT online, citation <> '' FROM pg_buffer_policies WHERE name IN ('arc', 'belady') ORDER BY name", "t|t;f|t")
}

func TestAutovacuumKeepsATableSmall(t *testing.T) {
	conn := InMemory(t, server.Config{Settings: map[string]string{"autovacuum_naptime": "10ms"}}).Connect(t)
	Exec(t, conn, "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t SELECT generate_series(1, 5000)")
	Exec(t, conn, "DELETE FROM t WHERE n > 10")
	Await(t, conn, "SELECT n_live_tup, n_dead_tup FROM pg_stat_user_tables", "10|0")
}
