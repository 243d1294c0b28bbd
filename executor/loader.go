package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Loader adds a stream of rows to a table, for COPY and CREATE TABLE AS.
type Loader struct {
	rows     *inserter
	columns  []int
	defaults []definition
	count    int64
}

// NewLoader takes the positions of the columns that rows will bring; the others get their defaults.
// The caller holds the table's lock and has checked privileges.
func (s *Session) NewLoader(t *catalog.Table, columns []int) (*Loader, error) {
	if s.Txn.ReadOnly && !t.Temporary {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute COPY FROM in a read-only transaction")
	}
	w, err := s.newWriter(t, bulkHint)
	if err != nil {
		return nil, err
	}
	l := &Loader{rows: w.inserter(), columns: columns}
	for position, e := range w.rules.Defaults {
		if !slices.Contains(columns, position) {
			l.defaults = append(l.defaults, definition{&w.row[position], w.Operand(e)})
		}
	}
	// Starting a command keeps these rows from the snapshots that the transaction already has.
	snapshot, err := s.Txn.Snapshot()
	if err != nil {
		return nil, err
	}
	snapshot.Release()
	return l, nil
}

// Add takes values that have their columns' types and modifiers. It does not keep the slice.
func (l *Loader) Add(values []types.Value) error {
	for i, position := range l.columns {
		l.rows.row[position] = values[i]
	}
	if err := define(l.defaults); err != nil {
		return l.rows.abandon(err)
	}
	l.count++
	return l.rows.stage()
}

// Finish stores the last rows, checks foreign keys, and returns the number of rows.
func (l *Loader) Finish() (int64, error) {
	return l.count, l.rows.session.endStatement(l.rows.flush())
}

// Close ends the load, finished or not.
func (l *Loader) Close() {
	if pending := l.rows.session.keys.pending; pending != nil {
		pending.Close()
	}
}
