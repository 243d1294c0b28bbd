package executor

import (
	"bytes"
	"slices"

	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
)

// past follows a key prefix to make a bound above every key with that prefix: no value's key starts with it.
const past = 0xff

// keyInterval is the keys from low up to high, compared as plain bytes. Either may end in past.
type keyInterval struct {
	low, high         []byte
	lowPast, highPast bool // the bound ends in past
}

func (k keyInterval) asRange(backward bool) btree.Range {
	r := btree.Range{Low: k.low, High: k.high, ExcludeLow: k.lowPast, ExcludeHigh: !k.highPast, Backward: backward}
	if k.lowPast {
		r.Low = k.low[:len(k.low)-1]
	}
	if k.highPast {
		r.High = k.high[:len(k.high)-1]
	}
	return r
}

// keyRanges turns an index scan's ranges into intervals of keys, anew for each run of the scan.
type keyRanges struct {
	ranges []keyRange
	orders []types.Order // of the index's columns

	// Reused from run to run.
	prefix, bytes []byte
	found         []keyInterval
}

type keyRange struct {
	plan.Range
	prefix    []keyChoices
	low, high eval.Operand
}

type keyChoices struct {
	values *eval.List // nil for an array or for NULL
	array  eval.Func
}

func (m *machine) keyRanges(op *plan.IndexScan) *keyRanges {
	k := &keyRanges{}
	for _, key := range op.Index.Keys {
		k.orders = append(k.orders, key.Order)
	}
	for _, r := range op.Ranges {
		compiled := keyRange{Range: r, prefix: make([]keyChoices, len(r.Prefix)), low: m.Operand(r.Low.Value), high: m.Operand(r.High.Value)}
		for i, match := range r.Prefix {
			if match.Array != nil {
				compiled.prefix[i].array = m.Compile(match.Array)
			} else if len(match.Values) > 0 {
				compiled.prefix[i].values = m.List(match.Values)
			}
		}
		k.ranges = append(k.ranges, compiled)
	}
	return k
}

// intervals returns disjoint intervals in ascending order.
func (k *keyRanges) intervals() ([]keyInterval, error) {
	k.bytes, k.found = k.bytes[:0], k.found[:0]
	for i := range k.ranges {
		k.prefix = k.prefix[:0]
		if err := k.expand(&k.ranges[i], 0); err != nil {
			return nil, err
		}
	}
	if len(k.found) < 2 {
		return k.found, nil
	}
	slices.SortFunc(k.found, func(a, b keyInterval) int { return bytes.Compare(a.low, b.low) })
	merged := k.found[:1]
	for _, next := range k.found[1:] {
		last := &merged[len(merged)-1]
		if bytes.Compare(next.low, last.high) > 0 {
			merged = append(merged, next)
		} else if bytes.Compare(next.high, last.high) > 0 {
			last.high, last.highPast = next.high, next.highPast
		}
	}
	return merged, nil
}

// expand extends the prefix with each value that the column may have.
func (k *keyRanges) expand(r *keyRange, column int) error {
	if column == len(r.prefix) {
		return k.bound(r, column)
	}
	values, err := r.prefix[column].eval()
	length := len(k.prefix)
	for _, v := range values {
		if v.IsNull() && !r.prefix[column].wantsNull() {
			continue
		}
		k.prefix = types.AppendKey(k.prefix[:length], v, k.orders[column])
		if err := k.expand(r, column+1); err != nil {
			return err
		}
	}
	return err
}

var onlyNull = []types.Value{types.Null}

func (c keyChoices) wantsNull() bool { return c.values == nil && c.array == nil }

func (c keyChoices) eval() ([]types.Value, error) {
	switch {
	case c.values != nil:
		return c.values.Eval()
	case c.array == nil:
		return onlyNull, nil
	}
	array, err := c.array()
	if err != nil || array.IsNull() {
		return nil, err
	}
	return array.Elems(), nil
}

// bound adds the interval of the prefix, narrowed by the range's bounds on the next column.
func (k *keyRanges) bound(r *keyRange, column int) error {
	if r.Low.Value == nil && r.High.Value == nil {
		high := k.edge(nil, 0, true)
		k.found = append(k.found, keyInterval{low: high[:len(high)-1], high: high, highPast: true})
		return nil
	}
	low, err := r.low.Eval()
	if err != nil {
		return err
	}
	high, err := r.high.Eval()
	if err != nil || r.Low.Value != nil && low.IsNull() || r.High.Value != nil && high.IsNull() {
		return err
	}

	// An open end stops short of the NULLs if they lie that way.
	order := k.orders[column]
	first, last, firstIn, lastIn := &low, &high, r.Low.Inclusive, r.High.Inclusive
	if order.Desc {
		first, last, firstIn, lastIn = last, first, lastIn, firstIn
	}
	if first.IsNull() && !order.NullsFirst {
		first, firstIn = nil, true
	}
	if last.IsNull() && order.NullsFirst {
		last, lastIn = nil, true
	}
	interval := keyInterval{k.edge(first, column, !firstIn), k.edge(last, column, lastIn), !firstIn, lastIn}
	if bytes.Compare(interval.low, interval.high) < 0 {
		k.found = append(k.found, interval)
	}
	return nil
}

// edge returns the prefix, followed by the column's value if there is one.
func (k *keyRanges) edge(v *types.Value, column int, after bool) []byte {
	start := len(k.bytes)
	if k.bytes = append(k.bytes, k.prefix...); v != nil {
		k.bytes = types.AppendKey(k.bytes, *v, k.orders[column])
	}
	if after {
		k.bytes = append(k.bytes, past)
	}
	return k.bytes[start:]
}
