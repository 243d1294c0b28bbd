package isolation

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Transactions read lists and append unique items to them. The final lists then give
// the order of all writes, and with it every dependency between the transactions
// (the method of Kingsbury and Alvaro's Elle, VLDB 2020).

type transaction struct {
	appended []string
	reads    []read
}

type read struct {
	key   int
	items []string
}

type history struct {
	committed []transaction
	final     map[int][]string
}

// graph has the transactions, by their index, that must come after each one.
type graph map[int][]int

func (g graph) add(from, to int) {
	if from != to {
		g[from] = append(g[from], to)
	}
}

func (g graph) hasCycle() bool {
	onPath := map[int]bool{} // false once finished
	var visit func(int) bool
	visit = func(node int) bool {
		if open, seen := onPath[node]; seen {
			return open
		}
		onPath[node] = true
		defer func() { onPath[node] = false }()
		return slices.ContainsFunc(g[node], visit)
	}
	for node := range g {
		if visit(node) {
			return true
		}
	}
	return false
}

// writers maps each item in the final lists to its transaction.
func (h *history) writers() (map[string]int, error) {
	writer, kept := map[string]int{}, 0
	for i, tx := range h.committed {
		for _, item := range tx.appended {
			writer[item] = i
		}
	}
	for _, list := range h.final {
		for _, item := range list {
			if _, ok := writer[item]; !ok {
				return nil, fmt.Errorf("item %s was never committed", item)
			}
		}
		kept += len(list)
	}
	if kept != len(writer) {
		return nil, fmt.Errorf("%d items were committed, and the lists hold %d", len(writer), kept)
	}
	return writer, nil
}

// dependencies returns who saw or overwrote whose write, and who missed whose.
func (h *history) dependencies() (saw, missed graph, err error) {
	writer, err := h.writers()
	if err != nil {
		return nil, nil, err
	}
	saw, missed = graph{}, graph{}
	for _, list := range h.final {
		for i := 1; i < len(list); i++ {
			saw.add(writer[list[i-1]], writer[list[i]])
		}
	}
	for reader, tx := range h.committed {
		for _, r := range tx.reads {
			list, n := h.final[r.key], len(r.items)
			if n > len(list) || !slices.Equal(list[:n], r.items) {
				return nil, nil, fmt.Errorf("list %d was read as %v and ends as %v", r.key, r.items, list)
			}
			if n > 0 {
				saw.add(writer[list[n-1]], reader)
			}
			if n < len(list) {
				missed.add(reader, writer[list[n]])
			}
		}
	}
	return saw, missed, nil
}

// check looks for a cycle that the level forbids: at rc one without a missed write,
// at rr one without two missed writes in a row, and at ser any.
func (h *history) check(level string) error {
	saw, missed, err := h.dependencies()
	if err != nil {
		return err
	}
	forbidden := graph{}
	for from := range h.committed {
		forbidden[from] = slices.Clone(saw[from])
		switch level {
		case "ser":
			forbidden[from] = append(forbidden[from], missed[from]...)
		case "rr":
			for _, next := range saw[from] {
				forbidden[from] = append(forbidden[from], missed[next]...)
			}
		}
	}
	if forbidden.hasCycle() {
		return fmt.Errorf("the history has a cycle that %s forbids", levels[level])
	}
	return nil
}

func readList(tx pgx.Tx, key int) (read, error) {
	var items string
	err := tx.QueryRow(background, "SELECT items FROM list WHERE key = $1", key).Scan(&items)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return read{key, strings.Fields(items)}, err
}

// appends works on a window of keys that moves on, so that lists keep being created.
func (w *workload) appends(level string) *history {
	const window, itemsPerKey = 6, 8
	w.exec(`DROP TABLE IF EXISTS list; CREATE TABLE list (key int PRIMARY KEY, items text);
		INSERT INTO list SELECT -n, '' FROM generate_series(1, 500) n; ANALYZE list`)
	h := &history{final: map[int][]string{}}
	var items atomic.Int64
	w.run(level, 50, func(tx pgx.Tx, random *rand.Rand) (_ func(), err error) {
		var done transaction
		for n := 1 + random.IntN(4); n > 0 && err == nil; n-- {
			key := int(items.Load()/itemsPerKey) + random.IntN(window)
			if random.IntN(5) < 3 {
				var r read
				r, err = readList(tx, key)
				done.reads = append(done.reads, r)
				continue
			}
			item := fmt.Sprint(items.Add(1))
			done.appended = append(done.appended, item)
			_, err = tx.Exec(background, `INSERT INTO list VALUES ($1, $2)
				ON CONFLICT (key) DO UPDATE SET items = list.items || ' ' || excluded.items`, key, item)
		}
		return func() { h.committed = append(h.committed, done) }, err
	})
	var key int
	var list string
	rows, _ := w.admin.Query(background, "SELECT key, items FROM list")
	_, err := pgx.ForEachRow(rows, []any{&key, &list}, func() error {
		h.final[key] = strings.Fields(list)
		return nil
	})
	must(w.t, err)
	return h
}

func TestListAppendsHaveNoForbiddenCycle(t *testing.T) {
	w := newWorkload(t)
	for _, level := range []string{"rc", "rr", "ser"} {
		holds(t, level, func() error { return w.appends(level).check(level) })
	}
	breaks(t, "rc judged as rr", func() error { return w.appends("rc").check("rr") })
	breaks(t, "rr judged as ser", func() error { return w.appends("rr").check("ser") })
}
