package builtin

import (
	"cmp"
	"math"
	"math/big"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

const radiansPerDegree = math.Pi / 180

func init() {
	for name, f := range map[string]func(float64) float64{
		"round": math.RoundToEven, "trunc": math.Trunc, "floor": math.Floor, "ceil": math.Ceil, "ceiling": math.Ceil,
		"cbrt": math.Cbrt, "atan": math.Atan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "asinh": math.Asinh,
		"atand": func(x float64) float64 { return math.Atan(x) / math.Atan(1) * 45 },
		"sign":  floatSign,
	} {
		function(name+"(float8) float8", pure1(f))
	}
	for name, f := range map[string]func(float64) float64{
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "acosh": math.Acosh, "atanh": math.Atanh,
		"cot":  func(x float64) float64 { return 1 / math.Tan(x) },
		"sind": sinDegrees, "cosd": cosDegrees, "asind": asinDegrees,
		"tand":  func(x float64) float64 { return sinDegrees(x)/cosDegrees(x) + 0 },
		"cotd":  func(x float64) float64 { return cosDegrees(x)/sinDegrees(x) + 0 },
		"acosd": func(x float64) float64 { return 90 - asinDegrees(x) },
	} {
		function(name+"(float8) float8", try1(withinDomain(f)))
	}
	function("atan2(float8, float8) float8", pure2(math.Atan2))
	function("atan2d(float8, float8) float8", pure2(func(y, x float64) float64 { return math.Atan2(y, x) / math.Atan(1) * 45 }))
	function("pi() float8", with(identity, types.NewFloat(math.Pi)))
	function("degrees(float8) float8", try1(func(x float64) (value, error) {
		return checkedFloat(types.Float8, x/radiansPerDegree, isInf(x), x == 0)
	}))
	function("radians(float8) float8", try1(func(x float64) (value, error) { return checkedFloat(types.Float8, x*radiansPerDegree, true, x == 0) }))
	function("factorial(int8) numeric", try1(factorial))
	function("width_bucket(numeric, numeric, numeric, int4) int4", widthBucket)
	function("width_bucket(float8, float8, float8, int4) int4", widthBucket)
	registerPowers()
}

func registerPowers() {
	operator("^(float8, float8) float8", try2(floatPower))
	operator("^(numeric, numeric) numeric", try2(decimal.Decimal.Pow))
	operator("|/(float8) float8", try1(floatSqrt))
	operator("||/(float8) float8", pure1(math.Cbrt))
	for _, name := range []string{"power", "pow"} {
		function(name+"(float8, float8) float8", try2(floatPower))
		function(name+"(numeric, numeric) numeric", try2(decimal.Decimal.Pow))
	}
	for _, name := range []string{"log", "log10"} {
		function(name+"(float8) float8", try1(floatLog(log10)))
		function(name+"(numeric) numeric", try1(func(d decimal.Decimal) (decimal.Decimal, error) { return decimal.Log(whole(10), d) }))
	}
	function("log(numeric, numeric) numeric", try2(decimal.Log))
	function("sqrt(float8) float8", try1(floatSqrt))
	function("sqrt(numeric) numeric", try1(decimal.Decimal.Sqrt))
	function("ln(float8) float8", try1(floatLog(math.Log)))
	function("ln(numeric) numeric", try1(decimal.Decimal.Ln))
	function("exp(float8) float8", try1(func(x float64) (value, error) { return checkedFloat(types.Float8, math.Exp(x), isInf(x), isInf(x)) }))
	function("exp(numeric) numeric", try1(decimal.Decimal.Exp))
}

func floatSign(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return float64(cmp.Compare(x, 0))
}

// withinDomain makes it an error for f to turn a number into NaN.
func withinDomain(f func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) {
		y := f(x)
		if math.IsNaN(y) && !math.IsNaN(x) {
			return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "input is out of range")
		}
		return y, nil
	}
}

// sinDegrees is exact at multiples of 30 degrees where the sine is 0, 1/2 or 1.
func sinDegrees(x float64) float64 {
	sign := math.Copysign(1, x)
	if x = math.Mod(math.Abs(x), 360); x > 180 {
		x, sign = x-180, -sign
	}
	if x = min(x, 180-x); x == 30 {
		return sign / 2
	}
	return sign * math.Sin(x*radiansPerDegree)
}

