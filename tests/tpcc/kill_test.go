package tpcc

import (
	"flag"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/internal/launch"
	"github.com/ebresdb/ebresdb/lab/tpcc"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var kills = flag.Int("kills", 3, "times to kill the server under load")

const clients = 4

// ledger is what the server has acknowledged.
type ledger struct {
	mu       sync.Mutex
	placed   []tpcc.Key
	shipped  []tpcc.Key
	payments map[payment]int
}

type payment struct {
	customer tpcc.Key
	amount   tpcc.Cents
}

func (l *ledger) record(o tpcc.Outcome) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch o.Kind {
	case tpcc.NewOrder:
		l.placed = append(l.placed, o.Orders...)
	case tpcc.Delivery:
		l.shipped = append(l.shipped, o.Orders...)
	case tpcc.Payment:
		l.payments[payment{o.Customer, o.Amount}]++
	}
}

// TestKillLosesNoAcknowledgedCommit kills the server again and again, amid
// evictions and checkpoints, on data many times its pool.
func TestKillLosesNoAcknowledgedCommit(t *testing.T) {
	dir, rounds, shrink := t.TempDir(), *kills, 40
	if testing.Short() {
		rounds, shrink = 1, 100
	}
	start := func() *launch.Process { return servertest.StartBinary(t, dir, "--pool", "64") }
	server := start()
	if err := tpcc.Load(t.Context(), server.URL(), tpcc.LoadOptions{Warehouses: 2, Seed: 1, Shrink: shrink}); err != nil {
		t.Fatal(err)
	}
	loadedOrders := len(readOrders(t, server.URL()))
	acknowledged := &ledger{payments: map[payment]int{}}
	random := rand.New(rand.NewPCG(1, 1))
	for round := range rounds {
		runUntilKilled(t, server, acknowledged, uint64(round), 100+random.Int64N(150))
		server = start()
		orders := readOrders(t, server.URL())
		acknowledged.audit(t, orders, readPayments(t, server.URL()))
		// Only a commit that was in flight may be there without having been acknowledged.
		if extra := len(orders) - loadedOrders - len(acknowledged.placed); extra < 0 || extra > clients*(round+1) {
			t.Errorf("there are %d more orders than were acknowledged", extra)
		}
		if err := tpcc.Check(t.Context(), server.URL()); err != nil || t.Failed() {
			t.Fatalf("after kill %d: %v", round+1, err)
		}
	}
}

func runUntilKilled(t *testing.T, server *launch.Process, acknowledged *ledger, seed uint64, transactions int64) {
	var done atomic.Int64
	due := make(chan struct{})
	driver, err := tpcc.Connect(t.Context(), server.URL(), tpcc.Options{Clients: clients, Seed: seed, OnDone: func(o tpcc.Outcome) {
		acknowledged.record(o)
		if done.Add(1) == transactions {
			close(due)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer driver.Close()
	var background sync.WaitGroup
	if seed%2 == 1 { // every other kill comes during or between checkpoints
		admin := servertest.Connect(t, server.URL())
		background.Go(func() {
			for tpcc.ExecAll(t.Context(), admin, "CHECKPOINT") == nil {
				time.Sleep(20 * time.Millisecond)
			}
		})
	}
	stopped := make(chan error, 1)
	background.Go(func() {
		_, err := driver.Run(t.Context(), math.MaxInt32)
		stopped <- err
	})
	select {
	case <-due:
	case err := <-stopped:
		t.Errorf("the load failed before the kill: %v\n%s", err, server.Log())
	}
	server.Kill()
	background.Wait()
}

func (l *ledger) audit(t *testing.T, delivered map[tpcc.Key]bool, payments map[payment]int) {
	for _, order := range l.placed {
		if _, exists := delivered[order]; !exists {
			t.Errorf("order %v is lost", order)
		}
	}
	for _, order := range l.shipped {
		if !delivered[order] {
			t.Errorf("the delivery of order %v is lost", order)
		}
	}
	for p, times := range l.payments {
		if payments[p] < times {
			t.Errorf("payment %v is lost", p)
		}
	}
}

// readOrders tells for each order whether it has been delivered.
func readOrders(t *testing.T, url string) map[tpcc.Key]bool {
	orders := map[tpcc.Key]bool{}
	readKeyed(t, url, "SELECT o_w_id, o_d_id, o_id, o_carrier_id IS NOT NULL FROM orders",
		func(order tpcc.Key, delivered bool) { orders[order] = delivered })
	return orders
}

func readPayments(t *testing.T, url string) map[payment]int {
	payments := map[payment]int{}
	readKeyed(t, url, "SELECT h_c_w_id, h_c_d_id, h_c_id, (h_amount * 100)::bigint FROM history",
		func(customer tpcc.Key, cents int64) { payments[payment{customer, tpcc.Cents(cents)}]++ })
	return payments
}

func readKeyed[V bool | int64](t *testing.T, url, sql string, use func(tpcc.Key, V)) {
	t.Helper()
	err := tpcc.WithConn(t.Context(), url, func(conn *pgx.Conn) error {
		var key tpcc.Key
		var value V
		rows, _ := conn.Query(t.Context(), sql) // ForEachRow reports the error
		_, err := pgx.ForEachRow(rows, []any{&key.Warehouse, &key.District, &key.ID, &value}, func() error {
			use(key, value)
			return nil
		})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
