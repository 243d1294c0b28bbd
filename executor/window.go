package executor

import (
	"bytes"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
)

// window stores one partition at a time, and computes each function at each of its rows.
type window struct {
	m                *machine
	input            operator
	partition, order *eval.Key
	sortKeys         []logical.SortKey
	carry            *slots
	functions        []windowFunction
	results          *slots

	rows *Spool
	// peers holds where each group of rows with equal sort keys starts, and at last the partition's length.
	peers    []int64
	position int64 // of the current row
	group    int   // of the current row, in peers

	partitionKey, orderKey []byte
	upcoming               []types.Value // the first row of the next partition
	more                   bool
}

// windowFunction computes a value for the window's current row. It may leave any row in the registers.
type windowFunction func() (types.Value, error)

func (m *machine) window(n *plan.Node, op *plan.Window) operator {
	w := &window{
		m: m, input: m.compile(n.Inputs[0]), partition: m.Key(op.Partition), order: m.SortKey(op.Order), sortKeys: op.Order,
		carry: m.slots(n.Carry), results: m.slots(logical.Defined(op.Window)), rows: m.NewSpool(),
	}
	for _, call := range op.Calls {
		w.functions = append(w.functions, w.function(call))
	}
	m.onClose(func() {
		w.rows.Close()
		w.peers = nil
	})
	return w
}

func (w *window) Open() (err error) {
	w.rows.Close()
	w.position = 0
	if err := w.input.Open(); err != nil {
		return err
	}
	w.more, err = w.input.Next()
	w.upcoming = append(w.upcoming[:0], w.carry.get()...)
	return err
}

func (w *window) Next() (_ bool, err error) {
	if w.position++; w.position >= w.rows.Len() {
		if !w.more {
			return false, nil
		}
		if err := w.readPartition(); err != nil {
			return false, err
		}
	}
	if w.position == w.peers[w.group+1] {
		w.group++
	}
	for i, function := range w.functions {
		if w.results.values[i], err = function(); err != nil {
			return false, err
		}
	}
	w.results.set(w.results.values)
	err = w.load(w.position)
	return err == nil, err
}

func (w *window) load(position int64) error {
	if err := w.m.Txn.Interrupted(); err != nil {
		return err
	}
	return w.carry.load(w.rows, position)
}

func (w *window) readPartition() error {
	w.rows.Close()
	w.peers, w.position, w.group = w.peers[:0], 0, 0
	w.carry.set(w.upcoming)
	for w.more {
		key, err := w.partition.Eval()
		if err != nil {
			return err
		}
		if w.rows.Len() > 0 && !bytes.Equal(key, w.partitionKey) {
			copy(w.upcoming, w.carry.get())
			break
		}
		w.partitionKey = append(w.partitionKey[:0], key...)
		if err := w.store(); err != nil {
			return err
		}
		if w.more, err = w.input.Next(); err != nil {
			return err
		}
	}
	w.peers = append(w.peers, w.rows.Len())
	return nil
}

func (w *window) store() error {
	key, err := w.order.Eval()
	if err != nil {
		return err
	}
	if w.rows.Len() == 0 || !bytes.Equal(key, w.orderKey) {
		w.peers, w.orderKey = append(w.peers, w.rows.Len()), append(w.orderKey[:0], key...)
	}
	return w.rows.Append(w.carry.get())
}

// valueAt evaluates an expression for another row of the partition.
func (w *window) valueAt(position int64, e eval.Func) (types.Value, error) {
	if err := w.load(position); err != nil {
		return types.Null, err
	}
	return e()
}
