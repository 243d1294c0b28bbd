package decimal

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func rat(d Decimal) *big.Rat { return new(big.Rat).SetFrac(d.coef(), bigPow10(d.Scale())) }

// The operands straddle the edge of the int64 path, so both paths must agree with exact fractions.
func TestArithmeticAgreesWithFractions(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	draw := func() Decimal {
		coef := big.NewInt(int64(rng.Uint64()) >> rng.IntN(64))
		return NewBig(coef.Lsh(coef, uint(rng.IntN(3)*rng.IntN(8))), rng.IntN(22))
	}
	for range 3000 {
		a, b := draw(), draw()
		check := func(op string, exact *big.Rat, scale int, got Decimal, err error) {
			if want, _ := Parse(exact.FloatString(scale)); err != nil || got.String() != want.String() {
				t.Fatalf("%s %s %s = %s, %v; want %s", a, op, b, got, err, want)
			}
		}
		sum, err := a.Add(b)
		check("+", new(big.Rat).Add(rat(a), rat(b)), max(a.Scale(), b.Scale()), sum, err)
		product, err := a.Mul(b)
		check("*", new(big.Rat).Mul(rat(a), rat(b)), a.Scale()+b.Scale(), product, err)
		check("rounded to the scale of", rat(a), b.Scale(), a.Round(b.Scale()), nil)
		wire, err := ParseBinary(a.AppendBinary(nil))
		check("through the wire, ignoring", rat(a), a.Scale(), wire, err)
		if b.Sign() != 0 {
			quotient, err := a.Div(b)
			check("/", new(big.Rat).Quo(rat(a), rat(b)), DivScale(a, b), quotient, err)
		}
		if a.Cmp(b) != rat(a).Cmp(rat(b)) {
			t.Fatalf("%s and %s compare wrongly", a, b)
		}
	}
}

func TestTooManyDigitsAreRefused(t *testing.T) {
	huge := PowerOfTen(MaxWholeDigits - 1)
	if _, err := huge.Mul(New(10, 0)); err == nil {
		t.Error("a product past the limit was accepted")
	}
	for _, text := range []string{"1e131072", "1e-16384", "1e99999999999"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}
