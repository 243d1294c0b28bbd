package builtin

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	registerLengths()
	registerSlicing(types.Text, characters)
	registerSlicing(types.Bytea, octets)
	registerTrimming()
	function("lower(text) text", pure1(lower))
	function("upper(text) text", pure1(upper))
	function("initcap(text) text", pure1(initcap))
	function("strpos(text, text) int4", pure2(characters.position))
	function("starts_with(text, text) bool", pure2(strings.HasPrefix))
	operator("^@(text, text) bool", pure2(strings.HasPrefix))
	function("left(text, int4) text", pure2(func(s string, n int64) string { return s[:splitPoint(s, n)] }))
	function("right(text, int4) text", pure2(func(s string, n int64) string {
		if n == 0 {
			return ""
		}
		return s[splitPoint(s, -n):]
	}))
	function("reverse(text) text", pure1(func(s string) string {
		runes := []rune(s)
		slices.Reverse(runes)
		return string(runes)
	}))
	function("repeat(text, int4) text", try2(func(s string, n int64) (string, error) {
		if err := types.CheckSize(int64(len(s)) * n); err != nil || n < 0 {
			return "", err
		}
		return strings.Repeat(s, int(n)), nil
	}))
	function("replace(text, text, text) text", try3(replace))
	function("translate(text, text, text) text", try3(translate))
	function("split_part(text, text, int4) text", try3(splitPart))
	function("ascii(text) int4", func(_ *env, args []value) (value, error) {
		for _, r := range args[0].Text() {
			return types.NewInt(int64(r)), nil
		}
		return types.NewInt(0), nil
	})
	function("chr(int4) text", try1(chr))
}

func registerLengths() {
	bytes := pure1(func(s string) int64 { return int64(len(s)) })
	for _, name := range []string{"length", "char_length", "character_length"} {
		function(name+"(text) int4", pure1(func(s string) int64 { return int64(utf8.RuneCountInString(s)) }))
		function(name+"(bpchar) int4", pure1(func(v value) int64 { return int64(utf8.RuneCountInString(v.Unpadded())) }))
	}
	function("length(bytea) int4", bytes)
	function("octet_length(bpchar) int4", bytes)
	for _, t := range []*types.Type{types.Text, types.Bytea} {
		function("octet_length($1) int4", bytes, t)
		function("bit_length($1) int4", pure1(func(s string) int64 { return 8 * int64(len(s)) }), t)
	}
}

// measure is the unit in which a string is counted.
type measure bool

const (
	characters measure = true
	octets     measure = false
)

// offset returns the byte position after n units, within s.
func (m measure) offset(s string, n int64) int {
	n = min(max(n, 0), int64(len(s)))
	if m == characters {
		return types.CharOffset(s, int(n))
	}
	return int(n)
}

func (m measure) length(s string) int64 {
	if m == characters {
		return int64(utf8.RuneCountInString(s))
	}
	return int64(len(s))
}

func (m measure) position(s, part string) int64 {
	at := strings.Index(s, part)
	if at < 0 {
		return 0
	}
	return m.length(s[:at]) + 1
}

func errNegativeLength() error {
	return sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
}

func (m measure) substring(_ *env, args []value) (value, error) {
	s, skipped, length := args[0].Text(), args[1].Int()-1, optional(args, 2, types.NewInt(math.MaxInt64/2)).Int()
	if length < 0 {
		return null, errNegativeLength()
	}
	s = s[m.offset(s, skipped):]
	return types.NewText(s[:m.offset(s, length+min(skipped, 0))]), nil
}

func (m measure) overlay(_ *env, args []value) (value, error) {
	s, inserted, start := args[0].Text(), args[1].Text(), args[2].Int()
	end := start + optional(args, 3, types.NewInt(m.length(inserted))).Int()
	switch {
	case start <= 0:
		return null, errNegativeLength()
	case !types.Int4.Holds(end):
		return null, errOutOfRange(types.Int4)
	}
	return joined(s[:m.offset(s, start-1)], inserted, s[m.offset(s, end-1):])
}

// joined concatenates strings, within the limit on a value's size.
func joined(parts ...string) (value, error) { return joinedWith("", parts) }

func joinedWith(separator string, parts []string) (value, error) {
	size := int64(len(separator)) * int64(len(parts))
	for _, part := range parts {
		size += int64(len(part))
	}
	if err := types.CheckSize(size); err != nil {
		return null, err
	}
	return types.NewText(strings.Join(parts, separator)), nil
}

