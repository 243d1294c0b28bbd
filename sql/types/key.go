package types

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// Order is the direction of one key column.
type Order struct {
	Desc       bool
	NullsFirst bool
}

// A column's key begins with a byte from keyNullFirst to keyNullLast, which leaves
// 0x00 and 0xFF for bounds. Inverting a key reverses its order and keeps it in range.
const (
	keyNullFirst = 0x01
	keyValue     = 0x02
	keyNullLast  = 0xFE

	keyEnd = 0x00 // closes a string or a list

	// An integer's first byte is its sign and length, or the whole of a small one.
	keyIntZero = keyValue + 8
	keyIntWide = keyNullLast - 8
)

// AppendKey appends bytes that sort as v does, and that are not a prefix of any
// other value's. Integers give the same bytes whatever their type's width.
func AppendKey(dst []byte, v Value, o Order) []byte {
	if v.kind == KindNull {
		if o.NullsFirst {
			return append(dst, keyNullFirst)
		}
		return append(dst, keyNullLast)
	}
	start := len(dst)
	if v.kind == KindInt {
		dst = appendIntKey(dst, v.num)
	} else {
		dst = appendOtherKey(dst, v)
	}
	if o.Desc {
		invert(dst[start:])
	}
	return dst
}

func invert(b []byte) {
	for i := range b {
		b[i] = ^b[i]
	}
}

func appendOtherKey(dst []byte, v Value) []byte {
	switch v.kind {
	case KindText:
		return appendStringKey(dst, v.str())
	case KindChar:
		return appendStringKey(dst, v.Unpadded())
	case KindFloat:
		return binary.BigEndian.AppendUint64(append(dst, keyValue), floatRank(v.Float()))
	case KindNumeric:
		return appendDecimalKey(dst, v.Decimal())
	case KindInterval:
		days, micros := v.Interval().Length()
		return appendIntKey(appendIntKey(dst, days), micros)
	case KindTimeTZ:
		micros, offset := v.TimeTZ()
		return appendIntKey(appendIntKey(dst, micros-int64(offset)*1e6), -int64(offset))
	case KindJSONB:
		return appendJSONBKey(dst, v.str())
	case KindRecord:
		return appendListKey(dst, v.Elems())
	case KindArray:
		return appendDimsKey(appendListKey(dst, v.Elems()), v.Array().Dims)
	}
	return appendIntKey(dst, v.num)
}

func appendIntKey(dst []byte, n int64) []byte {
	if uint64(n) < keyIntWide-keyIntZero {
		return append(dst, keyIntZero+byte(n))
	}
	width := max((bits.Len64(uint64(n^n>>63))+7)/8, 1)
	first := keyIntWide + width - 1
	if n < 0 {
		first = keyIntZero - width
	}
	dst = append(dst, byte(first))
	for shift := 8 * (width - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(n>>shift))
	}
	return dst
}

// appendStringKey writes the bytes 0 and 1 as 1,1 and 1,2, so that 0 can close the string.
func appendStringKey(dst []byte, s string) []byte {
	dst = append(dst, keyValue)
	if strings.IndexByte(s, 0) < 0 && strings.IndexByte(s, 1) < 0 {
		return append(append(dst, s...), keyEnd)
	}
	for i := range len(s) {
		if s[i] <= 1 {
			dst = append(dst, 1, s[i]+1)
		} else {
			dst = append(dst, s[i])
		}
	}
	return append(dst, keyEnd)
}

// appendDecimalKey writes a class, the position of the point, and the digits in pairs.
func appendDecimalKey(dst []byte, d decimal.Decimal) []byte {
	const zero = keyValue + 2 // with a class for each of -Infinity and negative below it
	switch {
	case d.IsNaN():
		return append(dst, zero+3)
	case d.IsInf():
		return append(dst, byte(zero+2*d.Sign()))
	case d.Sign() == 0:
		return append(dst, zero)
	}
	dst = append(dst, byte(zero+d.Sign()))
	start := len(dst)
	var buf [24]byte
	digits := d.AppendDigits(buf[:0])
	dst = appendIntKey(dst, int64(len(digits)-d.Scale()))
	for digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	for digits = append(digits, '0'); len(digits) >= 2; digits = digits[2:] {
		dst = append(dst, 1+(digits[0]-'0')*10+digits[1]-'0')
	}
	dst = append(dst, keyEnd)
	if d.Sign() < 0 {
		invert(dst[start:])
	}
	return dst
}

func appendListKey(dst []byte, elems []Value) []byte {
	dst = append(dst, keyValue)
	for _, elem := range elems {
		dst = AppendKey(dst, elem, Order{})
	}
	return append(dst, keyEnd)
}

func appendDimsKey(dst []byte, dims []Dim) []byte {
	dst = append(dst, byte(len(dims)))
	for _, dim := range dims {
		dst = appendIntKey(dst, int64(dim.Len))
	}
	for _, dim := range dims {
		dst = appendIntKey(dst, int64(dim.Lower))
	}
	return dst
}
