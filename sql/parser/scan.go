package parser

import "strings"

type tokenKind uint8

const (
	tokenEnd      tokenKind = iota
	tokenWord               // a keyword or an unquoted name
	tokenNumber             // digits, with a fraction or an exponent or neither
	tokenString             // '...', with no prefix
	tokenOperator           // one character of an operator, or the two of ::
	tokenMark               // one of ( ) [ ] , ; . :
	tokenQuoted             // a quoted name
	tokenOther              // a parameter, a string with escapes, or anything malformed
)

// scanner finds the tokens of SQL text where PostgreSQL's lexer does, without allocating. It
// serves the checks and shortcuts that run before, or in place of, the C parser, and leaves
// the reporting of malformed text to that parser.
type scanner struct {
	text       string
	start, end int // of the current token
}

func (s *scanner) token() string { return s.text[s.start:s.end] }

// at returns the byte at i, or 0 past the end.
func (s *scanner) at(i int) byte {
	if i < len(s.text) {
		return s.text[i]
	}
	return 0
}

// isWord reports whether the current token is the keyword.
func (s *scanner) isWord(keyword string) bool {
	return s.end-s.start == len(keyword) && strings.EqualFold(s.token(), keyword)
}

func (s *scanner) next() tokenKind {
	closed := s.skipSpace()
	s.start = s.end
	if !closed {
		return tokenOther
	}
	if s.end == len(s.text) {
		return tokenEnd
	}
	c := s.text[s.end]
	s.end++
	switch {
	case (c == 'e' || c == 'E') && s.at(s.end) == '\'':
		s.skipEscapedString()
		return tokenOther
	case isLetter(c):
		for c = s.at(s.end); isLetter(c) || isDigit(c) || c == '$'; c = s.at(s.end) {
			s.end++
		}
		return tokenWord
	case isDigit(c) || c == '.' && isDigit(s.at(s.end)):
		return s.number()
	}
	switch c {
	case '\'':
		return s.quoted(c, tokenString)
	case '"':
		return s.quoted(c, tokenQuoted)
	case '$':
		s.skipDollar()
		return tokenOther
	case ':':
		if s.at(s.end) == ':' {
			s.end++
			return tokenOperator
		}
		return tokenMark
	case '(', ')', '[', ']', ',', ';', '.':
		return tokenMark
	case 0:
		return tokenOther
	}
	return tokenOperator
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' || c >= 0x80 }
func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isSpace(c byte) bool  { return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == '\f' }

// skipSpace passes white space and comments. It reports false if a comment never ends.
func (s *scanner) skipSpace() bool {
	for {
		switch c := s.at(s.end); {
		case isSpace(c):
			s.end++
		case c == '-' && s.at(s.end+1) == '-':
			for s.end < len(s.text) && s.text[s.end] != '\n' && s.text[s.end] != '\r' {
				s.end++
			}
		case c == '/' && s.at(s.end+1) == '*':
			if !s.skipBlockComment() {
				return false
			}
		default:
			return true
		}
	}
}

func (s *scanner) skipBlockComment() bool {
	for depth := 0; s.end < len(s.text); {
		switch c, after := s.text[s.end], s.at(s.end+1); {
		case c == '/' && after == '*':
			depth++
			s.end += 2
		case c == '*' && after == '/':
			s.end += 2
			if depth--; depth == 0 {
				return true
			}
		default:
			s.end++
		}
	}
	return false
}

func (s *scanner) skipDigits() {
	for isDigit(s.at(s.end)) {
		s.end++
	}
}

func (s *scanner) number() tokenKind {
	s.end = s.start
	s.skipDigits()
	if s.at(s.end) == '.' && s.at(s.end+1) != '.' {
		s.end++
		s.skipDigits()
	}
	if s.at(s.end)|0x20 == 'e' {
		digits := s.end + 1
		if c := s.at(digits); c == '+' || c == '-' {
			digits++
		}
		if isDigit(s.at(digits)) {
			s.end = digits
			s.skipDigits()
		}
	}
	if isLetter(s.at(s.end)) {
		return tokenOther
	}
	return tokenNumber
}

// quoted passes the rest of a token in which the quote is escaped by doubling it.
func (s *scanner) quoted(quote byte, kind tokenKind) tokenKind {
	for {
		n := strings.IndexByte(s.text[s.end:], quote)
		if n < 0 {
			s.end = len(s.text)
			return tokenOther
		}
		s.end += n + 1
		if s.at(s.end) != quote {
			return kind
		}
		s.end++
	}
}

// skipEscapedString passes E'...' and the pieces that continue it on later lines.
func (s *scanner) skipEscapedString() {
	for s.end++; s.end < len(s.text); s.end++ {
		switch s.text[s.end] {
		case '\\':
			s.end++
		case '\'':
			after := scanner{text: s.text, end: s.end + 1}
			if after.skipSpace(); after.at(after.end) != '\'' {
				s.end++
				return
			}
			s.end = after.end
		}
	}
	s.end = len(s.text)
}

// skipDollar passes the rest of $1 or of $tag$...$tag$.
func (s *scanner) skipDollar() {
	if isDigit(s.at(s.end)) {
		s.skipDigits()
		return
	}
	i := s.end
	for isLetter(s.at(i)) || isDigit(s.at(i)) {
		i++
	}
	if s.at(i) != '$' {
		return
	}
	tag := s.text[s.start : i+1]
	s.end = len(s.text)
	if n := strings.Index(s.text[i+1:], tag); n >= 0 {
		s.end = i + 1 + n + len(tag)
	}
}
