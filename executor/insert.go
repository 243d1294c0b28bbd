package executor

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

type insert struct {
	*inserter
	m       *machine
	input   operator
	values  []definition
	output  *slots
	tid     logical.ColumnID
	batched bool
	upsert  *upsert // nil without ON CONFLICT
}

// upsert is the ON CONFLICT clause of an insert.
type upsert struct {
	arbiters []*indexer
	cursor   heap.Cursor
	excluded *slots
	where    eval.Test
	updater  *updater // nil for DO NOTHING
}

func (m *machine) insert(n *plan.Node, op *plan.Insert) operator {
	s := &insert{m: m, input: m.compile(n.Inputs[0]), output: m.slots(op.Row), tid: op.TID}
	s.inserter = m.writer(op.Table, m.tags.hint(policy.Random, true)).inserter()
	for position, e := range op.Values {
		s.values = append(s.values, definition{&s.row[position], m.Operand(e)})
	}
	// A batch is stored after its rows were yielded, so they must not need their addresses.
	s.batched = op.OnConflict == nil && !op.WantsTID && n.Rows > 1
	m.onClose(s.batch.clear)

	if clause := op.OnConflict; clause != nil {
		s.upsert = &upsert{excluded: m.slots(clause.Excluded), where: m.Test(clause.Where)}
		for _, x := range s.indexes {
			named := slices.ContainsFunc(clause.Arbiters, func(index *catalog.Index) bool { return index.OID == x.OID })
			if x.Unique && (named || len(clause.Arbiters) == 0) {
				s.upsert.arbiters = append(s.upsert.arbiters, x)
			}
		}
		if len(clause.Set) > 0 {
			s.upsert.updater = s.updater(clause.Set, &m.Frame)
		}
		m.cursors = append(m.cursors, &s.upsert.cursor)
	}
	return s
}

func (s *insert) Open() error { return s.input.Open() }

func (s *insert) Next() (bool, error) {
	for {
		ok, err := s.input.Next()
		if ok {
			err = define(s.values)
		}
		if !ok || err != nil {
			return false, s.abandon(err)
		}
		tid, written, err := s.write()
		if err != nil {
			return false, err
		}
		if written {
			if s.output.set(s.row); s.tid != logical.NoColumn {
				s.m.Registers[s.tid] = types.NewTID(tid.Page(), tid.Slot())
			}
			return true, nil
		}
	}
}

func (s *insert) write() (tid heap.TID, written bool, err error) {
	if s.batched {
		return 0, true, s.stage()
	}
	if err := s.prepare(); err != nil {
		return 0, false, err
	}
	if s.upsert != nil {
		return s.insertOrResolve()
	}
	tid, conflicting, err := s.insert()
	if conflicting != nil && err == nil {
		err = conflicting.duplicate(s.stored)
	}
	return tid, true, err
}

// insertOrResolve goes round again whenever another transaction gets in between looking and writing.
func (s *insert) insertOrResolve() (tid heap.TID, written bool, err error) {
	for s.m.Txn.Interrupted() == nil {
		existing, err := s.findConflict(0)
		if err != nil {
			return 0, false, err
		}
		if existing != 0 {
			if held, err := s.hold(existing); err != nil {
				return 0, false, err
			} else if held {
				return s.resolve()
			}
			continue
		}
		tid, conflicting, err := s.insert()
		if conflicting == nil || err != nil {
			return tid, true, err
		}
		if !slices.Contains(s.upsert.arbiters, conflicting) {
			// The row that it met may conflict in an arbiter too.
			if existing, err := s.findConflict(tid); existing == 0 || err != nil {
				return 0, false, cmp.Or(err, conflicting.duplicate(s.stored))
			}
		}
		if err := s.table.Heap.Retract(s.m.Txn, tid); err != nil {
			return 0, false, err
		}
	}
	return 0, false, s.m.Txn.Interrupted()
}

// findConflict returns a row with one of the new row's arbiter keys. own is the new row, once it is stored.
func (s *insert) findConflict(own heap.TID) (heap.TID, error) {
	for _, x := range s.upsert.arbiters {
		key, exclusive, err := x.entry()
		var existing heap.TID
		if exclusive {
			existing, err = x.Tree.FindLive(s.m.Txn, key, s.table.Heap, s.hint)
		}
		if existing != 0 && existing != own || err != nil {
			return existing, err
		}
	}
	return 0, nil
}

// hold puts the cursor on the conflicting row, and reports whether that is still there.
func (s *insert) hold(existing heap.TID) (bool, error) {
	u := s.upsert
	var mode txn.RowMode
	if u.updater != nil {
		mode = txn.ForNoKeyUpdate
	} else if s.m.Txn.Isolation() == txn.ReadCommitted {
		return true, nil
	}
	u.cursor.Open(s.table.Heap, s.m.Txn, s.m.snapshot, s.hint)
	return u.cursor.LockLatest(existing, mode)
}

func (s *insert) resolve() (tid heap.TID, written bool, err error) {
	u := s.upsert
	if u.updater == nil {
		return 0, false, nil
	}
	if u.cursor.WrittenByCommand() {
		return 0, false, sqlerr.New(sqlerr.CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time").
			WithHint("Ensure that no rows proposed for insertion within the same command have duplicate constrained values.")
	}
	u.excluded.set(s.row)
	if err := s.table.Codec.Decode(u.cursor.Row(), s.row, s.output.arena); err != nil {
		return 0, false, err
	}
	s.output.set(s.row)
	if ok, err := u.where(); !ok {
		return 0, false, err
	}
	// The row is locked, so the update cannot find it moved, and the frame is left with all of the new one.
	updated, err := u.updater.update(&u.cursor)
	return updated.TID, updated.Outcome == heap.Done, err
}
