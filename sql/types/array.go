package types

import (
	"math"
	"slices"
	"unsafe"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// The limits on an array.
const (
	MaxDims       = 6
	MaxArrayElems = MaxValueSize / valueSize
)

// Array is an immutable array. An empty one has no dimensions.
type Array struct {
	Dims  []Dim
	Elems []Value // the last subscript varies fastest
}

// Dim is the range of one subscript.
type Dim struct {
	Lower, Len int32
}

// Upper returns the last subscript.
func (d Dim) Upper() int64 { return int64(d.Lower) + int64(d.Len) - 1 }

// NewArray returns a one-dimensional array that counts from 1, and takes elems over.
func NewArray(elems []Value) Value {
	return NewShapedArray([]Dim{{Lower: 1, Len: int32(len(elems))}}, elems)
}

// NewVector is NewArray counting from 0, for int2vector and oidvector.
func NewVector(elems []Value) Value { return NewShapedArray([]Dim{{Len: int32(len(elems))}}, elems) }

// NewShapedArray returns an array whose elements fill dims, and takes both over.
func NewShapedArray(dims []Dim, elems []Value) Value {
	if len(elems) == 0 {
		dims = nil
	}
	return Value{kind: KindArray, ptr: unsafe.Pointer(&Array{Dims: dims, Elems: elems}), num: int64(sizeOf(elems))}
}

// Array returns an array.
func (v Value) Array() *Array { return (*Array)(v.ptr) }

// ElemCount returns the number of elements that fill dims, or refuses an array past the limits.
func ElemCount(dims []Dim) (int, error) {
	if len(dims) > MaxDims {
		return 0, errTooManyDims(len(dims))
	}
	count := min(len(dims), 1)
	for _, dim := range dims {
		if count *= int(dim.Len); count < 0 || count > MaxArrayElems {
			return 0, errArraySize()
		}
		if dim.Upper() >= math.MaxInt32 {
			return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "array lower bound is too large: %d", dim.Lower)
		}
	}
	return count, nil
}

func errTooManyDims(n int) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", n, MaxDims)
}

func errArraySize() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayElems)
}

func errSubscript(message string) error { return sqlerr.New(sqlerr.ArraySubscriptError, "%s", message) }

// StackArrays joins arrays of one shape along a new first dimension, as ARRAY[a, b] does.
func StackArrays(subarrays []Value) (Value, error) {
	var inner []Dim
	var elems []Value
	size := 0
	for i, sub := range subarrays {
		var dims []Dim
		if !sub.IsNull() {
			dims = sub.Array().Dims
		}
		if i > 0 && !slices.Equal(dims, inner) {
			return Null, errSubscript("multidimensional arrays must have array expressions with matching dimensions")
		}
		if size += sub.Size(); size > MaxValueSize {
			return Null, errArraySize()
		}
		inner, elems = dims, append(elems, sub.Elems()...)
	}
	dims := append([]Dim{{Lower: 1, Len: int32(len(subarrays))}}, inner...)
	_, err := ElemCount(dims)
	return NewShapedArray(dims, elems), err
}

// At returns an element, or NULL if the subscripts name none.
func (a *Array) At(subscripts []int64) Value {
	if i, ok := a.index(subscripts); ok {
		return a.Elems[i]
	}
	return Null
}

func (a *Array) index(subscripts []int64) (int, bool) {
	if len(subscripts) != len(a.Dims) || len(a.Dims) == 0 {
		return 0, false
	}
	index := 0
	for i, dim := range a.Dims {
		if subscripts[i] < int64(dim.Lower) || subscripts[i] > dim.Upper() {
			return 0, false
		}
		index = index*int(dim.Len) + int(subscripts[i]-int64(dim.Lower))
	}
	return index, true
}

// Slice returns the part of the array within the bounds, of which a NULL one is open.
func (a *Array) Slice(lower, upper []Value) Value {
	if len(lower) > len(a.Dims) {
		return NewArray(nil)
	}
	box, dims := make([]Dim, len(a.Dims)), make([]Dim, len(a.Dims))
	for i, dim := range a.Dims {
		first, last := bounds(dim, lower, upper, i)
		first, last = max(first, int64(dim.Lower)), min(last, dim.Upper())
		if first > last {
			return NewArray(nil)
		}
		box[i] = Dim{Lower: int32(first), Len: int32(last - first + 1)}
		dims[i] = Dim{Lower: 1, Len: box[i].Len}
	}
	var elems []Value
	a.eachIn(box, 0, 0, func(index int) { elems = append(elems, a.Elems[index]) })
	return NewShapedArray(dims, elems)
}

