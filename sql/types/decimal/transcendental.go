package decimal

import (
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// guardDigits are computed beyond those shown, so that the last one shown is rounded rightly.
const guardDigits = 12

// maxExponent is the largest power of e that PostgreSQL computes.
const maxExponent = 6000

// log10E is cut where PostgreSQL cuts it, which decides the scale of results near a power of ten.
const log10E = 0.434294481903252

// resultScale is the scale that gives a result near 10^weight enough
// significant digits, and no fewer decimals than its operands have.
func resultScale(weight int, operands ...Decimal) int {
	scale := max(minSignificant-weight, 0)
	for _, d := range operands {
		scale = max(scale, d.Scale())
	}
	return min(scale, maxResultScale)
}

// Sqrt returns the square root of d.
func (d Decimal) Sqrt() (Decimal, error) {
	switch {
	case d.Sign() < 0:
		return Decimal{}, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "cannot take square root of a negative number")
	case !d.IsFinite():
		return d, nil
	}
	weight, _ := d.leadingGroup()
	return d.SqrtToScale(resultScale(2*weight+1, d)), nil
}

// SqrtToScale returns the square root of a finite number that is not negative.
func (d Decimal) SqrtToScale(scale int) Decimal {
	return NewBig(new(big.Int).Sqrt(d.Trunc(2*scale+2).coef()), scale+1).Round(scale)
}

// Exp returns e to the power d.
func (d Decimal) Exp() (Decimal, error) {
	x := d.Float64()
	switch {
	case !d.IsFinite():
		return special(math.Exp(x)), nil
	case x >= maxExponent:
		return Decimal{}, errOverflow()
	}
	return d.expToScale(resultScale(int(max(x, -maxExponent)*log10E), d))
}

func (d Decimal) expToScale(scale int) (Decimal, error) {
	digits := scale + int(max(d.Float64(), -maxExponent)*log10E) + guardDigits
	if digits <= 0 {
		return New(0, scale), nil
	}
	// The series converges fast near zero, so halve d first and square the result as often.
	halvings := max(math.Ilogb(math.Abs(d.Float64())+1), 0) + 8
	digits += halvings
	small := d.DivToScale(New(1<<halvings, 0), digits)
	result, err := small.viaAPD((*apd.Context).Exp, digits)
	for range halvings {
		result = result.mulToDigits(result, digits)
	}
	return result.Round(scale), err
}

// mulToDigits returns d * e with at least so many significant digits. Neither may be zero.
func (d Decimal) mulToDigits(e Decimal, digits int) Decimal {
	product := NewBig(new(big.Int).Mul(d.coef(), e.coef()), d.Scale()+e.Scale())
	return product.Round(min(product.Scale(), max(digits-product.Magnitude(), 0)))
}

func (d Decimal) viaAPD(f func(c *apd.Context, result, x *apd.Decimal) (apd.Condition, error), digits int) (Decimal, error) {
	var result apd.Decimal
	x := apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(d.coef()), -d.scale)
	if _, err := f(apd.BaseContext.WithPrecision(uint32(digits)), &result, x); err != nil {
		return New(1, 0), errOverflow()
	}
	coef := result.Coeff.MathBigInt()
	if result.Negative {
		coef.Neg(coef)
	}
	return NewBig(coef, int(-result.Exponent)), nil
}

func (d Decimal) checkLogarithm() error {
	switch d.Sign() {
	case 0:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	case -1:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	}
	return nil
}

// roughLog10 is the decimal logarithm of |d|, which may be far outside the range of a float.
func (d Decimal) roughLog10() float64 {
	shift := d.Magnitude() - 1
	return math.Log10(NewBig(new(big.Int).Abs(d.coef()), d.Scale()+shift).Float64()) + float64(shift)
}

// lnWeight estimates the power of ten of ln(d).
func (d Decimal) lnWeight() int {
	if d.Cmp(New(9, 1)) < 0 || d.Cmp(New(11, 1)) > 0 {
		return int(math.Log10(math.Abs(d.roughLog10() * math.Ln10)))
	}
	if distance, _ := d.Sub(New(1, 0)); distance.Sign() != 0 {
		return distance.Magnitude() - 1
	}
	return 0
}

