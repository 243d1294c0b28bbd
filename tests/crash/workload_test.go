package crash

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"
)

const (
	clients  = 4
	accounts = 200
	// A client's own rows have keys in a range of this size.
	keysPerClient = 1 << 40
)

// The indexes on v make updates leave their page's chain, and the wide keys of
// items make its index split at every level.
var schema = fmt.Sprintf(`
	CREATE SEQUENCE tickets;
	CREATE TABLE ledger (k bigint PRIMARY KEY, v text, ticket bigint DEFAULT nextval('tickets'));
	CREATE TABLE accounts (k bigint PRIMARY KEY, v bigint, filler text);
	INSERT INTO accounts SELECT k, 0, repeat('x', 200) FROM generate_series(1, %d) k;
	CREATE TABLE items (k bigint PRIMARY KEY, v text);
	CREATE INDEX items_by_v ON items (substr(v, 1, 600))`, accounts)

var lastID atomic.Int64

// transaction is some statements, and what they do to a model.
type transaction struct {
	id      int64
	steps   []step
	effects []func(model)

	ackedAt    int64 // on the history's clock; 0 if never
	rolledBack bool  // the client knows that it did not commit
}

type step struct{ sql, copyData string }

func (tx *transaction) run(format string, args ...any) {
	tx.steps = append(tx.steps, step{sql: fmt.Sprintf(format, args...)})
}

func (tx *transaction) does(effect func(model)) { tx.effects = append(tx.effects, effect) }

func (tx *transaction) apply(m model) {
	for _, effect := range tx.effects {
		effect(m)
	}
}

// client makes up transactions. It shares accounts with the others, and has its
// own keys in items and a table of its own, so it always knows what those hold.
type client struct {
	number int64
	table  string
	known  model
	random *rand.Rand
}

func (c *client) next() *transaction {
	tx := &transaction{id: lastID.Add(1)}
	tx.run("BEGIN; INSERT INTO ledger VALUES (%d, '')", tx.id)
	tx.does(func(m model) { m.tables["ledger"][tx.id] = "" })
	if c.random.IntN(5) == 0 {
		c.changeSchema(tx)
		return tx
	}
	c.transfer(tx)
	if c.random.IntN(6) == 0 {
		tx.run("SAVEPOINT s; DELETE FROM items WHERE k / %d = %d; CREATE TABLE never_%[2]d AS SELECT * FROM accounts; ROLLBACK TO s; SAVEPOINT t",
			keysPerClient, c.number)
	}
	if c.known.tables[c.table] != nil && c.random.IntN(3) == 0 {
		c.changeRows(tx, c.table)
	}
	c.changeRows(tx, "items")
	return tx
}

func (c *client) transfer(tx *transaction) {
	from := 1 + c.random.Int64N(accounts-1)
	to, amount := from+1+c.random.Int64N(accounts-from), c.random.Int64N(1000)
	tx.run("UPDATE accounts SET v = v - %d WHERE k = %d; UPDATE accounts SET v = v + %[1]d WHERE k = %[3]d", amount, from, to)
	tx.does(func(m model) {
		balances := m.tables["accounts"]
		balances[from], balances[to] = fmt.Sprint(number(balances[from])-amount), fmt.Sprint(number(balances[to])+amount)
	})
}

// text is mostly short, and now and then needs overflow pages.
func (c *client) text() string {
	length := []int{10, 100, 700, 1500}[c.random.IntN(4)]
	if c.random.IntN(25) == 0 {
		length = 20_000
	}
	text := make([]byte, 1+c.random.IntN(length))
	for i := range text {
		text[i] = 'a' + byte(c.random.IntN(26))
	}
	return string(text)
}

func (c *client) newRows(n int) map[int64]string {
	rows := map[int64]string{}
	for range n {
		rows[c.number*keysPerClient+c.random.Int64N(keysPerClient)] = c.text()
	}
	return rows
}

func (c *client) changeRows(tx *transaction, table string) {
	own := slices.DeleteFunc(slices.Sorted(maps.Keys(c.known.tables[table])), func(k int64) bool { return k/keysPerClient != c.number })
	if len(own) > 0 {
		k, v := own[c.random.IntN(len(own))], c.text()
		tx.run("UPDATE %s SET v = '%s' WHERE k = %d", table, v, k)
		tx.does(func(m model) { m.tables[table][k] = v })
	}
	if c.random.IntN(300) < len(own) {
		first := c.random.IntN(len(own))
		doomed := own[first:min(first+30, len(own))]
		tx.run("DELETE FROM %s WHERE k BETWEEN %d AND %d", table, doomed[0], doomed[len(doomed)-1])
		tx.does(func(m model) {
			for _, k := range doomed {
				delete(m.tables[table], k)
			}
		})
	}
	rows := c.newRows(1 + c.random.IntN(5))
	for _, k := range slices.Sorted(maps.Keys(rows)) {
		tx.run("INSERT INTO %s VALUES (%d, '%s')", table, k, rows[k])
	}
	tx.does(func(m model) { maps.Copy(m.tables[table], rows) })
}