// bounds returns the i-th bounds of a slice, with dim's own where they are open.
func bounds(dim Dim, lower, upper []Value, i int) (first, last int64) {
	first, last = int64(dim.Lower), dim.Upper()
	if i < len(lower) && !lower[i].IsNull() {
		first = lower[i].Int()
	}
	if i < len(upper) && !upper[i].IsNull() {
		last = upper[i].Int()
	}
	return first, last
}

// eachIn visits the index of each element in box, which lies within the array.
func (a *Array) eachIn(box []Dim, depth, index int, visit func(index int)) {
	if depth == len(box) {
		visit(index)
		return
	}
	first := index*int(a.Dims[depth].Len) + int(box[depth].Lower) - int(a.Dims[depth].Lower)
	for i := range int(box[depth].Len) {
		a.eachIn(box, depth+1, first+i, visit)
	}
}

// SetElement returns array, which may be NULL, with one element replaced or added.
func SetElement(array Value, subscripts []int64, elem Value) (Value, error) {
	if len(array.Elems()) > 0 && len(subscripts) != len(array.Array().Dims) {
		return Null, errSubscript("wrong number of array subscripts")
	}
	at := make([]Value, len(subscripts))
	for i, subscript := range subscripts {
		at[i] = NewInt(subscript)
	}
	return SetSlice(array, at, at, NewArray([]Value{elem}))
}

// SetSlice returns array, which may be NULL, with the elements within the bounds
// taken from source. Only an empty or one-dimensional array grows.
func SetSlice(array Value, lower, upper []Value, source Value) (Value, error) {
	if source.IsNull() {
		return array, nil
	}
	old := &Array{}
	if !array.IsNull() {
		old = array.Array()
	}
	box, err := old.assignedBox(lower, upper)
	if err != nil {
		return Null, err
	}
	count, err := ElemCount(box)
	if err != nil {
		return Null, err
	}
	grown, err := old.grownTo(box)
	if err != nil {
		return Null, err
	}
	next := source.Elems()
	if len(next) < count {
		return Null, errSubscript("source array too small")
	}
	grown.eachIn(box, 0, 0, func(index int) { grown.Elems[index], next = next[0], next[1:] })
	return NewShapedArray(grown.Dims, grown.Elems), nil
}

func (a *Array) assignedBox(lower, upper []Value) ([]Dim, error) {
	box := slices.Clone(a.Dims)
	switch {
	case len(box) == 0 && (slices.ContainsFunc(lower, Value.IsNull) || slices.ContainsFunc(upper, Value.IsNull)):
		return nil, errSubscript("array slice subscript must provide both boundaries")
	case len(box) == 0:
		box = make([]Dim, len(lower))
	case len(lower) > len(box):
		return nil, errSubscript("wrong number of array subscripts")
	}
	for i := range box {
		first, last := bounds(box[i], lower, upper, i)
		if first > last {
			return nil, errSubscript("upper bound cannot be less than lower bound")
		}
		box[i] = Dim{Lower: int32(first), Len: int32(min(last-first+1, math.MaxInt32))}
	}
	return box, nil
}

// grownTo returns a copy of the array that covers box, padded with NULLs.
func (a *Array) grownTo(box []Dim) (*Array, error) {
	dims, shift := box, 0
	if len(a.Dims) > 0 {
		dims = make([]Dim, len(box))
		for i, dim := range a.Dims {
			first, last := min(dim.Lower, box[i].Lower), max(dim.Upper(), box[i].Upper())
			dims[i] = Dim{Lower: first, Len: int32(min(last-int64(first)+1, math.MaxInt32))}
		}
		if len(dims) > 1 && !slices.Equal(dims, a.Dims) {
			return nil, errSubscript("array subscript out of range")
		}
		shift = int(a.Dims[0].Lower) - int(dims[0].Lower)
	}
	count, err := ElemCount(dims)
	if err != nil {
		return nil, err
	}
	grown := &Array{Dims: dims, Elems: make([]Value, count)}
	copy(grown.Elems[shift:], a.Elems)
	return grown, nil
}

// MapArray returns an array of the same shape with f applied to each element that is not NULL.
func MapArray(array Value, f func(Value) (Value, error)) (Value, error) {
	elems, size := slices.Clone(array.Elems()), 0
	for i, elem := range elems {
		if elem.IsNull() {
			continue
		}
		var err error
		if elems[i], err = f(elem); err != nil {
			return Null, err
		}
		if size += elems[i].Size(); size > MaxValueSize {
			return Null, CheckSize(int64(size))
		}
	}
	return NewShapedArray(array.Array().Dims, elems), nil
}

// ElemType returns the type of an array's elements, which is anyelement if the array's own is not known.
func (t *Type) ElemType() *Type {
	if t.Elem == nil {
		return AnyElement
	}
	return t.Elem
}
