package builtin

import (
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	exact := func(_ *env, args []value) (value, error) {
		ok, err := like(args[0].Text(), args[1].Text())
		return types.NewBool(ok), err
	}
	for _, t := range []*types.Type{types.Text, types.Bpchar, types.Name} {
		registerMatch("~~", t, types.Text, exact)
		registerMatch("~~*", t, types.Text, try2(func(s, pattern string) (bool, error) { return like(lower(s), lower(pattern)) }))
	}
	registerMatch("~~", types.Bytea, types.Bytea, try2(func(s, pattern string) (bool, error) { return like(asLatin1(s), asLatin1(pattern)) }))
	function("like_escape(text, text) text", try2(likeEscape))
	function("like_escape(bytea, bytea) bytea", try2(func(pattern, escape string) (string, error) {
		pattern, err := likeEscape(asLatin1(pattern), asLatin1(escape))
		return fromLatin1(pattern), err
	}))
	function("similar_to_escape(text) text", with(try2(similarToRegexp), types.NewText(`\`)))
	function("similar_to_escape(text, text) text", try2(similarToRegexp))
}

// registerMatch registers a pattern operator and its opposite.
func registerMatch(name string, subject, pattern *types.Type, call CallFunc) {
	operator(name+"($1, $2) bool", call, subject, pattern)
	operator("!"+name+"($1, $2) bool", negated(call), subject, pattern)
}

// like backtracks only to the latest %, which is enough and keeps it from taking exponential time.
func like(s, pattern string) (bool, error) {
	var retryText, retryPattern string
	for {
		switch {
		case strings.HasPrefix(pattern, "%"):
			if pattern = strings.TrimLeft(pattern, "%"); pattern == "" {
				return true, nil
			}
			retryText, retryPattern = s, pattern
			continue
		case s == "":
			return pattern == "", nil
		case pattern == `\`:
			return false, sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		case pattern == "":
		case pattern[0] == '_':
			s, pattern = afterFirstChar(s), pattern[1:]
			continue
		case pattern[0] == '\\' && pattern[1] == s[0]:
			s, pattern = s[1:], pattern[2:]
			continue
		case pattern[0] != '\\' && pattern[0] == s[0]:
			s, pattern = s[1:], pattern[1:]
			continue
		}
		if retryPattern == "" {
			return false, nil
		}
		retryText = afterFirstChar(retryText)
		if first := retryPattern[0]; first != '_' && first != '\\' {
			at := strings.IndexByte(retryText, first)
			if at < 0 {
				return false, nil
			}
			retryText = retryText[at:]
		}
		s, pattern = retryText, retryPattern
	}
}

func afterFirstChar(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}

func checkEscape(escape string) error {
	if afterFirstChar(escape) != "" {
		return sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
	}
	return nil
}

// likeEscape rewrites a pattern so that its escape character is the backslash.
func likeEscape(pattern, escape string) (string, error) {
	var out strings.Builder
	escaped := false
	for _, r := range pattern {
		begins := !escaped && string(r) == escape
		switch {
		case begins:
			out.WriteByte('\\')
		case r == '\\' && !escaped:
			out.WriteString(`\\`)
		default:
			out.WriteRune(r)
		}
		escaped = begins
	}
	return out.String(), checkEscape(escape)
}

// similarToRegexp translates the pattern of SIMILAR TO. Escaped double quotes mark the part that substring returns.
func similarToRegexp(pattern, escape string) (string, error) {
	outsideClass := map[rune]string{'%': ".*", '_': ".", '(': "(?:", '\\': `\\`, '.': `\.`, '^': `\^`, '$': `\$`}
	separators := []string{"){1,1}?(", "){1,1}(?:"}
	var out strings.Builder
	escaped, inClass := false, false
	for _, r := range pattern {
		text, begins := string(r), !escaped && string(r) == escape
		switch {
		case begins:
			text = ""
		case escaped && r == '"' && !inClass:
			if len(separators) == 0 {
				return "", sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter, "SQL regular expression may not contain more than two escape-double-quote separators")
			}
			text, separators = separators[0], separators[1:]
		case escaped || inClass && r == '\\':
			text = `\` + text
		case inClass || r == '[':
			inClass = r != ']'
		case outsideClass[r] != "":
			text = outsideClass[r]
		}
		out.WriteString(text)
		escaped = begins
	}
	return "^(?:" + out.String() + ")$", checkEscape(escape)
}
