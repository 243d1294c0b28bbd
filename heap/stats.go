package heap

import (
	"sync/atomic"

	"github.com/ebresdb/ebresdb/txn"
)

// counters start from zero when the table is opened.
type counters struct {
	rows    txn.RowCounts
	exact   bool        // rows.Live has counted from the first row
	counted atomic.Bool // rows.Live is exact or has been measured

	vacuums, seqScans, seqRows, fetched atomic.Int64
	vacuumHorizon                       atomic.Uint64 // of the last vacuum
}

// Stats is a table's activity since the server started.
type Stats struct {
	Live, Dead                               int64
	Inserted, Updated, HotUpdated, Deleted   int64
	ChangedSinceAnalyze, InsertedSinceVacuum int64
	Vacuums, SeqScans, SeqRows, Fetched      int64
	// Counted is false while Live is only the change since the start.
	Counted bool
}

// Stats returns the counters.
func (t *Table) Stats() Stats {
	r := &t.rows
	return Stats{
		Live: max(r.Live.Load(), 0), Dead: max(r.Dead.Load(), 0),
		Inserted: r.Inserted.Load(), Updated: r.Updated.Load(), HotUpdated: r.HotUpdated.Load(), Deleted: r.Deleted.Load(),
		ChangedSinceAnalyze: r.ChangedSinceAnalyze.Load(), InsertedSinceVacuum: r.InsertedSinceVacuum.Load(),
		Vacuums: t.vacuums.Load(), SeqScans: t.seqScans.Load(), SeqRows: t.seqRows.Load(), Fetched: t.fetched.Load(),
		Counted: t.counted.Load(),
	}
}

// ResetStats zeroes the counters that neither the planner nor autovacuum needs.
func (t *Table) ResetStats() {
	r := &t.rows
	for _, counter := range []*atomic.Int64{
		&r.Inserted, &r.Updated, &r.HotUpdated, &r.Deleted, &t.vacuums, &t.seqScans, &t.seqRows, &t.fetched,
	} {
		counter.Store(0)
	}
}

// EstimateRows returns the number of live rows, or a guess from the file's size.
func (t *Table) EstimateRows() int64 {
	const typicalRowsPerPage = 60
	if !t.counted.Load() {
		return int64(t.Pages()) * typicalRowsPerPage
	}
	return max(t.rows.Live.Load(), 0)
}

// NoteAnalyzed records the number of live rows that ANALYZE estimated.
func (t *Table) NoteAnalyzed(live int64) {
	t.rows.ChangedSinceAnalyze.Store(0)
	if !t.exact {
		t.rows.Live.Store(live)
		t.counted.Store(true)
	}
}

// The thresholds of automatic maintenance are PostgreSQL's defaults.
const (
	minChangedRows = 50
	vacuumShare    = 5  // one row in this many is dead
	analyzeShare   = 10 // one row in this many has changed
)

// NeedsVacuum reports whether a vacuum is due, and could do more than the last one.
func (t *Table) NeedsVacuum(m *txn.Manager) bool {
	due := t.rows.Dead.Load() > minChangedRows+t.EstimateRows()/vacuumShare || m.Overdue(t.file.ID())
	return due && uint64(m.Horizon()) > t.vacuumHorizon.Load()
}

// NeedsAnalyze reports whether the planner's statistics are out of date.
func (t *Table) NeedsAnalyze() bool {
	return t.rows.ChangedSinceAnalyze.Load() > minChangedRows+t.EstimateRows()/analyzeShare
}
