package executor

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/plan"
)

type nestedLoop struct {
	m            *machine
	outer, inner operator
	unmatched    *slots // the columns to set to NULL for an outer row with no partner; nil drops such a row

	joining, matched bool
}

func (m *machine) nestedLoop(n *plan.Node, op *plan.NestedLoop) operator {
	j := &nestedLoop{m: m, outer: m.compile(n.Inputs[0]), inner: m.compile(n.Inputs[1])}
	if op.Outer {
		j.unmatched = m.slots(n.Carry)
	}
	if op.LooksAhead {
		j.outer = m.lookahead(j.outer, unprofiled(j.inner).(*indexScan), op.Held)
	}
	return j
}

func (j *nestedLoop) Open() error {
	j.joining = false
	return j.outer.Open()
}

func (j *nestedLoop) Next() (bool, error) {
	for {
		if !j.joining {
			if ok, err := j.outer.Next(); !ok {
				return false, err
			}
			if err := j.m.Txn.Interrupted(); err != nil {
				return false, err
			}
			if err := j.inner.Open(); err != nil {
				return false, err
			}
			j.joining, j.matched = true, false
		}
		if ok, err := j.inner.Next(); ok || err != nil {
			j.matched = true
			return ok, err
		}
		if j.joining = false; !j.matched && j.unmatched != nil {
			j.unmatched.setNull()
			return true, nil
		}
	}
}

type lookup struct {
	m              *machine
	input          operator
	stored, sought *eval.Key
	carry          *slots
	memo           memo
	table          spill.Table
	hopeless       bool // the key sought has a NULL
}

func (m *machine) lookup(n *plan.Node, op *plan.Lookup) operator {
	l := &lookup{
		m: m, input: m.compile(n.Inputs[0]), stored: m.Key(op.Stored), sought: m.Key(op.Sought),
		carry: m.slots(n.Carry), memo: m.memo(op.Depends),
	}
	m.onClose(l.table.Close)
	return l
}

func (l *lookup) spilled() bool { return l.table.Spilled }

func (l *lookup) Open() error {
	if l.memo.stale() {
		if err := l.build(); err != nil {
			return err
		}
	}
	key, err := l.sought.Eval()
	l.hopeless = l.sought.HasNull()
	l.table.Seek(key)
	return err
}

func (l *lookup) build() error {
	l.table.Reset(l.m.hashBudget())
	err := l.m.drain(l.input, func() error {
		key, err := l.stored.Eval()
		if err != nil || l.stored.HasNull() {
			return err
		}
		return l.table.Add(key, l.carry.pack())
	})
	if err != nil {
		return err
	}
	return l.table.Seal()
}

func (l *lookup) Next() (bool, error) {
	if l.hopeless {
		return false, nil
	}
	row, ok, err := l.table.Next()
	if ok {
		err = l.carry.unpack(row)
	}
	return ok && err == nil, err
}

// fullJoin keeps the right side's rows in a spool, and their positions in a hash table.
type fullJoin struct {
	m                 *machine
	left, right       operator
	leftKey, rightKey *eval.Key
	test              eval.Test
	leftRow, rightRow *slots

	rows      *Spool
	positions spill.Table
	matched   []bool // by position

	probing, found bool
	leftover       int64 // the next position to look at once the left side has ended; -1 until then
}

func (m *machine) fullJoin(n *plan.Node, op *plan.FullJoin) operator {
	j := &fullJoin{
		m: m, left: m.compile(n.Inputs[0]), right: m.compile(n.Inputs[1]),
		leftKey: m.Key(op.LeftKeys), rightKey: m.Key(op.RightKeys), test: m.Test(op.Conditions...),
		leftRow: m.slots(op.LeftColumns), rightRow: m.slots(n.Carry), rows: m.NewSpool(),
	}
	m.onClose(func() {
		j.rows.Close()
		j.positions.Close()
		j.matched = nil
	})
	return j
}

func (j *fullJoin) Open() error {
	j.rows.Close()
	j.positions.Reset(j.m.hashBudget())
	var position []byte
	err := j.m.drain(j.right, func() error {
		key, err := j.rightKey.Eval()
		if err == nil && !j.rightKey.HasNull() {
			position = binary.AppendVarint(position[:0], j.rows.Len())
			err = j.positions.Add(key, position)
		}
		if err != nil {
			return err
		}
		return j.rows.Append(j.rightRow.get())
	})
	if err == nil {
		err = j.positions.Seal()
	}
	if err != nil {
		return err
	}
	j.matched, j.probing, j.leftover = make([]bool, j.rows.Len()), false, -1
	return j.left.Open()
}

func (j *fullJoin) Next() (bool, error) {
	for j.leftover < 0 {
		if !j.probing {
			if err := j.nextLeft(); err != nil {
				return false, err
			}
			continue
		}
		if ok, err := j.nextMatch(); ok || err != nil {
			return ok, err
		}
		if j.probing = false; !j.found {
			j.rightRow.setNull()
			return true, nil
		}
	}
	for j.leftover < j.rows.Len() {
		if j.leftover++; !j.matched[j.leftover-1] {
			j.leftRow.setNull()
			err := j.rightRow.load(j.rows, j.leftover-1)
			return err == nil, err
		}
	}
	return false, nil
}

func (j *fullJoin) nextLeft() error {
	if ok, err := j.left.Next(); !ok {
		j.leftover = 0
		return err
	}
	key, err := j.leftKey.Eval()
	if err != nil {
		return err
	}
	j.positions.Seek(key) // no stored key has a NULL, so one that has finds nothing
	j.probing, j.found = true, false
	return j.m.Txn.Interrupted()
}

func (j *fullJoin) nextMatch() (bool, error) {
	for {
		payload, ok, err := j.positions.Next()
		if !ok {
			return false, err
		}
		position, _ := binary.Varint(payload)
		if err := j.rightRow.load(j.rows, position); err != nil {
			return false, err
		}
		if ok, err := j.test(); ok || err != nil {
			j.matched[position], j.found = true, true
			return ok, err
		}
	}
}
