package decimal

import (
	"math"
	"math/big"
	"math/bits"
)

// An inexact result has at least minSignificant digits, and at most maxResultScale after the point.
const (
	minSignificant = 16
	maxResultScale = 1000
)

// Add returns d + e, with the larger of their scales.
func (d Decimal) Add(e Decimal) (Decimal, error) {
	if !d.IsFinite() || !e.IsFinite() {
		return special(d.limit() + e.limit()), nil
	}
	if x, y, scale, ok := alignSmall(d, e); ok {
		if sum := x + y; (sum > x) == (y > 0) && sum != math.MinInt64 {
			return Decimal{small: sum, scale: scale}, nil
		}
	}
	x, y, scale := alignBig(d, e)
	return checked(NewBig(new(big.Int).Add(x, y), scale))
}

// Sub returns d - e, with the larger of their scales.
func (d Decimal) Sub(e Decimal) (Decimal, error) { return d.Add(e.Neg()) }

// Mul returns d * e, with the sum of their scales.
func (d Decimal) Mul(e Decimal) (Decimal, error) {
	if !d.IsFinite() || !e.IsFinite() {
		return special(d.limit() * e.limit()), nil
	}
	scale := d.scale + e.scale
	if d.large == nil && e.large == nil && scale <= MaxScale {
		if product, ok := mulSmall(d.small, e.small); ok {
			return Decimal{small: product, scale: scale}, nil
		}
	}
	product := NewBig(new(big.Int).Mul(d.coef(), e.coef()), int(scale))
	return checked(product.Round(min(int(scale), MaxScale)))
}

// Div returns d / e, rounded to at least 16 significant digits.
func (d Decimal) Div(e Decimal) (Decimal, error) {
	if !d.IsFinite() || !e.IsFinite() || e.Sign() == 0 {
		return divSpecial(d, e)
	}
	return checked(d.DivToScale(e, DivScale(d, e)))
}

// DivScale is the scale of d / e. PostgreSQL estimates the quotient's size from
// the operands' leading base-10000 digits, so we must too.
func DivScale(d, e Decimal) int {
	dWeight, dFirst := d.leadingGroup()
	eWeight, eFirst := e.leadingGroup()
	weight := dWeight - eWeight
	if dFirst <= eFirst {
		weight--
	}
	return min(max(minSignificant-4*weight, d.Scale(), e.Scale()), maxResultScale)
}

// leadingGroup returns the first non-zero base-10000 digit of d, and its power of 10000.
func (d Decimal) leadingGroup() (weight int, group int64) {
	if d.Sign() == 0 {
		return 0, 0
	}
	weight = (d.Magnitude() - 1) >> 2
	shift := d.Scale() + 4*weight
	switch {
	case d.large != nil:
		group = new(big.Int).Quo(d.large, bigPow10(shift)).Int64()
	case shift < 0:
		group = d.small * pow10[-shift]
	default:
		group = d.small / pow10[shift]
	}
	return weight, int64(abs64(group))
}

// DivToScale returns d / e rounded to scale. Both must be finite, and e not zero.
func (d Decimal) DivToScale(e Decimal, scale int) Decimal {
	shift := scale + e.Scale() - d.Scale()
	if d.large == nil && e.large == nil && shift >= 0 && shift < len(pow10) {
		divisor := abs64(e.small)
		if hi, lo := bits.Mul64(abs64(d.small), uint64(pow10[shift])); hi < divisor {
			if q, r := bits.Div64(hi, lo, divisor); q < math.MaxInt64 {
				if r >= divisor-r {
					q++
				}
				return New(int64(q)*int64(d.Sign()*e.Sign()), scale)
			}
		}
	}
	return NewBig(quoRounded(shiftBig(d.coef(), max(shift, 0)), shiftBig(e.coef(), max(-shift, 0))), scale)
}

// quoRounded divides, rounding halves away from zero.
func quoRounded(x, y *big.Int) *big.Int {
	q, r := new(big.Int).QuoRem(x, y, new(big.Int))
	if r.Lsh(r, 1).CmpAbs(y) >= 0 {
		q.Add(q, big.NewInt(int64(x.Sign()*y.Sign())))
	}
	return q
}

// DivTrunc returns the whole part of d / e.
func (d Decimal) DivTrunc(e Decimal) (Decimal, error) {
	if !d.IsFinite() || !e.IsFinite() || e.Sign() == 0 {
		return divSpecial(d, e)
	}
	x, y, _ := alignBig(d, e)
	return checked(NewBig(new(big.Int).Quo(x, y), 0))
}

func divSpecial(d, e Decimal) (Decimal, error) {
	if e.Sign() == 0 && !d.IsNaN() {
		return Decimal{}, errDivisionByZero()
	}
	return special(d.limit() / e.limit()), nil
}

// Mod returns the remainder of d / e, which has the sign of d.
func (d Decimal) Mod(e Decimal) (Decimal, error) {
	switch {
	case d.IsNaN() || e.IsNaN():
		return NaN, nil
	case e.Sign() == 0:
		return Decimal{}, errDivisionByZero()
	case d.IsInf():
		return NaN, nil
	case e.IsInf():
		return d, nil
	}
	if x, y, scale, ok := alignSmall(d, e); ok {
		return Decimal{small: x % y, scale: scale}, nil
	}
	x, y, scale := alignBig(d, e)
	return NewBig(new(big.Int).Rem(x, y), scale), nil
}

// GCD returns the greatest common divisor of d and e.
func (d Decimal) GCD(e Decimal) Decimal {
	if !d.IsFinite() || !e.IsFinite() {
		return NaN
	}
	x, y, scale := alignBig(d, e)
	return NewBig(new(big.Int).GCD(nil, nil, x, y), scale)
}

// limit stands in for d where an operand is not finite. IEEE arithmetic then
// gives the answer, in which only the sign of a finite operand matters.
func (d Decimal) limit() float64 {
	switch {
	case d.IsNaN():
		return math.NaN()
	case d.IsInf():
		return math.Inf(d.Sign())
	}
	return float64(d.Sign())
}

// special converts NaN, an infinity or zero.
func special(f float64) Decimal {
	switch {
	case math.IsNaN(f):
		return NaN
	case f > 0:
		return PosInf
	case f < 0:
		return NegInf
	}
	return Decimal{}
}
