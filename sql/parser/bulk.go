package parser

import (
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// parseBulkInsert parses `INSERT ... VALUES` with many rows of plain literals, which is how
// loaders and dumps write, or returns nil. The C parser sees only the text up to the end of
// the first row; the rows are read here, at a small part of its cost.
func parseBulkInsert(text string) *ast.Insert {
	s := scanner{text: text}
	if s.next() != tokenWord || !s.isWord("insert") {
		return nil
	}
	for !s.isWord("values") {
		if kind := s.next(); kind == tokenEnd || s.token() == ";" {
			return nil
		}
	}
	reader := rowReader{scanner: s}
	rows, firstEnd := reader.rows()
	if len(rows) < 2 || strings.IndexByte(text, 0) >= 0 || !utf8.ValidString(text) {
		return nil
	}
	head, err := parseWithGrammar(text[:firstEnd])
	if err != nil || len(head) != 1 {
		return nil
	}
	insert, ok := head[0].Statement.(*ast.Insert)
	if !ok || insert.Source == nil || len(insert.Source.Values) != 1 {
		return nil
	}
	insert.Source.Values = rows
	return insert
}

// rowReader reads rows of literals, allocating their nodes in blocks.
type rowReader struct {
	scanner
	block []ast.Literal
}

const literalsPerBlock = 128

// rows returns nil unless the rest of the text is all rows. It also says where the first one ends.
func (r *rowReader) rows() (rows [][]ast.Expr, firstEnd int) {
	width := 0
	for {
		row := r.row(width)
		if row == nil {
			return nil, 0
		}
		if rows = append(rows, row); len(rows) == 1 {
			width, firstEnd = len(row), r.end
		}
		switch kind := r.next(); {
		case r.token() == ",":
		case kind == tokenEnd, r.token() == ";" && r.next() == tokenEnd:
			return rows, firstEnd
		default:
			return nil, 0
		}
	}
}

func (r *rowReader) row(width int) []ast.Expr {
	if r.next(); r.token() != "(" {
		return nil
	}
	row := make([]ast.Expr, 0, width)
	for {
		literal, ok := r.literal()
		if !ok {
			return nil
		}
		if len(r.block) == cap(r.block) {
			r.block = make([]ast.Literal, 0, literalsPerBlock)
		}
		r.block = append(r.block, literal)
		row = append(row, &r.block[len(r.block)-1])
		switch r.next(); r.token() {
		case ",":
		case ")":
			return row
		default:
			return nil
		}
	}
}

func (r *rowReader) literal() (ast.Literal, bool) {
	kind := r.next()
	start := r.start
	switch {
	case kind == tokenString:
		return stringLiteral(r.token(), start), true
	case kind == tokenNumber, r.token() == "-" && r.next() == tokenNumber && r.start == start+1:
		return numberLiteral(r.text[start:r.end], start), true
	case kind != tokenWord:
	case r.isWord("null"):
		return ast.Literal{Pos: ast.Pos(start + 1)}, true
	case r.isWord("true"), r.isWord("false"):
		return ast.Literal{Pos: ast.Pos(start + 1), Kind: ast.BoolLiteral, Text: strings.ToLower(r.token())}, true
	}
	return ast.Literal{}, false
}

// stringLiteral allocates only if the string holds a quote.
func stringLiteral(token string, offset int) ast.Literal {
	text := strings.ReplaceAll(token[1:len(token)-1], "''", "'")
	return ast.Literal{Pos: ast.Pos(offset + 1), Kind: ast.StringLiteral, Text: text}
}

// numberLiteral classes a number by its digits alone, as the grammar does.
func numberLiteral(token string, offset int) ast.Literal {
	literal := ast.Literal{Pos: ast.Pos(offset + 1), Kind: ast.NumberLiteral, Text: token}
	if digits := strings.TrimPrefix(token, "-"); fitsDigits(digits, "2147483647") {
		literal.Kind = ast.IntegerLiteral
	}
	return literal
}

// fitsDigits reports whether s is a whole number no larger than limit.
func fitsDigits(s, limit string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	s = strings.TrimLeft(s, "0")
	return len(s) < len(limit) || len(s) == len(limit) && s <= limit
}
