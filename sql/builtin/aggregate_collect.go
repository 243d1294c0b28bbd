package builtin

import (
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	aggregate("string_agg(text, text) text", func() State { return new(stringState) }).takesNulls()
	aggregate("string_agg(bytea, bytea) bytea", func() State { return new(stringState) }).takesNulls()
	aggregate("array_agg(anynonarray) anyarray", collecting(func(rows []value, _ value) (value, error) {
		return types.NewArray(slices.Clone(rows)), nil
	})).takesNulls()
	aggregate("array_agg(anyarray) anyarray", collecting(stackRows)).takesNulls()

	orderedSet("mode(anyelement) anyelement", mode)
	orderedSet("percentile_disc(float8, anyelement) anyelement", percentiles(discretePercentile))
	orderedSet("percentile_disc(float8[], anyelement) anyarray", percentiles(discretePercentile))
	for _, t := range []string{"float8", "interval"} {
		orderedSet("percentile_cont(float8, "+t+") "+t, percentiles(continuousPercentile))
		orderedSet("percentile_cont(float8[], "+t+") "+t+"[]", percentiles(continuousPercentile))
	}
}

type stringState struct {
	text    []byte
	started bool
}

func (s *stringState) Add(_ *env, args []value) error {
	if args[0].IsNull() {
		return nil
	}
	if s.started {
		s.text = append(s.text, args[1].Text()...)
	}
	s.text, s.started = append(s.text, args[0].Text()...), true
	return types.CheckSize(int64(len(s.text)))
}

func (s *stringState) Result(*env) (value, error) {
	if !s.started {
		return null, nil
	}
	return types.NewBytes(s.text), nil
}

func (s *stringState) Reset()    { s.text, s.started = s.text[:0], false }
func (s *stringState) Size() int { return stateSize + cap(s.text) }

// finisher computes an aggregate from its rows, of which there is at least one,
// and from its direct argument if it has one.
type finisher func(rows []value, direct value) (value, error)

// collectState keeps the last argument of every row.
type collectState struct {
	rows   []value
	direct value
	size   int
	finish finisher
}

func collecting(finish finisher) func() State {
	return func() State { return &collectState{finish: finish} }
}

func (s *collectState) Add(_ *env, args []value) error {
	row := args[len(args)-1]
	s.rows, s.direct, s.size = append(s.rows, row), args[0], s.size+row.Size()
	return types.CheckSize(int64(s.size))
}

func (s *collectState) Result(*env) (value, error) {
	if len(s.rows) == 0 {
		return null, nil
	}
	return s.finish(s.rows, s.direct)
}

func (s *collectState) Reset()    { s.rows, s.size = s.rows[:0], 0 }
func (s *collectState) Size() int { return 2*stateSize + s.size }

func stackRows(rows []value, _ value) (value, error) {
	for _, row := range rows {
		switch {
		case row.IsNull():
			return null, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
		case len(row.Elems()) == 0 || !slices.Equal(dimsOf(row), dimsOf(rows[0])):
			return null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate arrays that are empty or of different dimensionality")
		}
	}
	return types.StackArrays(rows)
}

func orderedSet(signature string, finish finisher) {
	f := aggregate(signature, collecting(finish))
	f.OrderedSet, f.Direct = true, len(f.Args)-1
}

// mode returns the first of the longest runs of equal values.
func mode(sorted []value, _ value) (best value, _ error) {
	longest, start := 0, 0
	for i, v := range sorted {
		if !types.Equal(v, sorted[start]) {
			start = i
		}
		if i+1-start > longest {
			best, longest = sorted[start], i+1-start
		}
	}
	return best, nil
}

// percentiles applies at to a fraction, or to each in an array.
func percentiles(at func(sorted []value, fraction float64) (value, error)) finisher {
	return func(sorted []value, fractions value) (value, error) {
		single := func(fraction value) (value, error) {
			if f := fraction.Float(); !(f >= 0 && f <= 1) {
				return null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", f)
			}
			return at(sorted, fraction.Float())
		}
		if fractions.Kind() == types.KindArray {
			return types.MapArray(fractions, single)
		}
		return single(fractions)
	}
}

func discretePercentile(sorted []value, fraction float64) (value, error) {
	return sorted[max(int(math.Ceil(fraction*float64(len(sorted)))), 1)-1], nil
}

func continuousPercentile(sorted []value, fraction float64) (value, error) {
	index, share := math.Modf(fraction * float64(len(sorted)-1))
	low := sorted[int(index)]
	if share == 0 {
		return low, nil
	}
	high := sorted[int(index)+1]
	if low.Kind() == types.KindFloat {
		return types.NewFloat(low.Float() + float64(share*(high.Float()-low.Float()))), nil
	}
	s, err := high.Interval().Sub(low.Interval())
	if err == nil {
		s, err = s.Mul(share)
	}
	if err == nil {
		s, err = s.Add(low.Interval())
	}
	return types.NewInterval(s), err
}
