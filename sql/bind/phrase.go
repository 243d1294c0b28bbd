package bind

import (
	"strconv"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Style is a way to print SQL.
type Style uint8

// The styles.
const (
	Canonical Style = iota // for storing: means the same under any search_path and time zone
	Display                // as pg_get_expr prints
	Pretty                 // Display with fewer parentheses
)

// phrase is printed SQL, and how tightly it holds together.
type phrase struct {
	text    string
	binding binding
}

type binding uint8

const (
	ofQuantifier binding = iota // PostgreSQL always encloses ANY and ALL
	ofOr
	ofAnd
	ofNot
	ofOperator // any that has no rank below
	ofSum
	ofProduct
	ofCast
	ofAtom
)

func atom(text string) phrase { return phrase{text, ofAtom} }

// inside returns the text for a place that needs at least the given binding.
func (p phrase) inside(needed binding) string {
	if p.binding < needed {
		return "(" + p.text + ")"
	}
	return p.text
}

// namer holds what the printers of expressions and of views share: names, constants and operators.
type namer struct {
	session *catalog.Session
	env     *types.Env
	style   Style
}

func (n namer) compound(text string, b binding) phrase {
	if n.style == Pretty {
		return phrase{text, b}
	}
	return atom("(" + text + ")")
}

func (n namer) infix(left phrase, operator string, right phrase) phrase {
	switch operator {
	case "+", "-":
		return n.compound(left.inside(ofSum)+" "+operator+" "+right.inside(ofProduct), ofSum)
	case "*", "/", "%":
		return n.compound(left.inside(ofProduct)+" "+operator+" "+right.inside(ofCast), ofProduct)
	}
	return n.compound(left.inside(ofCast)+" "+operator+" "+right.inside(ofCast), ofOperator)
}

func (n namer) prefix(operator string, arg phrase) phrase {
	return n.compound(operator+" "+arg.inside(ofCast), ofOperator)
}

func (n namer) connect(word string, args []phrase) phrase {
	b := ofAnd
	if word == "OR" {
		b = ofOr
	}
	return n.compound(strings.Join(mapSlice(args, func(p phrase) string { return p.inside(b) }), " "+word+" "), b)
}

func (n namer) not(arg phrase) phrase { return n.compound("NOT "+arg.inside(ofNot), ofNot) }

func (n namer) is(arg phrase, not bool, what string) phrase {
	return n.compound(arg.inside(ofCast)+" IS "+optional(not, "NOT ")+what, ofOperator)
}

func (n namer) quantified(left phrase, operator string, all bool, set string) phrase {
	word := " ANY ("
	if all {
		word = " ALL ("
	}
	return n.compound(left.inside(ofCast)+" "+operator+word+set+")", ofQuantifier)
}

func (n namer) castTo(arg phrase, t *types.Type, typmod int32) phrase {
	text := arg.inside(ofCast)
	if n.style != Pretty {
		text = "(" + arg.text + ")"
	}
	return phrase{text + "::" + n.typeName(t, typmod), ofCast}
}

func optional(present bool, text string) string {
	if present {
		return text
	}
	return ""
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func parameter(number int) string { return "$" + strconv.Itoa(number) }

func caseText(operand string, whens [][2]string, otherwise string) phrase {
	text := "CASE" + optional(operand != "", " "+operand)
	for _, when := range whens {
		text += " WHEN " + when[0] + " THEN " + when[1]
	}
	return atom(text + optional(otherwise != "", " ELSE "+otherwise) + " END")
}

func extractText(field, source string) phrase {
	if types.QuoteIdent(field) != field {
		field = quote(field)
	}
	return atom("EXTRACT(" + field + " FROM " + source + ")")
}

func takesPrecision(keyword string) bool { return strings.Contains(keyword, "time") }

func sessionKeyword(name string, precision int32) string {
	return strings.ToUpper(name) + optional(precision >= 0, "("+strconv.Itoa(int(precision))+")")
}

func (n namer) typeName(t *types.Type, typmod int32) string {
	if current := n.session.TypeByOID(t.OID); current != nil {
		t = current
	}
	switch {
	case t == types.Bpchar && typmod == -1: // plain "character" would mean one character
		return "bpchar"
	case t == types.Bpchar.Array && typmod == -1:
		return "bpchar[]"
	case n.style == Canonical:
		return n.session.FullTypeName(t, typmod)
	}
	return n.session.TypeName(t, typmod)
}

func (n namer) relationName(r catalog.Object) string {
	if current := n.session.Object(r.Head().OID); current != nil {
		r = current
	}
	if n.style == Canonical {
		return n.session.FullName(r)
	}
	return n.session.ShortName(r)
}

// constant adds a cast unless the bare literal has the right type.
func (n namer) constant(c *logical.Const, typmod int32) phrase {
	t, text := c.Of, "NULL"
	if !c.Value.IsNull() {
		text = n.format(c)
		number := text != "" && text[0] >= '0' && text[0] <= '9'
		switch {
		case t == types.Bool:
			return atom(strconv.FormatBool(c.Value.Bool()))
		case t == types.Int4 && number:
			return atom(text)
		case t == types.Numeric && number && strings.Contains(text, "."):
			if typmod == -1 {
				return atom(text)
			}
		default:
			text = quote(text)
		}
	}
	if t == types.Unknown {
		return atom(text)
	}
	return phrase{text + "::" + n.typeName(t, typmod), ofCast}
}

func (n namer) format(c *logical.Const) string {
	t := c.Of
	if current := n.session.TypeByOID(t.OID); current != nil && !isRecord(t) {
		t = current
	}
	if n.style != Canonical {
		return t.Format(n.env, c.Value)
	}
	if t == types.RegClass {
		if named := n.session.Object(uint32(c.Value.Int())); named != nil {
			return n.relationName(named)
		}
	}
	return t.Format(&types.Env{Location: time.UTC, Resolver: n.session}, c.Value)
}
