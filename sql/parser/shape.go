package parser

import (
	"strings"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// Texts beyond these limits are loads or reports, for which planning is a small part of the work.
const (
	maxShapeBytes    = 8 << 10
	maxShapeLiterals = 256
)

// In a key, a zero byte and one of these take the place of a literal. Each has one type.
const (
	markString  = 's'
	markInteger = 'i'
	markBigint  = 'b'
	markNumeric = 'n'
)

// Shape is a statement's text split into its literals and the rest. Texts with equal keys
// parse to the same tree but for the literals' values. A Shape is meant to be reused: Scan then
// allocates only for a string that holds a quote.
type Shape struct {
	Key []byte
	// Literals are the plain strings and the numbers, each with a minus sign that touches it.
	Literals []ast.Literal
}

// Scan reports false unless the text is one short query, INSERT, UPDATE or DELETE.
func (sh *Shape) Scan(text string) bool {
	sh.Key, sh.Literals = sh.Key[:0], sh.Literals[:0]
	s := scanner{text: text}
	if len(text) > maxShapeBytes || s.next() != tokenWord || strings.IndexByte(text, 0) >= 0 ||
		!s.isWord("select") && !s.isWord("update") && !s.isWord("insert") && !s.isWord("delete") && !s.isWord("with") {
		return false
	}
	copied := 0
	for len(sh.Literals) <= maxShapeLiterals {
		var mark byte
		switch s.next() {
		case tokenEnd:
			sh.Key = append(sh.Key, text[copied:]...)
			return true
		case tokenMark:
			if after := s; text[s.start] == ';' && after.next() != tokenEnd {
				return false
			}
			continue
		case tokenString:
			// After a prefix, as in X'1F' or U&'\0061', the text has rules of its own.
			if before := text[s.start-1]; isLetter(before) || before == '&' {
				return false
			}
			mark, sh.Literals = markString, append(sh.Literals, stringLiteral(s.token(), s.start))
		case tokenNumber:
			if mark = sh.addNumber(&s); mark == 0 {
				return false
			}
		default:
			continue
		}
		sh.Key = append(append(sh.Key, text[copied:s.start]...), 0, mark)
		copied = s.end
	}
	return false
}

// addNumber returns the number's mark, or 0 for the two whose type depends on their sign.
func (sh *Shape) addNumber(s *scanner) byte {
	start := s.start
	if s.text[start-1] == '-' {
		start--
	}
	literal := numberLiteral(s.text[start:s.end], start)
	sh.Literals = append(sh.Literals, literal)
	switch digits := s.token(); {
	case literal.Kind == ast.IntegerLiteral:
		return markInteger
	case fitsDigits(digits, "2147483648"):
		return 0
	case fitsDigits(digits, "9223372036854775807"):
		return markBigint
	case fitsDigits(digits, "9223372036854775808"):
		return 0
	}
	return markNumeric
}
