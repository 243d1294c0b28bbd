package executor_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/server/servertest"
)

const shop = `
CREATE TABLE store (id int PRIMARY KEY, name text);
CREATE TABLE buyer (store int, id int, name text, note text, PRIMARY KEY (store, id));
CREATE TABLE sale (store int, id int, buyer int, amount numeric, PRIMARY KEY (store, id));
CREATE INDEX sale_buyer ON sale (store, buyer, id);
CREATE INDEX buyer_lower ON buyer (lower(name));
CREATE INDEX buyer_name ON buyer (name DESC);
CREATE INDEX sale_large ON sale (buyer) WHERE amount > 95;
INSERT INTO store SELECT i, 's' || i FROM generate_series(1, 4) i;
INSERT INTO buyer SELECT s, i, 'B' || i, 'n' || i % 7 FROM generate_series(1, 4) s, generate_series(1, 1000) i;
INSERT INTO sale SELECT s, i, i % 1000 + 1, i % 100 FROM generate_series(1, 4) s, generate_series(1, 5000) i;
ANALYZE`

func TestPlansUseTheRightPaths(t *testing.T) {
	d := newDatabase(t, shop)
	for _, c := range []struct{ query, has, lacks string }{
		{"SELECT * FROM sale WHERE store = 1 AND id = 7::int8", "Index Scan using sale_pkey", "Filter"},
		{"SELECT * FROM sale WHERE (store, id) IN ((1, 2), (3, 4))", "Index Scan using sale_pkey", "Filter"},
		{"SELECT * FROM sale WHERE store = 1 AND id = ANY ('{1,2}')", "Index Scan using sale_pkey", "Filter"},
		{"SELECT * FROM sale WHERE store = 1 AND (id BETWEEN 1 AND 3 OR id BETWEEN 9 AND 12)", "Index Scan", "Filter"},
		{"SELECT * FROM sale WHERE store = 1 AND buyer = 5 ORDER BY id DESC LIMIT 1", "Backward using sale_buyer", "Sort"},
		{"SELECT max(id) FROM sale WHERE store = 2", "Limit", "Seq Scan"},
		{"SELECT * FROM buyer WHERE lower(name) = 'b1'", "buyer_lower", "Seq Scan"},
		{"SELECT * FROM buyer WHERE name LIKE 'B123%'", "buyer_name", "Seq Scan"},
		{"SELECT * FROM sale WHERE buyer = 3 AND amount > 98", "sale_large", "Seq Scan"},
		{"SELECT * FROM sale WHERE buyer = 3 AND amount > 90", "Seq Scan", "sale_large"},
		{"SELECT * FROM sale ORDER BY amount LIMIT 3", "Top-N Sort", "Index"},
		{"SELECT * FROM buyer b, store s WHERE b.store = s.id AND s.id = 2 AND b.id = 9", "buyer_pkey", "Seq Scan on buyer"},
		{"SELECT * FROM sale s JOIN buyer b ON (b.store, b.id) = (s.store, s.buyer)", "Hash Join", "Index"},
		{"SELECT * FROM sale s JOIN buyer b ON (b.store, b.id) = (s.store, s.buyer) WHERE s.store = 1 AND s.id < 5", "Nested Loop", "Seq Scan"},
		{"SELECT * FROM sale s, buyer b WHERE s.buyer = b.id AND b.note = 'x' OR s.buyer = b.id AND s.amount = 1", "Hash Join", "Nested Loop"},
		{"SELECT * FROM buyer b LEFT JOIN sale s ON s.amount = b.id WHERE s.id = 1", "Join", "Left"},
		{"SELECT * FROM sale WHERE (store, id) IN (SELECT id, 1 FROM store)", "sale_pkey", "Seq Scan on sale"},
		{"SELECT * FROM sale WHERE amount NOT IN (SELECT id FROM buyer)", "Hashed SubPlan", "Materialize"},
		{"SELECT (SELECT count(*) FROM sale WHERE amount = b.id) FROM buyer b", "Hash Cond", "Filter"},
		{"WITH s AS (SELECT * FROM sale) SELECT * FROM s WHERE store = 1 AND id = 1", "sale_pkey", "CTE"},
	} {
		if plan := d.query("EXPLAIN (COSTS OFF) " + c.query); !strings.Contains(plan, c.has) || strings.Contains(plan, c.lacks) {
			t.Errorf("%s\nshould have %q and no %q:\n%s", c.query, c.has, c.lacks, plan)
		}
	}
}

func TestExplainShowsHintsAndBuffers(t *testing.T) {
	d := newDatabase(t, shop)
	for query, want := range map[string]string{
		"SELECT count(*) FROM sale":                             `Seq Scan on sale \(actual rows=20000 loops=1\)\s+Hint: scan read\s+Buffers: shared hit=0 read=[1-9]`,
		"UPDATE sale SET amount = 0 WHERE store = 1 AND id = 1": `Index Cond: .*\s+Hint: random write\s+Buffers: shared hit=0 read=3`,
	} {
		d.query("SELECT pg_buffer_evict_all()")
		if plan := d.query("EXPLAIN (ANALYZE, BUFFERS, COSTS OFF, TIMING OFF) " + query); !regexp.MustCompile(want).MatchString(plan) {
			t.Errorf("%s does not match %s:\n%s", query, want, plan)
		}
	}
}

