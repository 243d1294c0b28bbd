package builtin

import (
	"time"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
)

func init() {
	for _, t := range integers[1:] {
		setFunction("generate_series($1, $1) $1", intSeries, t)
		setFunction("generate_series($1, $1, $1) $1", intSeries, t)
	}
	setFunction("generate_series(numeric, numeric) numeric", numericSeries)
	setFunction("generate_series(numeric, numeric, numeric) numeric", numericSeries)
	setFunction("generate_series(timestamp, timestamp, interval) timestamp", func(_ *env, args []value) (RowSource, error) {
		return timestampSeries(args, time.UTC)
	})
	setFunction("generate_series(timestamptz, timestamptz, interval) timestamptz", func(e *env, args []value) (RowSource, error) {
		return timestampSeries(args, e.Zone())
	}).stable()
}

// optional returns args[i], or fallback if the call has no such argument.
func optional(args []value, i int, fallback value) value {
	if i < len(args) {
		return args[i]
	}
	return fallback
}

// series counts from start in a direction until it passes stop. next returns NULL if there is no next value.
func series(start, stop value, direction int, next func(value) (value, error)) (RowSource, error) {
	if direction == 0 {
		return nil, errParameter("step size cannot equal zero")
	}
	return func(out []value) (ok bool, err error) {
		if start.IsNull() || types.Compare(start, stop)*direction > 0 {
			return false, nil
		}
		out[0] = start
		start, err = next(start)
		return err == nil, err
	}, nil
}

func intSeries(_ *env, args []value) (RowSource, error) {
	step := optional(args, 2, types.NewInt(1))
	return series(args[0], args[1], types.Compare(step, types.NewInt(0)), func(v value) (value, error) {
		if next := v.Int() + step.Int(); (next > v.Int()) == (step.Int() > 0) {
			return types.NewInt(next), nil
		}
		return null, nil
	})
}

func numericSeries(_ *env, args []value) (RowSource, error) {
	for i, arg := range args {
		if !arg.Decimal().IsFinite() {
			return nil, errParameter("%s cannot be %s", [...]string{"start value", "stop value", "step size"}[i], arg.Decimal())
		}
	}
	step := optional(args, 2, types.NewNumeric(1, 0)).Decimal()
	return series(args[0], args[1], step.Sign(), func(v value) (value, error) {
		next, err := v.Decimal().Add(step)
		return types.NewDecimal(next), err
	})
}

func timestampSeries(args []value, zone *time.Location) (RowSource, error) {
	step := args[2].Interval()
	return series(args[0], args[1], types.Compare(args[2], types.NewInterval(types.Span{})), func(v value) (value, error) {
		return intResult(calendar.AddSpan(v.Int(), step, zone))
	})
}

// rowsOf returns the set of n rows that fill makes.
func rowsOf(n int, fill func(i int, out []value) error) RowSource {
	next := 0
	return func(out []value) (bool, error) {
		if next == n {
			return false, nil
		}
		next++
		err := fill(next-1, out)
		return err == nil, err
	}
}

// elementsOf returns the set of the elements of the array that call makes.
func elementsOf(call CallFunc) RowsFunc {
	return func(e *env, args []value) (RowSource, error) {
		array, err := call(e, args)
		elems := array.Elems()
		return rowsOf(len(elems), func(i int, out []value) error { out[0] = elems[i]; return nil }), err
	}
}
