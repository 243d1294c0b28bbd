package executor

import (
	"bytes"
	"math"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The operators of this file pass rows along without storing any.

type filter struct {
	operator
	test eval.Test
}

// gate is a filter whose answer is the same for every row.
type gate struct {
	filter
	passed bool
}

func (m *machine) filter(n *plan.Node, op *plan.Filter) operator {
	f := filter{m.compile(n.Inputs[0]), m.Test(op.Conditions...)}
	if op.Once {
		return &gate{filter: f}
	}
	return &f
}

func (f *filter) Next() (bool, error) {
	for {
		if ok, err := f.operator.Next(); !ok {
			return false, err
		}
		if ok, err := f.test(); ok || err != nil {
			return ok, err
		}
	}
}

func (g *gate) Open() (err error) {
	if g.passed, err = g.test(); g.passed {
		return g.operator.Open()
	}
	return err
}

func (g *gate) Next() (bool, error) {
	if !g.passed {
		return false, nil
	}
	return g.operator.Next()
}

type project struct {
	operator
	defs []definition
}

type definition struct {
	slot  *types.Value
	value eval.Operand
}

func (m *machine) project(n *plan.Node, op *plan.Project) operator {
	p := &project{operator: m.compile(n.Inputs[0])}
	for _, def := range op.Defs {
		p.defs = append(p.defs, definition{&m.Registers[def.Column], m.Operand(def.Expr)})
	}
	if len(p.defs) == 0 {
		return p.operator
	}
	return p
}

func (p *project) Next() (ok bool, err error) {
	if ok, err = p.operator.Next(); !ok {
		return false, err
	}
	err = define(p.defs)
	return err == nil, err
}

func define(defs []definition) (err error) {
	for _, def := range defs {
		if *def.slot, err = def.value.Eval(); err != nil {
			return err
		}
	}
	return nil
}

// bounds is a compiled LIMIT and OFFSET.
type bounds struct{ count, offset eval.Operand }

func (m *machine) bounds(n *logical.Limit) bounds {
	return bounds{m.Operand(n.Count), m.Operand(n.Offset)}
}

func (b bounds) eval() (count, offset int64, err error) {
	if offset, err = rowCount(b.offset, 0, "OFFSET", sqlerr.InvalidRowCountInResultOffsetClause); err != nil {
		return 0, 0, err
	}
	count, err = rowCount(b.count, math.MaxInt64, "LIMIT", sqlerr.InvalidRowCountInLimitClause)
	return count, offset, err
}

func rowCount(operand eval.Operand, otherwise int64, clause string, code sqlerr.Code) (int64, error) {
	v, err := operand.Eval()
	switch {
	case err != nil || v.IsNull():
		return otherwise, err
	case v.Int() < 0:
		return 0, sqlerr.New(code, "%s must not be negative", clause)
	}
	return v.Int(), nil
}

type limit struct {
	input      operator
	bounds     bounds
	left, skip int64
	ties       *eval.Key // nil without WITH TIES
	last       []byte    // the key of the last row within the count, while its ties may follow
}

func (m *machine) limit(n *plan.Node, op *plan.Limit) operator {
	l := &limit{input: m.compile(n.Inputs[0]), bounds: m.bounds(op.Limit)}
	if len(op.Ties) > 0 {
		l.ties = m.SortKey(op.Ties)
	}
	return l
}

func (l *limit) Open() (err error) {
	l.last = l.last[:0]
	if l.left, l.skip, err = l.bounds.eval(); err != nil || l.left == 0 {
		return err
	}
	return l.input.Open()
}

func (l *limit) Next() (bool, error) {
	if l.left == 0 && len(l.last) == 0 {
		return false, nil
	}
	for ; l.skip >= 0; l.skip-- {
		if ok, err := l.input.Next(); !ok {
			return false, err
		}
	}
	l.skip = 0
	if l.ties == nil || l.left > 1 {
		l.left--
		return true, nil
	}
	key, err := l.ties.Eval()
	if l.left == 1 {
		l.left, l.last = 0, append(l.last, key...)
	} else if !bytes.Equal(key, l.last) {
		l.last = l.last[:0]
	}
	return err == nil && len(l.last) > 0, err
}

type appender struct {
	inputs  []operator
	current int
}

func (a *appender) Open() error {
	a.current = 0
	return a.inputs[0].Open()
}

func (a *appender) Next() (bool, error) {
	for {
		ok, err := a.inputs[a.current].Next()
		if ok || err != nil || a.current == len(a.inputs)-1 {
			return ok, err
		}
		a.current++
		if err := a.inputs[a.current].Open(); err != nil {
			return false, err
		}
	}
}

type setCounter struct {
	m      *machine
	input  operator
	op     *plan.SetCount
	copies int64 // of the current row, still to yield
}

func (s *setCounter) Open() error {
	s.copies = 0
	return s.input.Open()
}

func (s *setCounter) Next() (bool, error) {
	for s.copies <= 0 {
		if ok, err := s.input.Next(); !ok {
			return false, err
		}
		left, right := s.m.Registers[s.op.Left].Int(), s.m.Registers[s.op.Right].Int()
		if !s.op.All {
			left, right = min(left, 1), min(right, 1)
		}
		if s.copies = left - right; s.op.Op == logical.Intersect {
			s.copies = min(left, right)
		}
	}
	s.copies--
	return true, nil
}
