package types

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

type arrayForm struct{}

func (arrayForm) parse(env *Env, t *Type, s string) (Value, error) {
	p := arrayParser{input: s, rest: s, elemDepth: -1}
	dims, err := p.literal()
	if err != nil {
		return Null, err
	}
	for i, elem := range p.elems {
		if !elem.IsNull() {
			if p.elems[i], err = t.Elem.Parse(env, elem.Text()); err != nil {
				return Null, err
			}
		}
	}
	return NewShapedArray(dims, p.elems), nil
}

// arrayParser splits a literal such as [0:1]={a,"b c"} into its elements' texts.
type arrayParser struct {
	input, rest string
	elems       []Value
	lens        [MaxDims]int32 // of the first list that closed at each depth
	elemDepth   int            // the depth of the lists that hold elements, once known
}

func (p *arrayParser) malformed() error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, p.input)
}

func (p *arrayParser) accept(c byte) bool {
	p.rest = trimLeadingSpace(p.rest)
	if p.rest == "" || p.rest[0] != c {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

func (p *arrayParser) literal() ([]Dim, error) {
	declared, err := p.declaredDims()
	if err != nil {
		return nil, err
	}
	if len(declared) > 0 && !p.accept('=') || !p.accept('{') {
		return nil, p.malformed()
	}
	if err := p.list(0); err != nil {
		return nil, err
	}
	dims := make([]Dim, p.elemDepth+1)
	for i := range dims {
		dims[i] = Dim{Lower: 1, Len: p.lens[i]}
	}
	if len(declared) > 0 {
		if !slices.EqualFunc(dims, declared, func(a, b Dim) bool { return a.Len == b.Len }) {
			return nil, p.malformed()
		}
		dims = declared
	}
	if trimLeadingSpace(p.rest) != "" {
		return nil, p.malformed()
	}
	count, err := ElemCount(dims)
	if err == nil && count != len(p.elems) {
		return nil, p.malformed()
	}
	return dims, err
}

func (p *arrayParser) declaredDims() (dims []Dim, err error) {
	for p.accept('[') {
		if len(dims) == MaxDims {
			return nil, errTooManyDims(MaxDims + 1)
		}
		inside, rest, _ := strings.Cut(p.rest, "]")
		first, last, hasLower := strings.Cut(inside, ":")
		if !hasLower {
			first, last = "1", inside
		}
		lower, lowerErr := strconv.ParseInt(first, 10, 32)
		upper, upperErr := strconv.ParseInt(last, 10, 32)
		if lowerErr != nil || upperErr != nil {
			return nil, p.malformed()
		}
		if upper < lower {
			return nil, errSubscript("upper bound cannot be less than lower bound")
		}
		dims, p.rest = append(dims, Dim{Lower: int32(lower), Len: int32(upper - lower + 1)}), rest
	}
	return dims, nil
}

// list reads what follows an opening brace, through the closing one.
func (p *arrayParser) list(depth int) error {
	if depth == MaxDims {
		return errTooManyDims(MaxDims + 1)
	}
	if depth == 0 && p.accept('}') {
		return nil
	}
	count := int32(0)
	for more := true; more; more = p.accept(',') {
		var err error
		if p.accept('{') {
			err = p.list(depth + 1)
		} else {
			err = p.element(depth)
		}
		if err != nil {
			return err
		}
		count++
	}
	if !p.accept('}') || p.lens[depth] != 0 && p.lens[depth] != count {
		return p.malformed()
	}
	p.lens[depth] = count
	return nil
}

func (p *arrayParser) element(depth int) error {
	if p.elemDepth >= 0 && p.elemDepth != depth {
		return p.malformed()
	}
	if len(p.elems) == MaxArrayElems {
		return errArraySize()
	}
	p.elemDepth = depth
	quoted := p.accept('"')
	var text []byte
	kept, escaped := 0, false // kept excludes unquoted trailing space
	for ; p.rest != "" && p.rest[0] != '"' && (quoted || !strings.Contains("{},", p.rest[:1])); p.rest = p.rest[1:] {
		literal := p.rest[0] == '\\' && len(p.rest) > 1
		if literal {
			p.rest, escaped = p.rest[1:], true
		}
		if text = append(text, p.rest[0]); quoted || literal || !isSpace(p.rest[0]) {
			kept = len(text)
		}
	}
	switch {
	case quoted && !p.accept('"') || !quoted && kept == 0:
		return p.malformed()
	case !quoted && !escaped && strings.EqualFold(string(text[:kept]), "null"):
		p.elems = append(p.elems, Null)
	default:
		p.elems = append(p.elems, NewBytes(text[:kept]))
	}
	return nil
}

// AppendDims appends bounds such as [1:2][0:3].
func AppendDims(dst []byte, dims []Dim) []byte {
	for _, dim := range dims {
		dst = fmt.Appendf(dst, "[%d:%d]", dim.Lower, dim.Upper())
	}
	return dst
}

func (arrayForm) appendText(env *Env, t *Type, dst []byte, v Value) []byte {
	a := v.Array()
	if len(a.Elems) == 0 {
		return append(dst, "{}"...)
	}
	if slices.ContainsFunc(a.Dims, func(d Dim) bool { return d.Lower != 1 }) {
		dst = append(AppendDims(dst, a.Dims), '=')
	}
	return appendBraces(env, t.Elem, dst, a.Dims, a.Elems)
}

var arrayEscaper = strings.NewReplacer(`"`, `\"`, `\`, `\\`)

func appendBraces(env *Env, elemType *Type, dst []byte, dims []Dim, elems []Value) []byte {
	if len(dims) == 0 {
		if elems[0].IsNull() {
			return append(dst, "NULL"...)
		}
		text := elemType.Format(env, elems[0])
		if text == "" || strings.EqualFold(text, "null") || strings.ContainsAny(text, "\"\\{}, \t\n\r\v\f") {
			text = `"` + arrayEscaper.Replace(text) + `"`
		}
		return append(dst, text...)
	}
	separator := byte('{')
	for part := range slices.Chunk(elems, len(elems)/int(dims[0].Len)) {
		dst = appendBraces(env, elemType, append(dst, separator), dims[1:], part)
		separator = ','
	}
	return append(dst, '}')
}

func (arrayForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	const header = 12 // dimensions, whether there are NULLs, element type
	if len(b) < header || be.Uint32(b[4:]) > 1 || int64(be.Uint32(b)) > int64(len(b)-header)/8 {
		return Null, errBinary(t)
	}
	if oid := be.Uint32(b[8:]); oid != t.Elem.OID && ByOID(oid) != nil {
		return Null, sqlerr.New(sqlerr.DatatypeMismatch, "binary data has array element type %d instead of expected %d (%s)", oid, t.Elem.OID, t.Elem)
	}
	dims := make([]Dim, be.Uint32(b))
	b = b[header:]
	for i := range dims {
		dims[i], b = Dim{Len: int32(be.Uint32(b)), Lower: int32(be.Uint32(b[4:]))}, b[8:]
	}
	count, err := ElemCount(dims)
	if err != nil {
		return Null, err
	}
	elems, err := parseCounted(env, t, b, count)
	return NewShapedArray(dims, elems), err
}

// parseCounted reads count binary elements, each after its length, which must fill b.
func parseCounted(env *Env, t *Type, b []byte, count int) (elems []Value, err error) {
	for range count {
		if len(b) < 4 {
			return nil, errBinary(t)
		}
		size, elem := int(int32(be.Uint32(b))), Null
		if b = b[4:]; size < -1 || size > len(b) {
			return nil, errBinary(t)
		}
		if size >= 0 {
			if elem, err = t.Elem.ParseBinary(env, b[:size]); err != nil {
				return nil, err
			}
			b = b[size:]
		}
		elems = append(elems, elem)
	}
	if len(b) > 0 {
		return nil, errBinary(t)
	}
	return elems, nil
}

func (arrayForm) appendBinary(env *Env, t *Type, dst []byte, v Value) []byte {
	a := v.Array()
	hasNull := NewBool(slices.ContainsFunc(a.Elems, Value.IsNull))
	dst = be.AppendUint32(be.AppendUint32(be.AppendUint32(dst, uint32(len(a.Dims))), uint32(hasNull.num)), t.Elem.OID)
	for _, dim := range a.Dims {
		dst = be.AppendUint32(be.AppendUint32(dst, uint32(dim.Len)), uint32(dim.Lower))
	}
	for _, elem := range a.Elems {
		dst = appendCounted(env, t.Elem, dst, elem)
	}
	return dst
}

// vectorForm is an array that is written as its elements with spaces between.
type vectorForm struct{ arrayForm }

func (vectorForm) parse(env *Env, t *Type, s string) (Value, error) {
	var elems []Value
	for field := range strings.FieldsSeq(s) {
		elem, err := t.Elem.Parse(env, field)
		if err != nil {
			return Null, err
		}
		elems = append(elems, elem)
	}
	return NewVector(elems), nil
}

// parseBinary refuses what the text form cannot show.
func (f vectorForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	v, err := f.arrayForm.parseBinary(env, t, b)
	if err != nil {
		return Null, err
	}
	if dims := v.Array().Dims; len(dims) > 1 || len(dims) == 1 && dims[0].Lower != 0 || slices.ContainsFunc(v.Elems(), Value.IsNull) {
		return Null, errBinary(t)
	}
	return v, nil
}

func (vectorForm) appendText(env *Env, t *Type, dst []byte, v Value) []byte {
	for i, elem := range v.Elems() {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = t.Elem.AppendText(env, dst, elem)
	}
	return dst
}
