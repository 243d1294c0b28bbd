package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// updater writes new versions of rows. It decodes only the columns that a constraint or an index makes it
// look at, and copies the rest as bytes.
type updater struct {
	*writer
	set      []definition
	checker  *checker
	incoming []*catalog.ForeignKey

	assigned []int // ascending, with the generated columns
	values   []types.Value
	old      []types.Value // the watched columns of the version being replaced
	// The indexes and foreign keys, among the table's, whose columns are assigned.
	affected []*indexer
	watch    func(stored []byte) error // nil if nothing is watched
	readKeys func(stored []byte) error
}

// updater takes assignments that are compiled in another frame.
func (w *writer) updater(set []logical.Assignment, source *eval.Frame) *updater {
	u := &updater{writer: w, old: make([]types.Value, len(w.row))}
	assigned, watched := w.positionsIn(), w.positionsIn(w.rules.Generated...)
	for _, assignment := range set {
		assigned.add(assignment.Position)
		u.set = append(u.set, definition{&w.row[assignment.Position], source.Operand(assignment.Value)})
	}
	for position, e := range w.rules.Generated {
		assigned[position] = assigned[position] || e != nil
	}
	for _, check := range w.rules.Checks {
		watched.add(w.positionsIn(check.Condition).list()...)
	}
	touches := func(positions []int) bool {
		touched := slices.ContainsFunc(positions, func(position int) bool { return assigned[position] })
		if touched {
			watched.add(positions...)
		}
		return touched
	}

	indexed := w.positionsIn()
	for _, x := range w.indexes {
		if indexed.add(x.columns...); touches(x.columns) {
			u.affected = append(u.affected, x)
		}
	}
	u.incoming = slices.DeleteFunc(slices.Clone(w.session.Catalog.ForeignKeysTo(w.table)), func(key *catalog.ForeignKey) bool {
		return !touches(key.ParentColumns)
	})
	w = new(*w)
	w.outgoing = slices.DeleteFunc(slices.Clone(w.outgoing), func(key *catalog.ForeignKey) bool { return !touches(key.Columns) })

	u.writer, u.assigned, u.readKeys = w, assigned.list(), w.reader(indexed.list())
	u.checker, u.values = w.checker(u.assigned), make([]types.Value, len(u.assigned))
	if positions := watched.list(); len(positions) > 0 {
		u.watch = w.reader(positions)
	}
	return u
}

// update replaces the cursor's row. If the outcome is Done, u.stored is the new version.
func (u *updater) update(cursor *heap.Cursor) (heap.Updated, error) {
	if err := u.compose(cursor.Row()); err != nil {
		return heap.Updated{}, err
	}
	var change heap.Change
	for _, x := range u.affected {
		if u.changed(x.columns) {
			change.Indexed, change.Key = true, change.Key || x.Unique && x.Predicate == nil
		}
	}
	updated, err := cursor.Update(u.stored, change)
	if err != nil || updated.Outcome != heap.Done {
		return updated, err
	}
	if updated.NeedsIndexing {
		if err := u.reindex(updated.TID); err != nil {
			return updated, err
		}
	}
	return updated, u.noteKeys()
}

func (u *updater) compose(previous []byte) (err error) {
	if u.watch != nil {
		if err := u.watch(previous); err != nil {
			return err
		}
		copy(u.old, u.row)
	}
	if err := define(u.set); err != nil {
		return err
	}
	if err := define(u.generated); err != nil {
		return err
	}
	for i, position := range u.assigned {
		u.values[i] = u.row[position]
	}
	if u.stored, err = u.table.Codec.Rewrite(u.stored[:0], previous, u.assigned, u.values); err != nil {
		return err
	}
	return u.checker.check(u.stored)
}

// changed takes watched columns.
func (u *updater) changed(positions []int) bool {
	return slices.ContainsFunc(positions, func(position int) bool { return !types.Identical(u.old[position], u.row[position]) })
}

func (u *updater) reindex(tid heap.TID) error {
	if err := u.readKeys(u.stored); err != nil {
		return err
	}
	for _, x := range u.indexes {
		// The old version holds an unchanged key against all others, so there is nothing to check.
		if conflict, err := u.index(x, tid, slices.Contains(u.affected, x) && u.changed(x.columns)); err != nil {
			return err
		} else if conflict != 0 {
			return x.duplicate(u.stored)
		}
	}
	return nil
}

func (u *updater) noteKeys() error {
	for _, key := range u.incoming {
		if u.changed(key.ParentColumns) {
			if err := u.session.parentChanged(key, u.old, u.row); err != nil {
				return err
			}
		}
	}
	for _, key := range u.outgoing {
		if u.changed(key.Columns) {
			if err := u.session.childWritten(key, u.row); err != nil {
				return err
			}
		}
	}
	return nil
}
