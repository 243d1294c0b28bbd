// Package charset converts between UTF-8, in which all text is stored, and a client's encoding.
//
// It is part of the engine's inside, not of the offered Go API.
package charset

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Encoding is a client encoding. The zero value is UTF-8.
type Encoding struct {
	name  string
	table *charmap.Charmap // nil if bytes pass as they are
}

// Names lists the encodings, as PostgreSQL spells them.
var Names = []string{"UTF8", "LATIN1", "WIN1252", "SQL_ASCII"}

// Lookup finds an encoding by any of its names, ignoring case and punctuation.
func Lookup(name string) (Encoding, bool) {
	switch strings.Map(nameRune, name) {
	case "utf8", "unicode":
		return Encoding{}, true
	case "sqlascii":
		return Encoding{name: "SQL_ASCII"}, true
	case "latin1", "iso88591":
		return Encoding{"LATIN1", charmap.ISO8859_1}, true
	case "win1252", "windows1252":
		return Encoding{"WIN1252", charmap.Windows1252}, true
	}
	return Encoding{}, false
}

func nameRune(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) {
		return unicode.ToLower(r)
	}
	return -1
}

func (e Encoding) String() string {
	if e.name == "" {
		return "UTF8"
	}
	return e.name
}

// Converts reports whether the encoding differs from UTF-8.
func (e Encoding) Converts() bool { return e.table != nil }

// Decode returns a client's text in UTF-8: src itself if there is nothing to convert. It does not validate UTF-8.
func (e Encoding) Decode(src []byte) ([]byte, error) {
	if e.table == nil {
		return src, nil
	}
	dst := make([]byte, 0, len(src)+len(src)/8)
	for _, b := range src {
		r := e.table.DecodeByte(b)
		if r == utf8.RuneError {
			return nil, untranslatable([]byte{b}, e.name, "UTF8")
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst, nil
}

// EncodeTail converts text[from:] to the client's encoding in place, which never makes it longer.
func (e Encoding) EncodeTail(text []byte, from int) ([]byte, error) {
	if e.table == nil {
		return text, nil
	}
	out := text[:from]
	for rest := text[from:]; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		b, ok := e.table.EncodeRune(r)
		if !ok {
			return nil, untranslatable(rest[:size], "UTF8", e.name)
		}
		out, rest = append(out, b), rest[size:]
	}
	return out, nil
}

// EncodeLossy converts a message or a name, which must be sent whatever it holds, with ? for what cannot be.
func (e Encoding) EncodeLossy(text string) string {
	if e.table == nil {
		return strings.ToValidUTF8(text, "?")
	}
	out := make([]byte, 0, len(text))
	for _, r := range text {
		b, ok := e.table.EncodeRune(r)
		if !ok {
			b = '?'
		}
		out = append(out, b)
	}
	return string(out)
}

// Validate refuses text that is not UTF-8.
func Validate(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	for {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": %#x`, text[:1])
		}
		text = text[size:]
	}
}

func untranslatable(char []byte, from, to string) error {
	return sqlerr.New(sqlerr.UntranslatableCharacter,
		"character with byte sequence % #x in encoding %q has no equivalent in encoding %q", char, from, to)
}
