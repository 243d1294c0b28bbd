package crash

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
)

// model is what a database holds. Every table has the columns k and v.
type model struct {
	tables  map[string]map[int64]string
	indexes map[string]bool // but for those of constraints
}

func (m model) clone() model {
	c := model{tables: map[string]map[int64]string{}, indexes: maps.Clone(m.indexes)}
	for name, rows := range m.tables {
		c.tables[name] = maps.Clone(rows)
	}
	return c
}

// difference returns the first way in which got is not m.
func (m model) difference(got model) error {
	if want, have := slices.Sorted(maps.Keys(m.tables)), slices.Sorted(maps.Keys(got.tables)); !slices.Equal(want, have) {
		return fmt.Errorf("the tables are %v, want %v", have, want)
	}
	if !maps.Equal(m.indexes, got.indexes) {
		return fmt.Errorf("the indexes are %v, want %v", got.indexes, m.indexes)
	}
	for name, rows := range m.tables {
		for k, want := range rows {
			if have, ok := got.tables[name][k]; !ok || have != want {
				return fmt.Errorf("row %d of %s is %.40q (present: %v), want %.40q", k, name, have, ok, want)
			}
		}
		if len(got.tables[name]) != len(rows) {
			return fmt.Errorf("%s has %d rows, want %d", name, len(got.tables[name]), len(rows))
		}
	}
	return nil
}

func query(ctx context.Context, conn *pgconn.PgConn, sql string) ([][][]byte, error) {
	results, err := conn.Exec(ctx, sql).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%.200s: %w", sql, err)
	}
	return results[len(results)-1].Rows, nil
}

// dump reads a whole database.
func dump(ctx context.Context, url string) (model, error) {
	m := model{tables: map[string]map[int64]string{}, indexes: map[string]bool{}}
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return m, err
	}
	defer conn.Close(ctx)
	relations, err := query(ctx, conn, `SELECT relname, relkind FROM pg_class WHERE oid >= 16384 AND (relkind = 'r' OR relname LIKE '%by_v')`)
	if err != nil {
		return m, err
	}
	for _, relation := range relations {
		if name := string(relation[0]); string(relation[1]) == "i" {
			m.indexes[name] = true
		} else if m.tables[name], err = dumpTable(ctx, conn, name); err != nil {
			return m, err
		}
	}
	reused, err := query(ctx, conn, `SELECT 1 FROM ledger WHERE ticket >= (SELECT nextval('tickets'))`)
	if len(reused) > 0 {
		err = errors.New("the sequence gives out a committed value again")
	}
	return m, err
}

func dumpTable(ctx context.Context, conn *pgconn.PgConn, name string) (map[int64]string, error) {
	rows, err := query(ctx, conn, "SELECT k, v FROM "+name)
	table := make(map[int64]string, len(rows))
	for _, row := range rows {
		table[number(string(row[0]))] = string(row[1])
	}
	if len(table) != len(rows) {
		return nil, fmt.Errorf("%s has %d rows with %d keys", name, len(rows), len(table))
	}
	return table, err
}

func number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		panic(err) // the column is a bigint
	}
	return n
}

// history is the transactions that clients began on one run of a server.
type history struct {
	base  model
	acked atomic.Int64 // commits so far: the clock by which crashes are placed

	mu           sync.Mutex
	transactions []*transaction // each client's in order
}

func (h *history) add(tx *transaction) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.transactions = append(h.transactions, tx)
}

// judge checks what a database held after a crash that came when at least acked
// commits had been acknowledged. The clients have stopped.
func (h *history) judge(got model, acked int64) error {
	want := h.base.clone()
	for _, tx := range h.transactions {
		_, survived := got.tables["ledger"][tx.id]
		switch {
		case survived && tx.rolledBack:
			return fmt.Errorf("transaction %d was rolled back, but is there", tx.id)
		case survived:
			tx.apply(want)
		case tx.ackedAt != 0 && tx.ackedAt <= acked:
			return fmt.Errorf("transaction %d was acknowledged, but is lost", tx.id)
		}
	}
	return want.difference(got)
}
