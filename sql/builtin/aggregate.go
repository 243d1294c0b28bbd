package builtin

import (
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

func init() {
	aggregate("count() int8", func() State { return new(countState) })
	aggregate("count(any) int8", func() State { return new(countState) })
	for _, t := range []*types.Type{
		types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric, types.Text, types.Bpchar,
		types.Date, types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ, types.Interval,
		types.OID, types.TID, types.AnyArray, types.AnyEnum,
	} {
		aggregate("min($1) $1", func() State { return &extremeState{sign: -1} }, t)
		aggregate("max($1) $1", func() State { return &extremeState{sign: 1} }, t)
	}
	for _, t := range integers {
		aggregate("avg($1) numeric", func() State { return &exactSum{mean: true} }, t)
		aggregate("bit_and($1) $1", folding(pure2(func(a, b int64) int64 { return a & b })), t)
		aggregate("bit_or($1) $1", folding(pure2(func(a, b int64) int64 { return a | b })), t)
		aggregate("bit_xor($1) $1", folding(pure2(func(a, b int64) int64 { return a ^ b })), t)
	}
	aggregate("sum(int2) int8", func() State { return new(intSum) })
	aggregate("sum(int4) int8", func() State { return new(intSum) })
	aggregate("sum(int8) numeric", func() State { return new(exactSum) })
	aggregate("sum(numeric) numeric", func() State { return new(exactSum) })
	aggregate("avg(numeric) numeric", func() State { return &exactSum{mean: true} })
	for _, t := range floats {
		aggregate("sum($1) $1", folding(addFloats(t)), t)
	}
	addSpans := try2(types.Span.Add)
	aggregate("sum(interval) interval", folding(addSpans))
	aggregate("avg(interval) interval", func() State { return &spanMean{foldState: foldState{step: addSpans}} })

	and := folding(pure2(func(a, b bool) bool { return a && b }))
	aggregate("bool_and(bool) bool", and)
	aggregate("every(bool) bool", and)
	aggregate("bool_or(bool) bool", folding(pure2(func(a, b bool) bool { return a || b })))
}

// stateSize is a fair guess at the size of a state that holds no values.
const stateSize = 48

type countState int64

func (s *countState) Add(*env, []value) error    { *s++; return nil }
func (s *countState) Result(*env) (value, error) { return types.NewInt(int64(*s)), nil }
func (s *countState) Reset()                     { *s = 0 }
func (s *countState) Size() int                  { return 8 }

// extremeState keeps the greatest value if sign is 1, the least if it is -1.
type extremeState struct {
	best value
	sign int
}

func (s *extremeState) Add(_ *env, args []value) error {
	if s.best.IsNull() {
		s.best = args[0]
		return nil
	}
	// Of equal values PostgreSQL keeps the last, except for character(n).
	if order := types.Compare(args[0], s.best) * s.sign; order > 0 || order == 0 && s.best.Kind() != types.KindChar {
		s.best = args[0]
	}
	return nil
}

func (s *extremeState) Result(*env) (value, error) { return s.best, nil }
func (s *extremeState) Reset()                     { s.best = null }
func (s *extremeState) Size() int                  { return 8 + s.best.Size() }

// intSum adds integers of up to 32 bits, which takes billions of rows to overflow.
type intSum struct{ total value }

func (s *intSum) Add(_ *env, args []value) error {
	a, b := s.total.Int(), args[0].Int()
	if (a+b > a) != (b > 0) {
		return errOutOfRange(types.Int8)
	}
	s.total = types.NewInt(a + b)
	return nil
}

func (s *intSum) Result(*env) (value, error) { return s.total, nil }
func (s *intSum) Reset()                     { s.total = null }
func (s *intSum) Size() int                  { return s.total.Size() }

// exactSum is the sum or the mean of integers or numerics.
type exactSum struct {
	total decimal.Decimal
	count int64
	mean  bool
}

func toDecimal(v value) decimal.Decimal {
	if v.Kind() == types.KindInt {
		return whole(v.Int())
	}
	return v.Decimal()
}

func (s *exactSum) Add(_ *env, args []value) (err error) {
	s.count++
	s.total, err = s.total.Add(toDecimal(args[0]))
	return err
}

func (s *exactSum) Result(*env) (value, error) {
	switch {
	case s.count == 0:
		return null, nil
	case s.mean:
		mean, err := s.total.Div(whole(s.count))
		return types.NewDecimal(mean), err
	}
	return types.NewDecimal(s.total), nil
}

func (s *exactSum) Reset()    { *s = exactSum{mean: s.mean} }
func (s *exactSum) Size() int { return stateSize }

// foldState combines each value with the result so far.
type foldState struct {
	pair [2]value // the result so far, and room for the next value
	step CallFunc
}

func folding(step CallFunc) func() State { return func() State { return &foldState{step: step} } }

func (s *foldState) Add(e *env, args []value) (err error) {
	if s.pair[0].IsNull() {
		s.pair[0] = args[0]
		return nil
	}
	s.pair[1] = args[0]
	s.pair[0], err = s.step(e, s.pair[:])
	return err
}

func (s *foldState) Result(*env) (value, error) { return s.pair[0], nil }
func (s *foldState) Reset()                     { s.pair[0] = null }
func (s *foldState) Size() int                  { return stateSize + s.pair[0].Size() }

type spanMean struct {
	foldState
	count int64
}

func (s *spanMean) Add(e *env, args []value) error {
	s.count++
	return s.foldState.Add(e, args)
}

func (s *spanMean) Result(*env) (value, error) {
	if s.count == 0 {
		return null, nil
	}
	mean, err := s.pair[0].Interval().Div(float64(s.count))
	return types.NewInterval(mean), err
}

func (s *spanMean) Reset() { s.pair[0], s.count = null, 0 }
