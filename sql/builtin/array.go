package builtin

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	registerArrayShapes()
	registerArrayEditing()
	registerArraySearching()
	function("array_to_string(anyarray, text) text", nil).stable().typed(arrayToString)
	function("array_to_string(anyarray, text, text) text", nil).stable().takesNulls().typed(arrayToString)
	for _, params := range []string{"(text, text)", "(text, text, text)"} {
		function("string_to_array"+params+" text[]", stringToArray).takesNulls()
		setFunction("string_to_table"+params+" text", elementsOf(stringToArray)).takesNulls()
	}
	setFunction("unnest(anyarray) anyelement", elementsOf(identity))
	setFunction("generate_subscripts(anyarray, int4) int4", generateSubscripts)
	setFunction("generate_subscripts(anyarray, int4, bool) int4", generateSubscripts)
	setFunction("_pg_expandarray(anyarray) (x anyelement, n int4)", func(_ *env, args []value) (RowSource, error) {
		elems := args[0].Elems()
		return rowsOf(len(elems), func(i int, out []value) error {
			out[0], out[1] = elems[i], types.NewInt(int64(i+1))
			return nil
		}), nil
	}).Bind = func(f *Func) {
		f.Columns = []types.Field{{Name: "x", Type: f.Args[0].ElemType()}, f.Columns[1]}
		f.Result = types.NewRecordType(f.Columns)
	}
}

// dimsOf returns the dimensions of an array. NULL has none.
func dimsOf(array value) []types.Dim {
	if array.IsNull() {
		return nil
	}
	return array.Array().Dims
}

// shaped is types.NewShapedArray within the limits.
func shaped(dims []types.Dim, elems []value) (value, error) {
	_, err := types.ElemCount(dims)
	array := types.NewShapedArray(dims, elems)
	return array, cmp.Or(err, types.CheckSize(int64(array.Size())))
}

func registerArrayShapes() {
	for name, bound := range map[string]func(types.Dim) int64{
		"array_length": func(d types.Dim) int64 { return int64(d.Len) },
		"array_lower":  func(d types.Dim) int64 { return int64(d.Lower) },
		"array_upper":  types.Dim.Upper,
	} {
		function(name+"(anyarray, int4) int4", pure2(func(array value, n int64) value {
			if n < 1 || n > int64(len(dimsOf(array))) {
				return null
			}
			return types.NewInt(bound(dimsOf(array)[n-1]))
		}))
	}
	unlessEmpty := func(describe func([]types.Dim) value) CallFunc {
		return pure1(func(array value) value {
			if len(array.Elems()) == 0 {
				return null
			}
			return describe(dimsOf(array))
		})
	}
	function("array_ndims(anyarray) int4", unlessEmpty(func(dims []types.Dim) value { return types.NewInt(int64(len(dims))) }))
	function("array_dims(anyarray) text", unlessEmpty(func(dims []types.Dim) value { return types.NewBytes(types.AppendDims(nil, dims)) }))
	function("cardinality(anyarray) int4", pure1(func(array value) int64 { return int64(len(array.Elems())) }))
}

func generateSubscripts(e *env, args []value) (RowSource, error) {
	dims, n := dimsOf(args[0]), args[1].Int()
	if n < 1 || n > int64(len(dims)) {
		return rowsOf(0, nil), nil
	}
	first, last := types.NewInt(int64(dims[n-1].Lower)), types.NewInt(dims[n-1].Upper())
	if optional(args, 2, null).Bool() {
		return intSeries(e, []value{last, first, types.NewInt(-1)})
	}
	return intSeries(e, []value{first, last})
}

