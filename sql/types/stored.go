package types

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// A stored value is a tag and a body. The tag gives the kind and, for all but
// long values, the size, so a reader skips a column with one table lookup.
// Rows and spill files both use this form; changing it changes the version of
// the data directory.
const (
	tagNull     = 0
	tagFalse    = 1
	tagTrue     = 2
	tagInt      = 3  // to 10: one to eight little-endian bytes
	tagNumeric  = 11 // to 18: a scale byte, then as tagInt
	tagFloat    = 19
	tagTimeTZ   = 20
	tagInterval = 21

	// These are followed by the size of the body, as a uvarint.
	tagLongText    = 22
	tagLongChar    = 23
	tagLongNumeric = 24 // scale, sign, magnitude
	tagJSONB       = 25
	tagArray       = 26 // dimensions, then stored values
	tagRecord      = 27 // stored values

	tagSmallInt = 32  // to 127: the integer tag-32
	tagChar     = 128 // to 191: tag-128 bytes
	tagText     = 192 // to 255: tag-192 bytes

	smallInts   = tagChar - tagSmallInt
	shortString = tagText - tagChar
)

// storedSize is the size of a value, tag included, or 0 if its tag does not say.
var storedSize = func() (size [256]uint8) {
	size[tagNull], size[tagFalse], size[tagTrue] = 1, 1, 1
	size[tagFloat], size[tagTimeTZ], size[tagInterval] = 9, 13, 17
	for n := range uint8(8) {
		size[tagInt+n], size[tagNumeric+n] = 2+n, 3+n
	}
	for n := range smallInts {
		size[tagSmallInt+n] = 1
	}
	for n := range uint8(shortString) {
		size[tagChar+n], size[tagText+n] = 1+n, 1+n
	}
	return size
}()

var le = binary.LittleEndian

// AppendValue appends the stored form of v.
func AppendValue(dst []byte, v Value) []byte {
	switch v.kind {
	case KindNull:
		return append(dst, tagNull)
	case KindBool:
		return append(dst, tagFalse+byte(v.num))
	case KindInt:
		if uint64(v.num) < smallInts {
			return append(dst, tagSmallInt+byte(v.num))
		}
		width := intWidth(v.num)
		return appendInt(append(dst, tagInt+byte(width-1)), v.num, width)
	case KindNumeric:
		if v.ptr != nil || uint32(v.aux) > 0xFF {
			return appendLong(dst, tagLongNumeric, longNumericBody(v))
		}
		width := intWidth(v.num)
		return appendInt(append(dst, tagNumeric+byte(width-1), byte(v.aux)), v.num, width)
	case KindText:
		return appendString(dst, tagText, tagLongText, v.str())
	case KindChar:
		return appendString(dst, tagChar, tagLongChar, v.str())
	case KindFloat:
		return le.AppendUint64(append(dst, tagFloat), uint64(v.num))
	case KindTimeTZ:
		return le.AppendUint32(le.AppendUint64(append(dst, tagTimeTZ), uint64(v.num)), uint32(v.aux))
	case KindInterval:
		dst = le.AppendUint32(le.AppendUint64(append(dst, tagInterval), uint64(v.num)), uint32(v.aux))
		return le.AppendUint32(dst, uint32(v.Interval().Months))
	case KindJSONB:
		return appendLong(dst, tagJSONB, v.str())
	}
	return appendList(dst, v)
}

func intWidth(n int64) int { return bits.Len64(uint64(n^n>>63))/8 + 1 }

func appendInt(dst []byte, n int64, width int) []byte {
	return le.AppendUint64(dst, uint64(n))[:len(dst)+width]
}

func appendString(dst []byte, shortTag, longTag byte, s string) []byte {
	if len(s) < shortString {
		return append(append(dst, shortTag+byte(len(s))), s...)
	}
	return appendLong(dst, longTag, s)
}

func appendLong(dst []byte, tag byte, body string) []byte {
	return append(binary.AppendUvarint(append(dst, tag), uint64(len(body))), body...)
}

func longNumericBody(v Value) string {
	small, coef, scale := v.Decimal().Parts()
	if coef == nil {
		coef = big.NewInt(small)
	}
	return string(append(append(le.AppendUint16(nil, uint16(scale)), byte(coef.Sign())), coef.Bytes()...))
}

func appendList(dst []byte, v Value) []byte {
	start := len(dst) + 1
	if v.kind == KindRecord {
		dst = append(dst, tagRecord)
	} else {
		dst = append(dst, tagArray, byte(len(v.Array().Dims)))
		for _, dim := range v.Array().Dims {
			dst = le.AppendUint32(le.AppendUint32(dst, uint32(dim.Lower)), uint32(dim.Len))
		}
	}
	for _, elem := range v.Elems() {
		dst = AppendValue(dst, elem)
	}
	var size [binary.MaxVarintLen64]byte
	return slices.Insert(dst, start, binary.AppendUvarint(size[:0], uint64(len(dst)-start))...)
}

