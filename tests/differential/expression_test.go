package differential

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// generator makes the statements of one round. Shapes and constants are drawn
// apart, so that a shape can recur with other constants and meet its cached plan.
type generator struct {
	shapes, constants *rand.Rand
	tables            []*table // and views
	script            []statement

	aliases    int
	withParams bool
	params     map[string][]byte
}

type column struct {
	name string // or any SQL that gives its value
	kind *kind
}

// scope is what an expression may use.
type scope struct {
	columns    []column
	subqueries int // how deep they may still nest
}

func (s scope) with(columns []column) scope {
	return scope{slices.Concat(s.columns, columns), s.subqueries}
}

func (s scope) nested() scope { return scope{s.columns, s.subqueries - 1} }

func pick[T any](g *generator, items []T) T { return items[g.shapes.IntN(len(items))] }

func (g *generator) oneOf(items ...string) string { return pick(g, items) }
func (g *generator) chance(percent int) bool      { return g.shapes.IntN(100) < percent }
func (g *generator) between(low, high int) int    { return low + g.shapes.IntN(high-low+1) }

func (g *generator) maybe(percent int, text string) string {
	if g.chance(percent) {
		return text
	}
	return ""
}

func (g *generator) several(low, high int, item func() string) string {
	items := make([]string, g.between(low, high))
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, ", ")
}

func (g *generator) constant(items []string) string { return items[g.constants.IntN(len(items))] }

func quote(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

// untyped returns a value of k as a quoted literal or a parameter.
func (g *generator) untyped(k *kind) string {
	text, isNull := g.constant(k.values), g.constants.IntN(10) == 0
	name := fmt.Sprintf("$%d", len(g.params)+1)
	switch {
	case g.withParams && isNull:
		g.params[name] = nil
	case g.withParams:
		g.params[name] = []byte(text)
	case isNull:
		return "NULL"
	default:
		return quote(text)
	}
	return name
}

func (g *generator) literal(k *kind) string {
	if bare := g.constant(k.values); (k == intKind || k == numKind) && g.chance(70) && (k == intKind || strings.Contains(bare, ".")) {
		return "(" + bare + ")"
	}
	return g.untyped(k) + "::" + k.types[0]
}

func ofKind(columns []column, k *kind) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.kind != k })
}

// kindIn favours the kinds that have a column in scope.
func (g *generator) kindIn(s scope) *kind {
	if len(s.columns) > 0 && g.chance(85) {
		return pick(g, s.columns).kind
	}
	return pick(g, commonKinds)
}

var placeholder = regexp.MustCompile(`\{=?([a-z]{2,}|T)\}`)

// expand fills a template's placeholders; {T} is of kind k.
func (g *generator) expand(template string, k *kind, s scope, depth int) string {
	return placeholder.ReplaceAllStringFunc(template, func(hole string) string {
		name, isLiteral := strings.CutPrefix(strings.Trim(hole, "{}"), "=")
		holeKind := k
		switch name {
		case "op":
			return pick(g, operators)
		case "small":
			return g.constant(list("0;1;2;3;(-1)"))
		case "edge":
			return g.constant(edges)
		case "T":
		default:
			holeKind = commonKinds[slices.IndexFunc(commonKinds, func(k *kind) bool { return k.name == name })]
		}
		if isLiteral {
			return g.literal(holeKind)
		}
		return g.expression(holeKind, s, depth)
	})
}

func (g *generator) expression(k *kind, s scope, depth int) string {
	columns := ofKind(s.columns, k)
	switch leaf := depth <= 0 || k != boolKind && g.chance(50); {
	case leaf && len(columns) > 0 && g.chance(85):
		return pick(g, columns).name
	case leaf && k == boolKind && len(s.columns) > 0:
		return g.columnTest(pick(g, s.columns))
	case leaf:
		return g.literal(k)
	case s.subqueries > 0 && g.chance(20):
		return g.subquery(k, s.nested())
	case k == boolKind && g.chance(50):
		return g.expand(pick(g, comparisons), g.kindIn(s), s, depth-1)
	case g.chance(20):
		return g.expand(pick(g, conditionals), k, s, depth-1)
	}
	return g.expand(pick(g, k.operations), k, s, depth-1)
}

func canonical(k *kind, sql string) string {
	if k.canonical == "" {
		return sql
	}
	return fmt.Sprintf(k.canonical, sql)
}

