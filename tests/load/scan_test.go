package load

import (
	"strconv"
	"testing"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

// hotShareAfterScan fills half of the pool by key, scans five times the pool, and returns the share that stayed.
func hotShareAfterScan(t *testing.T, setup string) float64 {
	conn := InMemory(t, server.Config{PoolSize: "400", Settings: map[string]string{"autovacuum": "off"}}).Connect(t)
	Exec(t, conn, `CREATE TABLE hot (id int PRIMARY KEY, filler char(1000)); CREATE TABLE cold (LIKE hot);
		INSERT INTO hot SELECT n, '' FROM generate_series(1, 1400) n; INSERT INTO cold SELECT n, '' FROM generate_series(1, 14000) n`)
	Exec(t, conn, "SELECT pg_buffer_evict_all();"+setup)
	Expect(t, conn, "SELECT pg_relation_size('cold') / 8192 >= 5 * frames FROM pg_stat_buffer", "t")
	for i := range 1400 {
		if _, err := conn.Exec(t.Context(), "SELECT filler FROM hot WHERE id = $1", 1+i*31%1400); err != nil {
			t.Fatal(err)
		}
	}
	Expect(t, conn, "SELECT count(filler) FROM cold", "14000")
	share, err := strconv.ParseFloat(Exec(t, conn,
		"SELECT count(*) * 8192.0 / pg_relation_size('hot') FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('hot')"), 64)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%s: %.0f%% of the hot pages stayed", setup, 100*share)
	return share
}

func TestHintedScanSparesTheHotSet(t *testing.T) {
	if hotShareAfterScan(t, "SET buffer_hints = on") < 0.9 {
		t.Error("the scan pushed out the hot set")
	}
	if hotShareAfterScan(t, "SET buffer_hints = off; SET buffer_policy = lru") > 0.1 {
		t.Error("the scan is too small to show anything")
	}
}
