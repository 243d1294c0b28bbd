// Package report turns the results of sim and compare into a ranking and a
// page. It works from their tables, so saved and fresh results look the same.
// It is part of the engine's inside.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/lab/page"
)

const baseline = "lru"

// required are the columns that sim and compare have in common.
var required = []string{"policy", "frames", "requests", "hits", "reads", "writes", "io_cost"}

// Results are runs of policies on workloads. The zero value is empty.
type Results struct {
	columns   []string
	workloads []*workload
}

// workload is a trace, or one configuration of TPC-C, under one pair of costs.
type workload struct {
	name, costs string
	runs        []run
}

// run is one row: a policy at a pool size.
type run struct {
	cells  map[string]table.Cell
	policy string
	frames float64
}

func (r run) text(column string) string { return r.cells[column].String() }

// number is NaN for a blank or missing cell.
func (r run) number(column string) float64 {
	x, err := strconv.ParseFloat(r.text(column), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func (r run) cost() float64     { return r.number("io_cost") }
func (r run) hitRatio() float64 { return r.number("hits") / r.number("requests") }
func (r run) isReplay() bool    { return r.text("trace") != "" }

// writes includes those that are still owed.
func (r run) writes() float64 {
	if owed := r.number("dirty_left"); !math.IsNaN(owed) {
		return r.number("writes") + owed
	}
	return r.number("writes")
}

func isOffline(name string) bool {
	choice, err := policy.Parse(name)
	return err == nil && choice.Spec().Offline
}

// FromTable takes the full table of sim or compare.
func FromTable(t *table.Table) (*Results, error) {
	var results Results
	for _, row := range t.Rows {
		if err := results.add(t.Columns, row); err != nil {
			return nil, err
		}
	}
	return &results, nil
}

func (rs *Results) add(columns []string, cells []table.Cell) error {
	r := run{cells: map[string]table.Cell{}}
	for i, name := range columns {
		if r.cells[name] = cells[i]; !slices.Contains(rs.columns, name) {
			rs.columns = append(rs.columns, name)
		}
	}
	r.policy, r.frames = r.text("policy"), r.number("frames")
	if err := r.check(); err != nil {
		return err
	}
	w := rs.workloadOf(r)
	if r.isReplay() && len(w.runs) > 0 && w.runs[0].number("requests") != r.number("requests") {
		return fmt.Errorf("%s has %s requests here and %s before: two traces share that name", w.name, r.text("requests"), w.runs[0].text("requests"))
	}
	// A replay gives the same counts every time, so a repeat adds nothing.
	if !r.isReplay() || !slices.ContainsFunc(w.at(r.policy, r.frames), func(old run) bool { return old.cost() == r.cost() }) {
		w.runs = append(w.runs, r)
	}
	return nil
}

func (r run) check() error {
	for _, name := range required {
		if r.text(name) == "" {
			return fmt.Errorf("%s is missing", name)
		}
		// A server's io_cost is below zero if a run only cleaned pages.
		if x := r.number(name); name != "policy" && (math.IsNaN(x) || math.Abs(x) > 1e30 || x < 0 && name != "io_cost") {
			return fmt.Errorf("%s %.40q is not a count", name, r.text(name))
		}
	}
	if r.frames < 1 || r.number("requests") < max(1, r.number("hits")) {
		return errors.New("a run needs a frame, a request, and no more hits than requests")
	}
	return nil
}

func (rs *Results) workloadOf(r run) *workload {
	name, costs := r.workloadName(), r.costsText()
	i := slices.IndexFunc(rs.workloads, func(w *workload) bool { return w.name == name && w.costs == costs })
	if i < 0 {
		i, rs.workloads = len(rs.workloads), append(rs.workloads, &workload{name: name, costs: costs})
	}
	return rs.workloads[i]
}

func (r run) workloadName() string {
	if r.isReplay() {
		return r.text("trace")
	}
	var details []string
	for _, column := range []string{"warehouses", "clients", "transactions", "scans"} {
		if n := r.number(column); n > 0 {
			details = append(details, count(int(n), strings.TrimSuffix(column, "s")))
		}
	}
	if len(details) == 0 {
		return "TPC-C"
	}
	return "TPC-C (" + strings.Join(details, ", ") + ")"
}

func (r run) costsText() string {
	if r.text("read_cost") == "" {
		return ""
	}
	return fmt.Sprintf("A read costs %s and a write %s.", r.text("read_cost"), r.text("write_cost"))
}

// at returns a policy's runs at a pool size: more than one if compare was repeated.
func (w *workload) at(policy string, frames float64) (runs []run) {
	for _, r := range w.runs {
		if r.policy == policy && r.frames == frames {
			runs = append(runs, r)
		}
	}
	return runs
}

// mean averages a measure over repeated runs. It is NaN if there are none.
func (w *workload) mean(policy string, frames float64, measure func(run) float64) float64 {
	runs, sum := w.at(policy, frames), 0.0
	for _, r := range runs {
		sum += measure(r)
	}
	return sum / float64(len(runs))
}

// distinct returns the values of key in the order that they first appear.
func distinct[K comparable](runs []run, key func(run) K) (keys []K) {
	for _, r := range runs {
		if k := key(r); !slices.Contains(keys, k) {
			keys = append(keys, k)
		}
	}
	return keys
}

func (w *workload) policies() []string {
	return distinct(w.runs, func(r run) string { return r.policy })
}

func (w *workload) pools() []float64 {
	return slices.Sorted(slices.Values(distinct(w.runs, func(r run) float64 { return r.frames })))
}

// ranked orders the runs by pool size, and then the cheapest first.
func (w *workload) ranked() []run {
	return slices.SortedStableFunc(slices.Values(w.runs), func(a, b run) int {
		return cmp.Or(cmp.Compare(a.frames, b.frames), cmp.Compare(a.cost(), b.cost()))
	})
}

// Table has every column of every run.
func (rs *Results) Table() *table.Table {
	return rs.tabulate(rs.columns, func(_ *workload, r run, column string) table.Cell { return r.cells[column] })
}

// Ranking is the runs for a reader: the main columns, with each cost beside LRU's.
func (rs *Results) Ranking() *table.Table {
	columns := []string{"trace", "policy", "frames", "tpmc", "p50_ms", "p95_ms", "p99_ms", "hit_ratio", "reads", "writes",
		"dirty_left", "io_cost", "vs_lru", "seconds", "ns_per_request", "status"}
	if len(rs.workloads) == 1 {
		columns = columns[1:]
	}
	return rs.tabulate(columns, func(w *workload, r run, column string) table.Cell {
		switch column {
		case "trace":
			return table.Text(rs.shortName(w))
		case "hit_ratio":
			return table.Float(r.hitRatio(), 4)
		case "io_cost":
			return table.Float(r.cost(), 1)
		case "vs_lru":
			return table.Float(r.cost()/w.mean(baseline, r.frames, run.cost), 3)
		}
		return r.cells[column]
	}).WithoutBlankColumns()
}

func (rs *Results) tabulate(columns []string, cell func(*workload, run, string) table.Cell) *table.Table {
	t := table.New(columns...)
	for _, w := range rs.workloads {
		for _, r := range w.ranked() {
			row := make([]table.Cell, len(columns))
			for i, column := range columns {
				row[i] = cell(w, r, column)
			}
			t.Add(row...)
		}
	}
	return t
}

// shortName leaves out a trace's directory, unless only that tells it from another.
func (rs *Results) shortName(w *workload) string {
	base := filepath.Base(w.name)
	if slices.ContainsFunc(rs.workloads, func(other *workload) bool { return other.name != w.name && filepath.Base(other.name) == base }) {
		return w.name
	} else if base == "-" {
		return "standard input"
	}
	return base
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return page.Count(float64(n)) + " " + noun + "s"
}
