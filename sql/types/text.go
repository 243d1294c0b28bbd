package types

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// textAsBinary gives a type the binary form that equals its text form.
type textAsBinary struct{}

func (textAsBinary) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	return t.ParseBytes(env, b)
}

func (textAsBinary) appendBinary(env *Env, t *Type, dst []byte, v Value) []byte {
	return t.AppendText(env, dst, v)
}

type textForm struct{ textAsBinary }

func (textForm) parse(_ *Env, t *Type, s string) (Value, error) { return newString(t.Kind, s), nil }

func (textForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(dst, v.Text()...)
}

// MaxNameLen is the most bytes in a value of type name.
const MaxNameLen = 63

type nameForm struct{ textForm }

func (nameForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	end := min(len(s), MaxNameLen)
	for end < len(s) && end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return NewText(s[:end]), nil
}

// charForm is one byte. The zero byte is the empty string, and one above 127 is written in octal.
type charForm struct{}

func (charForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	if b, ok := octalEscape(s); ok && len(s) == 4 {
		return NewByteChar(b), nil
	}
	return NewText(s[:min(len(s), 1)]), nil
}

// NewByteChar returns a value of type "char".
func NewByteChar(b byte) Value {
	if b == 0 {
		return NewText("")
	}
	return NewBytes([]byte{b})
}

// ByteChar returns a value of type "char".
func (v Value) ByteChar() byte {
	if s := v.Text(); s != "" {
		return s[0]
	}
	return 0
}

func (charForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	if b := v.ByteChar(); b >= utf8.RuneSelf {
		return fmt.Appendf(dst, `\%03o`, b)
	}
	return append(dst, v.Text()...)
}

func (charForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, 1); err != nil {
		return Null, err
	}
	return NewByteChar(b[0]), nil
}

func (charForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(dst, v.ByteChar())
}

// octalEscape reads a backslash and three octal digits at the start of s.
func octalEscape(s string) (byte, bool) {
	if len(s) < 4 || s[0] != '\\' {
		return 0, false
	}
	n, err := strconv.ParseUint(s[1:4], 8, 8)
	return byte(n), err == nil
}

type byteaForm struct{}

func (byteaForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	if digits, ok := strings.CutPrefix(s, `\x`); ok {
		return DecodeHex(digits)
	}
	return DecodeEscapes(s)
}

// DecodeEscapes reads a bytea in which a backslash is doubled or begins three octal digits.
func DecodeEscapes(s string) (Value, error) {
	out := make([]byte, 0, len(s))
	for s != "" {
		b, isOctal := octalEscape(s)
		switch {
		case s[0] != '\\':
			out, s = append(out, s[0]), s[1:]
		case isOctal:
			out, s = append(out, b), s[4:]
		case strings.HasPrefix(s, `\\`):
			out, s = append(out, '\\'), s[2:]
		default:
			return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type bytea")
		}
	}
	return NewBytes(out), nil
}

// DecodeHex reads pairs of hexadecimal digits, with optional space between them, as a bytea.
func DecodeHex(s string) (Value, error) {
	out := make([]byte, 0, len(s)/2)
	for s = trimLeadingSpace(s); s != ""; s = trimLeadingSpace(s[2:]) {
		if len(s) == 1 {
			return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
		}
		var err error
		if out, err = hex.AppendDecode(out, []byte(s[:2])); err != nil {
			return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal digit in %+q", s[:2])
		}
	}
	return NewBytes(out), nil
}

func (byteaForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return hex.AppendEncode(append(dst, `\x`...), []byte(v.Text()))
}

func (byteaForm) parseBinary(env *Env, _ *Type, b []byte) (Value, error) {
	return NewText(env.arena().String(b)), nil
}

func (byteaForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return append(dst, v.Text()...)
}

const uuidLen = 16

type uuidForm struct{ byteaForm }

// parse accepts braces around the digits, and a hyphen after any group of four.
func (uuidForm) parse(_ *Env, t *Type, s string) (Value, error) {
	rest := s
	if len(s) >= 2 && s[0] == '{' && s[len(s)-1] == '}' {
		rest = s[1 : len(s)-1]
	}
	var id [uuidLen]byte
	for i := 0; i < uuidLen; i += 2 {
		if i > 0 {
			rest = strings.TrimPrefix(rest, "-")
		}
		if len(rest) < 4 {
			return Null, errSyntax(t, s)
		}
		if _, err := hex.Decode(id[i:], []byte(rest[:4])); err != nil {
			return Null, errSyntax(t, s)
		}
		rest = rest[4:]
	}
	if rest != "" {
		return Null, errSyntax(t, s)
	}
	return NewBytes(id[:]), nil
}

func (uuidForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	var id [uuidLen]byte
	copy(id[:], v.Text())
	for i := 0; i < uuidLen; i += 2 {
		if i >= 4 && i <= 10 {
			dst = append(dst, '-')
		}
		dst = hex.AppendEncode(dst, id[i:i+2])
	}
	return dst
}

func (uuidForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	return NewText(env.arena().String(b)), checkWidth(t, b, uuidLen)
}
