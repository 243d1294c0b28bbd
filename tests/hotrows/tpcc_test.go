// Package hotrows tests row sampling and packing under TPC-C. It is part of the engine's inside.
package hotrows

import (
	"flag"
	"os"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/lab/tpcc"
	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var record = flag.String("record", "", "write the row accesses of 20,000 TPC-C transactions to this file")

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t testing.TB, s *servertest.Server, shrink int) (*tpcc.Driver, *pgx.Conn) {
	must(t, tpcc.Load(t.Context(), s.URL(), tpcc.LoadOptions{Warehouses: 1, Seed: 1, Shrink: shrink}))
	driver, err := tpcc.Connect(t.Context(), s.URL(), tpcc.Options{Clients: 4, Seed: 1})
	must(t, err)
	t.Cleanup(driver.Close)
	return driver, s.Connect(t)
}

func TestPackingEveryTableKeepsTPCCConsistent(t *testing.T) {
	s := servertest.InMemory(t, server.Config{PoolSize: "512"})
	driver, conn := load(t, s, 100)
	servertest.Exec(t, conn, "SET row_sampling = 0.5; SET row_tracking = arcold")
	moved := 0
	for _, method := range []string{"forward", "online", "2qcold"} {
		var group sync.WaitGroup
		group.Go(func() {
			if _, err := driver.Run(t.Context(), 200); err != nil {
				t.Error(err)
			}
		})
		rows, _ := strconv.Atoi(servertest.Answer(t, conn, "SELECT sum(pg_pack_hot_rows(relid, 500, '"+method+"')) FROM pg_stat_hot_rows"))
		moved += rows
		group.Wait()
	}
	if must(t, tpcc.Check(t.Context(), s.URL())); moved == 0 {
		t.Error("no row was moved")
	}
}

func TestRecord(t *testing.T) {
	if *record == "" {
		t.Skip("needs -record")
	}
	driver, conn := load(t, servertest.Start(t, servertest.Options{Config: server.Config{PoolSize: "256MB"}}), 0)
	servertest.Exec(t, conn, "SET row_sampling = 1")
	_, err := driver.Run(t.Context(), 20_000)
	must(t, err)
	out, err := os.Create(*record)
	must(t, err)
	_, err = conn.PgConn().CopyTo(t.Context(), out, "COPY (SELECT record FROM pg_row_accesses()) TO STDOUT")
	must(t, err)
	must(t, out.Close())
}

// BenchmarkSampling reports the quartiles of the throughput at 10% sampling, as a ratio
// to that without, over pairs of short runs.
func BenchmarkSampling(b *testing.B) {
	driver, conn := load(b, servertest.Start(b, servertest.Options{Config: server.Config{PoolSize: "512MB"}}), 0)
	var ratios []float64
	for pair := 0; b.Loop(); pair++ {
		var rates [2]float64
		for turn := range 2 {
			on := (pair + turn) % 2
			servertest.Exec(b, conn, "SET row_sampling = "+[]string{"0", "0.1"}[on])
			result, err := driver.Run(b.Context(), 300)
			must(b, err)
			rates[on] = float64(result.Transactions()) / result.Elapsed.Seconds()
		}
		ratios = append(ratios, rates[1]/rates[0])
	}
	slices.Sort(ratios)
	for i, name := range []string{"q1", "median", "q3"} {
		b.ReportMetric(ratios[len(ratios)*(i+1)/4], name)
	}
}
