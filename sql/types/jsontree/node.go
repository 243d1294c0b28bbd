// Package jsontree parses, prints and compares the documents of the json and
// jsonb types. encoding/json will not do: json must keep its source text and
// repeated keys, and jsonb has PostgreSQL's key order and exact numbers.
//
// It is part of the engine's inside, not of the offered Go API.
package jsontree

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// Kind is the sort of a JSON value. The kinds are in jsonb's sort order.
type Kind uint8

// The kinds of JSON value.
const (
	Null Kind = iota
	String
	Number
	Bool
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "array", "object"}[k]
}

// Node is one JSON value.
type Node struct {
	Kind   Kind
	Key    string // its name, if it is a member of an object
	Text   string // a string's characters, or another scalar's spelling
	Source string // the text that it was parsed from
	Items  []Node // elements or members
}

// IsScalar reports whether n is neither an array nor an object.
func (n *Node) IsScalar() bool { return n.Kind < Array }

// Decimal returns a number of a normalized document.
func (n *Node) Decimal() decimal.Decimal {
	d, _ := decimal.Parse(n.Text) // Normalize has checked it
	return d
}

// Member returns an object's last member of this name, or nil.
func (n *Node) Member(key string) *Node {
	for i := len(n.Items) - 1; i >= 0 && n.Kind == Object; i-- {
		if n.Items[i].Key == key {
			return &n.Items[i]
		}
	}
	return nil
}

// Element returns an array's element, counting from the end if index is negative, or nil.
func (n *Node) Element(index int64) *Node {
	if index < 0 {
		index += int64(len(n.Items))
	}
	if n.Kind != Array || index < 0 || index >= int64(len(n.Items)) {
		return nil
	}
	return &n.Items[index]
}

func compareKeys(a, b Node) int {
	return cmp.Or(cmp.Compare(len(a.Key), len(b.Key)), strings.Compare(a.Key, b.Key))
}

// Contains is jsonb's @> on normalized documents.
func (n *Node) Contains(part *Node) bool {
	if n.Kind == Array && part.IsScalar() {
		return n.hasElement(part)
	}
	return n.contains(part)
}

func (n *Node) contains(part *Node) bool {
	switch {
	case n.Kind != part.Kind:
		return false
	case n.Kind == Number:
		return n.Decimal().Cmp(part.Decimal()) == 0
	}
	for i := range part.Items {
		item := &part.Items[i]
		if n.Kind == Array && !n.hasElement(item) {
			return false
		}
		if n.Kind == Object {
			at, found := slices.BinarySearchFunc(n.Items, *item, compareKeys)
			if !found || !n.Items[at].contains(item) {
				return false
			}
		}
	}
	return n.Text == part.Text
}

func (n *Node) hasElement(part *Node) bool {
	return slices.ContainsFunc(n.Items, func(elem Node) bool { return elem.contains(part) })
}

// Style is a way to lay a document out.
type Style uint8

// The styles of output.
const (
	Canonical Style = iota // jsonb's: a space after each comma and colon
	Compact                // no spaces
	Pretty                 // an indented line for each item
)

// Append appends the text of n.
func (n *Node) Append(dst []byte, style Style) []byte { return n.appendAt(dst, style, 0) }

func (n *Node) appendAt(dst []byte, style Style, depth int) []byte {
	switch n.Kind {
	case String:
		return AppendString(dst, n.Text)
	case Array:
		return append(n.appendItems(append(dst, '['), style, depth), ']')
	case Object:
		return append(n.appendItems(append(dst, '{'), style, depth), '}')
	}
	return append(dst, n.Text...)
}

func (n *Node) appendItems(dst []byte, style Style, depth int) []byte {
	for i := range n.Items {
		if i > 0 {
			dst = append(dst, [...]string{Canonical: ", ", Compact: ",", Pretty: ","}[style]...)
		}
		dst = appendBreak(dst, style, depth+1)
		if n.Kind == Object {
			dst = append(AppendString(dst, n.Items[i].Key), [...]string{Canonical: ": ", Compact: ":", Pretty: ": "}[style]...)
		}
		dst = n.Items[i].appendAt(dst, style, depth+1)
	}
	return appendBreak(dst, style, depth)
}

func appendBreak(dst []byte, style Style, depth int) []byte {
	if style != Pretty {
		return dst
	}
	return append(append(dst, '\n'), strings.Repeat("    ", depth)...)
}

// The characters with a one-letter escape, and their letters.
const escapedChars, escapeLetters = "\"\\\b\f\n\r\t", `"\bfnrt`

// AppendString appends s as a JSON string.
func AppendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if at := strings.IndexByte(escapedChars, c); at >= 0 {
			dst = append(dst, '\\', escapeLetters[at])
		} else {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		}
	}
	return append(dst, '"')
}
