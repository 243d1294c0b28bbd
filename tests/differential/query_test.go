package differential

import (
	"fmt"
	"slices"
	"strings"
)

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprintf("r%d", g.aliases)
}

func (g *generator) someKinds(low, high int) []*kind {
	kinds := make([]*kind, g.between(low, high))
	for i := range kinds {
		kinds[i] = pick(g, pick(g, g.tables).columns).kind
	}
	return kinds
}

// outputsOf names the columns of a query that gives kinds.
func outputsOf(kinds []*kind) []column {
	columns := make([]column, len(kinds))
	for i, k := range kinds {
		columns[i] = column{fmt.Sprintf("c%d", i+1), k}
	}
	return columns
}

func qualified(alias string, columns []column) []column {
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].name = alias + "." + columns[i].name
	}
	return columns
}

func namesOf(columns []column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return strings.Join(names, ", ")
}

// source returns one item of a FROM list. A subquery in it may use s.
func (g *generator) source(s scope) (string, []column) {
	alias := g.alias()
	switch choice := g.between(0, 19); {
	case choice < 3 && s.subqueries > 0:
		kinds := append(g.someKinds(0, 2), intKind)
		return fmt.Sprintf("LATERAL (%s) %s", g.query(kinds, s.nested()), alias), qualified(alias, outputsOf(kinds))
	case choice == 3:
		k := pick(g, commonKinds)
		rows := g.several(1, 3, func() string { return g.expand("({=int}, {=T})", k, s, 0) })
		return fmt.Sprintf("(VALUES %s) %s (c1, c2)", rows, alias), qualified(alias, outputsOf([]*kind{intKind, k}))
	case choice == 4:
		call := g.expand(g.oneOf("generate_series({small}, {int} % 4)", "unnest({ints})"), nil, scope{columns: s.columns}, 0)
		return fmt.Sprintf("%s WITH ORDINALITY %s (c1, c2)", call, alias), qualified(alias, outputsOf([]*kind{intKind, intKind}))
	}
	t := pick(g, g.tables)
	return t.name + " " + alias, qualified(alias, t.columns)
}

// from returns a FROM list and its columns. Only the outermost queries join three sources.
func (g *generator) from(outer scope) (string, []column) {
	from, own := g.source(outer)
	for joins := 0; joins < max(outer.subqueries, 1) && g.chance(35); joins++ {
		join, visible := g.oneOf("JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN", "CROSS JOIN"), outer
		if join != "RIGHT JOIN" && join != "FULL JOIN" {
			visible = outer.with(own)
		}
		right, columns := g.source(visible)
		if g.chance(10) { // a join inside a join
			inner, more := g.source(outer)
			right = fmt.Sprintf("(%s %s %s ON %s)", right, g.oneOf("JOIN", "LEFT JOIN"), inner, g.equality(columns, more))
			columns = append(columns, more...)
		}
		from += " " + join + " " + right + g.joinCondition(join, own, columns, outer)
		own = append(own, columns...)
	}
	return from, own
}

func (g *generator) joinCondition(join string, left, right []column, outer scope) string {
	both := slices.Concat(left, right)
	switch {
	case join == "CROSS JOIN":
		return ""
	case join == "FULL JOIN": // PostgreSQL needs an equality that it cannot simplify away
		return " ON " + g.equality(left, right)
	case g.chance(15):
		return " ON " + g.predicate(both, outer.with(both).nested())
	case g.chance(35):
		return " ON " + g.equality(left, right) + " AND " + g.predicate(both, outer.with(both).nested())
	}
	return " ON " + g.equality(left, right)
}

func (g *generator) where(own []column, outer scope) string {
	var conditions []string
	if len(outer.columns) > 0 && g.chance(60) {
		conditions = append(conditions, g.equality(own, outer.columns))
	}
	if g.chance(65 - 40*len(conditions)) {
		conditions = append(conditions, g.predicate(own, outer.with(own)))
	}
	if len(conditions) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(conditions, " AND ")
}

type outputStyle int

const (
	namedOutputs     outputStyle = iota // c1, c2 and so on
	canonicalOutputs                    // and equal values are identical
	unnamedOutputs                      // the server names them
)

func (g *generator) outputs(kinds []*kind, s scope, style outputStyle) string {
	items := make([]string, len(kinds))
	for i, k := range kinds {
		if items[i] = g.expression(k, s, g.between(0, 2)); style == canonicalOutputs {
			items[i] = canonical(k, items[i])
		}
		if style != unnamedOutputs {
			items[i] += fmt.Sprintf(" AS c%d", i+1)
		}
	}
	return strings.Join(items, ", ")
}

func (g *generator) simpleSelect(kinds []*kind, outer scope, style outputStyle) string {
	from, own := g.from(outer)
	from += g.where(own, outer)
	if g.chance(25) {
		return g.groupedSelect(kinds, from, own, style)
	}
	return fmt.Sprintf("SELECT %s FROM %s", g.outputs(kinds, outer.with(own), style), from)
}

