package executor

import (
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// recursionMemory is the least that a recursive UNION may use for the rows it has seen, which cannot spill.
const recursionMemory = 128 << 20

// cteRows is the result of a common table expression, computed only as far as it has been read.
type cteRows struct {
	m           *machine
	cte         *plan.CTE
	first, step cteTerm
	memo        memo

	rows    *Spool
	running *cteTerm // nil before the start and after the end
	started bool
	// For a recursion: the rows of the last round, and the keys of all rows unless it is UNION ALL.
	working span
	seen    spill.Set
	rounds  int64
}

type cteTerm struct {
	operator
	output *slots
	key    *eval.Key
}

type with struct {
	operator
	ctes []*cteRows
}

func (m *machine) with(n *plan.Node, op *plan.With) operator {
	w := &with{}
	for _, cte := range op.CTEs {
		c := &cteRows{m: m, cte: cte, memo: m.memo(cte.Depends), rows: m.NewSpool()}
		m.ctes[cte], w.ctes = c, append(w.ctes, c)
		if c.first = m.cteTerm(cte.First, cte.Columns); cte.Next != nil {
			c.step = m.cteTerm(cte.Next, cte.StepColumns)
		}
		if m.onClose(c.reset); cte.Writes {
			m.writing = append(m.writing, c)
		}
	}
	w.operator = m.compile(n.Inputs[0])
	return w
}

func (m *machine) cteTerm(n *plan.Node, columns []logical.ColumnID) cteTerm {
	return cteTerm{m.compile(n), m.slots(columns), m.columnKey(columns)}
}

func (w *with) Open() error {
	for _, c := range w.ctes {
		if c.memo.stale() {
			c.reset()
		}
	}
	return w.operator.Open()
}

func (c *cteRows) reset() {
	c.rows.Close()
	c.seen.Clear()
	c.running, c.started, c.working = nil, false, span{}
}

// produce adds one more row, and reports whether there was one.
func (c *cteRows) produce() (bool, error) {
	if !c.started {
		c.started, c.running = true, &c.first
		if err := c.first.Open(); err != nil {
			return false, err
		}
	}
	for c.running != nil {
		ok, err := c.running.Next()
		if ok {
			ok, err = c.keep()
		} else if err == nil {
			err = c.nextRound()
		}
		if ok || err != nil {
			return ok && err == nil, err
		}
	}
	return false, nil
}

func (c *cteRows) keep() (bool, error) {
	if c.cte.Next != nil && !c.cte.All {
		key, err := c.running.key.Eval()
		if _, added := c.seen.Add(key); !added || err != nil {
			return false, err
		}
		if limit := max(c.m.WorkMem, recursionMemory); c.seen.Size() > limit {
			return false, sqlerr.New(sqlerr.OutOfMemory, "the distinct rows of recursive query %q take more than %d MB", c.cte.Name, limit>>20).
				WithHint("Use UNION ALL, or raise work_mem.")
		}
	}
	return true, c.rows.Append(c.running.output.get())
}

func (c *cteRows) nextRound() error {
	c.working = span{c.working.end, c.rows.Len()}
	if c.running = nil; c.cte.Next == nil || c.working.start == c.working.end {
		return nil
	}
	c.rounds++
	c.running, c.m.Registers[c.cte.Round] = &c.step, types.NewInt(c.rounds)
	if err := c.m.Txn.Interrupted(); err != nil {
		return err
	}
	return c.step.Open()
}

// finishWrites completes the writing CTEs that were not read to their end.
func (m *machine) finishWrites() error {
	for _, c := range m.writing {
		for more := true; more; {
			var err error
			if more, err = c.produce(); err != nil {
				return err
			}
		}
	}
	return nil
}

type cteScan struct {
	source  *cteRows
	output  *slots
	working bool
	next    int64
}

func (m *machine) cteScan(op *plan.CTEScan) operator {
	return &cteScan{source: m.ctes[op.CTE], output: m.slots(op.Scan.Columns), working: op.Scan.Working}
}

func (s *cteScan) Open() error {
	if s.next = 0; s.working {
		s.next = s.source.working.start
	}
	return nil
}

func (s *cteScan) Next() (bool, error) {
	if s.working && s.next == s.source.working.end {
		return false, nil
	}
	if s.next == s.source.rows.Len() {
		if ok, err := s.source.produce(); !ok {
			return false, err
		}
	}
	s.next++
	err := s.output.load(s.source.rows, s.next-1)
	return err == nil, err
}
