package executor

import (
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (w *window) function(call logical.WindowCall) windowFunction {
	integer := func(f func() int64) windowFunction {
		return func() (types.Value, error) { return types.NewInt(f()), nil }
	}
	share := func(f func() (part, whole int64)) windowFunction {
		return func() (types.Value, error) {
			part, whole := f()
			return types.NewFloat(float64(part) / float64(max(whole, 1))), nil
		}
	}
	switch call.Func.Name {
	case "row_number":
		return integer(func() int64 { return w.position + 1 })
	case "rank":
		return integer(func() int64 { return w.peers[w.group] + 1 })
	case "dense_rank":
		return integer(func() int64 { return int64(w.group) + 1 })
	case "percent_rank":
		return share(func() (int64, int64) { return w.peers[w.group], w.rows.Len() - 1 })
	case "cume_dist":
		return share(func() (int64, int64) { return w.peers[w.group+1], w.rows.Len() })
	case "ntile":
		return w.ntile(call)
	case "lag":
		return w.neighbour(call, -1)
	case "lead":
		return w.neighbour(call, 1)
	case "first_value", "last_value", "nth_value":
		return w.frameValue(call)
	}
	return w.aggregate(call)
}

// argument returns a call's optional argument, or the default.
func argument(call logical.WindowCall, i int, otherwise types.Value) logical.Expr {
	if i < len(call.Args) {
		return call.Args[i]
	}
	return &logical.Const{Value: otherwise}
}

func (w *window) ntile(call logical.WindowCall) windowFunction {
	count := w.m.Compile(call.Args[0])
	return func() (types.Value, error) {
		buckets, err := w.valueAt(0, count)
		if err != nil || buckets.IsNull() {
			return types.Null, err
		}
		if buckets.Int() <= 0 {
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForNtileFunction, "argument of ntile must be greater than zero")
		}
		size, larger := w.rows.Len()/buckets.Int(), w.rows.Len()%buckets.Int()
		if inLarger := larger * (size + 1); w.position >= inLarger {
			return types.NewInt(larger + (w.position-inLarger)/size + 1), nil
		}
		return types.NewInt(w.position/(size+1) + 1), nil
	}
}

func (w *window) neighbour(call logical.WindowCall, direction int64) windowFunction {
	value, distance := w.m.Compile(call.Args[0]), w.m.Compile(argument(call, 1, types.NewInt(1)))
	otherwise := w.m.Compile(argument(call, 2, types.Null))
	return func() (types.Value, error) {
		steps, err := w.valueAt(w.position, distance)
		if err != nil || steps.IsNull() {
			return types.Null, err
		}
		if position := w.position + direction*steps.Int(); position >= 0 && position < w.rows.Len() {
			return w.valueAt(position, value)
		}
		return otherwise()
	}
}

func (w *window) frameValue(call logical.WindowCall) windowFunction {
	f, value, ordinal := w.frame(call.Frame), w.m.Compile(call.Args[0]), w.m.Compile(argument(call, 1, types.NewInt(1)))
	return func() (types.Value, error) {
		n, err := w.valueAt(w.position, ordinal)
		if err != nil || n.IsNull() {
			return types.Null, err
		}
		if n.Int() <= 0 {
			return types.Null, sqlerr.New(sqlerr.InvalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero")
		}
		spans, err := f.spans()
		position := nth(spans, n.Int()-1)
		if call.Func.Name == "last_value" {
			position = nth(spans, countRows(spans)-1)
		}
		if err != nil || position < 0 {
			return types.Null, err
		}
		return w.valueAt(position, value)
	}
}

// aggregate goes on from the last row's state when the frame has only grown at its end, and otherwise starts over.
func (w *window) aggregate(call logical.WindowCall) windowFunction {
	f := w.frame(call.Frame)
	a := w.m.accumulator(logical.AggregateCall{Column: call.Column, Func: call.Func, Args: call.Args, Filter: call.Filter})
	var added span
	var result types.Value
	return func() (types.Value, error) {
		spans, err := f.spans()
		if err != nil {
			return types.Null, err
		}
		whole := spans[0]
		switch continues := w.position > 0 && f.Exclude == logical.ExcludeNothing; {
		case continues && whole == added:
			return result, nil
		case continues && whole.start == added.start && whole.end > added.end:
			spans[0].start = max(added.end, added.start)
		default:
			a.state.Reset()
		}
		for _, s := range spans {
			for position := s.start; position < s.end && err == nil; position++ {
				if err = w.load(position); err == nil {
					err = a.addTo(a.state)
				}
			}
		}
		if added = whole; err == nil {
			result, err = a.state.Result(w.m.Frame.Env)
		}
		return result, err
	}
}
