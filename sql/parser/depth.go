package parser

import (
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// maxDepth bounds the height of a statement's tree: nested brackets, plus chained operators,
// joins and set operations. Lists, and chains of AND or OR, are flat and do not count.
const maxDepth = 1000

// level measures the text inside one pair of brackets, or between CASE and END.
type level struct {
	isCase    bool
	between   bool // the next AND belongs to a BETWEEN
	chain     int  // joins and set operations, which stack up across the whole level
	operators int  // in the current item
	inner     int  // height of the current item's tallest bracket
	tallest   int  // height of the tallest finished item
}

func (l *level) height() int { return l.chain + max(l.tallest, l.operators+l.inner) }

func (l *level) endItem() {
	l.tallest = max(l.tallest, l.operators+l.inner)
	l.operators, l.inner = 0, 0
}

// gauge is the stack of open levels.
type gauge []level

func (g gauge) top() *level { return &g[len(g)-1] }

func (g *gauge) close() {
	if len(*g) > 1 {
		height := g.top().height() + 1
		*g = (*g)[:len(*g)-1]
		g.top().inner = max(g.top().inner, height)
	}
}

// checkDepth overestimates the tree's height from tokens alone. It must run before the C
// parser, which recurses over its tree unchecked and would take the process down.
func checkDepth(text string) error {
	if len(text) < maxDepth {
		return nil
	}
	s, g := scanner{text: text}, make(gauge, 1, 16)
	afterDot, afterOperator := false, false
	for {
		previousEnd := s.end
		kind := s.next()
		switch kind {
		case tokenEnd:
			return nil
		case tokenOperator:
			// A run of characters is one operator, except that each sign may be its own.
			if c := text[s.start]; !afterOperator || s.start > previousEnd || c == '+' || c == '-' {
				g.top().operators++
			}
		case tokenMark:
			g.mark(text[s.start])
		case tokenWord:
			if !afterDot {
				g.keyword(strings.ToLower(s.token()))
			}
		}
		afterDot, afterOperator = s.token() == ".", kind == tokenOperator
		if len(g)+g.top().height() > maxDepth {
			return sqlerr.New(sqlerr.StatementTooComplex, "statement is nested more than %d levels deep", maxDepth)
		}
	}
}

func (g *gauge) mark(c byte) {
	switch c {
	case '(', '[':
		*g = append(*g, level{})
	case ')', ']':
		for g.top().isCase {
			g.close()
		}
		g.close()
	case '.':
		g.top().inner++
	case ',':
		g.top().endItem()
	case ';':
		if len(*g) == 1 {
			*g.top() = level{}
		}
	}
}

func (g *gauge) keyword(word string) {
	switch top := g.top(); word {
	case "case":
		*g = append(*g, level{isCase: true})
	case "end":
		if top.isCase {
			g.close()
		}
	case "union", "intersect", "except", "join":
		top.chain++
	case "between":
		top.between = true
		top.operators++
	case "and":
		if !top.between {
			top.endItem()
		}
		top.between = false
	case "or", "when", "then", "else":
		top.endItem()
	case "not", "is", "isnull", "notnull", "in", "like", "ilike", "similar", "collate", "at", "operator", "overlaps":
		top.operators++
	}
}