func TestUpdateRequestsItsHeapPageOnce(t *testing.T) {
	d := newDatabase(t, "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0); SET autovacuum = off")
	d.query("SELECT pg_stat_reset()")
	d.query("UPDATE t SET n = n + 1 WHERE id = 1")
	if got := d.query("SELECT heap_blks_hit + heap_blks_read FROM pg_statio_user_tables"); got != "1" {
		t.Errorf("%s requests", got)
	}
}

func TestEstimatesFollowTheStatistics(t *testing.T) {
	d := newDatabase(t, `
		CREATE TABLE t AS SELECT i AS id, i % 500 AS k, CASE WHEN i % 4 = 0 THEN 0 ELSE i END AS skewed, nullif(i % 10, 0) AS gaps
		FROM generate_series(1, 10000) i;
		ANALYZE`)
	for condition, rows := range map[string]float64{
		"k = 7": 20, "skewed = 0": 2500, "gaps IS NULL": 1000, "id BETWEEN 2000 AND 3000": 1000, "id > 5000 AND gaps IN (1, 2)": 1000,
	} {
		plan := d.query("EXPLAIN SELECT * FROM t WHERE " + condition)
		estimate, _ := strconv.ParseFloat(regexp.MustCompile(`rows=(\d+)`).FindStringSubmatch(plan)[1], 64)
		if estimate < rows*0.8 || estimate > rows*1.2 {
			t.Errorf("%s has %v rows:\n%s", condition, rows, plan)
		}
	}
}

func TestMissesMakeIndexScansReadAhead(t *testing.T) {
	d := newDatabase(t, `
		CREATE TABLE t AS SELECT i * 997 % 4000 AS id, repeat('x', 500) AS filler FROM generate_series(1, 4000) i;
		ALTER TABLE t ADD PRIMARY KEY (id);
		ANALYZE`)
	for condition, want := range map[string]string{"id BETWEEN 100 AND 129": "3435", "id IN (1, 5, 9, 13, 17, 21, 5000)": "66"} {
		d.query("SELECT pg_buffer_evict_all(), pg_stat_reset()")
		sum := d.query("SELECT sum(id) FROM t WHERE " + condition)
		if ahead := d.query("SELECT prefetches FROM pg_stat_buffer"); sum != want || ahead == "0" {
			t.Errorf("%s: sum %s, want %s; %s pages read ahead", condition, sum, want, ahead)
		}
	}
}

func TestIndexJoinReadsAheadUnnoticed(t *testing.T) {
	d := newDatabase(t, `
		CREATE TABLE t AS SELECT i * 997 % 20000 AS id, repeat('x', 200) AS filler FROM generate_series(1, 20000) i;
		ALTER TABLE t ADD PRIMARY KEY (id);
		CREATE TABLE keys AS SELECT i AS n, CASE WHEN i % 7 > 0 THEN i * 200 END AS id FROM generate_series(1, 110) i;
		CREATE SEQUENCE s;
		ANALYZE`)
	cold := func(sql string) (rows string, pagesAhead int) {
		d.query("SELECT pg_buffer_evict_all(); SELECT count(*) FROM keys; SELECT pg_stat_reset()")
		rows = d.query(sql)
		pagesAhead, _ = strconv.Atoi(d.query("SELECT prefetches FROM pg_stat_buffer"))
		return rows, pagesAhead
	}
	// With its pages in the pool, a join takes one row at a time.
	for _, sql := range []string{
		"SELECT n, t.id FROM keys JOIN t USING (id)",
		"SELECT n, keys.id, t.id FROM keys LEFT JOIN t ON t.id = keys.id AND t.id % 3 = 0",
		"SELECT n, a.id, b.id FROM keys LEFT JOIN t a USING (id) LEFT JOIN t b ON b.id BETWEEN a.id + n AND a.id + n + 2",
		"SELECT n, t.id FROM keys LEFT JOIN t ON t.id = n * 150 + 1 / (41 - n) LIMIT 40",
	} {
		got, ahead := cold(sql)
		if want := d.query(sql); got != want || ahead < 20 {
			t.Errorf("%s: %d pages read ahead\ncold: %s\nwarm: %s\n%s", sql, ahead, got, want, d.query("EXPLAIN "+sql))
		}
	}
	cold("SELECT t.id FROM (SELECT n, nextval('s') AS v FROM keys) k LEFT JOIN t ON t.id = n * 150 LIMIT 10")
	if drawn := d.query("SELECT currval('s')"); drawn != "10" {
		t.Errorf("a volatile function ran %s times for 10 rows", drawn)
	}
	d.query("SELECT pg_buffer_evict_all()")
	servertest.Expect(t, d.conn, "SELECT count(t.id) FROM keys LEFT JOIN t ON t.id = n * 150 + 1 / (41 - n)", "error 22012")
}
