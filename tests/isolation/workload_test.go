package isolation

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/ebresdb/ebresdb/server"
	"github.com/ebresdb/ebresdb/server/servertest"
)

var (
	seed   = flag.Uint64("seed", 1, "the seed of the random workloads")
	rounds = flag.Int("rounds", 1, "how many rounds each random workload runs")
)

const (
	clients = 6
	// maxRoundsToCatch bounds the search for an anomaly that a weak level allows.
	maxRoundsToCatch = 50
)

var background = context.Background()

func startServer(t *testing.T) string {
	return servertest.InMemory(t, server.Config{PoolSize: "64"}).URL()
}

// workload runs random transactions on several connections at once.
type workload struct {
	t     *testing.T
	admin *pgx.Conn
	conns []*pgx.Conn
	round uint64
}

func newWorkload(t *testing.T) *workload {
	url := startServer(t)
	w := &workload{t: t, admin: servertest.Connect(t, url)}
	for range clients {
		w.conns = append(w.conns, servertest.Connect(t, url))
	}
	return w
}

func (w *workload) exec(sql string) {
	w.t.Helper()
	_, err := w.admin.Exec(background, sql)
	must(w.t, err)
}

func (w *workload) number(sql string) (n int) {
	w.t.Helper()
	must(w.t, w.admin.QueryRow(background, sql).Scan(&n))
	return n
}

// work is the body of a transaction. It may return a function to call if that commits.
type work func(tx pgx.Tx, random *rand.Rand) (committed func(), err error)

// run has each client try count transactions, beside vacuums. Only serialization
// failures, deadlocks and the given errors are allowed, and some must commit.
func (w *workload) run(level string, count int, body work, allowed ...string) {
	var (
		group   sync.WaitGroup
		mu      sync.Mutex
		commits int
	)
	w.round++
	allowed = append(allowed, "40001", "40P01")
	options := pgx.TxOptions{BeginQuery: "BEGIN ISOLATION LEVEL " + levels[level]}
	for i, conn := range w.conns {
		random := rand.New(rand.NewPCG(*seed, w.round*clients+uint64(i)))
		group.Go(func() {
			for n := range count {
				var committed func()
				err := pgx.BeginTxFunc(background, conn, options, func(tx pgx.Tx) (err error) {
					committed, err = body(tx, random)
					return err
				})
				if err == nil {
					mu.Lock()
					if commits++; committed != nil {
						committed()
					}
					mu.Unlock()
				}
				if i == 0 && n%10 == 9 && err == nil {
					_, err = conn.Exec(background, "VACUUM")
				}
				if err != nil && !slices.Contains(allowed, sqlState(err)) {
					w.t.Error(err)
					return
				}
			}
		})
	}
	if group.Wait(); commits == 0 {
		w.t.Fatal("nothing committed")
	}
}

// holds fails if any round finds an anomaly.
func holds(t *testing.T, name string, round func() error) {
	t.Helper()
	for range *rounds {
		if err := round(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// breaks fails unless some round finds an anomaly, which shows that the check can.
func breaks(t *testing.T, name string, round func() error) {
	t.Helper()
	for range maxRoundsToCatch {
		if round() != nil {
			return
		}
	}
	t.Errorf("%s: the check found nothing", name)
}

// transfers moves money by reading a balance, with the given locking clause, and
// writing it back, while other transactions add up all the balances.
func (w *workload) transfers(level, locking string) error {
	const accounts, total = 8, "SELECT sum(balance) FROM account"
	w.exec(fmt.Sprintf(`DROP TABLE IF EXISTS account; CREATE TABLE account (id int PRIMARY KEY, balance int);
		INSERT INTO account SELECT generate_series(1, %d), 0`, accounts))
	wrongSums := 0
	w.run(level, 40, func(tx pgx.Tx, random *rand.Rand) (func(), error) {
		var balance int
		if random.IntN(5) == 0 {
			err := tx.QueryRow(background, total).Scan(&balance)
			return func() { wrongSums += min(balance*balance, 1) }, err
		}
		amount := 1 + random.IntN(100)
		for _, change := range []int{-amount, amount} {
			id := 1 + random.IntN(accounts)
			if err := tx.QueryRow(background, "SELECT balance FROM account WHERE id = $1 "+locking, id).Scan(&balance); err != nil {
				return nil, err
			}
			if _, err := tx.Exec(background, "UPDATE account SET balance = $1 WHERE id = $2", balance+change, id); err != nil {
				return nil, err
			}
		}
		return nil, nil
	})
	if sum := w.number(total); sum != 0 || wrongSums > 0 {
		return fmt.Errorf("the balances add up to %d, and %d audits were wrong", sum, wrongSums)
	}
	return nil
}

func TestTransfersKeepTheTotal(t *testing.T) {
	w := newWorkload(t)
	holds(t, "locking at rc", func() error { return w.transfers("rc", "FOR UPDATE") })
	holds(t, "rr", func() error { return w.transfers("rr", "") })
	holds(t, "ser", func() error { return w.transfers("ser", "") })
	breaks(t, "rc without locks", func() error { return w.transfers("rc", "") })
}

// keyRaces changes a few parents and children at random, and counts what the
// constraints should have prevented.
func (w *workload) keyRaces(level, unique, references string) error {
	w.exec(fmt.Sprintf(`DROP TABLE IF EXISTS child, parent;
		CREATE TABLE parent (id int PRIMARY KEY, name int %s, n int DEFAULT 0); CREATE TABLE child (parent int %s, n int)`,
		unique, references))
	statements := []string{
		"INSERT INTO parent VALUES ($1, $2)",
		"INSERT INTO parent VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET n = parent.n + 1",
		"INSERT INTO parent VALUES ($1, $2) ON CONFLICT DO NOTHING",
		"UPDATE parent SET id = $2 WHERE id = $1",
		"UPDATE parent SET name = $2 WHERE id = $1",
		"UPDATE parent SET n = $2 WHERE id = $1",
		"DELETE FROM parent WHERE id = $1 AND name <> $2",
		"INSERT INTO child VALUES ($1, $2)",
		"UPDATE child SET parent = $2 WHERE parent = $1",
		"DELETE FROM child WHERE parent IN ($1, $2)",
	}
	const violations = `SELECT (SELECT 2 * count(*) - count(DISTINCT id) - count(DISTINCT name) FROM parent)
		+ (SELECT count(*) FROM child WHERE parent NOT IN (SELECT id FROM parent))`
	seen := 0
	w.run(level, 60, func(tx pgx.Tx, random *rand.Rand) (func(), error) {
		if random.IntN(6) == 0 {
			var count int
			err := tx.QueryRow(background, violations).Scan(&count)
			return func() { seen += count }, err
		}
		for range 2 {
			if _, err := tx.Exec(background, statements[random.IntN(len(statements))], random.IntN(5), random.IntN(5)); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}, "23505", "23503")
	if seen += w.number(violations); seen > 0 {
		return fmt.Errorf("saw %d duplicates and orphans", seen)
	}
	return nil
}

func TestKeysHoldUnderRaces(t *testing.T) {
	const restrict, cascade = "REFERENCES parent", "REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE"
	w := newWorkload(t)
	for _, level := range []string{"rc", "rr", "ser"} {
		holds(t, level, func() error { return w.keyRaces(level, "UNIQUE", restrict) })
		holds(t, level+" with cascades", func() error { return w.keyRaces(level, "UNIQUE", cascade) })
	}
	breaks(t, "no unique key", func() error { return w.keyRaces("rc", "", restrict) })
	breaks(t, "no foreign key", func() error { return w.keyRaces("rc", "UNIQUE", "") })
}
