package types

import (
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/jsontree"
)

type jsonForm struct{ textForm }

func (jsonForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	return NewText(s), jsontree.Validate(s)
}

// jsonbForm keeps a document as its canonical text, so output costs nothing and each operator parses it.
type jsonbForm struct{ textForm }

const jsonbWireVersion = 1

func (jsonbForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	doc, err := jsontree.Parse(s)
	if err == nil {
		err = doc.Normalize()
	}
	if err != nil {
		return Null, err
	}
	return NewJSONB(string(doc.Append(nil, jsontree.Canonical))), nil
}

// NewJSONB returns a jsonb from canonical text, such as the source of a part of another.
func NewJSONB(canonical string) Value { return newString(KindJSONB, canonical) }

func (jsonbForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	if len(b) == 0 || b[0] != jsonbWireVersion {
		return Null, sqlerr.New(sqlerr.InvalidBinaryRepresentation, "unsupported jsonb version number")
	}
	return t.ParseBytes(env, b[1:])
}

func (jsonbForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(append(dst, jsonbWireVersion), v.Text()...)
}

// appendJSONBKey follows PostgreSQL, which sorts a lone scalar as if it were
// in an array: after the empty array, and before any other.
func appendJSONBKey(dst []byte, canonical string) []byte {
	doc, err := jsontree.Parse(canonical)
	if err != nil || doc.Kind == jsontree.Array && len(doc.Items) == 0 {
		return append(dst, keyValue)
	}
	return appendNodeKey(dst, doc)
}

func appendNodeKey(dst []byte, n *jsontree.Node) []byte {
	dst = append(dst, keyValue+1+byte(n.Kind))
	switch {
	case n.Kind == jsontree.Number:
		return appendDecimalKey(dst, n.Decimal())
	case n.IsScalar():
		return appendStringKey(dst, n.Text)
	}
	dst = appendIntKey(dst, int64(len(n.Items)))
	for i := range n.Items {
		if n.Kind == jsontree.Object {
			dst = appendStringKey(dst, n.Items[i].Key)
		}
		dst = appendNodeKey(dst, &n.Items[i])
	}
	return dst
}
