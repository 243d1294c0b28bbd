package executor

import (
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

type subquery struct {
	*logical.Subquery
	m    *machine
	root operator
}

func (m *machine) subquery(e *logical.Subquery) eval.Func {
	sub := m.statement.plan.Subplans[e.Query]
	q := &subquery{e, m, m.compile(sub.Root)}
	switch e.Kind {
	case logical.ScalarRow:
		return m.remember(sub, q.scalar)
	case logical.ExistsRow:
		return m.remember(sub, q.exists)
	case logical.ArrayOfRows:
		return m.remember(sub, q.array)
	}
	if len(sub.Stored) > 0 {
		return q.hashed(sub)
	}
	return q.quantified()
}

// remember runs a subquery again only when the outer columns that it uses have changed.
func (m *machine) remember(sub *plan.Subplan, compute eval.Func) eval.Func {
	if sub.Volatile && len(sub.Depends) > 0 {
		return compute
	}
	memo := m.memo(sub.Depends)
	var value types.Value
	return func() (_ types.Value, err error) {
		if memo.stale() {
			value, err = compute()
		}
		return value, err
	}
}

func (q *subquery) first() (bool, error) {
	if err := q.root.Open(); err != nil {
		return false, err
	}
	return q.root.Next()
}

func (q *subquery) exists() (types.Value, error) {
	ok, err := q.first()
	return types.NewBool(ok), err
}

func (q *subquery) scalar() (types.Value, error) {
	if ok, err := q.first(); !ok {
		return types.Null, err
	}
	value := q.m.Registers[q.Columns[0]]
	more, err := q.root.Next()
	if more {
		err = sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
	}
	return value, err
}

// maxArrayBytes bounds the array that a subquery may collect.
const maxArrayBytes = 1 << 30

func (q *subquery) array() (types.Value, error) {
	var elements []types.Value
	size := 0
	err := q.m.drain(q.root, func() error {
		element := q.m.Registers[q.Columns[0]]
		if elements, size = append(elements, element), size+element.Size(); size > maxArrayBytes {
			return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d bytes)", maxArrayBytes)
		}
		return nil
	})
	if err != nil {
		return types.Null, err
	}
	if q.m.statement.plan.Columns[q.Columns[0]].Type.IsArray() {
		return types.StackArrays(elements)
	}
	return types.NewArray(elements), nil
}

// quantified is ANY or ALL, by a test of each row.
func (q *subquery) quantified() eval.Func {
	test := q.m.Compile(q.Test)
	return func() (types.Value, error) {
		verdict := eval.Verdict{Decisive: q.Kind == logical.AnyRow}
		ok, err := q.first()
		for ; ok; ok, err = q.root.Next() {
			if v, err := test(); err != nil || verdict.Add(v) {
				return v, err
			}
		}
		return verdict.Value(), err
	}
}

// hashed is IN, by a hash table of the rows. Without a match the answer is false unless NULLs are about:
// then it is NULL for one column, and for several it takes a test of each row.
func (q *subquery) hashed(sub *plan.Subplan) eval.Func {
	stored, sought, memo, byRows := q.m.Key(sub.Stored), q.m.Key(sub.Sought), q.m.memo(nil), q.quantified()
	var table spill.Table
	var empty, hasNull bool
	q.m.onClose(table.Close)
	build := func() error {
		table.Reset(q.m.hashBudget())
		empty, hasNull = true, false
		err := q.m.drain(q.root, func() error {
			key, err := stored.Eval()
			if empty = false; err != nil || stored.HasNull() {
				hasNull = true
				return err
			}
			return table.Add(key, nil)
		})
		if err != nil {
			return err
		}
		return table.Seal()
	}
	return func() (types.Value, error) {
		if memo.stale() {
			if err := build(); err != nil {
				return types.Null, err
			}
		}
		key, err := sought.Eval()
		if err != nil || empty {
			return types.NewBool(false), err
		}
		table.Seek(key)
		_, found, err := table.Next()
		switch {
		case found || err != nil || !hasNull && !sought.HasNull():
			return types.NewBool(found), err
		case len(sub.Stored) == 1:
			return types.Null, nil
		}
		return byRows()
	}
}
