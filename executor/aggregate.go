package executor

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
)

// aggregate hashes groups while they fit in memory. The rows of any further group are sorted by key, and
// aggregated one group at a time afterwards. A group's key starts with the number of its grouping set.
type aggregate struct {
	m     *machine
	op    *plan.Aggregate
	input operator
	sets  [][]int
	calls []*accumulator
	keys  *eval.List
	// hashed is false if a call has to sort its group's values: it has room for one group's only.
	hashed bool

	keyColumns, carry *slots
	key, payload      []byte

	groups    spill.Set
	groupKeys []types.Value   // len(op.Keys) for each group
	states    []builtin.State // len(calls) for each group
	size      int
	rows      int64
	emitted   int

	overflow   spill.Sorter
	overflowed bool
	lookahead  struct {
		key, payload []byte
		ok           bool
	}
}

// total is an aggregate of all its input, the commonest kind and the simplest.
type total struct {
	m     *machine
	input operator
	calls []*accumulator
	done  bool
}

func (m *machine) aggregate(n *plan.Node, op *plan.Aggregate) operator {
	input := m.compile(n.Inputs[0])
	calls := make([]*accumulator, len(op.Calls))
	for i, call := range op.Calls {
		calls[i] = m.accumulator(call)
	}
	if len(op.Keys) == 0 && op.Sets == nil {
		return &total{m: m, input: input, calls: calls}
	}

	a := &aggregate{m: m, op: op, input: input, sets: op.Sets, calls: calls, carry: m.slots(n.Carry)}
	a.hashed = !slices.ContainsFunc(calls, func(call *accumulator) bool { return call.order != nil })
	exprs, columns, all := make([]logical.Expr, len(op.Keys)), make([]logical.ColumnID, len(op.Keys)), make([]int, len(op.Keys))
	for i, key := range op.Keys {
		exprs[i], columns[i], all[i] = key.Expr, key.Column, i
	}
	if a.keys, a.keyColumns = m.List(exprs), m.slots(columns); a.sets == nil {
		a.sets = [][]int{all}
	}
	m.onClose(a.release)
	return a
}

func (t *total) Open() error {
	t.done = false
	return nil
}

func (t *total) Next() (bool, error) {
	if t.done {
		return false, nil
	}
	t.done = true
	startGroup(t.calls)
	err := t.m.drain(t.input, func() error { return addToGroup(t.calls) })
	if err == nil {
		err = finishGroup(t.calls)
	}
	return err == nil, err
}

func (a *aggregate) spilled() bool { return a.overflow.Spilled }

func (a *aggregate) release() {
	a.groups.Clear()
	a.overflow.Close()
	a.groupKeys, a.states = nil, nil
}

func (a *aggregate) Open() error {
	a.release()
	a.overflow.Reset(a.m.sortBudget(), 0)
	a.size, a.rows, a.emitted, a.overflowed, a.lookahead.ok = 0, 0, 0, !a.hashed, false
	if err := a.m.drain(a.input, a.add); err != nil {
		return err
	}
	if a.rows == 0 { // the empty grouping set has its row all the same
		for set, members := range a.sets {
			if len(members) == 0 {
				a.newGroup(a.keyOf(set, nil), make([]types.Value, len(a.op.Keys)))
			}
		}
	}
	if err := a.overflow.Sort(); err != nil {
		return err
	}
	return a.advance()
}

func (a *aggregate) keyOf(set int, keys []types.Value) []byte {
	a.key = binary.BigEndian.AppendUint16(a.key[:0], uint16(set))
	for _, member := range a.sets[set] {
		a.key = types.AppendKey(a.key, keys[member], types.Order{})
	}
	return a.key
}

// sizeInterval is how many rows pass between two measurements of how much a row makes a state grow.
const sizeInterval = 256

func (a *aggregate) add() error {
	keys, err := a.keys.Eval()
	if err != nil {
		return err
	}
	a.rows++
	for set := range a.sets {
		key := a.keyOf(set, keys)
		group, found := a.groups.Find(key)
		if !found && a.overflowed {
			a.payload = append(packValues(a.payload[:0], keys), a.carry.pack()...)
			if err := a.overflow.Add(key, a.payload); err != nil {
				return err
			}
			continue
		}
		if !found {
			group = a.newGroup(key, keys)
		}
		if err := a.accumulate(a.states[group*len(a.calls):]); err != nil {
			return err
		}
	}
	return nil
}

func (a *aggregate) accumulate(states []builtin.State) error {
	measure := a.rows%sizeInterval == 0
	for i, call := range a.calls {
		if measure {
			a.size -= sizeInterval * states[i].Size()
		}
		if err := call.addTo(states[i]); err != nil {
			return err
		}
		if measure {
			a.size += sizeInterval * states[i].Size()
		}
	}
	return nil
}

func (a *aggregate) newGroup(key []byte, keys []types.Value) int {
	group, _ := a.groups.Add(key)
	for _, v := range keys {
		if a.size > looseBytes {
			v = v.Clone()
		}
		a.groupKeys, a.size = append(a.groupKeys, v), a.size+v.Size()
	}
	for _, call := range a.calls {
		state := call.function.NewState()
		a.states, a.size = append(a.states, state), a.size+16+state.Size()
	}
	a.overflowed = a.size+a.groups.Size() > a.m.hashBudget().Memory
	return group
}

func (a *aggregate) Next() (bool, error) {
	if a.emitted == a.groups.Len() {
		return a.nextSortedGroup()
	}
	group := a.emitted
	a.emitted++
	a.setKeys(a.groups.Key(group), a.groupKeys[group*len(a.op.Keys):])
	for i, call := range a.calls {
		if err := call.finish(a.states[group*len(a.calls)+i]); err != nil {
			return false, err
		}
	}
	return true, nil
}

// setKeys yields a group's keys: NULL for those outside its grouping set.
func (a *aggregate) setKeys(key []byte, values []types.Value) {
	members := a.sets[binary.BigEndian.Uint16(key)]
	a.keyColumns.setNull()
	for _, member := range members {
		a.m.Registers[a.op.Keys[member].Column] = values[member]
	}
	for _, grouping := range a.op.Groupings {
		var bits int64
		for _, key := range grouping.Keys {
			if bits <<= 1; !slices.Contains(members, key) {
				bits |= 1
			}
		}
		a.m.Registers[grouping.Column] = types.NewInt(bits)
	}
}

func (a *aggregate) advance() (err error) {
	a.lookahead.key, a.lookahead.payload, a.lookahead.ok, err = a.overflow.Next()
	if err != nil {
		return err
	}
	return a.m.Txn.Interrupted()
}

func (a *aggregate) nextSortedGroup() (bool, error) {
	if !a.lookahead.ok {
		return false, nil
	}
	a.key = append(a.key[:0], a.lookahead.key...)
	startGroup(a.calls)
	for first := true; a.lookahead.ok && bytes.Equal(a.lookahead.key, a.key); first = false {
		row, err := unpackValues(a.keyColumns.values, a.lookahead.payload, a.carry.arena)
		if first {
			a.setKeys(a.key, a.keyColumns.values)
		}
		if err == nil {
			err = a.carry.unpack(row)
		}
		if err == nil {
			err = addToGroup(a.calls)
		}
		if err == nil {
			err = a.advance()
		}
		if err != nil {
			return false, err
		}
	}
	err := finishGroup(a.calls)
	return err == nil, err
}
