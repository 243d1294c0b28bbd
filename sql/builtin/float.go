package builtin

import (
	"math"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var floats = []*types.Type{types.Float4, types.Float8}

func init() {
	for i, left := range floats {
		for j, right := range floats {
			registerFloatArithmetic(left, right, floats[max(i, j)])
		}
		operator("+($1) $1", identity, left)
		operator("-($1) $1", pure1(func(f float64) float64 { return -f }), left)
		operator("@($1) $1", pure1(math.Abs), left)
		function("abs($1) $1", pure1(math.Abs), left)
		for _, integer := range integers {
			cast(left, integer, Assignment, try1(func(f float64) (value, error) {
				f = math.RoundToEven(f)
				return checkedInt(integer, int64(f), f >= -1<<63 && f < 1<<63)
			}))
		}
	}
	for _, integer := range integers {
		cast(integer, types.Float4, Implicit, pure1(func(n int64) float64 { return float64(float32(n)) }))
		cast(integer, types.Float8, Implicit, func(_ *env, args []value) (value, error) { return types.NewFloat(float64(args[0].Int())), nil })
	}
	cast(types.Float4, types.Float8, Implicit, nil)
	cast(types.Float8, types.Float4, Assignment, try1(func(f float64) (value, error) {
		return checkedFloat(types.Float4, f, isInf(f), f == 0)
	}))
}

func registerFloatArithmetic(left, right, t *types.Type) {
	operator("+($1, $2) $3", addFloats(t), left, right, t)
	operator("-($1, $2) $3", func(_ *env, args []value) (value, error) {
		a, b := args[0].Float(), args[1].Float()
		return checkedFloat(t, a-b, isInf(a) || isInf(b), true)
	}, left, right, t)
	operator("*($1, $2) $3", func(_ *env, args []value) (value, error) {
		a, b := args[0].Float(), args[1].Float()
		return checkedFloat(t, a*b, isInf(a) || isInf(b), a == 0 || b == 0)
	}, left, right, t)
	operator("/($1, $2) $3", func(_ *env, args []value) (value, error) {
		a, b := args[0].Float(), args[1].Float()
		if b == 0 && !math.IsNaN(a) {
			return null, errDivisionByZero()
		}
		return checkedFloat(t, a/b, isInf(a), a == 0 || isInf(b))
	}, left, right, t)
}

func addFloats(t *types.Type) CallFunc {
	return func(_ *env, args []value) (value, error) {
		a, b := args[0].Float(), args[1].Float()
		return checkedFloat(t, a+b, isInf(a) || isInf(b), true)
	}
}

func isInf(f float64) bool { return math.IsInf(f, 0) }

// checkedFloat rounds f to t. A result that is infinite or zero is an error unless the operands explain it.
func checkedFloat(t *types.Type, f float64, mayBeInf, mayBeZero bool) (value, error) {
	if t == types.Float4 {
		f = float64(float32(f))
	}
	switch {
	case !mayBeInf && isInf(f):
		return null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	case !mayBeZero && f == 0:
		return null, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	}
	return types.NewFloat(f), nil
}
