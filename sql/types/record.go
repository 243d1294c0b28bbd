package types

import (
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// NewRecordType returns the type record with known fields, which its output needs.
func NewRecordType(fields []Field) *Type {
	t := *Record
	t.Fields = fields
	t.addArray(Record.Array.OID)
	return &t
}

// FieldOf describes field i of a record of this type, whose value is v. Where
// the type does not know, the field is named by its position and typed by its kind.
func (t *Type) FieldOf(i int, v Value) Field {
	if i < len(t.Fields) && (v.IsNull() || t.Fields[i].Type.Kind == v.kind) {
		return t.Fields[i]
	}
	return Field{Name: "f" + strconv.Itoa(i+1), Type: v.naturalType()}
}

// naturalType returns a type that can print v.
func (v Value) naturalType() *Type {
	if v.kind != KindArray {
		return [...]*Type{
			KindNull: Text, KindBool: Bool, KindInt: Int8, KindFloat: Float8, KindNumeric: Numeric, KindText: Text,
			KindChar: Bpchar, KindTimeTZ: TimeTZ, KindInterval: Interval, KindJSONB: JSONB, KindRecord: Record,
		}[v.kind]
	}
	for _, elem := range v.Elems() {
		if !elem.IsNull() && elem.kind != KindArray {
			return elem.naturalType().Array
		}
	}
	return Text.Array
}

type recordForm struct{}

func errRecordInput() error { return sqlerr.Unsupported("input of anonymous composite types") }

func (recordForm) parse(*Env, *Type, string) (Value, error)       { return Null, errRecordInput() }
func (recordForm) parseBinary(*Env, *Type, []byte) (Value, error) { return Null, errRecordInput() }

var recordEscaper = strings.NewReplacer(`"`, `""`, `\`, `\\`)

func (recordForm) appendText(env *Env, t *Type, dst []byte, v Value) []byte {
	dst = append(dst, '(')
	for i, field := range v.Elems() {
		if i > 0 {
			dst = append(dst, ',')
		}
		if field.IsNull() {
			continue
		}
		text := t.FieldOf(i, field).Type.Format(env, field)
		if text == "" || strings.ContainsAny(text, "\"\\(), \t\n\r\v\f") {
			text = `"` + recordEscaper.Replace(text) + `"`
		}
		dst = append(dst, text...)
	}
	return append(dst, ')')
}

func (recordForm) appendBinary(env *Env, t *Type, dst []byte, v Value) []byte {
	dst = be.AppendUint32(dst, uint32(len(v.Elems())))
	for i, field := range v.Elems() {
		fieldType := t.FieldOf(i, field).Type
		dst = appendCounted(env, fieldType, be.AppendUint32(dst, fieldType.OID), field)
	}
	return dst
}

// appendCounted appends a length, which is -1 for NULL, and the binary form.
func appendCounted(env *Env, t *Type, dst []byte, v Value) []byte {
	dst = append(dst, 0xFF, 0xFF, 0xFF, 0xFF)
	if v.IsNull() {
		return dst
	}
	start := len(dst)
	dst = t.AppendBinary(env, dst, v)
	be.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return dst
}

// anyForm belongs to the pseudo-types, which have no input and print a value by its kind.
type anyForm struct{}

func (anyForm) parse(_ *Env, t *Type, _ string) (Value, error) {
	return Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t)
}

func (f anyForm) parseBinary(env *Env, t *Type, _ []byte) (Value, error) { return f.parse(env, t, "") }

func (anyForm) appendText(env *Env, _ *Type, dst []byte, v Value) []byte {
	return v.naturalType().AppendText(env, dst, v)
}

func (anyForm) appendBinary(env *Env, _ *Type, dst []byte, v Value) []byte {
	return v.naturalType().AppendBinary(env, dst, v)
}
