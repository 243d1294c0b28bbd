package builtin

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/jsontree"
)

func init() {
	for _, t := range jsonTypes {
		function("to_$1(anyelement) $1", nil, t).stable().typed(toJSON)
		for _, params := range []string{"()", "(any...)"} {
			function("$1_build_array"+params+" $1", nil, t).stable().takesNulls().typed(buildArray)
			function("$1_build_object"+params+" $1", nil, t).stable().takesNulls().typed(buildObject)
		}
		function("$1_object(text[]) $1", nil, t).typed(objectFromArrays)
		function("$1_object(text[], text[]) $1", nil, t).typed(objectFromArrays)
		aggregate("$1_agg(anyelement) $1", nil, t).stable().takesNulls().typedState(func(f *Func) State { return &jsonState{f: f} })
		aggregate("$1_object_agg(any, any) $1", nil, t).stable().takesNulls().typedState(func(f *Func) State { return &jsonState{f: f} })
	}
	for _, pretty := range []string{"", ", bool"} {
		function("row_to_json(record"+pretty+") json", nil).stable().typed(toJSON)
		function("array_to_json(anyarray"+pretty+") json", nil).stable().typed(toJSON)
	}
}

// finishJSON turns JSON text that we built into a value of type t.
func finishJSON(t *types.Type, text []byte) (value, error) {
	if err := types.CheckSize(int64(len(text))); err != nil {
		return null, err
	}
	if t == types.JSONB {
		return t.Parse(nil, string(text))
	}
	return types.NewBytes(text), nil
}

func toJSON(f *Func, e *env, args []value) (value, error) {
	comma := ","
	if optional(args, 1, null).Bool() {
		comma = ",\n "
	}
	return finishJSON(f.Result, appendJSON(e, nil, f.Args[0], args[0], comma))
}

var wholeHourOffset = regexp.MustCompile(`(T[\d:.]+[-+]\d\d)( BC|$)`)

// appendJSON appends v as JSON, with comma between the outermost items.
func appendJSON(e *env, dst []byte, t *types.Type, v value, comma string) []byte {
	switch v.Kind() {
	case types.KindNull:
		return append(dst, "null"...)
	case types.KindBool:
		return strconv.AppendBool(dst, v.Bool())
	case types.KindArray:
		return appendJSONArray(e, dst, t.ElemType(), dimsOf(v), v.Elems(), comma)
	case types.KindRecord:
		dst = append(dst, '{')
		for i, elem := range v.Elems() {
			if i > 0 {
				dst = append(dst, comma...)
			}
			field := t.FieldOf(i, elem)
			dst = appendJSON(e, append(jsontree.AppendString(dst, field.Name), ':'), field.Type, elem, ",")
		}
		return append(dst, '}')
	}
	if isJSONNumber(t, v) || slices.Contains(jsonTypes, t) {
		return t.AppendText(e, dst, v)
	}
	text := t.Format(e, v)
	if t == types.Timestamp || t == types.TimestampTZ {
		text = wholeHourOffset.ReplaceAllString(strings.Replace(text, " ", "T", 1), "$1:00$2")
	}
	return jsontree.AppendString(dst, text)
}

func isJSONNumber(t *types.Type, v value) bool {
	return slices.Contains(integers, t) || (t == types.Numeric || slices.Contains(floats, t)) && isFinite(v)
}

func appendJSONArray(e *env, dst []byte, elemType *types.Type, dims []types.Dim, elems []value, comma string) []byte {
	switch {
	case len(elems) == 0:
		return append(dst, "[]"...)
	case len(dims) == 0:
		return appendJSON(e, dst, elemType, elems[0], comma)
	}
	before := "["
	for part := range slices.Chunk(elems, len(elems)/int(dims[0].Len)) {
		dst = appendJSONArray(e, append(dst, before...), elemType, dims[1:], part, ",")
		before = comma
	}
	return append(dst, ']')
}

// jsonList is the text between the brackets of an array or an object.
type jsonList []byte

func (l *jsonList) separate() {
	if len(*l) > 0 {
		*l = append(*l, ", "...)
	}
}

