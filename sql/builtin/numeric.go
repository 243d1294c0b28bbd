package builtin

import (
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

func init() {
	operator("+(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Add))
	operator("-(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Sub))
	operator("*(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Mul))
	operator("/(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Div))
	operator("%(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Mod))
	operator("+(numeric) numeric", identity)
	operator("-(numeric) numeric", pure1(decimal.Decimal.Neg))
	operator("@(numeric) numeric", pure1(decimal.Decimal.Abs))
	registerNumericCasts()

	function("abs(numeric) numeric", pure1(decimal.Decimal.Abs))
	function("mod(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.Mod))
	function("div(numeric, numeric) numeric", numericArithmetic(decimal.Decimal.DivTrunc))
	function("gcd(numeric, numeric) numeric", pure2(decimal.Decimal.GCD))
	function("lcm(numeric, numeric) numeric", try2(numericLCM))
	function("floor(numeric) numeric", pure1(decimal.Decimal.Floor))
	function("ceil(numeric) numeric", pure1(decimal.Decimal.Ceil))
	function("ceiling(numeric) numeric", pure1(decimal.Decimal.Ceil))
	function("trim_scale(numeric) numeric", pure1(decimal.Decimal.Trim))
	function("scale(numeric) int4", pure1(scaleOf))
	function("min_scale(numeric) int4", pure1(func(d decimal.Decimal) value { return scaleOf(d.Trim()) }))
	function("sign(numeric) numeric", pure1(func(d decimal.Decimal) decimal.Decimal {
		if d.IsNaN() {
			return d
		}
		return whole(int64(d.Sign()))
	}))
	for name, rescale := range map[string]func(decimal.Decimal, int) decimal.Decimal{"round": decimal.Decimal.Round, "trunc": decimal.Decimal.Trunc} {
		function(name+"(numeric) numeric", pure1(func(d decimal.Decimal) decimal.Decimal { return rescale(d, 0) }))
		function(name+"(numeric, int4) numeric", pure2(func(d decimal.Decimal, scale int64) decimal.Decimal {
			return rescale(d, int(min(max(scale, -decimal.MaxWholeDigits-1), decimal.MaxScale)))
		}))
	}
}

func numericArithmetic(f func(a, b decimal.Decimal) (decimal.Decimal, error)) CallFunc {
	return func(_ *env, args []value) (value, error) {
		d, err := f(args[0].Decimal(), args[1].Decimal())
		return types.NewDecimal(d), err
	}
}

func whole(n int64) decimal.Decimal { return decimal.New(n, 0) }

func scaleOf(d decimal.Decimal) value {
	if !d.IsFinite() {
		return null
	}
	return types.NewInt(int64(d.Scale()))
}

func numericLCM(a, b decimal.Decimal) (decimal.Decimal, error) {
	divisor := a.GCD(b)
	if divisor.IsNaN() || divisor.Sign() == 0 {
		return divisor, nil
	}
	product, err := a.DivToScale(divisor, 0).Mul(b)
	return product.Abs().Round(divisor.Scale()), err
}

func registerNumericCasts() {
	for _, t := range integers {
		cast(t, types.Numeric, Implicit, func(_ *env, args []value) (value, error) { return types.NewNumeric(args[0].Int(), 0), nil })
		cast(types.Numeric, t, Assignment, try1(func(d decimal.Decimal) (value, error) { return numericToInt(d, t) }))
	}
	for _, t := range floats {
		cast(t, types.Numeric, Assignment, pure1(func(f float64) decimal.Decimal { return decimal.FromFloat(f, t.Digits()) }))
		cast(types.Numeric, t, Implicit, try1(func(d decimal.Decimal) (value, error) { return numericToFloat(d, t) }))
	}
}

func numericToInt(d decimal.Decimal, t *types.Type) (value, error) {
	if !d.IsFinite() {
		return null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert %s to %s", d, t)
	}
	n, ok := d.Int64()
	return checkedInt(t, n, ok)
}

func numericToFloat(d decimal.Decimal, t *types.Type) (value, error) {
	if t == types.Float4 {
		return t.Parse(nil, d.String()) // going through a float64 would round twice
	}
	return checkedFloat(t, d.Float64(), d.IsInf(), d.Sign() == 0)
}
