// Package decimal is the arithmetic of SQL's numeric type, with PostgreSQL's
// result scales. A number that fits a scaled int64 is computed without
// allocating; any other falls back to math/big.
//
// It is part of the engine's inside, not of the offered Go API.
package decimal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// The most digits that a number may have on each side of the point.
const (
	MaxWholeDigits = 131072
	MaxScale       = 16383
)

// Decimal is the immutable number coefficient / 10^scale. The zero value is 0.
type Decimal struct {
	small int64    // the coefficient unless large is set; never math.MinInt64
	large *big.Int // set only if the coefficient does not fit small
	scale int32    // digits shown after the point, or specialScale
}

// specialScale marks NaN and the infinities. Their coefficient is their rank in sort order.
const specialScale = -1

// The values that are not finite numbers.
var (
	NegInf = Decimal{small: -1, scale: specialScale}
	PosInf = Decimal{small: 1, scale: specialScale}
	NaN    = Decimal{small: 2, scale: specialScale}
)

// New returns coef / 10^scale. The scale must not be negative.
func New(coef int64, scale int) Decimal {
	if coef == math.MinInt64 {
		return Decimal{large: big.NewInt(coef), scale: int32(scale)}
	}
	return Decimal{small: coef, scale: int32(scale)}
}

// NewBig returns coef / 10^scale, and takes coef over.
func NewBig(coef *big.Int, scale int) Decimal {
	if scale < 0 {
		coef, scale = coef.Mul(coef, bigPow10(-scale)), 0
	}
	if coef.IsInt64() {
		return New(coef.Int64(), scale)
	}
	return Decimal{large: coef, scale: int32(scale)}
}

// Parts takes d apart for storage. The caller must not change large.
func (d Decimal) Parts() (small int64, large *big.Int, scale int32) { return d.small, d.large, d.scale }

// FromParts is the inverse of Parts.
func FromParts(small int64, large *big.Int, scale int32) Decimal { return Decimal{small, large, scale} }

// IsFinite reports whether d is neither NaN nor infinite.
func (d Decimal) IsFinite() bool { return d.scale != specialScale }

// IsNaN reports whether d is NaN.
func (d Decimal) IsNaN() bool { return d == NaN }

// IsInf reports whether d is one of the infinities.
func (d Decimal) IsInf() bool { return d == PosInf || d == NegInf }

// Scale is the number of digits shown after the point of a finite number.
func (d Decimal) Scale() int { return int(d.scale) }

// Sign is -1, 0 or 1. NaN counts as positive.
func (d Decimal) Sign() int {
	if d.large != nil {
		return d.large.Sign()
	}
	return cmp.Compare(d.small, 0)
}

// Neg returns -d.
func (d Decimal) Neg() Decimal {
	switch {
	case d.large != nil:
		d.large = new(big.Int).Neg(d.large)
	case !d.IsNaN():
		d.small = -d.small
	}
	return d
}

// Abs returns the absolute value of d.
func (d Decimal) Abs() Decimal {
	if d.Sign() < 0 {
		return d.Neg()
	}
	return d
}

// Cmp orders numbers by value. NaN equals itself and is above everything else.
func (d Decimal) Cmp(e Decimal) int {
	if !d.IsFinite() || !e.IsFinite() {
		return cmp.Compare(d.rank(), e.rank())
	}
	if x, y, _, ok := alignSmall(d, e); ok {
		return cmp.Compare(x, y)
	}
	x, y, _ := alignBig(d, e)
	return x.Cmp(y)
}

func (d Decimal) rank() int64 {
	if d.IsFinite() {
		return 0
	}
	return d.small
}

// Magnitude is the n for which 10^(n-1) <= |d| < 10^n. d must be finite and not zero.
func (d Decimal) Magnitude() int {
	if d.large == nil {
		return digitCount(abs64(d.small)) - int(d.scale)
	}
	digits := int(float64(d.large.BitLen()-1)*(math.Ln2/math.Ln10)) + 1
	if d.large.CmpAbs(bigPow10(digits)) >= 0 {
		digits++
	}
	return digits - int(d.scale)
}

// coef returns the coefficient, which the caller must not change.
func (d Decimal) coef() *big.Int {
	if d.large != nil {
		return d.large
	}
	return big.NewInt(d.small)
}

// checked refuses a result with more digits than the type holds.
func checked(d Decimal) (Decimal, error) {
	const surelyFits = MaxWholeDigits * 3 // bits
	if d.large != nil && d.large.BitLen() > surelyFits && d.Magnitude() > MaxWholeDigits {
		return Decimal{}, errOverflow()
	}
	return d, nil
}

func errOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

func errDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

var pow10 = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

func bigPow10(n int) *big.Int {
	if n < len(pow10) {
		return big.NewInt(pow10[n])
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

func digitCount(n uint64) int {
	digits := 1
	for digits < len(pow10) && n >= uint64(pow10[digits]) {
		digits++
	}
	return digits
}

func abs64(n int64) uint64 {
	if n < 0 {
		return uint64(-n)
	}
	return uint64(n)
}

// mulSmall multiplies two coefficients, if the product is a small coefficient too.
func mulSmall(x, y int64) (int64, bool) {
	hi, lo := bits.Mul64(abs64(x), abs64(y))
	return x * y, hi == 0 && lo <= math.MaxInt64
}

// shiftSmall returns x * 10^n, if that is a small coefficient.
func shiftSmall(x int64, n int32) (int64, bool) {
	if int(n) >= len(pow10) {
		return 0, x == 0
	}
	return mulSmall(x, pow10[n])
}

func shiftBig(x *big.Int, n int) *big.Int {
	if n == 0 {
		return x
	}
	return new(big.Int).Mul(x, bigPow10(n))
}

// alignSmall brings two finite numbers to one scale, if both coefficients stay small.
func alignSmall(d, e Decimal) (x, y int64, scale int32, ok bool) {
	switch {
	case d.large != nil || e.large != nil:
		return 0, 0, 0, false
	case d.scale == e.scale:
		return d.small, e.small, d.scale, true
	case d.scale < e.scale:
		x, ok = shiftSmall(d.small, e.scale-d.scale)
		return x, e.small, e.scale, ok
	}
	y, ok = shiftSmall(e.small, d.scale-e.scale)
	return d.small, y, d.scale, ok
}

func alignBig(d, e Decimal) (x, y *big.Int, scale int) {
	scale = max(d.Scale(), e.Scale())
	return shiftBig(d.coef(), scale-d.Scale()), shiftBig(e.coef(), scale-e.Scale()), scale
}

// PowerOfTen returns 10^n.
func PowerOfTen(n int) Decimal { return NewBig(big.NewInt(1), -n) }