// ReadValue reads the stored value at the start of src. Strings are copied into a.
func ReadValue(src []byte, a *Arena) (v Value, rest []byte, err error) {
	size := readValue(&v, src, a)
	if size == 0 {
		return Null, nil, errCorrupt()
	}
	return v, src[size:], nil
}

func errCorrupt() error { return sqlerr.New(sqlerr.DataCorrupted, "stored value is malformed") }

// longBody returns where the body of the long value at the start of src begins
// and ends, or zeros if src is malformed.
func longBody(src []byte) (start, end int) {
	size, n := binary.Uvarint(src[1:])
	if n <= 0 || size > uint64(len(src)-1-n) {
		return 0, 0
	}
	return 1 + n, 1 + n + int(size)
}

// readValue stores the value at the start of src in v. It returns its size, or 0 if src is malformed.
func readValue(v *Value, src []byte, a *Arena) int {
	if len(src) == 0 {
		return 0
	}
	tag := src[0]
	size := int(storedSize[tag])
	switch {
	case size > len(src):
		return 0
	case tag >= tagText:
		*v = NewText(a.String(src[1:size]))
	case tag >= tagChar:
		*v = NewChar(a.String(src[1:size]))
	case tag >= tagSmallInt:
		*v = NewInt(int64(tag - tagSmallInt))
	case tag == tagNull:
		*v = Value{}
	case tag < tagInt:
		*v = NewBool(tag == tagTrue)
	case tag < tagNumeric:
		*v = NewInt(readInt(src[1:], size-1))
	case tag < tagFloat:
		*v = Value{kind: KindNumeric, aux: int32(src[1]), num: readInt(src[2:], size-2)}
	case tag == tagFloat:
		*v = Value{kind: KindFloat, num: int64(le.Uint64(src[1:]))}
	case tag == tagTimeTZ:
		*v = NewTimeTZ(int64(le.Uint64(src[1:])), int32(le.Uint32(src[9:])))
	case tag == tagInterval:
		*v = NewInterval(Span{Micros: int64(le.Uint64(src[1:])), Days: int32(le.Uint32(src[9:])), Months: int32(le.Uint32(src[13:]))})
	default:
		start, end := longBody(src)
		if end == 0 || !readLong(v, tag, src[start:end], a) {
			return 0
		}
		return end
	}
	return size
}

// readInt loads a whole word where src has one, and shifts away what is not the integer's.
func readInt(src []byte, width int) int64 {
	var word uint64
	if len(src) >= 8 {
		word = le.Uint64(src)
	} else {
		for i, b := range src[:width] {
			word |= uint64(b) << (8 * i)
		}
	}
	spare := uint(64-8*width) & 63
	return int64(word<<spare) >> spare
}

func readLong(v *Value, tag byte, body []byte, a *Arena) (ok bool) {
	switch tag {
	case tagLongText:
		*v, ok = NewText(a.String(body)), true
	case tagLongChar:
		*v, ok = NewChar(a.String(body)), true
	case tagJSONB:
		*v, ok = newString(KindJSONB, a.String(body)), true
	case tagLongNumeric:
		*v, ok = readLongNumeric(body)
	case tagArray:
		*v, ok = readArray(body, a)
	case tagRecord:
		var fields []Value
		fields, ok = readList(body, 0, a)
		*v = NewRecord(fields)
	}
	return ok
}

func readLongNumeric(body []byte) (Value, bool) {
	if len(body) < 3 {
		return Null, false
	}
	scale, coef := int16(le.Uint16(body)), new(big.Int).SetBytes(body[3:])
	if int8(body[2]) < 0 {
		coef.Neg(coef)
	}
	if scale < 0 {
		d := decimal.FromParts(coef.Int64(), nil, int32(scale))
		return NewDecimal(d), d.IsNaN() || d.IsInf()
	}
	return NewDecimal(decimal.NewBig(coef, int(scale))), true
}

func readArray(body []byte, a *Arena) (Value, bool) {
	if len(body) == 0 || len(body) < 1+8*int(body[0]) {
		return Null, false
	}
	dims := make([]Dim, body[0])
	for i := range dims {
		dims[i] = Dim{Lower: int32(le.Uint32(body[1+8*i:])), Len: int32(le.Uint32(body[5+8*i:]))}
	}
	count, err := ElemCount(dims)
	if err != nil || count > len(body) {
		return Null, false
	}
	elems, ok := readList(body[1+8*len(dims):], count, a)
	return NewShapedArray(dims, elems), ok && len(elems) == count
}

func readList(body []byte, expected int, a *Arena) ([]Value, bool) {
	elems := make([]Value, 0, expected)
	for len(body) > 0 {
		elems = append(elems, Null)
		size := readValue(&elems[len(elems)-1], body, a)
		if size == 0 {
			return nil, false
		}
		body = body[size:]
	}
	return elems, true
}
