package executor

import (
	"math"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/analyze"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// withLock runs work on the table as it is once the lock is held, unless it has been dropped by then.
func (s *Session) withLock(t *catalog.Table, mode txn.LockMode, work func(*catalog.Table) error) error {
	if err := s.Catalog.Lock(t.OID, mode); err != nil {
		return err
	}
	if t = s.Catalog.Table(t.OID); t == nil {
		return nil
	}
	return work(t)
}

// Vacuum removes the row versions that no snapshot can see, and their index entries.
func (s *Session) Vacuum(t *catalog.Table) error {
	return s.withLock(t, txn.ShareUpdateExclusive, func(t *catalog.Table) error {
		return t.Heap.Vacuum(s.Txn, func(dead func(heap.TID) bool) error {
			for _, index := range t.Indexes {
				if err := index.Tree.BulkDelete(s.Txn, dead); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// Analyze samples the table, and stores what the planner needs to know of it.
func (s *Session) Analyze(t *catalog.Table) error {
	return s.withLock(t, txn.ShareUpdateExclusive, func(t *catalog.Table) error {
		statistics, err := analyze.Table(s.Txn, t, vacuumHint)
		if err != nil {
			return err
		}
		t.Heap.NoteAnalyzed(int64(statistics.Rows))
		return s.Catalog.SetStatistics(t, statistics)
	})
}

// NeedsMaintenance says what automatic maintenance should do to a table now.
func NeedsMaintenance(t *catalog.Table, transactions *txn.Manager) (vacuum, analyze bool) {
	// New statistics make every session plan again, so updates alone must be many to call for them.
	const manyChanges, sizeShare = 1_000_000, 0.2
	if analyze = t.Heap.NeedsAnalyze(); analyze && t.Statistics != nil {
		drift := math.Abs(float64(t.Heap.EstimateRows()) - t.Statistics.Rows)
		analyze = drift > sizeShare*t.Statistics.Rows+50 || t.Heap.Stats().ChangedSinceAnalyze > manyChanges
	}
	return t.Heap.NeedsVacuum(transactions), analyze
}

// CheckTable verifies the structure of a table and of its indexes, and that they agree.
func (s *Session) CheckTable(t *catalog.Table) error {
	return s.withLock(t, txn.Exclusive, func(t *catalog.Table) error {
		frame, err := s.frameFor(t)
		if err != nil {
			return err
		}
		if err := t.Heap.Check(s.Txn); err != nil {
			return err
		}
		err = s.eachRow(t, scanHint, func(cursor *heap.Cursor) error {
			return t.Codec.Decode(cursor.Row(), frame.row, &s.Env.Arena)
		})
		for _, x := range frame.indexers() {
			if err == nil {
				err = x.verify()
			}
		}
		return err
	})
}

// verify follows every entry. Each that leads to a live row must have that row's key; no two entries are
// alike; so if their number is that of the rows that the index covers, every such row has its own.
func (x *indexer) verify() error {
	s, t, read := x.frame.session, x.frame.table, x.frame.reader(x.columns)
	if err := x.Tree.Check(s.Txn); err != nil {
		return err
	}
	keyOf := func(cursor *heap.Cursor) (key []byte, exclusive bool, err error) {
		if err := read(cursor.Row()); err != nil {
			return nil, false, err
		}
		return x.entry()
	}
	var covered int64
	err := s.eachRow(t, scanHint, func(cursor *heap.Cursor) error {
		key, _, err := keyOf(cursor)
		if key != nil {
			covered++
		}
		return err
	})
	if err != nil {
		return err
	}

	var reached int64
	var taken string
	err = x.eachLiveEntry(func(entry []byte, cursor *heap.Cursor) error {
		key, exclusive, err := keyOf(cursor)
		switch reached++; {
		case err != nil:
			return err
		case string(key) != string(entry):
			return sqlerr.New(sqlerr.IndexCorrupted, "index %q has a wrong key for row %v of %q", x.Name, cursor.TID(), t.Name)
		case exclusive && string(key) == taken:
			return sqlerr.New(sqlerr.IndexCorrupted, "unique index %q holds the key of row %v twice", x.Name, cursor.TID())
		}
		taken = string(key)
		return nil
	})
	if err == nil && reached != covered {
		return sqlerr.New(sqlerr.IndexCorrupted, "index %q leads to %d rows, but %q has %d for it", x.Name, reached, t.Name, covered)
	}
	return err
}

func (x *indexer) eachLiveEntry(visit func(key []byte, row *heap.Cursor) error) error {
	tx := x.frame.session.Txn
	snapshot := tx.LatestSnapshot()
	defer snapshot.Release()
	var entries btree.Cursor
	var row heap.Cursor
	entries.Seek(x.Tree, tx, btree.Range{}, vacuumHint)
	row.Open(x.frame.table.Heap, tx, snapshot, vacuumHint)
	defer row.Release()
	for {
		if ok, err := entries.Next(); !ok {
			return err
		}
		found, err := row.Find(entries.TID())
		if found == heap.Visible && err == nil {
			err = visit(entries.Key(), &row)
		}
		if err != nil {
			return err
		}
	}
}