func (g *generator) groupedSelect(kinds []*kind, from string, own []column, style outputStyle) string {
	var keys []column
	plain := true
	for range g.between(0, 2) {
		c := pick(g, own)
		key := canonical(c.kind, c.name)
		if c.kind == intKind && g.chance(20) {
			key = "(" + key + " % 2)"
		}
		keys, plain = append(keys, column{key, c.kind}), plain && key == c.name
	}
	grouped := scope{columns: slices.Clone(keys)}
	switch names := namesOf(keys); {
	case len(keys) > 0 && plain && g.chance(25):
		from += " GROUP BY " + fmt.Sprintf(g.oneOf("ROLLUP (%s)", "CUBE (%s)", "GROUPING SETS ((%s), (), ())"), names)
		grouped.columns = append(grouped.columns, column{"grouping(" + names + ")", intKind})
	case len(keys) > 0:
		from += " GROUP BY " + names
	}
	for _, k := range kinds {
		grouped.columns = append(grouped.columns, column{g.aggregate(k, own), k})
	}
	if g.chance(25) {
		from += " HAVING " + g.predicate(grouped.columns, grouped)
	}
	return fmt.Sprintf("SELECT %s FROM %s", g.outputs(kinds, grouped, style), from)
}

func (g *generator) direction() string {
	return g.maybe(40, " DESC") + g.maybe(25, g.oneOf(" NULLS FIRST", " NULLS LAST"))
}

// orderByAll sorts by every output, which is a total order if they are canonical.
func (g *generator) orderByAll(outputs int) string {
	keys := make([]string, outputs)
	for i := range keys {
		keys[i] = fmt.Sprint(i+1, g.direction())
	}
	return " ORDER BY " + strings.Join(keys, ", ")
}

func (g *generator) limit() string {
	return " LIMIT " + g.constant(list("0;1;1;2;3;5;NULL")) + g.maybe(30, " OFFSET "+g.constant(list("0;1;2")))
}

// query returns any sort of query whose outputs, c1, c2 and so on, are of kinds.
func (g *generator) query(kinds []*kind, outer scope) string {
	if g.chance(40) {
		outer.columns = nil
	}
	switch g.between(0, 11) {
	case 0:
		return strings.Replace(g.simpleSelect(kinds, outer, canonicalOutputs), "SELECT", "SELECT DISTINCT", 1)
	case 1:
		return g.simpleSelect(kinds, outer, canonicalOutputs) + g.orderByAll(len(kinds)) + g.limit()
	case 2, 3:
		operation := g.oneOf(" UNION ", " UNION ", " INTERSECT ", " EXCEPT ") + g.maybe(50, "ALL ")
		return g.simpleSelect(kinds, outer.nested(), canonicalOutputs) + operation + g.simpleSelect(kinds, outer.nested(), canonicalOutputs)
	case 4:
		if outer.subqueries > 0 {
			return g.withQuery(kinds, outer.nested())
		}
	case 5:
		return g.windowSelect(kinds, outer)
	}
	return g.simpleSelect(kinds, outer, namedOutputs)
}

func (g *generator) withQuery(kinds []*kind, outer scope) string {
	inner := append([]*kind{intKind}, g.someKinds(0, 1)...)
	cte := &table{name: g.alias(), columns: outputsOf(inner)}
	with := fmt.Sprintf("WITH %s AS %s(%s) ", cte.name, g.maybe(30, "MATERIALIZED "), g.query(inner, outer))
	if g.chance(25) {
		cte.columns = outputsOf([]*kind{intKind, intKind})
		with = fmt.Sprintf("WITH RECURSIVE %[1]s (c1, c2) AS (SELECT id, 0 FROM %[2]s WHERE id < 4 UNION %[3]s"+
			"SELECT t.id, c2 + 1 FROM %[1]s JOIN %[2]s t ON t.parent = c1 WHERE c2 < 3) ", cte.name, g.baseTable().name, g.maybe(50, "ALL "))
	}
	tables := g.tables
	defer func() { g.tables = tables }()
	g.tables = append(slices.Clone(tables), cte, cte, cte, cte)
	return with + g.simpleSelect(kinds, outer, namedOutputs)
}

// windowSelect reads one table, whose id can break ties where they would show.
func (g *generator) windowSelect(kinds []*kind, outer scope) string {
	t, alias := g.baseTable(), g.alias()
	own := qualified(alias, t.columns)
	var calls []column
	for _, k := range kinds {
		calls = append(calls, column{g.windowCall(k, own), k})
	}
	outputs := g.outputs(kinds, scope{columns: slices.Concat(calls, calls, own[:1])}, namedOutputs)
	return fmt.Sprintf("SELECT %s FROM %s %s%s", outputs, t.name, alias, g.where(own, outer))
}

