package types

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Compare orders two values of one kind. NULL equals NULL and sorts last, and
// NaN equals NaN and sorts after every number. Text sorts by its bytes.
func Compare(a, b Value) int {
	if a.kind != b.kind {
		return cmp.Compare(a.kind-1, b.kind-1) // KindNull wraps round to the end
	}
	switch a.kind {
	case KindInt, KindBool, KindNull:
		return cmp.Compare(a.num, b.num)
	case KindText:
		return strings.Compare(a.str(), b.str())
	case KindChar:
		return strings.Compare(a.Unpadded(), b.Unpadded())
	case KindNumeric:
		if a.aux == b.aux && a.ptr == nil && b.ptr == nil {
			return cmp.Compare(a.num, b.num)
		}
		return a.Decimal().Cmp(b.Decimal())
	case KindFloat:
		return cmp.Compare(floatRank(a.Float()), floatRank(b.Float()))
	case KindRecord:
		return slices.CompareFunc(a.Elems(), b.Elems(), Compare)
	}
	var x, y [64]byte
	return bytes.Compare(AppendKey(x[:0], a, Order{}), AppendKey(y[:0], b, Order{}))
}

// Equal reports whether Compare gives zero.
func Equal(a, b Value) bool {
	switch {
	case a.kind != b.kind:
		return false
	case a.kind == KindInt:
		return a.num == b.num
	case a.kind == KindText:
		return a.str() == b.str()
	}
	return Compare(a, b) == 0
}

// Identical reports whether two values are stored alike: 1.0 and 1.00 are not.
func Identical(a, b Value) bool {
	switch {
	case a.kind != b.kind:
		return false
	case a.isString():
		return a.str() == b.str()
	case a.ptr == nil && b.ptr == nil:
		return a.num == b.num && a.aux == b.aux
	}
	return bytes.Equal(AppendValue(nil, a), AppendValue(nil, b))
}

// floatRank maps floats to integers of the same order, with one zero and one NaN.
func floatRank(f float64) uint64 {
	switch {
	case math.IsNaN(f):
		return math.MaxUint64
	case f < 0:
		return ^math.Float64bits(f)
	}
	return math.Float64bits(f) | 1<<63
}

// Hash mixes v into seed. Equal values hash alike.
func Hash(seed uint64, v Value) uint64 {
	switch v.kind {
	case KindNull:
		return mix(^seed, 0)
	case KindInt, KindBool:
		return mix(seed, uint64(v.num))
	case KindText:
		return mix(seed, xxhash.Sum64String(v.str()))
	case KindChar:
		return mix(seed, xxhash.Sum64String(v.Unpadded()))
	case KindFloat:
		return mix(seed, floatRank(v.Float()))
	case KindNumeric:
		if small, large, scale := v.Decimal().Trim().Parts(); large == nil {
			return mix(seed+uint64(scale), uint64(small))
		}
	}
	var buf [64]byte
	return mix(seed, xxhash.Sum64(AppendKey(buf[:0], v, Order{})))
}

// mix multiplies twice and folds each 128-bit product, so every input bit reaches every output bit.
func mix(seed, word uint64) uint64 {
	hi, lo := bits.Mul64(word^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
	hi, lo = bits.Mul64(hi^lo^seed, 0xe7037ed1a0b428db)
	return hi ^ lo
}
