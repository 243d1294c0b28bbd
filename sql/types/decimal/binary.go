package decimal

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// The wire form is four 16-bit words (count, weight, sign, scale) and then
// count base-10000 digits, the first of which is worth 10000^weight.
const (
	wireHeader   = 8
	signPositive = 0x0000
	signNegative = 0x4000
	signNaN      = 0xC000
	signPosInf   = 0xD000
	signNegInf   = 0xF000
)

// AppendBinary appends d in PostgreSQL's wire form.
func (d Decimal) AppendBinary(dst []byte) []byte {
	const infinityScale = 32 // what PostgreSQL happens to send
	switch {
	case d == NaN:
		return appendHeader(dst, 0, 0, signNaN, 0)
	case d == PosInf:
		return appendHeader(dst, 0, 0, signPosInf, infinityScale)
	case d == NegInf:
		return appendHeader(dst, 0, 0, signNegInf, infinityScale)
	case d.Sign() == 0:
		return appendHeader(dst, 0, 0, signPositive, d.Scale())
	}
	var buf [28]byte
	digits := d.AppendDigits(append(buf[:0], "000"...))
	magnitude := len(digits) - 3 - d.Scale()
	digits = digits[(magnitude-1)&3:] // keep the zeros that fill the first group
	for digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	count, sign := (len(digits)+3)/4, signPositive
	if d.Sign() < 0 {
		sign = signNegative
	}
	dst = appendHeader(dst, count, (magnitude-1)>>2, sign, d.Scale())
	digits = append(digits, "000"...)
	for i := range count {
		var group uint16
		for _, digit := range digits[4*i : 4*i+4] {
			group = group*10 + uint16(digit-'0')
		}
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst
}

func appendHeader(dst []byte, count, weight, sign, scale int) []byte {
	for _, word := range [...]int{count, weight, sign, scale} {
		dst = binary.BigEndian.AppendUint16(dst, uint16(word))
	}
	return dst
}

// ParseBinary reads PostgreSQL's wire form.
func ParseBinary(b []byte) (Decimal, error) {
	word := func(i int) int { return int(binary.BigEndian.Uint16(b[2*i:])) }
	if len(b) < wireHeader || len(b) != wireHeader+2*word(0) {
		return Decimal{}, errBinary("length")
	}
	count, weight, sign, scale := word(0), int(int16(word(1))), word(2), word(3)
	switch {
	case sign == signNaN:
		return NaN, nil
	case sign == signPosInf:
		return PosInf, nil
	case sign == signNegInf:
		return NegInf, nil
	case sign != signPositive && sign != signNegative:
		return Decimal{}, errBinary("sign")
	case scale > MaxScale:
		return Decimal{}, errBinary("scale")
	}
	// Groups past the scale are dropped, as PostgreSQL does.
	kept := max(min(count, weight+1+(scale+3)/4), 0)
	var buf [32]byte
	digits := buf[:0]
	for i := range count {
		group := word(4 + i)
		if group > 9999 {
			return Decimal{}, errBinary("digit")
		}
		if i < kept {
			digits = append(digits, byte('0'+group/1000), byte('0'+group/100%10), byte('0'+group/10%10), byte('0'+group%10))
		}
	}
	if kept == 0 {
		return New(0, scale), nil
	}
	exact := 4 * (kept - weight - 1)
	if exact > scale {
		digits, exact = digits[:len(digits)-(exact-scale)], scale
	}
	d, err := fromDigits(string(digits), "", exact)
	if sign == signNegative {
		d = d.Neg()
	}
	return d.Trunc(scale), err
}

func errBinary(field string) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, `invalid %s in external "numeric" value`, field)
}