func registerArrayEditing() {
	for _, form := range []struct {
		name, signature string
		call            CallFunc
	}{
		{"array_cat", "($1, $1) $1", try2(arrayCat)},
		{"array_append", "($1, $2) $1", try2(func(array, elem value) (value, error) { return arrayInsert(array, len(array.Elems()), elem) })},
		{"array_prepend", "($2, $1) $1", try2(func(elem, array value) (value, error) { return arrayInsert(array, 0, elem) })},
	} {
		function(form.name+form.signature, form.call, types.AnyCompatibleArray, types.AnyCompatible).takesNulls()
		operator("||"+form.signature, form.call, types.AnyCompatibleArray, types.AnyCompatible).takesNulls()
	}
	function("array_remove(anycompatiblearray, anycompatible) anycompatiblearray", try2(arrayRemove)).takesNulls()
	function("array_replace(anycompatiblearray, anycompatible, anycompatible) anycompatiblearray", try3(arrayReplace)).takesNulls()
	function("array_fill(anyelement, int4[]) anyarray", arrayFill).takesNulls()
	function("array_fill(anyelement, int4[], int4[]) anyarray", arrayFill).takesNulls()
	function("trim_array(anyarray, int4) anyarray", try2(func(array value, n int64) (value, error) {
		first := append(slices.Clone(dimsOf(array)), types.Dim{})[0]
		if n < 0 || n > int64(first.Len) {
			return null, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", first.Len)
		}
		return array.Array().Slice([]value{null}, []value{types.NewInt(first.Upper() - n)}), nil
	}))
}

// listFrom returns elems as a one-dimensional array with the lower bound of another.
func listFrom(array value, elems []value) (value, error) {
	dim := types.Dim{Lower: 1, Len: int32(len(elems))}
	if dims := dimsOf(array); len(dims) > 0 {
		dim.Lower = dims[0].Lower
	}
	return shaped([]types.Dim{dim}, elems)
}

func arrayInsert(array value, at int, elem value) (value, error) {
	if len(dimsOf(array)) > 1 {
		return null, sqlerr.New(sqlerr.DataException, "argument must be empty or one-dimensional array")
	}
	return listFrom(array, slices.Concat(array.Elems()[:at], []value{elem}, array.Elems()[at:]))
}

func arrayCat(a, b value) (value, error) {
	left, right := dimsOf(a), dimsOf(b)
	var dims []types.Dim
	switch {
	case b.IsNull() || len(right) == 0 && !a.IsNull():
		return a, nil
	case len(left) == 0:
		return b, nil
	case slices.Equal(left[1:], right[1:]):
		dims = slices.Clone(left)
		dims[0].Len += right[0].Len
	case slices.Equal(left[1:], right):
		dims = slices.Clone(left)
		dims[0].Len++
	case slices.Equal(left, right[1:]):
		dims = slices.Clone(right)
		dims[0].Len++
	default:
		return null, sqlerr.New(sqlerr.ArraySubscriptError, "cannot concatenate incompatible arrays")
	}
	return shaped(dims, slices.Concat(a.Elems(), b.Elems()))
}

func equalTo(v value) func(value) bool { return func(elem value) bool { return types.Equal(elem, v) } }

func arrayRemove(array, unwanted value) (value, error) {
	switch {
	case array.IsNull():
		return null, nil
	case len(dimsOf(array)) > 1:
		return null, sqlerr.Unsupported("removing elements from multidimensional arrays")
	}
	return listFrom(array, slices.DeleteFunc(slices.Clone(array.Elems()), equalTo(unwanted)))
}

func arrayReplace(array, from, to value) (value, error) {
	if array.IsNull() {
		return null, nil
	}
	elems := slices.Clone(array.Elems())
	for i, elem := range elems {
		if types.Equal(elem, from) {
			elems[i] = to
		}
	}
	return shaped(dimsOf(array), elems)
}

func arrayFill(_ *env, args []value) (value, error) {
	for _, list := range args[1:] {
		switch {
		case list.IsNull() || slices.ContainsFunc(list.Elems(), value.IsNull):
			return null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimensions and lower bounds cannot be null")
		case len(dimsOf(list)) > 1 || len(list.Elems()) != len(args[1].Elems()):
			return null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
		}
	}
	dims := make([]types.Dim, len(args[1].Elems()))
	for i, length := range args[1].Elems() {
		dims[i] = types.Dim{Lower: int32(optional(optional(args, 2, null).Elems(), i, one).Int()), Len: int32(length.Int())}
	}
	count, err := types.ElemCount(dims)
	if err != nil {
		return null, err
	}
	return shaped(dims, slices.Repeat(args[:1], count))
}