func (g *generator) windowCall(k *kind, own []column) string {
	s := scope{columns: own}
	key, mode := pick(g, own), g.oneOf("ROWS", "RANGE", "GROUPS")
	call, seesTies := g.aggregate(k, own), mode == "ROWS"
	switch {
	case k == intKind && g.chance(30):
		call = g.oneOf("rank()", "dense_rank()", "row_number()", "ntile(3)")
		seesTies = !strings.Contains(call, "rank")
	case g.chance(30) || strings.Contains(call, "DISTINCT") || strings.Contains(call, "ORDER BY") || strings.HasPrefix(call, "("):
		call = g.expand(g.oneOf("lag({T})", "lead({T}, {small})", "lag({T}, 2, {T})", "first_value({T})", "last_value({T})", "nth_value({T}, 2)"), k, s, 0)
		seesTies = true
	case k == intKind && g.chance(30):
		call = "sum(" + own[0].name + " % 5)"
	}
	window := g.maybe(50, "PARTITION BY "+pick(g, own).name+" ") + "ORDER BY " + key.name + g.direction()
	if seesTies {
		window += ", " + own[0].name
	}
	return fmt.Sprintf("%s OVER (%s%s)", call, window, g.maybe(60, g.frame(mode, key.kind, seesTies)))
}

func (g *generator) frame(mode string, key *kind, twoKeys bool) string {
	offset := func() string { return g.constant(list("0;1;2")) }
	bounds := []string{"UNBOUNDED PRECEDING", "? PRECEDING", "CURRENT ROW", "? FOLLOWING", "UNBOUNDED FOLLOWING"}
	if mode == "RANGE" {
		switch {
		case twoKeys || slices.Contains([]*kind{textKind, charKind, boolKind, jsonKind, intsKind}, key):
			bounds = []string{bounds[0], bounds[2], bounds[4]}
		case key != intKind && key != numKind && key != floatKind:
			offset = func() string { return g.constant(list("'0'::interval;'1 day'::interval;'1 year'::interval")) }
		}
	}
	start := g.between(0, len(bounds)-2)
	end := g.between(max(start, 1), len(bounds)-1)
	return fmt.Sprintf(" %s BETWEEN %s AND %s%s", mode, strings.Replace(bounds[start], "?", offset(), 1), strings.Replace(bounds[end], "?", offset(), 1),
		g.maybe(25, g.oneOf(" EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES")))
}

// readStatement returns a whole query, and whether its rows come in one order.
func (g *generator) readStatement() (sql string, ordered bool) {
	kinds, top := g.someKinds(1, 3), scope{subqueries: g.between(0, 2)}
	t, other := g.baseTable(), g.baseTable()
	own := scope{columns: t.columns}
	switch g.between(0, 19) {
	case 0, 1, 2:
		return "SELECT " + g.expand(pick(g, riskyOperations), nil, top, 0), false
	case 3:
		return "SELECT " + g.expand(pick(g, riskyRowOperations), nil, own, 0) + " FROM " + t.name, false
	case 4, 5:
		return g.indexedSelect(t)
	case 6:
		key := pick(g, t.columns).name
		return fmt.Sprintf("SELECT DISTINCT ON (%[1]s) * FROM %[2]s ORDER BY %[1]s%[3]s, id%[4]s", key, t.name, g.direction(), g.direction()), true
	case 7:
		using, join := g.oneOf("id", "parent", "id, parent"), g.oneOf("JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN")
		merged := []column{{strings.Split(using, ",")[0], intKind}}
		return fmt.Sprintf("SELECT * FROM %s a %s %s b USING (%s)%s", t.name, join, other.name, using, g.where(merged, top)), false
	case 8, 9:
		return g.simpleSelect(kinds, top, unnamedOutputs), false
	case 10, 11:
		return g.simpleSelect(kinds, top, canonicalOutputs) + g.orderByAll(len(kinds)), true
	}
	return g.query(kinds, top), false
}

// indexedSelect filters and sorts by the columns of one of t's indexes.
func (g *generator) indexedSelect(t *table) (sql string, ordered bool) {
	key := pick(g, t.indexes)
	fixed := g.between(0, len(key)-1)
	conditions := []string{"true"}
	for _, c := range key[:fixed] {
		conditions = append(conditions, c.name+" = "+g.bound(c.kind))
	}
	for range g.between(0, 2) {
		conditions = append(conditions, g.columnTest(key[fixed]))
	}
	from := " FROM " + t.name + " WHERE " + strings.Join(conditions, " AND ")
	if next := key[fixed]; g.chance(20) && next.kind.canonical == "" {
		return fmt.Sprintf("SELECT %s(%s)%s", g.oneOf("min", "max"), next.name, from), false
	}
	var order, outputs []string
	direction := g.direction()
	for _, c := range key[fixed:] {
		order, outputs = append(order, t.name+"."+c.name+direction), append(outputs, canonical(c.kind, c.name))
	}
	if g.chance(50) {
		return "SELECT *" + from + g.maybe(20, " FOR UPDATE"), false
	}
	return "SELECT " + strings.Join(outputs, ", ") + from + " ORDER BY " + strings.Join(order, ", ") + g.maybe(60, g.limit()), true
}
