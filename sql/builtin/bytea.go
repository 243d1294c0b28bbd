package builtin

import (
	"crypto/md5"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"hash"
	"math/bits"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	md5Hex := pure1(func(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) })
	function("md5(text) text", md5Hex)
	function("md5(bytea) text", md5Hex)
	for name, newHash := range map[string]func() hash.Hash{"sha224": sha256.New224, "sha256": sha256.New, "sha384": sha512.New384, "sha512": sha512.New} {
		function(name+"(bytea) bytea", pure1(func(s string) string {
			h := newHash()
			h.Write([]byte(s))
			return string(h.Sum(nil))
		}))
	}
	function("encode(bytea, text) text", try2(encode))
	function("decode(text, text) bytea", try2(decode))
	function("convert_from(bytea, name) text", try2(convertFrom)).stable()
	function("convert_to(text, name) bytea", try2(convertTo)).stable()
	function("bit_count(bytea) int8", pure1(func(s string) (count int64) {
		for i := range len(s) {
			count += int64(bits.OnesCount8(s[i]))
		}
		return count
	}))
	registerBitFields("byte", types.Int4, 8)
	registerBitFields("bit", types.Int8, 1)
}

// registerBitFields registers the functions that get and set the n-th field of so many bits.
func registerBitFields(name string, index *types.Type, width int64) {
	mask := byte(1<<width - 1)
	locate := func(s string, n int64) (at, shift int64, err error) {
		if count := 8 * int64(len(s)) / width; n < 0 || n >= count {
			return 0, 0, sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", n, count-1)
		}
		return n * width / 8, n * width % 8, nil
	}
	function("get_"+name+"(bytea, $1) int4", try2(func(s string, n int64) (int64, error) {
		at, shift, err := locate(s, n)
		if err != nil {
			return 0, err
		}
		return int64(s[at] >> shift & mask), nil
	}), index)
	function("set_"+name+"(bytea, $1, int4) bytea", try3(func(s string, n, field int64) (string, error) {
		at, shift, err := locate(s, n)
		if err != nil {
			return "", err
		}
		if width == 1 && field&1 != field {
			return "", errParameter("new bit must be 0 or 1")
		}
		b := []byte(s)
		b[at] = b[at]&^(mask<<shift) | byte(field)<<shift
		return string(b), nil
	}), index)
}

func encode(s, format string) (value, error) {
	if err := types.CheckSize(2 * int64(len(s))); err != nil {
		return null, err
	}
	var out []byte
	switch lower(format) {
	case "hex":
		out = hex.AppendEncode(out, []byte(s))
	case "base64":
		const line = 57 // bytes, which become 76 characters
		for ; len(s) >= line; s = s[line:] {
			out = append(base64.StdEncoding.AppendEncode(out, []byte(s[:line])), '\n')
		}
		out = base64.StdEncoding.AppendEncode(out, []byte(s))
	case "escape":
		for _, c := range []byte(strings.ReplaceAll(s, `\`, `\\`)) {
			if c == 0 || c > 127 {
				out = fmt.Appendf(out, `\%03o`, c)
			} else {
				out = append(out, c)
			}
		}
	default:
		return null, errParameter(`unrecognized encoding: "%s"`, format)
	}
	return types.NewBytes(out), nil
}

func decode(s, format string) (value, error) {
	switch lower(format) {
	case "hex":
		return types.DecodeHex(s)
	case "base64":
		b, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(s), ""))
		if err != nil {
			return null, errParameter("invalid base64 sequence")
		}
		return types.NewBytes(b), nil
	case "escape":
		return types.DecodeEscapes(s)
	}
	return null, errParameter(`unrecognized encoding: "%s"`, format)
}

// charset returns the table of a one-byte encoding, or nil for UTF-8.
func charset(name string) (*charmap.Charmap, error) {
	switch strings.NewReplacer("-", "", "_", "").Replace(lower(name)) {
	case "utf8", "unicode", "sqlascii":
		return nil, nil
	case "latin1", "iso88591":
		return charmap.ISO8859_1, nil
	case "win1252", "windows1252":
		return charmap.Windows1252, nil
	}
	return nil, errParameter(`invalid encoding name "%s"`, name)
}

func convertFrom(s, encoding string) (string, error) {
	table, err := charset(encoding)
	if table != nil {
		s, err = table.NewDecoder().String(s)
	}
	if err != nil {
		return "", err
	}
	return s, types.CheckEncoding(s)
}

func convertTo(s, encoding string) (string, error) {
	table, err := charset(encoding)
	if table == nil {
		return s, err
	}
	if s, err = table.NewEncoder().String(s); err != nil {
		return "", sqlerr.New(sqlerr.UntranslatableCharacter, `a character has no equivalent in encoding "%s"`, encoding)
	}
	return s, nil
}

// asLatin1 turns each byte into one character, so that text functions can work on a bytea.
func asLatin1(s string) string {
	text, _ := charmap.ISO8859_1.NewDecoder().String(s) // every byte is a character
	return text
}

func fromLatin1(text string) string {
	s, _ := charmap.ISO8859_1.NewEncoder().String(text)
	return s
}
