package executor_test

import (
	"strings"
	"testing"
)

// Each query sums up its rows, in their order where that is defined.
func TestSpillingChangesNoResult(t *testing.T) {
	d := newDatabase(t, `
		CREATE TABLE t AS SELECT i AS id, i * 7919 % 3001 AS k, nullif(md5(i::text), md5('5')) AS s FROM generate_series(1, 8000) i;
		ANALYZE`)
	for _, c := range []struct {
		query  string
		spills bool // as EXPLAIN tells it
	}{
		{"SELECT id FROM t ORDER BY s DESC, id", true},
		{"SELECT DISTINCT ON (k) id FROM t ORDER BY k, s", true},
		{"SELECT k, count(*), max(s) FROM t GROUP BY k ORDER BY k", true},
		{"SELECT k, id % 2, sum(id) FROM t GROUP BY ROLLUP (k, id % 2) ORDER BY 1, 2", true},
		{"SELECT k % 3, count(DISTINCT s), md5(string_agg(s, '' ORDER BY id)) FROM t GROUP BY 1 ORDER BY 1", true},
		{"SELECT a.id, b.s FROM t a JOIN t b ON a.k = b.id ORDER BY 1", true},
		{"SELECT a.id, b.id FROM t a FULL JOIN t b ON a.k = b.id ORDER BY 1, 2", true},
		{"SELECT k FROM t EXCEPT ALL SELECT id FROM t ORDER BY 1", true},
		{"SELECT id, lag(s, 3000) OVER w, sum(k) OVER (w ROWS 2 PRECEDING) FROM t WINDOW w AS (ORDER BY id)", true},
		{"SELECT id, s IN (SELECT md5((id * 2)::text) FROM t) FROM t", false},
		{"WITH c AS MATERIALIZED (SELECT s FROM t) SELECT s FROM c UNION ALL SELECT s FROM c", false},
	} {
		digest := "SELECT count(*), md5(string_agg(q::text, ',')) FROM (" + c.query + ") q"
		want := d.query("SET work_mem = '256MB'; " + digest)
		if got := d.query("SET work_mem = '64kB'; " + digest); got != want || strings.HasPrefix(got, "0|") {
			t.Errorf("%s gives %s, and %s in memory", c.query, got, want)
		}
		if c.spills && !strings.Contains(d.query("EXPLAIN ANALYZE "+c.query), "Spilled to disk") {
			t.Errorf("%s did not spill", c.query)
		}
	}
}
