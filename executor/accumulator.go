package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// accumulator feeds rows to one aggregate call.
type accumulator struct {
	m        *machine
	function *builtin.Func
	args     *eval.List
	column   []types.Value // the one argument's register, if it is a column: that needs no copy
	filter   eval.Test     // may be nil
	result   *types.Value
	state    builtin.State // for groups that come one at a time

	// With DISTINCT or ORDER BY, a group's arguments are sorted before the state sees them.
	order    *eval.Key
	distinct bool
	sorted   spill.Sorter
	packed   []byte
	unpacked []types.Value
}

func (m *machine) accumulator(call logical.AggregateCall) *accumulator {
	args := slices.Concat(call.Direct, call.Args)
	a := &accumulator{
		m: m, function: call.Func, args: m.List(args), result: &m.Registers[call.Column],
		state: call.Func.NewState(), distinct: call.Distinct,
	}
	if len(args) == 1 {
		if ref, ok := args[0].(*logical.ColumnRef); ok {
			a.column = m.Registers[ref.ID:][:1]
		}
	}
	if call.Filter != nil {
		a.filter = m.Test(call.Filter)
	}
	order := slices.Clone(call.Order)
	if call.Distinct {
		for _, arg := range call.Args {
			order = append(order, logical.SortKey{Expr: arg})
		}
	}
	if len(order) > 0 {
		a.order, a.unpacked = m.SortKey(order), make([]types.Value, len(args))
		m.onClose(a.sorted.Close)
	}
	m.onClose(a.state.Reset)
	return a
}

// addTo gives a state the current row, unless the call skips it.
func (a *accumulator) addTo(state builtin.State) error {
	if a.filter != nil {
		if ok, err := a.filter(); !ok {
			return err
		}
	}
	args := a.column
	if args == nil {
		var err error
		if args, err = a.args.Eval(); err != nil {
			return err
		}
	}
	if a.function.Strict && eval.HasNull(args) {
		return nil
	}
	if a.order == nil {
		return state.Add(a.m.Frame.Env, args)
	}
	key, err := a.order.Eval()
	if err != nil {
		return err
	}
	a.packed = packValues(a.packed[:0], args)
	return a.sorted.Add(key, a.packed)
}

func (a *accumulator) finish(state builtin.State) (err error) {
	*a.result, err = state.Result(a.m.Frame.Env)
	return err
}

func startGroup(calls []*accumulator) {
	for _, call := range calls {
		if call.state.Reset(); call.order != nil {
			call.sorted.Reset(call.m.sortBudget(), 0)
		}
	}
}

func addToGroup(calls []*accumulator) error {
	for _, call := range calls {
		if err := call.addTo(call.state); err != nil {
			return err
		}
	}
	return nil
}

func finishGroup(calls []*accumulator) error {
	for _, call := range calls {
		if call.order != nil {
			if err := eachSorted(&call.sorted, call.distinct, call.addSorted); err != nil {
				return err
			}
		}
		if err := call.finish(call.state); err != nil {
			return err
		}
	}
	return nil
}

func (a *accumulator) addSorted(_, packed []byte) error {
	env := a.m.Frame.Env
	if _, err := unpackValues(a.unpacked, packed, &env.Arena); err != nil {
		return err
	}
	return a.state.Add(env, a.unpacked)
}
