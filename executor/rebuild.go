package executor

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The row work of DDL. The caller holds a lock that keeps writers out, and its descriptors need not be
// in the catalog yet.

func (s *Session) frameFor(t *catalog.Table) (*tableFrame, error) {
	rules, err := bind.TableRules(s.Catalog, s.Env, t)
	if err != nil {
		return nil, err
	}
	return s.newTableFrame(t, rules), nil
}

// eachRow visits the rows that are live now.
func (s *Session) eachRow(t *catalog.Table, hint bufmgr.Hint, visit func(*heap.Cursor) error) error {
	snapshot := s.Txn.LatestSnapshot()
	defer snapshot.Release()
	var cursor heap.Cursor
	cursor.Open(t.Heap, s.Txn, snapshot, hint)
	defer cursor.Release()
	for {
		if ok, err := cursor.Next(); !ok {
			return err
		}
		if err := visit(&cursor); err != nil {
			return err
		}
	}
}

// BuildIndex fills the empty tree of one of t's indexes.
func (s *Session) BuildIndex(t *catalog.Table, index *catalog.Index) error {
	frame, err := s.frameFor(t)
	if err != nil {
		return err
	}
	indexers := frame.indexers()
	return indexers[slices.IndexFunc(indexers, func(x *indexer) bool { return x.OID == index.OID })].build()
}

func (x *indexer) build() (err error) {
	s := x.frame.session
	var sorted spill.Sorter
	sorted.Reset(s.sortBudget(), 0)
	defer sorted.Close()

	// The heap is read in order of address and the sort is stable, so equal keys come out as the tree wants them.
	read := x.frame.reader(x.columns)
	x.Tree.SafeFrom, err = x.frame.table.Heap.ScanForIndex(s.Txn, scanHint, func(root heap.TID, row []byte, live bool) error {
		if err := read(row); err != nil {
			return err
		}
		key, exclusive, err := x.entry()
		if key == nil {
			return err
		}
		var payload [binary.MaxVarintLen64]byte
		marked := uint64(root) << 1
		if exclusive && live {
			marked |= 1
		}
		return sorted.Add(key, binary.AppendUvarint(payload[:0], marked))
	})
	if err != nil {
		return err
	}

	builder := x.Tree.NewBuilder(s.Txn)
	var taken []byte // the last key that an exclusive, live row had
	err = eachSorted(&sorted, false, func(key, payload []byte) error {
		marked, _ := binary.Uvarint(payload)
		if marked&1 != 0 {
			if bytes.Equal(key, taken) {
				return x.duplicated(heap.TID(marked >> 1))
			}
			taken = append(taken[:0], key...)
		}
		return builder.Add(key, heap.TID(marked>>1))
	})
	if err != nil {
		return err
	}
	return builder.Finish()
}

func (x *indexer) duplicated(root heap.TID) error {
	s := x.frame.session
	err := x.frame.violation(sqlerr.UniqueViolation, x.Name, "could not create unique index %q", x.Name)
	snapshot := s.Txn.LatestSnapshot()
	defer snapshot.Release()
	var cursor heap.Cursor
	cursor.Open(x.frame.table.Heap, s.Txn, snapshot, bufmgr.Hint{})
	defer cursor.Release()
	if found, _ := cursor.Fetch(root); found != heap.Visible {
		return err
	}
	return x.frame.reveal(err, "Key %s is duplicated.", x.describeKey(cursor.Row()))
}

// ValidateRows holds every row to t's NOT NULL and CHECK constraints.
func (s *Session) ValidateRows(t *catalog.Table) error {
	frame, err := s.frameFor(t)
	if err != nil {
		return err
	}
	checker := frame.checker(everyPosition(t))
	return s.eachRow(t, scanHint, func(cursor *heap.Cursor) error {
		if err := t.Codec.Decode(cursor.Row(), frame.row, &s.Env.Arena); err != nil {
			return err
		}
		return ofExistingRow(checker.check(cursor.Row()))
	})
}

// ofExistingRow rewords a violation by a row that is already in the table.
func ofExistingRow(err error) error {
	switch {
	case sqlerr.Is(err, sqlerr.NotNullViolation):
		e := sqlerr.From(err)
		e.Message, e.Detail = sqlerr.New(e.Code, "column %q of relation %q contains null values", e.Column, e.Table).Message, ""
	case sqlerr.Is(err, sqlerr.CheckViolation):
		e := sqlerr.From(err)
		e.Message, e.Detail = sqlerr.New(e.Code, "check constraint %q of relation %q is violated by some row", e.Constraint, e.Table).Message, ""
	}
	return err
}

// ValidateForeignKey finds a parent for every row of t. The catalog must already hold t with the key.
func (s *Session) ValidateForeignKey(t *catalog.Table, key *catalog.ForeignKey) error {
	row, reader := make([]types.Value, len(t.Columns)), t.Codec.Reader(key.Columns, key.Columns)
	var last []types.Value
	return s.eachRow(t, scanHint, func(cursor *heap.Cursor) error {
		if err := reader.Read(cursor.Row(), row, &s.Env.Arena); err != nil {
			return err
		}
		if slices.EqualFunc(row, last, types.Identical) {
			return nil
		}
		last = append(last[:0], row...)
		values, err := s.parentKey(key, row)
		if values == nil {
			return err
		}
		return s.enforce(keyEvent{key: key, kind: childWritten, old: values})
	})
}

// Rewrite copies old's rows into fresh's empty heap, and builds its indexes. A column's value is its
// expression over old's columns, or stays as it is if that is nil. Slots is the number of column ids they use.
func (s *Session) Rewrite(old, fresh *catalog.Table, values []logical.Expr, slots int) error {
	frame, err := s.frameFor(fresh)
	if err != nil {
		return err
	}
	source := s.newFrame(max(slots, len(old.Columns)))
	var defs []definition
	for position, column := range fresh.Columns {
		var e logical.Expr
		if position < len(values) {
			e = values[position]
		}
		if e == nil && position < len(old.Columns) && !column.Dropped {
			e = columnRef(old, position)
		}
		defs = append(defs, definition{&frame.row[position], source.Operand(e)})
	}

	rows := (&writer{tableFrame: frame, hint: bulkHint, generated: frame.generators()}).inserter()
	err = s.eachRow(old, scanHint, func(cursor *heap.Cursor) error {
		if err := old.Codec.Decode(cursor.Row(), source.Registers[:len(old.Columns)], &s.Env.Arena); err != nil {
			return err
		}
		if err := define(defs); err != nil {
			return err
		}
		return ofExistingRow(rows.stage())
	})
	err = rows.abandon(err)
	for _, x := range frame.indexers() {
		if err == nil {
			err = x.build()
		}
	}
	return err
}
