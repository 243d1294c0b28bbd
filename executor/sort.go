package executor

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/plan"
)

type sorter struct {
	m      *machine
	input  operator
	key    *eval.Key
	carry  *slots
	limit  *bounds // may be nil
	sorted spill.Sorter
}

func (m *machine) sort(n *plan.Node, op *plan.Sort) operator {
	s := &sorter{m: m, input: m.compile(n.Inputs[0]), key: m.SortKey(op.Keys), carry: m.slots(n.Carry)}
	if op.Limit != nil {
		s.limit = new(m.bounds(op.Limit))
	}
	m.onClose(s.sorted.Close)
	return s
}

func (s *sorter) spilled() bool { return s.sorted.Spilled }

func (s *sorter) Open() error {
	keep := 0
	if s.limit != nil {
		if count, offset, err := s.limit.eval(); err == nil && max(count, offset) < math.MaxInt32/2 {
			keep = int(count + offset)
		}
	}
	s.sorted.Reset(s.m.sortBudget(), keep)
	err := s.m.drain(s.input, func() error {
		key, err := s.key.Eval()
		if err != nil || !s.sorted.Wants(key) {
			return err
		}
		return s.sorted.Add(key, s.carry.pack())
	})
	if err != nil {
		return err
	}
	return s.sorted.Sort()
}

func (s *sorter) Next() (bool, error) { return s.m.nextSorted(&s.sorted, s.carry) }

// nextSorted puts a sorter's next payload into the registers.
func (m *machine) nextSorted(sorted *spill.Sorter, carry *slots) (bool, error) {
	_, row, ok, err := sorted.Next()
	if ok {
		err = carry.unpack(row)
	}
	if err == nil {
		err = m.Txn.Interrupted()
	}
	return ok && err == nil, err
}

// unique passes a row on at once while the keys seen fit in memory. After that it sets aside the rows with
// new keys, sorts them by key to find the first of each, and sorts those back into the order they came in.
type unique struct {
	m     *machine
	input operator
	key   *eval.Key
	carry *slots

	seen              spill.Set
	byKey, byPosition spill.Sorter
	aside             uint64 // rows set aside
	replaying         bool
}

func (m *machine) unique(n *plan.Node, op *plan.Unique) operator {
	u := &unique{m: m, input: m.compile(n.Inputs[0]), key: m.columnKey(op.On), carry: m.slots(n.Carry)}
	m.onClose(func() {
		u.seen.Clear()
		u.byKey.Close()
		u.byPosition.Close()
	})
	return u
}

func (u *unique) spilled() bool { return u.aside > 0 }

func (u *unique) Open() error {
	u.seen.Clear()
	u.byKey.Reset(u.m.sortBudget(), 0)
	u.aside, u.replaying = 0, false
	return u.input.Open()
}

func (u *unique) Next() (bool, error) {
	for !u.replaying {
		ok, err := u.input.Next()
		switch {
		case ok:
			ok, err = u.admit()
		case err == nil && u.aside > 0:
			u.replaying, err = true, u.keepFirsts()
		default:
			return false, err
		}
		if ok || err != nil {
			return ok, err
		}
	}
	return u.m.nextSorted(&u.byPosition, u.carry)
}

func (u *unique) admit() (bool, error) {
	key, err := u.key.Eval()
	if err != nil {
		return false, err
	}
	if u.aside == 0 && u.seen.Size() < u.m.hashBudget().Memory {
		_, added := u.seen.Add(key)
		return added, nil
	}
	if _, found := u.seen.Find(key); found {
		return false, nil
	}
	var position [8]byte
	binary.BigEndian.PutUint64(position[:], u.aside)
	u.aside++
	return false, u.byKey.Add(key, u.carry.pack(position[:]...))
}

func (u *unique) keepFirsts() error {
	u.seen.Clear()
	u.byPosition.Reset(u.m.sortBudget(), 0)
	defer u.byKey.Close()
	err := eachSorted(&u.byKey, true, func(_, payload []byte) error { return u.byPosition.Add(payload[:8], payload[8:]) })
	if err != nil {
		return err
	}
	return u.byPosition.Sort()
}

// eachSorted sorts, and visits the records: all of them, or only the first under each key.
func eachSorted(sorted *spill.Sorter, distinct bool, visit func(key, payload []byte) error) error {
	if err := sorted.Sort(); err != nil {
		return err
	}
	previous := make([]byte, 0, 64)
	for first := true; ; first = false {
		key, payload, ok, err := sorted.Next()
		if !ok {
			return err
		}
		if distinct {
			if !first && bytes.Equal(key, previous) {
				continue
			}
			previous = append(previous[:0], key...)
		}
		if err := visit(key, payload); err != nil {
			return err
		}
	}
}
