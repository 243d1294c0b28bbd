package types

import (
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Category groups the types among which a call may be resolved, as pg_type.typcategory does.
type Category byte

// The categories of type.
const (
	CategoryArray     Category = 'A'
	CategoryBoolean   Category = 'B'
	CategoryComposite Category = 'C'
	CategoryDateTime  Category = 'D'
	CategoryEnum      Category = 'E'
	CategoryNumeric   Category = 'N'
	CategoryPseudo    Category = 'P'
	CategoryString    Category = 'S'
	CategoryTimespan  Category = 'T'
	CategoryUser      Category = 'U'
	CategoryUnknown   Category = 'X'
	CategoryInternal  Category = 'Z'
)

// Type is an immutable SQL type. Its modifier, such as the n of varchar(n), travels
// beside it as an int32. Enums and records are made at run time, so two types are
// the same when their OIDs are.
type Type struct {
	OID       uint32
	Name      string // as in pg_type: int4
	SQLName   string // as in messages: integer
	Category  Category
	Preferred bool  // wins ties within its category
	Len       int16 // pg_type.typlen
	Kind      Kind

	Elem   *Type       // of an array
	Array  *Type       // the array of this type, if there is one
	Fields []Field     // of a record, if they are known
	Labels []EnumLabel // of an enum, in order

	form form
}

// Field is a named part of a record.
type Field struct {
	Name string
	Type *Type
}

// form is the text and binary representation of a type's values, none of which is NULL.
type form interface {
	parse(env *Env, t *Type, s string) (Value, error)
	appendText(env *Env, t *Type, dst []byte, v Value) []byte
	parseBinary(env *Env, t *Type, b []byte) (Value, error)
	appendBinary(env *Env, t *Type, dst []byte, v Value) []byte
}

func (t *Type) String() string { return t.SQLName }

// IsArray reports whether the type has elements.
func (t *Type) IsArray() bool { return t.Elem != nil }

// IsPseudo reports whether the type cannot be a column's.
func (t *Type) IsPseudo() bool { return t.Category == CategoryPseudo || t == Unknown }

// IsPolymorphic reports whether the type stands for whichever one a call's arguments have.
func (t *Type) IsPolymorphic() bool {
	switch t {
	case AnyElement, AnyArray, AnyNonArray, AnyEnum, AnyCompatible, AnyCompatibleArray:
		return true
	}
	return false
}

// Comparable reports whether the type has an equality and an order.
func (t *Type) Comparable() bool {
	if t.IsArray() {
		return t.Elem.Comparable()
	}
	return t != JSON && t != Void
}

// Collatable reports whether COLLATE applies to the type.
func (t *Type) Collatable() bool {
	if t.IsArray() {
		return t.Elem.Collatable()
	}
	return t.Category == CategoryString || t == NodeTree
}

// Parse reads the text form of a value from valid UTF-8. The value may point into s.
func (t *Type) Parse(env *Env, s string) (Value, error) { return t.form.parse(env, t, s) }

// ParseBytes is Parse for bytes from a client: it checks the encoding and does not keep b.
func (t *Type) ParseBytes(env *Env, b []byte) (Value, error) {
	s := unsafe.String(unsafe.SliceData(b), len(b))
	if t.Kind == KindInt || t.Kind == KindNumeric {
		// These keep nothing of their input, and accept only valid text.
		if t.Category == CategoryNumeric && !t.IsReg() {
			if v, err := t.form.parse(env, t, s); err == nil {
				return v, nil
			}
		}
	}
	if err := CheckEncoding(s); err != nil {
		return Null, err
	}
	return t.form.parse(env, t, env.arena().String(b))
}

// ParseBinary reads the binary form of a value. It does not keep b.
func (t *Type) ParseBinary(env *Env, b []byte) (Value, error) { return t.form.parseBinary(env, t, b) }

// AppendText appends the text form of v, which must not be NULL.
func (t *Type) AppendText(env *Env, dst []byte, v Value) []byte {
	return t.form.appendText(env, t, dst, v)
}

// AppendBinary appends the binary form of v, which must not be NULL.
func (t *Type) AppendBinary(env *Env, dst []byte, v Value) []byte {
	return t.form.appendBinary(env, t, dst, v)
}

// Format returns the text form of v, or "null", as messages show it.
func (t *Type) Format(env *Env, v Value) string {
	switch {
	case v.IsNull():
		return "null"
	case t.Category == CategoryString:
		return v.Text()
	}
	return string(t.AppendText(env, nil, v))
}

// CheckEncoding refuses what is not UTF-8, and the zero byte.
func CheckEncoding(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, s[0])
		}
		s = s[size:]
	}
}

func errSyntax(t *Type, s string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t, s)
}

func errBinary(t *Type) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format for type %s", t)
}

// checkWidth reports a binary value of the wrong size with PostgreSQL's codes.
func checkWidth(t *Type, b []byte, width int) error {
	switch {
	case len(b) < width:
		return sqlerr.New(sqlerr.ProtocolViolation, "insufficient data left in message")
	case len(b) > width:
		return errBinary(t)
	}
	return nil
}

func isSpace(c byte) bool { return c == ' ' || c-'\t' <= '\r'-'\t' }

func trimLeadingSpace(s string) string {
	for len(s) > 0 && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

func trimSpace(s string) string {
	for len(s) > 0 && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return trimLeadingSpace(s)
}
