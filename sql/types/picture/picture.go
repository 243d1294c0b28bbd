// Package picture formats and reads numbers, timestamps and intervals by the
// templates of to_char, to_number, to_date and to_timestamp, in the C locale.
//
// It is part of the engine's inside, not of the offered Go API.
package picture

import (
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// maxTemplateLen bounds the work, and the size of the result.
const maxTemplateLen = 1 << 20

// item is one keyword or literal character of a template.
type item struct {
	keyword string // in upper case; empty for a literal
	text    string // as it was written
	quoted  bool
}

// split cuts a template into the first of keywords that fits at each place, and literals.
// A keyword may be written in upper case, in lower case, or if it is a name with a capital.
func split(template string, keywords []string) ([]item, error) {
	if len(template) > maxTemplateLen {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "format template is longer than %d bytes", maxTemplateLen)
	}
	var items []item
	quoted := false
	for s := template; s != ""; {
		if keyword := keywordAt(s, keywords); keyword != "" && !quoted {
			items, s = append(items, item{keyword: keyword, text: s[:len(keyword)]}), s[len(keyword):]
			continue
		}
		if s[0] == '"' {
			quoted, s = !quoted, s[1:]
			continue
		}
		if len(s) > 1 && s[0] == '\\' && (quoted || s[1] == '"') {
			s = s[1:]
		}
		_, size := utf8.DecodeRuneInString(s)
		items, s = append(items, item{text: s[:size], quoted: quoted}), s[size:]
	}
	return items, nil
}

func keywordAt(s string, keywords []string) string {
	for _, keyword := range keywords {
		written := s[:min(len(s), len(keyword))]
		if !strings.EqualFold(written, keyword) {
			continue
		}
		isName := keyword == "MONTH" || keyword == "MON" || keyword == "DAY" || keyword == "DY"
		if written == keyword || written == strings.ToLower(keyword) || isName && written[1:] == strings.ToLower(keyword[1:]) {
			return keyword
		}
	}
	return ""
}

// cased gives a capitalized word the case in which the item was written.
func (it item) cased(word string) string {
	switch it.text {
	case it.keyword:
		return strings.ToUpper(word)
	case strings.ToLower(it.keyword):
		return strings.ToLower(word)
	}
	return word
}

// ordinalSuffix returns st, nd, rd or th for a number's digits.
func ordinalSuffix(digits string) string {
	for i, suffix := range []string{"st", "nd", "rd"} {
		if last := string(rune('1' + i)); strings.HasSuffix(digits, last) && !strings.HasSuffix(digits, "1"+last) {
			return suffix
		}
	}
	return "th"
}

// roman spells a number from 1 to 3999.
func roman(n int) string {
	numerals := []string{"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"}
	var out string
	for i, worth := range []int{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		out, n = out+strings.Repeat(numerals[i], n/worth), n%worth
	}
	return out
}

func afterFirstChar(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}