func (l *jsonList) addValue(e *env, t *types.Type, v value) error {
	*l = appendJSON(e, *l, t, v, ",")
	return types.CheckSize(int64(len(*l)))
}

// addKey begins a member. PostgreSQL's code for a NULL key varies with the function.
func (l *jsonList) addKey(e *env, t *types.Type, key value, nullCode sqlerr.Code) error {
	switch {
	case key.IsNull():
		return sqlerr.New(nullCode, "null value not allowed for object key")
	case key.Kind() == types.KindArray || key.Kind() == types.KindRecord || slices.Contains(jsonTypes, t):
		return errParameter("key value must be scalar, not array, composite, or json")
	}
	text := appendJSON(e, nil, t, key, "")
	if text[0] != '"' {
		text = jsontree.AppendString(nil, string(text))
	}
	l.separate()
	*l = append(append(*l, text...), " : "...)
	return nil
}

func (l jsonList) finish(t *types.Type, open, closing string) (value, error) {
	return finishJSON(t, slices.Concat([]byte(open), l, []byte(closing)))
}

func buildArray(f *Func, e *env, args []value) (value, error) {
	var list jsonList
	for i, arg := range args {
		list.separate()
		if err := list.addValue(e, f.Args[i], arg); err != nil {
			return null, err
		}
	}
	return list.finish(f.Result, "[", "]")
}

func buildObject(f *Func, e *env, args []value) (value, error) {
	if len(args)%2 != 0 {
		return null, errParameter("argument list must have even number of elements")
	}
	var list jsonList
	for i := 0; i < len(args); i += 2 {
		if err := list.addKey(e, f.Args[i], args[i], sqlerr.InvalidParameterValue); err != nil {
			return null, err
		}
		if err := list.addValue(e, f.Args[i+1], args[i+1]); err != nil {
			return null, err
		}
	}
	return list.finish(f.Result, "{", "}")
}

// objectFromArrays takes keys and values in turn from one array, or in step from two.
func objectFromArrays(f *Func, e *env, args []value) (value, error) {
	keys, dims := args[0].Elems(), dimsOf(args[0])
	values, stride := keys[min(len(keys), 1):], 2
	fits := len(keys)%2 == 0 && (len(dims) < 2 || len(dims) == 2 && dims[1].Len == 2)
	if len(args) == 2 {
		values, stride = args[1].Elems(), 1
		fits = len(keys) == len(values) && len(dims) < 2 && len(dimsOf(args[1])) < 2
	}
	if !fits {
		return null, sqlerr.New(sqlerr.ArraySubscriptError, "array dimensions do not make pairs of keys and values")
	}
	var list jsonList
	for i := 0; i < len(keys); i += stride {
		if err := list.addKey(e, types.Text, keys[i], sqlerr.NullValueNotAllowed); err != nil {
			return null, err
		}
		if err := list.addValue(e, types.Text, values[i]); err != nil {
			return null, err
		}
	}
	return list.finish(f.Result, "{", "}")
}

// jsonState gathers an array, or an object if its aggregate has two arguments.
type jsonState struct {
	f    *Func
	list jsonList
}

func (s *jsonState) Add(e *env, args []value) error {
	if len(args) == 2 {
		if err := s.list.addKey(e, s.f.Args[0], args[0], sqlerr.InvalidParameterValue); err != nil {
			return err
		}
		return s.list.addValue(e, s.f.Args[1], args[1])
	}
	s.list.separate()
	if kind := args[0].Kind(); len(s.list) > 0 && (kind == types.KindArray || kind == types.KindRecord) {
		s.list = append(s.list, "\n "...)
	}
	return s.list.addValue(e, s.f.Args[0], args[0])
}

func (s *jsonState) Result(*env) (value, error) {
	switch {
	case len(s.list) == 0:
		return null, nil
	case len(s.f.Args) == 2:
		return s.list.finish(s.f.Result, "{ ", " }")
	}
	return s.list.finish(s.f.Result, "[", "]")
}

func (s *jsonState) Reset()    { s.list = s.list[:0] }
func (s *jsonState) Size() int { return stateSize + cap(s.list) }