// Ln returns the natural logarithm of d.
func (d Decimal) Ln() (Decimal, error) {
	if err := d.checkLogarithm(); err != nil || !d.IsFinite() {
		return d, err
	}
	scale := resultScale(d.lnWeight(), d)
	ln, err := d.viaAPD((*apd.Context).Ln, max(scale+d.lnWeight(), 0)+guardDigits)
	return ln.Round(scale), err
}

// Log returns the logarithm of d to a base.
func Log(base, d Decimal) (Decimal, error) {
	if base.IsNaN() || d.IsNaN() {
		return NaN, nil
	}
	for _, operand := range [...]Decimal{base, d} {
		if err := operand.checkLogarithm(); err != nil {
			return Decimal{}, err
		}
	}
	if base.IsInf() || d.IsInf() {
		return special(d.limit() / base.limit()), nil
	}
	weight := d.lnWeight() - base.lnWeight()
	scale := resultScale(weight, base, d)
	digits := max(scale+weight, 0) + guardDigits
	divisor, err := base.viaAPD((*apd.Context).Ln, digits)
	if err != nil {
		return Decimal{}, err
	}
	if divisor.Sign() == 0 {
		return Decimal{}, errDivisionByZero()
	}
	dividend, err := d.viaAPD((*apd.Context).Ln, digits)
	return dividend.DivToScale(divisor, scale), err
}

// Pow returns d to the power y.
func (d Decimal) Pow(y Decimal) (Decimal, error) {
	switch {
	case d.Sign() == 0 && y.Sign() < 0:
		return Decimal{}, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "zero raised to a negative power is undefined")
	case d.Sign() < 0 && y.IsFinite() && !y.IsWhole():
		return Decimal{}, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "a negative number raised to a non-integer power yields a complex result")
	case d == NegInf && y.Sign() > 0 && y.isOdd():
		return NegInf, nil
	case !d.IsFinite() || !y.IsFinite():
		return FromFloat(math.Pow(d.Float64(), y.Float64()), 1), nil
	}
	if n, ok := y.Int64(); ok && y.IsWhole() && n == int64(int32(n)) {
		return d.powInt(n, resultScale(0, d))
	}
	if d.Sign() == 0 {
		return New(0, minSignificant), nil
	}
	result, err := d.Abs().powReal(y)
	if d.Sign() < 0 && y.isOdd() {
		result = result.Neg()
	}
	return result, err
}

func (d Decimal) isOdd() bool { return d.IsWhole() && d.Trim().coef().Bit(0) == 1 }

func (d Decimal) powInt(n int64, scale int) (Decimal, error) {
	switch {
	case n == 0:
		return New(1, 0).Round(scale), nil
	case d.Sign() == 0:
		return New(0, scale), nil
	}
	weight := d.roughLog10() * float64(n)
	switch {
	case weight >= MaxWholeDigits:
		return Decimal{}, errOverflow()
	case weight < float64(-scale-2):
		return New(0, scale), nil
	}
	digits := max(scale+int(weight), 0) + digitCount(abs64(n)) + guardDigits
	result := New(1, 0)
	for bits := abs64(n); ; d = d.mulToDigits(d, digits) {
		if bits&1 == 1 {
			result = result.mulToDigits(d, digits)
		}
		if bits >>= 1; bits == 0 {
			break
		}
	}
	if n < 0 {
		return checked(New(1, 0).DivToScale(result, scale))
	}
	return checked(result.Round(scale))
}

// powReal is exp(y * ln(d)) for a positive d.
func (d Decimal) powReal(y Decimal) (Decimal, error) {
	rough, err := d.viaAPD((*apd.Context).Ln, guardDigits)
	if err != nil {
		return Decimal{}, err
	}
	product, err := rough.Mul(y)
	exponent := product.Float64()
	switch {
	case err != nil || exponent >= maxExponent:
		return Decimal{}, errOverflow()
	case exponent <= -maxExponent:
		return New(0, maxResultScale), nil
	}
	weight := int(exponent * log10E)
	scale := resultScale(weight, d, y)
	ln, err := d.viaAPD((*apd.Context).Ln, max(scale+weight, 0)+guardDigits+4)
	if err == nil {
		product, err = ln.Mul(y)
	}
	if err != nil {
		return Decimal{}, err
	}
	return product.expToScale(scale)
}
