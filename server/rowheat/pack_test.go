package rowheat_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var packRows = flag.Int("pack-rows", 0, "measure what packing gains on a table of this many rows, under several policies")

// byIndexes finds every row through each index, and sums what it holds.
const byIndexes = `SELECT count(*), sum(a.n), sum(b.id) FROM generate_series(1, 2000) g,
	LATERAL (SELECT n FROM t WHERE id = g LIMIT 9) a, LATERAL (SELECT id FROM t WHERE tag = g LIMIT 9) b`

func TestPackingBesideUpdatesChangesNoResult(t *testing.T) {
	const writers, updates = 3, 300
	s := servertest.InMemory(t, server.Config{PoolSize: "64"})
	conn, old := s.Connect(t), s.Connect(t)
	servertest.Exec(t, conn, fmt.Sprintf(createTable, 2000))
	servertest.Exec(t, conn, "SET row_sampling = 1")
	servertest.Expect(t, old, "BEGIN ISOLATION LEVEL REPEATABLE READ; "+byIndexes, "2000|0|2001000")

	var group sync.WaitGroup
	var finished atomic.Int32
	for seed := range uint64(writers) {
		writer, random := s.Connect(t), rand.New(rand.NewPCG(seed, 0))
		group.Go(func() {
			defer finished.Add(1)
			for range updates {
				servertest.Expect(t, writer, fmt.Sprint("UPDATE t SET n = n + 1 WHERE id = ", 1+97*random.IntN(20)), "UPDATE 1")
			}
		})
	}
	for again := true; again; again = finished.Load() < writers {
		servertest.Exec(t, conn, "SELECT pg_pack_hot_rows('t', 300)")
		servertest.Expect(t, conn, "SELECT count(*), sum(id) FROM t", "2000|2001000")
	}
	group.Wait()
	servertest.Expect(t, old, byIndexes, "2000|0|2001000")
	servertest.Expect(t, conn, byIndexes, fmt.Sprintf("2000|%d|2001000", writers*updates))
}

func TestPackingHidesNoWriteSkew(t *testing.T) {
	s := servertest.InMemory(t, server.Config{})
	admin, a, b := s.Connect(t), s.Connect(t), s.Connect(t)
	servertest.Exec(t, admin, fmt.Sprintf(createTable, 2000))
	servertest.Exec(t, admin, "SET row_sampling = 1")
	servertest.Exec(t, admin, "CREATE TABLE other AS SELECT 0 AS n")
	servertest.Exec(t, a, "BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT n FROM t WHERE id = 5")
	servertest.Expect(t, admin, "SELECT pg_pack_hot_rows('t', 1)", "1")
	servertest.Exec(t, b, "BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT n FROM other; DELETE FROM t WHERE id = 5; COMMIT")
	servertest.Expect(t, a, "UPDATE other SET n = 1; COMMIT", "error 40001")
}

func TestPowerCutsWhilePacking(t *testing.T) {
	disk := vfs.NewMem()
	config := server.Config{DataDir: "db", PoolSize: "32"}
	conn := servertest.Start(t, servertest.Options{Config: config, FS: disk}).Connect(t)
	servertest.Exec(t, conn, fmt.Sprintf(createTable, 2000))
	servertest.Exec(t, conn, "SET row_sampling = 1")
	servertest.Exec(t, conn, byIndexes)

	var mu sync.Mutex
	var cuts []*vfs.Mem
	random := rand.New(rand.NewPCG(1, 1))
	disk.SetHook(func(vfs.OpKind, string) error {
		mu.Lock()
		defer mu.Unlock()
		if len(cuts) < 12 && random.IntN(20) == 0 {
			cuts = append(cuts, disk.PowerCut(random))
		}
		return nil
	})
	servertest.Expect(t, conn, "SELECT pg_pack_hot_rows('t', 2000)", "2000")
	disk.SetHook(nil)
	mu.Lock()
	defer mu.Unlock()
	if len(cuts) == 0 {
		t.Fatal("the power was never cut")
	}
	for _, cut := range cuts {
		after := servertest.Start(t, servertest.Options{Config: config, FS: cut}).Connect(t)
		servertest.Expect(t, after, "SELECT count(*) FROM t", "2000")
		servertest.Expect(t, after, byIndexes, "2000|0|2001000")
	}
}

// lookups reads rows by keys that are Zipf (s = 1) in popularity and scattered in the table.
type lookups struct {
	t          *testing.T
	conn       *pgx.Conn
	random     *rand.Rand
	keys       []int
	cumulative []float64
}

func (l *lookups) run(count int) {
	const batch = 5000
	for range (count + batch - 1) / batch {
		keys := make([]string, batch)
		for i := range keys {
			keys[i] = strconv.Itoa(1 + l.keys[sort.SearchFloat64s(l.cumulative, l.random.Float64()*l.cumulative[len(l.keys)-1])])
		}
		servertest.Expect(l.t, l.conn, fmt.Sprintf("SELECT count((SELECT n FROM t WHERE id = k)) FROM unnest('{%s}'::int[]) k",
			strings.Join(keys, ",")), strconv.Itoa(batch))
	}
}

// reads returns the table's page reads for each look-up, once the pool is warm.
func (l *lookups) reads(count int) float64 {
	l.run(count / 2)
	servertest.Exec(l.t, l.conn, "SELECT pg_stat_reset()")
	l.run(count)
	reads, err := strconv.ParseFloat(servertest.Exec(l.t, l.conn, "SELECT heap_blks_read FROM pg_statio_user_tables"), 64)
	if err != nil {
		l.t.Fatal(err)
	}
	return reads / float64(count)
}

// packingGain packs a tenth of a table that is 20 times the pool.
func packingGain(t *testing.T, rows int, policy string) float64 {
	conn := servertest.InMemory(t, server.Config{Policy: policy, Settings: map[string]string{"autovacuum": "off"}}).Connect(t)
	servertest.Exec(t, conn, fmt.Sprintf(createTable, rows))
	servertest.Exec(t, conn, "SELECT set_config('buffer_pool_size', (pages / 20)::text, false) FROM pg_stat_hot_rows")
	l := lookups{t: t, conn: conn, random: rand.New(rand.NewPCG(1, 1))}
	l.keys = l.random.Perm(rows)
	for sum, rank := 0.0, 1; rank <= rows; rank++ {
		sum += 1 / float64(rank)
		l.cumulative = append(l.cumulative, sum)
	}
	measured := (rows/40000 + 1) * 10000
	servertest.Exec(t, conn, "SET row_sampling = 1")
	before := l.reads(measured)
	l.run(rows)
	servertest.Exec(t, conn, "SET row_sampling = 0")
	servertest.Exec(t, conn, fmt.Sprintf("SELECT pg_pack_hot_rows('t', %d)", rows/10))
	servertest.Exec(t, conn, "VACUUM t")
	after := l.reads(measured)
	t.Logf("%s: %.3f reads a look-up before, %.3f after: %.2fx", policy, before, after, before/after)
	return before / after
}

func TestPackingCutsReads(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes many look-ups in one session")
	}
	if *packRows > 0 {
		for _, policy := range []string{"lru", "clock-sweep", "arc", "ebres", "ebres-auto"} {
			packingGain(t, *packRows, policy)
		}
	} else if gain := packingGain(t, 22_000, "arc"); gain < 1.3 {
		t.Errorf("packing cut reads only %.2f times", gain)
	}
}
