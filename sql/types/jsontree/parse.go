package jsontree

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// The limits on a document, which keep its tree and the stack small.
const (
	MaxDepth = 1000
	MaxNodes = 2 << 20

	maxDigits = 64 << 20 // in all numbers, once their exponents are written out
)

// Parse reads a document. Its strings may point into text.
func Parse(text string) (*Node, error) { return (&parser{text: text}).document() }

// Validate checks the syntax of a document, as json's input does. Unlike Parse,
// it accepts escapes that stand for no character that text can hold.
func Validate(text string) error {
	_, err := (&parser{text: text, syntaxOnly: true}).document()
	return err
}

type parser struct {
	text       string
	pos, nodes int
	syntaxOnly bool
}

func (p *parser) errSyntax() error {
	err := sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json")
	if p.pos >= len(p.text) {
		return err.WithDetail("The input string ended unexpectedly.")
	}
	return err.WithDetail("Unexpected text at byte %d.", p.pos+1)
}

func errTooLarge() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "JSON document is too large").
		WithDetail("A document may hold %d values and %d digits.", MaxNodes, maxDigits)
}

func (p *parser) peek() byte {
	if p.pos < len(p.text) {
		return p.text[p.pos]
	}
	return 0
}

func (p *parser) acceptOneOf(set string) bool {
	ok := strings.IndexByte(set, p.peek()) >= 0
	if ok {
		p.pos++
	}
	return ok
}

func (p *parser) acceptRun(set string) bool {
	start := p.pos
	for strings.IndexByte(set, p.peek()) >= 0 {
		p.pos++
	}
	return p.pos > start
}

func (p *parser) skipSpace() { p.acceptRun(" \t\n\r") }

func (p *parser) accept(punctuation string) bool {
	p.skipSpace()
	return p.acceptOneOf(punctuation)
}

func (p *parser) document() (*Node, error) {
	n := new(Node)
	if err := p.value(n, 0); err != nil {
		return nil, err
	}
	if p.skipSpace(); p.pos < len(p.text) {
		return nil, p.errSyntax()
	}
	return n, nil
}

func (p *parser) value(n *Node, depth int) (err error) {
	if depth > MaxDepth {
		return sqlerr.New(sqlerr.StatementTooComplex, "JSON document is nested more than %d deep", MaxDepth)
	}
	if p.nodes++; p.nodes > MaxNodes {
		return errTooLarge()
	}
	p.skipSpace()
	start := p.pos
	switch {
	case p.acceptOneOf(`"`):
		n.Kind = String
		n.Text, err = p.string()
	case p.acceptOneOf("["):
		n.Kind = Array
		err = p.items(n, "]", depth)
	case p.acceptOneOf("{"):
		n.Kind = Object
		err = p.items(n, "}", depth)
	default:
		n.Kind, err = p.bareScalar()
		n.Text = p.text[start:p.pos]
	}
	n.Source = p.text[start:p.pos]
	return err
}

func (p *parser) bareScalar() (Kind, error) {
	const digits = "0123456789"
	start := p.pos
	if p.acceptRun("aeflnrstu") {
		switch p.text[start:p.pos] {
		case "null":
			return Null, nil
		case "true", "false":
			return Bool, nil
		}
		return Null, p.errSyntax()
	}
	p.acceptOneOf("-")
	ok := p.acceptOneOf("0") || p.acceptRun(digits)
	if ok && p.acceptOneOf(".") {
		ok = p.acceptRun(digits)
	}
	if ok && p.acceptOneOf("eE") {
		p.acceptOneOf("+-")
		ok = p.acceptRun(digits)
	}
	if !ok {
		return Null, p.errSyntax()
	}
	return Number, nil
}

func (p *parser) items(n *Node, closer string, depth int) (err error) {
	if p.accept(closer) {
		return nil
	}
	for more := true; more; more = p.accept(",") {
		n.Items = append(n.Items, Node{})
		item := &n.Items[len(n.Items)-1]
		if n.Kind == Object {
			if item.Key, err = p.key(); err != nil {
				return err
			}
		}
		if err := p.value(item, depth+1); err != nil {
			return err
		}
	}
	if !p.accept(closer) {
		return p.errSyntax()
	}
	return nil
}

func (p *parser) key() (string, error) {
	if !p.accept(`"`) {
		return "", p.errSyntax()
	}
	key, err := p.string()
	if err == nil && !p.accept(":") {
		return "", p.errSyntax()
	}
	return key, err
}

// string reads what follows an opening quote.
func (p *parser) string() (string, error) {
	var decoded []byte
	for start := p.pos; ; {
		switch c := p.peek(); {
		case c < ' ':
			return "", p.errSyntax()
		case c == '"':
			p.pos++
			return string(decoded) + p.text[start:p.pos-1], nil
		case c == '\\':
			decoded = append(decoded, p.text[start:p.pos]...)
			r, err := p.escape()
			if err != nil {
				return "", err
			}
			decoded, start = utf8.AppendRune(decoded, r), p.pos
		default:
			p.pos++
		}
	}
}

func (p *parser) escape() (rune, error) {
	r, ok := p.codeUnit()
	if !ok {
		p.pos++
		at := strings.IndexByte(escapeLetters+"/", p.peek())
		if at < 0 {
			return 0, p.errSyntax()
		}
		p.pos++
		return rune((escapedChars + "/")[at]), nil
	}
	switch {
	case p.syntaxOnly:
	case r == 0:
		return 0, sqlerr.New(sqlerr.UntranslatableCharacter, "unsupported Unicode escape sequence").WithDetail(`\u0000 cannot be converted to text.`)
	case utf16.IsSurrogate(r):
		low, _ := p.codeUnit()
		if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
			return 0, p.errSyntax()
		}
	}
	return r, nil
}

// codeUnit reads \uXXXX.
func (p *parser) codeUnit() (rune, bool) {
	rest := p.text[p.pos:]
	if len(rest) < 6 || rest[:2] != `\u` {
		return 0, false
	}
	n, err := strconv.ParseUint(rest[2:6], 16, 16)
	if err == nil {
		p.pos += 6
	}
	return rune(n), err == nil
}

// Normalize makes n what jsonb stores: numbers in plain notation, and members
// sorted by the length and then the bytes of their keys, the last of each key winning.
func (n *Node) Normalize() error {
	budget := maxDigits
	return n.normalize(&budget)
}

func (n *Node) normalize(digitBudget *int) error {
	if n.Kind == Number {
		d, err := decimal.Parse(n.Text)
		n.Text = d.String()
		if *digitBudget -= len(n.Text); *digitBudget < 0 {
			return errTooLarge()
		}
		return err
	}
	if n.Kind == Object {
		slices.Reverse(n.Items)
		slices.SortStableFunc(n.Items, compareKeys)
		n.Items = slices.CompactFunc(n.Items, func(a, b Node) bool { return a.Key == b.Key })
	}
	for i := range n.Items {
		if err := n.Items[i].normalize(digitBudget); err != nil {
			return err
		}
	}
	return nil
}