func cosDegrees(x float64) float64 { return sinDegrees(90-math.Mod(math.Abs(x), 360)) + 0 }

func asinDegrees(x float64) float64 {
	if math.Abs(x) == 0.5 {
		return 60 * x
	}
	return math.Asin(x) / radiansPerDegree
}

// log10 is exact at powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	y := math.Log10(x)
	if n := math.Round(y); math.Abs(n) < 310 && math.Pow10(int(n)) == x {
		return n
	}
	return y
}

func floatLog(log func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) {
		switch {
		case x == 0:
			return 0, sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
		case x < 0:
			return 0, sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
		}
		return log(x), nil
	}
}

func errPower(message string) error {
	return sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "%s", message)
}

func floatSqrt(x float64) (float64, error) {
	if x < 0 {
		return 0, errPower("cannot take square root of a negative number")
	}
	return math.Sqrt(x), nil
}

func floatPower(x, y float64) (value, error) {
	switch {
	case x == 0 && y < 0:
		return null, errPower("zero raised to a negative power is undefined")
	case x < 0 && y != math.Floor(y) && !math.IsNaN(y):
		return null, errPower("a negative number raised to a non-integer power yields a complex result")
	}
	infinite := isInf(x) || isInf(y)
	return checkedFloat(types.Float8, math.Pow(x, y), infinite, infinite || x == 0)
}

func factorial(n int64) (decimal.Decimal, error) {
	const largest = 32177 // whose factorial a numeric holds
	if n < 0 || n > largest {
		return decimal.NaN, sqlerr.New(sqlerr.NumericValueOutOfRange, "factorial is defined from 0 to %d", largest)
	}
	return decimal.NewBig(new(big.Int).MulRange(1, n), 0), nil
}

func widthBucket(_ *env, args []value) (value, error) {
	x, low, high, count := args[0], args[1], args[2], args[3].Int()
	direction := types.Compare(high, low)
	var approx [3]float64
	for i := range approx {
		approx[i], _ = args[i].Approx()
	}
	switch {
	case count <= 0 || direction == 0 || math.IsNaN(approx[0]) || !isFinite(low) || !isFinite(high):
		return null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucketFunction, "width_bucket needs a number, two different finite bounds and a positive count")
	case types.Compare(x, low)*direction < 0:
		return types.NewInt(0), nil
	case types.Compare(x, high)*direction >= 0:
		return checkedInt(types.Int4, count+1, true)
	case x.Kind() == types.KindFloat:
		return types.NewInt(int64(float64(count)*(approx[0]-approx[1])/(approx[2]-approx[1]) + 1)), nil
	}
	var c calculation
	bucket, _ := c.do(decimal.Decimal.Div, c.mul(c.sub(x.Decimal(), low.Decimal()), whole(count)), c.sub(high.Decimal(), low.Decimal())).Floor().Int64()
	if c.err != nil {
		return null, c.err
	}
	return checkedInt(types.Int4, bucket+1, true)
}

func isFinite(number value) bool {
	if number.Kind() == types.KindNumeric {
		return number.Decimal().IsFinite()
	}
	return !math.IsNaN(number.Float()) && !isInf(number.Float())
}

// calculation chains numeric arithmetic and keeps its first error.
type calculation struct{ err error }

func (c *calculation) do(f func(a, b decimal.Decimal) (decimal.Decimal, error), a, b decimal.Decimal) decimal.Decimal {
	d, err := f(a, b)
	c.err = cmp.Or(c.err, err)
	return d
}

func (c *calculation) add(a, b decimal.Decimal) decimal.Decimal {
	return c.do(decimal.Decimal.Add, a, b)
}
func (c *calculation) sub(a, b decimal.Decimal) decimal.Decimal {
	return c.do(decimal.Decimal.Sub, a, b)
}
func (c *calculation) mul(a, b decimal.Decimal) decimal.Decimal {
	return c.do(decimal.Decimal.Mul, a, b)
}
