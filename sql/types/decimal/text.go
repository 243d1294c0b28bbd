package decimal

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Parse reads a number in plain or exponent notation, NaN or an infinity.
func Parse(text string) (Decimal, error) {
	s := strings.Trim(text, " \t\n\r\v\f")
	negative := strings.HasPrefix(s, "-")
	if negative || strings.HasPrefix(s, "+") {
		s = s[1:]
	}
	whole, s := cutDigits(s)
	var fraction string
	if strings.HasPrefix(s, ".") {
		fraction, s = cutDigits(s[1:])
	}
	if whole == "" && fraction == "" {
		return parseSpecial(text)
	}
	scale := len(fraction)
	if s != "" {
		exponent, err := strconv.ParseInt(s[1:], 10, 32)
		if s[0]|0x20 != 'e' || err != nil && exponent == 0 {
			return Decimal{}, errSyntax(text)
		}
		scale -= int(exponent)
	}
	d, err := fromDigits(whole, fraction, scale)
	if negative {
		d = d.Neg()
	}
	return d, err
}

func cutDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && s[n]-'0' <= 9 {
		n++
	}
	return s[:n], s[n:]
}

// fromDigits returns the digits of whole and fraction, read as one integer, over 10^scale.
func fromDigits(whole, fraction string, scale int) (Decimal, error) {
	if len(whole)+len(fraction) < len(pow10) && scale >= 0 && scale <= MaxScale {
		var coef int64
		for _, part := range [...]string{whole, fraction} {
			for i := range len(part) {
				coef = coef*10 + int64(part[i]-'0')
			}
		}
		return New(coef, scale), nil
	}
	digits := strings.TrimLeft(whole+fraction, "0")
	switch {
	case scale > MaxScale || scale < -math.MaxInt32/2:
		return Decimal{}, errOverflow()
	case digits == "":
		return New(0, max(scale, 0)), nil
	case len(digits)-scale > MaxWholeDigits:
		return Decimal{}, errOverflow()
	}
	coef, _ := new(big.Int).SetString(digits, 10)
	return NewBig(coef, scale), nil
}

func parseSpecial(text string) (Decimal, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "nan":
		return NaN, nil
	case "infinity", "+infinity", "inf", "+inf":
		return PosInf, nil
	case "-infinity", "-inf":
		return NegInf, nil
	}
	return Decimal{}, errSyntax(text)
}

func errSyntax(text string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, text)
}

// AppendDigits appends the digits of the coefficient of a finite number, without a sign.
func (d Decimal) AppendDigits(dst []byte) []byte {
	if d.large != nil {
		return append(dst, new(big.Int).Abs(d.large).String()...)
	}
	return strconv.AppendUint(dst, abs64(d.small), 10)
}

// Append appends d in plain notation.
func (d Decimal) Append(dst []byte) []byte {
	if d.IsNaN() {
		return append(dst, "NaN"...)
	}
	if d.Sign() < 0 {
		dst = append(dst, '-')
	}
	if d.IsInf() {
		return append(dst, "Infinity"...)
	}
	var buf [20]byte
	digits := d.AppendDigits(buf[:0])
	whole := len(digits) - d.Scale()
	switch {
	case d.scale == 0:
		return append(dst, digits...)
	case whole > 0:
		return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...)
	}
	dst = append(dst, "0."...)
	dst = append(dst, bytes.Repeat([]byte{'0'}, -whole)...)
	return append(dst, digits...)
}

func (d Decimal) String() string { return string(d.Append(nil)) }

// FromFloat converts f, rounded to so many significant digits.
func FromFloat(f float64, digits int) Decimal {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return special(f)
	}
	d, _ := Parse(strconv.FormatFloat(f, 'e', digits-1, 64)) // every float is in range
	return d.Trim()
}

// Float64 returns the nearest float, which is infinite or zero if d is out of range.
func (d Decimal) Float64() float64 {
	if !d.IsFinite() {
		return d.limit()
	}
	if d.large == nil && abs64(d.small) < 1<<53 && d.Scale() < len(pow10) {
		return float64(d.small) / float64(pow10[d.scale]) // both are exact, so there is one rounding
	}
	f, _ := strconv.ParseFloat(d.String(), 64)
	return f
}