func registerSlicing(t *types.Type, m measure) {
	for _, name := range []string{"substr", "substring"} {
		function(name+"($1, int4) $1", m.substring, t)
		function(name+"($1, int4, int4) $1", m.substring, t)
	}
	function("overlay($1, $1, int4) $1", m.overlay, t)
	function("overlay($1, $1, int4, int4) $1", m.overlay, t)
	function("position($1, $1) int4", pure2(m.position), t)
	operator("||($1, $1) $1", func(_ *env, args []value) (value, error) { return joined(args[0].Text(), args[1].Text()) }, t)
}

// splitPoint returns the byte position after n characters, or before the last -n.
func splitPoint(s string, n int64) int {
	if n < 0 {
		n += characters.length(s)
	}
	return characters.offset(s, n)
}

func registerTrimming() {
	blank := types.NewText(" ")
	for name, trim := range map[string]func(s, set string) string{"btrim": strings.Trim, "ltrim": strings.TrimLeft, "rtrim": strings.TrimRight} {
		function(name+"(text) text", with(pure2(trim), blank))
		function(name+"(text, text) text", pure2(trim))
		function(name+"(bytea, bytea) bytea", pure2(func(s, set string) string { return fromLatin1(trim(asLatin1(s), asLatin1(set))) }))
	}
	for name, onLeft := range map[string]bool{"lpad": true, "rpad": false} {
		call := try3(func(s string, length int64, fill string) (value, error) { return pad(s, length, fill, onLeft) })
		function(name+"(text, int4) text", with(call, blank))
		function(name+"(text, int4, text) text", call)
	}
}

func pad(s string, length int64, fill string, onLeft bool) (value, error) {
	missing, fillLength := length-characters.length(s), characters.length(fill)
	if missing <= 0 || fill == "" {
		return types.NewText(s[:characters.offset(s, length)]), nil
	}
	if err := types.CheckSize(missing / fillLength * int64(len(fill))); err != nil {
		return null, err
	}
	padding := strings.Repeat(fill, int(missing/fillLength)) + fill[:characters.offset(fill, missing%fillLength)]
	if onLeft {
		return joined(padding, s)
	}
	return joined(s, padding)
}

// As in the C locale, only ASCII letters have case.

func isUpper(c byte) bool { return c-'A' < 26 }
func isLower(c byte) bool { return c-'a' < 26 }
func isDigit(c byte) bool { return c-'0' < 10 }
func isAlnum(c byte) bool { return isUpper(c) || isLower(c) || isDigit(c) }

func lower(s string) string { return flipCase(s, isUpper) }
func upper(s string) string { return flipCase(s, isLower) }

func flipCase(s string, flips func(byte) bool) string {
	b := []byte(s)
	for i, c := range b {
		if flips(c) {
			b[i] ^= 'a' - 'A'
		}
	}
	return string(b)
}

func initcap(s string) string {
	b := []byte(lower(s))
	for i, c := range b {
		if isLower(c) && (i == 0 || !isAlnum(b[i-1])) {
			b[i] -= 'a' - 'A'
		}
	}
	return string(b)
}

func replace(s, from, to string) (string, error) {
	if from == "" {
		return s, nil
	}
	if err := types.CheckSize(int64(len(s) + strings.Count(s, from)*(len(to)-len(from)))); err != nil {
		return "", err
	}
	return strings.ReplaceAll(s, from, to), nil
}

func translate(s, from, to string) (string, error) {
	targets := []rune(to)
	out := strings.Map(func(r rune) rune {
		switch at := characters.position(from, string(r)); {
		case at == 0:
			return r
		case at <= int64(len(targets)):
			return targets[at-1]
		}
		return -1
	}, s)
	return out, types.CheckSize(int64(len(out)))
}

func splitPart(s, separator string, n int64) (string, error) {
	switch {
	case n == 0:
		return "", errParameter("field position must not be zero")
	case separator == "" && (n == 1 || n == -1):
		return s, nil
	case separator == "":
		return "", nil
	case n < 0:
		n += int64(strings.Count(s, separator)) + 2
	}
	for field := range strings.SplitSeq(s, separator) {
		if n--; n == 0 {
			return field, nil
		}
	}
	return "", nil
}

func chr(n int64) (string, error) {
	switch {
	case n < 0:
		return "", errParameter("character number must be positive")
	case n == 0 || !utf8.ValidRune(rune(n)):
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", n)
	}
	return string(rune(n)), nil
}
