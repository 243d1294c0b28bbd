package types

import (
	"math"
	"math/big"
	"strings"
	"unsafe"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// Kind is the representation of a Value. Several types may share one.
type Kind uint8

// The kinds of value.
const (
	KindNull     Kind = iota
	KindBool          // boolean
	KindInt           // integers, object identifiers, dates, times and timestamps
	KindFloat         // floats, and enums as their sort order
	KindNumeric       // numeric
	KindText          // whatever is a string of bytes: text, bytea, uuid, json
	KindChar          // character(n), whose trailing blanks do not count
	KindTimeTZ        // time with time zone
	KindInterval      // interval
	KindJSONB         // jsonb, as its canonical text
	KindArray         // arrays of any type
	KindRecord        // rows
)

// Value is one SQL value. The zero Value is NULL. Compare values with Compare
// or Equal, never with ==. An accessor may be called only on a value of its kind.
//
// It has four fields because that is the most the compiler keeps in registers.
type Value struct {
	ptr  unsafe.Pointer // bytes, elements, a large coefficient or an interval's months
	num  int64          // the number itself, or the length of what ptr points to
	aux  int32          // a numeric's scale, an interval's days or a zone offset
	kind Kind
}

// Null is the NULL of every type.
var Null Value

const valueSize = int(unsafe.Sizeof(Value{}))

// MaxValueSize is the most bytes that a computed value may take.
const MaxValueSize = 128 << 20

// CheckSize refuses to build a value of more than MaxValueSize bytes.
func CheckSize(bytes int64) error {
	if bytes > MaxValueSize {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "requested length too large").
			WithDetail("A value may take at most %d MB.", MaxValueSize>>20)
	}
	return nil
}

// NewBool returns a boolean.
func NewBool(b bool) Value {
	if b {
		return Value{kind: KindBool, num: 1}
	}
	return Value{kind: KindBool}
}

// NewInt returns an integer of any width.
func NewInt(n int64) Value { return Value{kind: KindInt, num: n} }

// NewFloat returns a float. A real must already be rounded to 32 bits.
func NewFloat(f float64) Value { return Value{kind: KindFloat, num: int64(math.Float64bits(f))} }

// NewText returns a value of any type of KindText.
func NewText(s string) Value { return newString(KindText, s) }

// NewChar returns a character(n). s includes its padding.
func NewChar(s string) Value { return newString(KindChar, s) }

// NewBytes returns a copy of b as a value of KindText.
func NewBytes(b []byte) Value { return NewText(string(b)) }

func newString(kind Kind, s string) Value {
	return Value{kind: kind, ptr: unsafe.Pointer(unsafe.StringData(s)), num: int64(len(s))}
}

// NewNumeric returns the numeric coef / 10^scale.
func NewNumeric(coef int64, scale int) Value { return NewDecimal(decimal.New(coef, scale)) }

// NewDecimal returns a numeric.
func NewDecimal(d decimal.Decimal) Value {
	small, large, scale := d.Parts()
	return Value{kind: KindNumeric, ptr: unsafe.Pointer(large), num: small, aux: scale}
}

// NewTID returns the address of a row version.
func NewTID(page uint32, slot uint16) Value { return NewInt(int64(page)<<16 | int64(slot)) }

// NewRecord returns a row, and takes fields over.
func NewRecord(fields []Value) Value {
	return Value{kind: KindRecord, ptr: unsafe.Pointer(unsafe.SliceData(fields)), num: int64(len(fields))}
}

// Kind returns the value's representation.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Bool returns a boolean. NULL is false.
func (v Value) Bool() bool { return v.num != 0 }

// Int returns a value of KindInt.
func (v Value) Int() int64 { return v.num }

// Float returns a value of KindFloat.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.num)) }

// Text returns the bytes of a value of KindText, KindChar or KindJSONB. NULL is empty.
func (v Value) Text() string {
	if !v.isString() {
		return ""
	}
	return v.str()
}

func (v Value) isString() bool {
	return (1<<v.kind)&(1<<KindText|1<<KindChar|1<<KindJSONB) != 0
}

func (v Value) str() string { return unsafe.String((*byte)(v.ptr), v.num) }

// Unpadded returns a character(n) without its trailing blanks.
func (v Value) Unpadded() string {
	s := v.Text()
	for len(s) >= 8 && s[len(s)-8:] == "        " {
		s = s[:len(s)-8]
	}
	for len(s) > 0 && s[len(s)-1] == ' ' {
		s = s[:len(s)-1]
	}
	return s
}

// Decimal returns a numeric.
func (v Value) Decimal() decimal.Decimal { return decimal.FromParts(v.num, (*big.Int)(v.ptr), v.aux) }

// TID returns the address of a row version.
func (v Value) TID() (page uint32, slot uint16) { return uint32(v.num >> 16), uint16(v.num) }

// Elems returns the fields of a record or the elements of an array, which the
// caller must not change. NULL has none.
func (v Value) Elems() []Value {
	switch v.kind {
	case KindArray:
		return v.Array().Elems
	case KindRecord:
		return unsafe.Slice((*Value)(v.ptr), v.num)
	}
	return nil
}

// Approx places a value on the number line, if its kind has one.
func (v Value) Approx() (float64, bool) {
	switch v.kind {
	case KindInt, KindBool:
		return float64(v.num), true
	case KindFloat:
		return v.Float(), true
	case KindNumeric:
		return v.Decimal().Float64(), true
	}
	return 0, false
}

// Size estimates the bytes of memory that v takes.
func (v Value) Size() int {
	const header = 48 // of a big.Int or an Array
	switch {
	case v.ptr == nil:
		return valueSize
	case v.isString():
		return valueSize + int(v.num)
	case v.kind == KindNumeric:
		return valueSize + header + (*big.Int)(v.ptr).BitLen()/8
	case v.kind == KindArray:
		return valueSize + header + int(v.num)
	}
	return valueSize + sizeOf(v.Elems())
}

func sizeOf(values []Value) int {
	size := 0
	for _, v := range values {
		size += v.Size()
	}
	return size
}

// Clone copies v out of the larger allocations that it may keep alive.
func (v Value) Clone() Value {
	if v.isString() {
		return newString(v.kind, strings.Clone(v.str()))
	}
	if v.kind != KindArray && v.kind != KindRecord {
		return v
	}
	elems := make([]Value, len(v.Elems()))
	for i, elem := range v.Elems() {
		elems[i] = elem.Clone()
	}
	if v.kind == KindRecord {
		return NewRecord(elems)
	}
	return NewShapedArray(v.Array().Dims, elems)
}