// bound returns what an index might be searched for: it may be NULL, or outside the column's type.
func (g *generator) bound(k *kind) string {
	switch {
	case g.chance(20):
		return g.constant(k.bounds)
	case g.chance(50):
		return g.untyped(k)
	}
	return g.literal(k)
}

// columnTest returns a condition that an index on c could answer.
func (g *generator) columnTest(c column) string {
	bound := func() string { return g.bound(c.kind) }
	switch g.between(0, 9) {
	case 0:
		return fmt.Sprintf("(%s IS %sNULL)", c.name, g.maybe(50, "NOT "))
	case 1:
		return fmt.Sprintf("(%s BETWEEN %s AND %s)", c.name, bound(), bound())
	case 2, 3:
		return fmt.Sprintf("(%s IN (%s))", c.name, g.several(1, 4, bound))
	case 4:
		return fmt.Sprintf("(%s %s %s)", bound(), pick(g, operators), c.name)
	case 5:
		if c.kind == textKind || c.kind == charKind {
			return fmt.Sprintf("(%s LIKE %s)", c.name, quote(g.constant(list(`a%;ab%;a;a_;%;é%;a\%%`))))
		}
	}
	return fmt.Sprintf("(%s %s %s)", c.name, pick(g, operators), bound())
}

// equality links a column of left with one of right, if they have a kind in common.
func (g *generator) equality(left, right []column) string {
	for range 8 {
		if a := pick(g, left); len(ofKind(right, a.kind)) > 0 {
			return a.name + " = " + pick(g, ofKind(right, a.kind)).name
		}
	}
	return "true"
}

// predicate returns a condition on own, which may also use the rest of s.
func (g *generator) predicate(own []column, s scope) string {
	switch g.between(0, 11) {
	case 0, 1, 2:
		return g.columnTest(pick(g, own))
	case 3, 4:
		return "(" + g.predicate(own, s) + g.oneOf(" AND ", " OR ") + g.predicate(own, s) + ")"
	case 5:
		a, b := pick(g, own), pick(g, own)
		pair := func() string { return "(" + g.bound(a.kind) + ", " + g.bound(b.kind) + ")" }
		if g.chance(50) {
			return fmt.Sprintf("(%s, %s) IN (%s)", a.name, b.name, g.several(1, 3, pair))
		}
		return fmt.Sprintf("(%s, %s) %s %s", a.name, b.name, pick(g, operators), pair())
	case 6, 7:
		if s.subqueries > 0 {
			return g.subquery(boolKind, s.nested())
		}
	}
	return g.expression(boolKind, s, 2)
}

func (g *generator) subquery(k *kind, s scope) string {
	compared := g.kindIn(s)
	switch {
	case k == intsKind:
		return fmt.Sprintf("ARRAY(SELECT c1::int FROM (%s) q ORDER BY 1 LIMIT 4)", g.query([]*kind{intKind}, s))
	case k != boolKind && g.chance(30):
		return "(" + g.simpleSelect([]*kind{k}, s, canonicalOutputs) + " ORDER BY 1" + g.direction() + " LIMIT 1)"
	case k != boolKind:
		from, own := g.from(s)
		return fmt.Sprintf("(SELECT %s FROM %s%s)", g.aggregate(k, own), from, g.where(own, s))
	case g.chance(40):
		return fmt.Sprintf("(%sEXISTS (%s))", g.maybe(40, "NOT "), g.query([]*kind{intKind}, s))
	case g.chance(20):
		left := g.expand("({int}, {T})", compared, s, 0)
		return fmt.Sprintf("(%s %s (%s))", left, g.oneOf("IN", "NOT IN"), g.query([]*kind{intKind, compared}, s))
	}
	test := g.oneOf("IN", "IN", "NOT IN", pick(g, operators)+" ANY", pick(g, operators)+" ALL")
	return fmt.Sprintf("(%s %s (%s))", g.expression(compared, s, 0), test, g.query([]*kind{compared}, s))
}

// aggregate uses only a query's own columns, so that it cannot belong to an outer query.
func (g *generator) aggregate(k *kind, own []column) string {
	s := scope{columns: own}
	call := pick(g, k.aggregates)
	if strings.Contains(call, "%") {
		call = fmt.Sprintf(call, canonical(k, g.expression(k, s, 1)))
	}
	if g.chance(15) {
		call += " FILTER (WHERE " + g.predicate(own, s) + ")"
	}
	if k == intKind && strings.HasPrefix(call, "sum") {
		return "(" + call + ")::bigint" // the sum of bigints is a numeric
	}
	return call
}