func (c *client) load(tx *transaction) {
	var data strings.Builder
	rows := c.newRows(c.random.IntN(60))
	for _, k := range slices.Sorted(maps.Keys(rows)) {
		fmt.Fprintf(&data, "%d\t%s\n", k, rows[k])
	}
	tx.steps = append(tx.steps, step{"COPY " + c.table + " FROM STDIN", data.String() + "\\.\n"})
	tx.does(func(m model) { m.tables[c.table] = maps.Clone(rows) })
}

func (c *client) changeSchema(tx *transaction) {
	index := c.table + "_by_v"
	switch choice := c.random.IntN(8); {
	case c.known.tables[c.table] == nil:
		tx.run("CREATE TABLE %s (k bigint, v text)", c.table)
		c.load(tx)
		tx.run("ALTER TABLE %s ADD PRIMARY KEY (k)", c.table)
	case choice == 0:
		tx.run("DROP TABLE %s", c.table)
		tx.does(func(m model) { delete(m.tables, c.table); delete(m.indexes, index) })
	case choice <= 2:
		tx.run("TRUNCATE %s", c.table)
		c.load(tx)
	case choice == 3:
		tx.run("ALTER TABLE %s ALTER COLUMN k TYPE bigint USING k + 0", c.table)
	case c.known.indexes[index]:
		tx.run("DROP INDEX %s", index)
		tx.does(func(m model) { delete(m.indexes, index) })
	default:
		tx.run("CREATE INDEX %s ON %s (substr(v, 1, 900))", index, c.table)
		tx.does(func(m model) { m.indexes[index] = true })
	}
}

// chore returns a statement that changes no data, or "".
func (c *client) chore() string {
	switch c.random.IntN(40) {
	case 0, 1:
		return "CHECKPOINT"
	case 2, 3:
		return "VACUUM " + []string{"items", "accounts", "ledger"}[c.random.IntN(3)]
	case 4:
		return fmt.Sprintf("SET buffer_policy = '%s'", randomPolicy(c.random))
	case 5:
		return fmt.Sprintf("SET buffer_pool_size = %d", randomPoolSize(c.random))
	case 6:
		return "CREATE TEMP TABLE scratch AS SELECT * FROM accounts; DROP TABLE scratch"
	}
	return ""
}

func randomPolicy(random *rand.Rand) string {
	names := []string{"ebres-auto", "ebres", "lru", "clock-sweep", "arc", "2q", "lirs", "cfdc", "am-lru", "w2r", "s3-fifo", "mru", "random"}
	return names[random.IntN(len(names))]
}

func randomPoolSize(random *rand.Rand) int { return []int{16, 32, 64, 64, 256}[random.IntN(5)] }

// load describes one run of the clients.
type load struct {
	url          string
	seed         uint64
	transactions int // for each client
	// tolerate is asked about each error from the server. A client that it
	// refuses stops, as does one that loses its connection.
	tolerate func(*pgconn.PgError) bool
	// onCommit is called after each acknowledgement, if set.
	onCommit func(acked int64)
}

// run returns once every client has stopped, with the first reason why.
func (l load) run(ctx context.Context, h *history) error {
	var group errgroup.Group
	for i := range int64(clients) {
		c := &client{number: i, table: fmt.Sprint("own_", i), known: h.base.clone(), random: rand.New(rand.NewPCG(l.seed, uint64(i)))}
		group.Go(func() error { return l.runClient(ctx, c, h) })
	}
	return group.Wait()
}

func (l load) runClient(ctx context.Context, c *client, h *history) error {
	conn, err := pgconn.Connect(ctx, l.url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for range l.transactions {
		tx := c.next()
		h.add(tx)
		err := l.attempt(ctx, conn, tx, c.random.IntN(10) == 0)
		if err == nil && !tx.rolledBack {
			tx.ackedAt = h.acked.Add(1)
			if tx.apply(c.known); l.onCommit != nil {
				l.onCommit(tx.ackedAt)
			}
		}
		if chore := c.chore(); err == nil && chore != "" {
			_, err = query(ctx, conn, chore)
		}
		if err != nil && l.tolerates(err) {
			_, err = query(ctx, conn, "ROLLBACK")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l load) tolerates(err error) bool {
	var refusal *pgconn.PgError
	return errors.As(err, &refusal) && l.tolerate != nil && l.tolerate(refusal)
}

func (l load) attempt(ctx context.Context, conn *pgconn.PgConn, tx *transaction, rollBack bool) (err error) {
	tx.rolledBack = true
	for _, s := range tx.steps {
		if s.copyData != "" {
			_, err = conn.CopyFrom(ctx, strings.NewReader(s.copyData), s.sql)
		} else {
			_, err = query(ctx, conn, s.sql)
		}
		if err != nil {
			return err
		}
	}
	if rollBack {
		_, err = query(ctx, conn, "ROLLBACK")
		return err
	}
	_, err = query(ctx, conn, "COMMIT")
	tx.rolledBack = l.tolerates(err) // after any other error, nobody knows
	return err
}

// setUp makes the tables of a new database.
func setUp(ctx context.Context, url string) error {
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = query(ctx, conn, schema)
	return err
}