func registerArraySearching() {
	contains := pure2(func(a, b value) bool { return sharedCount(b, a) == len(b.Elems()) })
	operator("@>(anyarray, anyarray) bool", contains)
	operator("<@(anyarray, anyarray) bool", swapped(contains))
	operator("&&(anyarray, anyarray) bool", pure2(func(a, b value) bool { return sharedCount(a, b) > 0 }))
	function("array_positions(anycompatiblearray, anycompatible) int4[]", try2(arrayPositions)).takesNulls()
	function("array_position(anycompatiblearray, anycompatible) int4", arrayPosition).takesNulls()
	function("array_position(anycompatiblearray, anycompatible, int4) int4", arrayPosition).takesNulls()
	function("width_bucket(anycompatible, anycompatiblearray) int4", try2(func(x, thresholds value) (int64, error) {
		switch {
		case len(dimsOf(thresholds)) > 1:
			return 0, sqlerr.New(sqlerr.ArraySubscriptError, "thresholds must be one-dimensional array")
		case slices.ContainsFunc(thresholds.Elems(), value.IsNull):
			return 0, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
		}
		bucket, _ := slices.BinarySearchFunc(thresholds.Elems(), x, func(threshold, x value) int { return cmp.Or(types.Compare(threshold, x), -1) })
		return int64(bucket), nil
	}))
}

// sharedCount counts the elements of a that are in b. NULL is in nothing.
func sharedCount(a, b value) (count int) {
	sorted := slices.SortedFunc(slices.Values(b.Elems()), types.Compare)
	for _, elem := range a.Elems() {
		if _, found := slices.BinarySearchFunc(sorted, elem, types.Compare); found && !elem.IsNull() {
			count++
		}
	}
	return count
}

func arrayPositions(array, wanted value) (value, error) {
	switch {
	case array.IsNull():
		return null, nil
	case len(dimsOf(array)) > 1:
		return null, sqlerr.Unsupported("searching for elements in multidimensional arrays")
	}
	var positions []value
	for i, elem := range array.Elems() {
		if types.Equal(elem, wanted) {
			positions = append(positions, types.NewInt(int64(dimsOf(array)[0].Lower)+int64(i)))
		}
	}
	return types.NewArray(positions), nil
}

func arrayPosition(_ *env, args []value) (value, error) {
	positions, err := arrayPositions(args[0], args[1])
	if err == nil && len(args) > 2 && args[2].IsNull() && len(args[0].Elems()) > 0 && (!args[1].IsNull() || len(positions.Elems()) > 0) {
		return null, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
	}
	for _, position := range positions.Elems() {
		if len(args) == 2 || position.Int() >= args[2].Int() {
			return position, nil
		}
	}
	return null, err
}

func arrayToString(f *Func, e *env, args []value) (value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return null, nil
	}
	var parts []string
	for _, elem := range args[0].Elems() {
		if !elem.IsNull() {
			parts = append(parts, f.Args[0].ElemType().Format(e, elem))
		} else if forNull := optional(args, 2, null); !forNull.IsNull() {
			parts = append(parts, forNull.Text())
		}
	}
	return joinedWith(args[1].Text(), parts)
}

func stringToArray(_ *env, args []value) (value, error) {
	s, separator := args[0].Text(), args[1].Text()
	var fields []string
	switch {
	case args[0].IsNull():
		return null, nil
	case s == "":
	case separator == "" && !args[1].IsNull():
		fields = []string{s}
	default:
		fields = strings.SplitN(s, separator, types.MaxArrayElems+1)
	}
	elems := make([]value, len(fields))
	for i, field := range fields {
		if text := types.NewText(field); !types.Equal(text, optional(args, 2, null)) {
			elems[i] = text
		}
	}
	return listFrom(null, elems)
}
