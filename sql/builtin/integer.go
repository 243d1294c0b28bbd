package builtin

import (
	"cmp"
	"math"
	"math/bits"
	"strconv"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var integers = []*types.Type{types.Int2, types.Int4, types.Int8}

func init() {
	for i, left := range integers {
		for j, right := range integers {
			result := integers[max(i, j)]
			operator("+($1, $2) $3", addInts(result), left, right, result)
			operator("-($1, $2) $3", subtractInts(result), left, right, result)
			operator("*($1, $2) $3", multiplyInts(result), left, right, result)
			operator("/($1, $2) $3", divideInts(result), left, right, result)
			if i < j {
				cast(left, right, Implicit, nil)
				cast(right, left, Assignment, func(_ *env, args []value) (value, error) { return checkedInt(left, args[0].Int(), true) })
			}
		}
		registerIntegerFunctions(left)
		registerBitOperators(left)
	}
	for _, t := range integers[1:] {
		function("gcd($1, $1) $1", try2(func(a, b int64) (value, error) { return unsignedInt(t, 0, gcd(a, b)) }), t)
		function("lcm($1, $1) $1", try2(func(a, b int64) (value, error) {
			hi, lo := bits.Mul64(magnitude(a)/max(gcd(a, b), 1), magnitude(b))
			return unsignedInt(t, hi, lo)
		}), t)
	}
	function("to_hex(int4) text", pure1(func(n int64) string { return strconv.FormatUint(uint64(uint32(n)), 16) }))
	function("to_hex(int8) text", pure1(func(n int64) string { return strconv.FormatUint(uint64(n), 16) }))
}

func registerIntegerFunctions(t *types.Type) {
	negate := func(n int64) (value, error) { return checkedInt(t, -n, n != math.MinInt64) }
	abs := try1(func(n int64) (value, error) { return unsignedInt(t, 0, magnitude(n)) })
	operator("+($1) $1", identity, t)
	operator("-($1) $1", try1(negate), t)
	operator("@($1) $1", abs, t)
	operator("%($1, $1) $1", remainder, t)
	function("abs($1) $1", abs, t)
	function("mod($1, $1) $1", remainder, t)
}

func registerBitOperators(t *types.Type) {
	width := 8 * int64(t.Len)
	shiftMask := max(width, 32) - 1 // what the processor does with a count out of range
	operator("&($1, $1) $1", pure2(func(a, b int64) int64 { return a & b }), t)
	operator("|($1, $1) $1", pure2(func(a, b int64) int64 { return a | b }), t)
	operator("#($1, $1) $1", pure2(func(a, b int64) int64 { return a ^ b }), t)
	operator("~($1) $1", pure1(func(a int64) int64 { return ^a }), t)
	operator(">>($1, int4) $1", pure2(func(a, n int64) int64 { return a >> (n & shiftMask) }), t)
	operator("<<($1, int4) $1", pure2(func(a, n int64) int64 { return a << (n & shiftMask) << (64 - width) >> (64 - width) }), t)
}

func errOutOfRange(t *types.Type) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t)
}

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

func errParameter(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// checkedInt returns n, unless computing it overflowed or t cannot hold it.
func checkedInt(t *types.Type, n int64, exact bool) (value, error) {
	if exact && t.Holds(n) {
		return types.NewInt(n), nil
	}
	return null, errOutOfRange(t)
}

func unsignedInt(t *types.Type, hi, lo uint64) (value, error) {
	return checkedInt(t, int64(lo), hi == 0 && lo <= math.MaxInt64)
}

func addInts(t *types.Type) CallFunc {
	return func(_ *env, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		return checkedInt(t, a+b, (a+b > a) == (b > 0))
	}
}

func subtractInts(t *types.Type) CallFunc {
	return func(_ *env, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		return checkedInt(t, a-b, (a-b < a) == (b > 0))
	}
}

func multiplyInts(t *types.Type) CallFunc {
	return func(_ *env, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		hi, lo := bits.Mul64(uint64(a), uint64(b))
		signedHi := int64(hi) - (a >> 63 & b) - (b >> 63 & a)
		return checkedInt(t, int64(lo), signedHi == int64(lo)>>63)
	}
}

func divideInts(t *types.Type) CallFunc {
	return func(_ *env, args []value) (value, error) {
		a, b := args[0].Int(), args[1].Int()
		if b == 0 {
			return null, errDivisionByZero()
		}
		return checkedInt(t, a/b, a != math.MinInt64 || b != -1)
	}
}

func remainder(_ *env, args []value) (value, error) {
	if args[1].Int() == 0 {
		return null, errDivisionByZero()
	}
	return types.NewInt(args[0].Int() % args[1].Int()), nil
}

func magnitude(n int64) uint64 { return uint64(n * int64(cmp.Compare(n, 0))) }

func gcd(a, b int64) uint64 {
	x, y := magnitude(a), magnitude(b)
	for y != 0 {
		x, y = y, x%y
	}
	return x
}
