package types

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

var be = binary.BigEndian

type boolForm struct{}

func (boolForm) parse(_ *Env, t *Type, s string) (Value, error) {
	word := strings.ToLower(trimSpace(s))
	abbreviates := func(full string) bool { return word != "" && strings.HasPrefix(full, word) }
	switch {
	case abbreviates("true") || abbreviates("yes") || word == "on" || word == "1":
		return NewBool(true), nil
	case abbreviates("false") || abbreviates("no") || word == "of" || word == "off" || word == "0":
		return NewBool(false), nil
	}
	return Null, errSyntax(t, s)
}

func (boolForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(dst, "ft"[v.num&1])
}

func (boolForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	return NewBool(len(b) > 0 && b[0] != 0), checkWidth(t, b, 1)
}

func (boolForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(dst, byte(v.num))
}

// Holds reports whether n is in the range of an integer type.
func (t *Type) Holds(n int64) bool {
	spare := uint(64-8*t.Len) & 63
	return n<<spare>>spare == n
}

// intForm is a signed integer of t.Len bytes.
type intForm struct{}

func (intForm) parse(_ *Env, t *Type, s string) (Value, error) {
	if n, err := strconv.Atoi(s); err == nil && t.Holds(int64(n)) { // much the quicker, for short input
		return NewInt(int64(n)), nil
	}
	n, err := strconv.ParseInt(trimSpace(s), 10, 64)
	switch {
	case err == nil && t.Holds(n):
		return NewInt(n), nil
	case err == nil || errors.Is(err, strconv.ErrRange):
		return Null, errInputRange(t, s)
	}
	return Null, errSyntax(t, s)
}

func errInputRange(t *Type, s string) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, s, t)
}

func (intForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return strconv.AppendInt(dst, v.num, 10)
}

func (intForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, int(t.Len)); err != nil {
		return Null, err
	}
	switch t.Len {
	case 2:
		return NewInt(int64(int16(be.Uint16(b)))), nil
	case 4:
		return NewInt(int64(int32(be.Uint32(b)))), nil
	}
	return NewInt(int64(be.Uint64(b))), nil
}

func (intForm) appendBinary(_ *Env, t *Type, dst []byte, v Value) []byte {
	switch t.Len {
	case 2:
		return be.AppendUint16(dst, uint16(v.num))
	case 4:
		return be.AppendUint32(dst, uint32(v.num))
	}
	return be.AppendUint64(dst, uint64(v.num))
}

// floatForm is a float of t.Len bytes.
type floatForm struct{}

func (floatForm) parse(_ *Env, t *Type, s string) (Value, error) {
	number := trimSpace(s)
	f, err := strconv.ParseFloat(number, 8*int(t.Len))
	switch {
	case errors.Is(err, strconv.ErrSyntax) || strings.Contains(number, "_"):
		return Null, errSyntax(t, s)
	case err != nil || f == 0 && hasNonZeroMantissa(number):
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, s, t)
	case math.IsNaN(f):
		f = math.Float64frombits(0x7FF8 << 48) // C's NaN, which clients may see in binary
	}
	return NewFloat(f), nil
}

func hasNonZeroMantissa(number string) bool {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	return strings.ContainsAny(mantissa, "123456789")
}

// Digits is the number of decimal digits that a float type always keeps.
func (t *Type) Digits() int {
	if t.Len == 4 {
		return 6
	}
	return 15
}

func (floatForm) appendText(env *Env, t *Type, dst []byte, v Value) []byte {
	f, size := v.Float(), 8*int(t.Len)
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return decimal.FromFloat(f, 0).Append(dst)
	case env != nil && env.floatDigitsCut > 0:
		return strconv.AppendFloat(dst, f, 'g', max(t.Digits()+1-env.floatDigitsCut, 1), 64)
	}
	start := len(dst)
	dst = strconv.AppendFloat(dst, f, 'e', -1, size)
	exponent, _ := strconv.Atoi(string(dst[start+bytes.IndexByte(dst[start:], 'e')+1:]))
	switch {
	case exponent >= t.Digits():
		return appendUnambiguous(dst[:start], f, size)
	case exponent >= -4:
		return strconv.AppendFloat(dst[:start], f, 'f', -1, size)
	}
	return dst
}

// appendUnambiguous appends the shortest digits that lie strictly between f's
// neighbours. Go also accepts digits exactly half way, which only large whole
// numbers can have; PostgreSQL does not.
func appendUnambiguous(dst []byte, f float64, size int) []byte {
	below, above := math.Nextafter(f, math.Inf(-1)), math.Nextafter(f, math.Inf(1))
	if size == 32 {
		below = float64(math.Nextafter32(float32(f), float32(math.Inf(-1))))
		above = float64(math.Nextafter32(float32(f), float32(math.Inf(1))))
	}
	text := strconv.FormatFloat(f, 'e', -1, size)
	for digits := 0; isMidpoint(text, f, below) || isMidpoint(text, f, above) || !readsBackAs(text, f, size); digits++ {
		text = strconv.FormatFloat(f, 'e', digits, size)
	}
	return append(dst, text...)
}

func readsBackAs(text string, f float64, size int) bool {
	back, _ := strconv.ParseFloat(text, size)
	return back == f
}

func isMidpoint(text string, a, b float64) bool {
	const exactDigits = 40 // a short midpoint has a power of five in its mantissa, so it is below 1e40
	d, _ := decimal.Parse(text)
	twice, _ := d.Add(d)
	sum, _ := decimal.FromFloat(a, exactDigits).Add(decimal.FromFloat(b, exactDigits))
	return twice.Cmp(sum) == 0
}

func (floatForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, int(t.Len)); err != nil {
		return Null, err
	}
	if t.Len == 4 {
		return NewFloat(float64(math.Float32frombits(be.Uint32(b)))), nil
	}
	return NewFloat(math.Float64frombits(be.Uint64(b))), nil
}

func (floatForm) appendBinary(_ *Env, t *Type, dst []byte, v Value) []byte {
	if t.Len == 4 {
		return be.AppendUint32(dst, math.Float32bits(float32(v.Float())))
	}
	return be.AppendUint64(dst, uint64(v.num))
}

type numericForm struct{}

func (numericForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	d, err := decimal.Parse(s)
	return NewDecimal(d), err
}

func (numericForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return v.Decimal().Append(dst)
}

func (numericForm) parseBinary(_ *Env, _ *Type, b []byte) (Value, error) {
	d, err := decimal.ParseBinary(b)
	return NewDecimal(d), err
}

func (numericForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return v.Decimal().AppendBinary(dst)
}
