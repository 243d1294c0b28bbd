package builtin

import (
	"math"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// spread is a variance, or with root its square root, of a sample or of a whole population.
type spread struct{ sample, root bool }

func init() {
	for name, kind := range map[string]spread{
		"var_pop": {}, "var_samp": {sample: true}, "variance": {sample: true},
		"stddev_pop": {root: true}, "stddev_samp": {sample: true, root: true}, "stddev": {sample: true, root: true},
	} {
		for _, t := range append([]*types.Type{types.Numeric}, integers...) {
			aggregate(name+"($1) numeric", func() State { return &exactSpread{spread: kind} }, t)
		}
		for _, t := range floats {
			aggregate(name+"($1) float8", withMoments(kind.ofMoments), t)
		}
	}
	for _, t := range floats {
		aggregate("avg($1) float8", withMoments(func(m *moments) (float64, bool) { return m.x.sum / m.n, true }), t)
	}
	registerRegressions()
}

func registerRegressions() {
	aggregate("regr_count(float8, float8) int8", func() State { return new(countState) })
	for name, finish := range map[string]func(m *moments) (float64, bool){
		"regr_avgx":  func(m *moments) (float64, bool) { return m.x.sum / m.n, true },
		"regr_avgy":  func(m *moments) (float64, bool) { return m.y.sum / m.n, true },
		"regr_sxx":   func(m *moments) (float64, bool) { return m.x.squares, true },
		"regr_syy":   func(m *moments) (float64, bool) { return m.y.squares, true },
		"regr_sxy":   func(m *moments) (float64, bool) { return m.products, true },
		"covar_pop":  func(m *moments) (float64, bool) { return m.products / m.n, true },
		"covar_samp": func(m *moments) (float64, bool) { return m.products / (m.n - 1), m.n > 1 },
		"regr_slope": func(m *moments) (float64, bool) { return m.products / m.x.squares, m.x.squares != 0 },
		"regr_intercept": func(m *moments) (float64, bool) {
			return (m.y.sum - m.x.sum*m.products/m.x.squares) / m.n, m.x.squares != 0
		},
		"corr": func(m *moments) (float64, bool) {
			return m.products / math.Sqrt(m.x.squares*m.y.squares), m.x.squares != 0 && m.y.squares != 0
		},
		"regr_r2": func(m *moments) (float64, bool) {
			if m.y.squares == 0 {
				return 1, m.x.squares != 0
			}
			return m.products * m.products / (m.x.squares * m.y.squares), m.x.squares != 0
		},
	} {
		aggregate(name+"(float8, float8) float8", withMoments(finish))
	}
}

// moments accumulates sums of squared deviations by the method of Youngs and
// Cramer, as PostgreSQL does, so that results agree to the last bit.
type moments struct {
	n, products float64
	x, y        variable
	finish      func(*moments) (result float64, defined bool)
}

type variable struct{ sum, squares float64 }

func withMoments(finish func(*moments) (float64, bool)) func() State {
	return func() State { return &moments{finish: finish} }
}

// add takes the n-th value and returns n times its distance from the mean.
func (v *variable) add(x, n float64, paired bool) (deviation float64, err error) {
	mayBeInf := isInf(v.sum) || isInf(x)
	v.sum += x
	deviation = float64(x*n) - v.sum
	switch {
	case n == 1:
		v.squares = math.Abs(deviation) // zero, or NaN if x is not finite
	case paired: // PostgreSQL rounds differently here
		v.squares += float64(deviation * deviation * (1 / (n * (n - 1))))
	default:
		v.squares += deviation * deviation / (n * (n - 1))
	}
	if isInf(v.sum) || isInf(v.squares) {
		v.squares = math.NaN()
		_, err = checkedFloat(types.Float8, math.Inf(1), mayBeInf, true)
	}
	return deviation, err
}

func (m *moments) Add(_ *env, args []value) error {
	m.n++
	paired := len(args) == 2
	dx, err := m.x.add(args[len(args)-1].Float(), m.n, paired)
	if err != nil || !paired {
		return err
	}
	dy, err := m.y.add(args[0].Float(), m.n, paired)
	m.products += float64(dx * dy * (1 / max(m.n*(m.n-1), 1)))
	return err
}

func (m *moments) Result(*env) (value, error) {
	if result, defined := m.finish(m); defined && m.n > 0 {
		return types.NewFloat(result), nil
	}
	return null, nil
}

func (m *moments) Reset()    { *m = moments{finish: m.finish} }
func (m *moments) Size() int { return stateSize }

func (s spread) divisor(n int64) int64 {
	if s.sample {
		return n - 1
	}
	return n
}

func (s spread) ofMoments(m *moments) (float64, bool) {
	divisor := s.divisor(int64(m.n))
	variance := m.x.squares / float64(divisor)
	if s.root {
		return math.Sqrt(variance), divisor > 0
	}
	return variance, divisor > 0
}

// exactSpread is the spread of integers or numerics.
type exactSpread struct {
	spread
	n            int64
	sum, squares decimal.Decimal
}

func (s *exactSpread) Add(_ *env, args []value) error {
	var c calculation
	x := toDecimal(args[0])
	s.n, s.sum, s.squares = s.n+1, c.add(s.sum, x), c.add(s.squares, c.mul(x, x))
	return c.err
}

func (s *exactSpread) Result(*env) (value, error) {
	if s.divisor(s.n) <= 0 {
		return null, nil
	}
	var c calculation
	numerator := c.sub(c.mul(whole(s.n), s.squares), c.mul(s.sum, s.sum))
	if numerator.Sign() <= 0 {
		return types.NewNumeric(0, 0), c.err
	}
	result := c.do(decimal.Decimal.Div, numerator, c.mul(whole(s.n), whole(s.divisor(s.n))))
	if s.root && result.IsFinite() {
		result = result.SqrtToScale(result.Scale())
	}
	return types.NewDecimal(result), c.err
}

func (s *exactSpread) Reset()    { *s = exactSpread{spread: s.spread} }
func (s *exactSpread) Size() int { return 2 * stateSize }
