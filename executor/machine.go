package executor

import (
	"cmp"
	"fmt"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// operator is a compiled plan node. Next returns false with every error.
type operator interface {
	// Open starts the operator, or starts it over.
	Open() error
	// Next puts the next row into the registers.
	Next() (bool, error)
}

// machine is a compiled statement with the state of one run.
type machine struct {
	eval.Frame
	*Session
	statement *Statement
	root      operator
	rows      Rows
	snapshot  txn.Snapshot

	cursors  []*heap.Cursor
	cleanups []func() // run at the end of each run
	writing  []*cteRows
	bloated  bool // its buffers have grown too large to keep

	// Used while compiling.
	err      error
	ctes     map[*plan.CTE]*cteRows
	scans    map[*logical.Scan]*tableReader
	written  map[*logical.Scan]bool
	tags     tagger
	profiles map[*plan.Node]*profile // under EXPLAIN only
}

func compile(st *Statement) *machine {
	m := &machine{
		Session: st.session, statement: st, tags: newTagger(st),
		ctes: map[*plan.CTE]*cteRows{}, scans: map[*logical.Scan]*tableReader{}, written: map[*logical.Scan]bool{},
	}
	m.Frame = eval.Frame{
		Registers: make([]types.Value, len(st.plan.Columns)), Params: make([]types.Value, len(st.Params)),
		Env: st.session.Env, Subquery: m.subquery,
	}
	if st.explain != nil {
		m.profiles = map[*plan.Node]*profile{}
	}
	m.rows = Rows{m: m, row: make([]types.Value, len(st.Output))}
	m.root = m.compile(st.plan.Root)
	return m
}

func (m *machine) compile(n *plan.Node) operator {
	if m.profiles != nil {
		return m.profiled(n)
	}
	return m.operator(n)
}

func (m *machine) operator(n *plan.Node) operator {
	switch op := n.Op.(type) {
	case *plan.SeqScan:
		return m.seqScan(op)
	case *plan.IndexScan:
		return m.indexScan(op)
	case *plan.Source:
		return m.source(op.Node)
	case *plan.Filter:
		return m.filter(n, op)
	case *plan.Project:
		return m.project(n, op)
	case *plan.NestedLoop:
		return m.nestedLoop(n, op)
	case *plan.Lookup:
		return m.lookup(n, op)
	case *plan.FullJoin:
		return m.fullJoin(n, op)
	case *plan.Aggregate:
		return m.aggregate(n, op)
	case *plan.Window:
		return m.window(n, op)
	case *plan.Sort:
		return m.sort(n, op)
	case *plan.Unique:
		return m.unique(n, op)
	case *plan.Limit:
		return m.limit(n, op)
	case *plan.Append:
		return &appender{inputs: []operator{m.compile(n.Inputs[0]), m.compile(n.Inputs[1])}}
	case *plan.SetCount:
		return &setCounter{m: m, input: m.compile(n.Inputs[0]), op: op}
	case *plan.With:
		return m.with(n, op)
	case *plan.CTEScan:
		return m.cteScan(op)
	case *plan.Lock:
		return m.lock(n, op)
	case *plan.Insert:
		return m.insert(n, op)
	case *plan.Update:
		return m.update(n, op)
	case *plan.Delete:
		return m.delete(n, op)
	}
	panic(fmt.Sprintf("executor: unknown operator %T", n.Op))
}

// fail keeps the first error met while compiling.
func (m *machine) fail(err error) { m.err = cmp.Or(m.err, err) }

func (m *machine) onClose(release func()) { m.cleanups = append(m.cleanups, release) }

// drain runs an operator to its end, calling each for every row.
func (m *machine) drain(input operator, each func() error) error {
	if err := input.Open(); err != nil {
		return err
	}
	for {
		if ok, err := input.Next(); !ok {
			return err
		}
		if err := each(); err != nil {
			return err
		}
	}
}

// memo tells whether something computed from some columns is still good.
type memo struct {
	m       *machine
	columns []logical.ColumnID
	values  []types.Value
	run     uint64
}

func (m *machine) memo(depends []logical.ColumnID) memo {
	return memo{m: m, columns: depends, values: make([]types.Value, len(depends))}
}

// stale reports whether the columns have changed since the last call, or a new run has begun.
func (c *memo) stale() bool {
	changed := c.run != c.m.Run
	c.run = c.m.Run
	for i, column := range c.columns {
		if v := c.m.Registers[column]; changed || !types.Identical(v, c.values[i]) {
			c.values[i], changed = v, true
		}
	}
	return changed
}
