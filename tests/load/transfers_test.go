package load

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server"
	. "github.com/ebresdb/ebresdb/server/servertest"
)

var scale = flag.Int("scale", 1, "multiplies the work of each test")

// bank moves money between accounts of about a kilobyte, and counts the commits that were acknowledged.
type bank struct {
	admin     *pgx.Conn
	accounts  int
	committed atomic.Int64
}

func openBank(t *testing.T, s *Server, accounts int) *bank {
	b := &bank{admin: s.Connect(t), accounts: accounts}
	Exec(t, b.admin, fmt.Sprintf(`CREATE TABLE accounts (id int PRIMARY KEY, balance int8, filler char(1000));
		INSERT INTO accounts SELECT n, 0, '' FROM generate_series(0, %d) n; CREATE TABLE ledger (id int, amount int)`, accounts-1))
	return b
}

// transferWhile takes row locks in ascending order, so that no error is to be expected.
func (b *bank) transferWhile(t *testing.T, conn *pgx.Conn, seed int, more func(done int) bool) {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	for done := 0; more(done); done++ {
		x, y, amount := random.IntN(b.accounts), random.IntN(b.accounts), 1+random.IntN(100)
		var batch pgx.Batch
		for _, move := range [][2]int{{min(x, y), amount}, {max(x, y), -amount}} {
			batch.Queue("UPDATE accounts SET balance = balance + $2 WHERE id = $1", move[0], move[1])
			batch.Queue("INSERT INTO ledger VALUES ($1, $2)", move[0], move[1])
		}
		if err := conn.SendBatch(t.Context(), &batch).Close(); err != nil {
			t.Errorf("client %d: %v", seed, err)
			return
		}
		b.committed.Add(1)
	}
}

func (b *bank) audit(t *testing.T) {
	Expect(t, b.admin, "SELECT count(*), sum(balance) FROM accounts", fmt.Sprint(b.accounts, "|0"))
	Expect(t, b.admin, "SELECT count(*) FROM ledger", fmt.Sprint(2*b.committed.Load()))
	Expect(t, b.admin, `SELECT count(*) FROM accounts LEFT JOIN (SELECT id, sum(amount) FROM ledger GROUP BY id) l USING (id)
		WHERE balance <> coalesce(sum, 0)`, "0")
}

func TestSwitchingAndResizingLosesNothing(t *testing.T) {
	s := Start(t, Options{Config: server.Config{PoolSize: "1MB"}})
	b := openBank(t, s, 12000) // over ten times the largest pool
	var stop atomic.Bool
	var clients sync.WaitGroup
	for i := range 6 {
		conn := s.Connect(t)
		clients.Go(func() { b.transferWhile(t, conn, i, func(done int) bool { return done < 10 || !stop.Load() }) })
	}
	for i := range 25 * *scale {
		time.Sleep(100 * time.Millisecond)
		Expect(t, b.admin, fmt.Sprintf(`SELECT set_config('buffer_policy', name, false), set_config('buffer_pool_size', '%d', false)
			FROM (SELECT name FROM pg_buffer_policies WHERE online OFFSET %d %% (SELECT count(*) FROM pg_buffer_policies WHERE online) LIMIT 1) p;
			SELECT frames FROM pg_stat_buffer`, 16+i*37%112, i*7), fmt.Sprint(16+i*37%112))
	}
	stop.Store(true)
	clients.Wait()
	b.audit(t)
}

func TestFiveHundredConnections(t *testing.T) {
	s := Start(t, Options{Config: server.Config{PoolSize: "16MB"}})
	b := openBank(t, s, 20000)
	conns := make([]*pgx.Conn, 500)
	for i := range conns {
		conns[i] = s.Connect(t)
	}
	var clients sync.WaitGroup
	for i, conn := range conns {
		clients.Go(func() { b.transferWhile(t, conn, i, func(done int) bool { return done < 5**scale }) })
	}
	clients.Wait()
	b.audit(t)
}
