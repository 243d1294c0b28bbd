package executor

import (
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (m *machine) source(n logical.Node) operator {
	switch n := n.(type) {
	case *logical.Values:
		v := &values{output: m.slots(n.Columns)}
		for _, row := range n.Rows {
			v.rows = append(v.rows, m.List(row))
		}
		return v
	case *logical.VirtualScan:
		return &virtualScan{m: m, scan: n, output: m.slots(n.Columns), memo: m.memo(nil)}
	}
	return m.functionScan(n.(*logical.FunctionScan))
}

type values struct {
	rows   []*eval.List
	output *slots
	next   int
}

func (v *values) Open() error {
	v.next = 0
	return nil
}

func (v *values) Next() (bool, error) {
	if v.next == len(v.rows) {
		return false, nil
	}
	row, err := v.rows[v.next].Eval()
	if v.next++; err != nil {
		return false, err
	}
	v.output.set(row)
	return true, nil
}

// virtualScan asks for a system relation's rows once in each run, so that a statement sees one state of it.
type virtualScan struct {
	m      *machine
	scan   *logical.VirtualScan
	output *slots
	memo   memo
	rows   [][]types.Value
	next   int
}

func (v *virtualScan) Open() (err error) {
	if v.next = 0; v.memo.stale() {
		v.rows, err = v.scan.Relation.Rows(v.m.Catalog, v.m.Frame.Env)
	}
	return err
}

func (v *virtualScan) Next() (bool, error) {
	if v.next == len(v.rows) {
		return false, nil
	}
	v.output.set(v.rows[v.next])
	v.next++
	return true, nil
}

type functionScan struct {
	m          *machine
	calls      []setCall
	ordinality logical.ColumnID
	yielded    int64
}

type setCall struct {
	function *builtin.Func
	args     *eval.List
	output   *slots
	next     builtin.RowSource // nil once it has ended
}

func (m *machine) functionScan(n *logical.FunctionScan) operator {
	f := &functionScan{m: m, ordinality: n.Ordinality}
	for _, call := range n.Calls {
		f.calls = append(f.calls, setCall{function: call.Func, args: m.List(call.Args), output: m.slots(call.Columns)})
	}
	return f
}

func (f *functionScan) Open() error {
	f.yielded = 0
	for i := range f.calls {
		call := &f.calls[i]
		args, err := call.args.Eval()
		if call.next = nil; err == nil && (!call.function.Strict || !eval.HasNull(args)) {
			call.next, err = call.function.Rows(f.m.Frame.Env, args)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *functionScan) Next() (bool, error) {
	if err := f.m.Txn.Interrupted(); err != nil {
		return false, err
	}
	more := false
	for i := range f.calls {
		call, ok := &f.calls[i], false
		if call.next != nil {
			var err error
			if ok, err = call.next(call.output.values); err != nil {
				return false, err
			}
		}
		if more = more || ok; !ok {
			call.next = nil
			clear(call.output.values)
		}
		call.output.set(call.output.values)
	}
	if f.yielded++; f.ordinality != logical.NoColumn {
		f.m.Registers[f.ordinality] = types.NewInt(f.yielded)
	}
	return more, nil
}
