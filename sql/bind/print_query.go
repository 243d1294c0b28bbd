package bind

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/types"
)

func commas(list []string) string { return strings.Join(list, ", ") }

// nameList prints (a, b), or nothing for no names.
func nameList(names []string) string {
	return optional(len(names) > 0, "("+commas(mapSlice(names, types.QuoteIdent))+")")
}

// line starts a clause on a new line, its keyword indented as pg_get_viewdef does.
func (p printer) line(indent int, text string) string {
	return "\n" + p.indent + strings.Repeat(" ", indent) + text
}

func (p printer) nested(s *ast.Select) string {
	p.indent += "        "
	return "( " + p.query(s, nil) + ")"
}

// query prints a query. Its outputs take the given names, if there are any.
func (p printer) query(s *ast.Select, names []string) string {
	text := p.with(s.With)
	var outputs []output
	switch {
	case s.Set != nil:
		text += p.arm(s.Set.Left, names, s.Set) + p.line(0, s.Set.Op.String()+optional(s.Set.All, " ALL")) + p.line(1, p.arm(s.Set.Right, nil, nil))
	case s.Values != nil:
		text += "VALUES " + commas(mapSlice(s.Values, func(row []ast.Expr) string { return "(" + p.list(row) + ")" }))
	default:
		outputs = p.outputs(s.Targets)
		text += p.selectBody(s, outputs, names)
	}
	if s.OrderBy != nil {
		text += p.line(2, "ORDER BY "+p.sortKeys(s.OrderBy, p.labelled(outputs)))
	}
	if s.Offset != nil {
		text += p.line(1, "OFFSET "+p.expr(s.Offset).text)
	}
	switch {
	case s.WithTies:
		text += p.line(1, "FETCH FIRST ("+p.expr(s.Limit).text+") ROWS WITH TIES")
	case s.Limit != nil:
		text += p.line(1, "LIMIT "+p.expr(s.Limit).text)
	}
	for _, clause := range s.Locking {
		text += p.line(1, p.locking(clause, s.From))
	}
	return text
}

// arm prints one side of a set operation. The left side of a chain of one operator needs no parentheses.
func (p printer) arm(s *ast.Select, names []string, leftOf *ast.SetOperation) string {
	chained := s.Set == nil || leftOf != nil && leftOf.Op == s.Set.Op
	if chained && s.With == nil && s.OrderBy == nil && s.Limit == nil && s.Offset == nil {
		return p.query(s, names)
	}
	return "(" + p.query(s, names) + ")"
}

func (p printer) with(w *ast.With) string {
	if w == nil {
		return ""
	}
	tables := mapSlice(w.Tables, func(t *ast.CommonTable) string {
		materialized := [...]string{ast.MaterializeAlways: "MATERIALIZED ", ast.MaterializeNever: "NOT MATERIALIZED "}[t.Materialize]
		return types.QuoteIdent(t.Name) + nameList(t.Columns) + " AS " + materialized + p.nested(t.Query.(*ast.Select))
	})
	return "WITH " + optional(w.Recursive, "RECURSIVE ") + commas(tables) + p.line(1, "")
}

// output is an item of a select list, once stars are expanded.
type output struct {
	text, name string
	// natural is the name that the text gets without AS, if it is a column.
	natural  string
	isColumn bool
}

func (p printer) outputs(targets []ast.Target) []output {
	var outputs []output
	for i := range targets {
		t := &targets[i]
		name, single := p.targets[t]
		ref, _ := t.Expr.(*ast.ColumnRef)
		switch columns := p.columns[ref]; {
		case single && columns != nil:
			outputs = append(outputs, output{p.column(columns[0]), name, p.columnName(columns[0]), true})
		case single:
			outputs = append(outputs, output{text: p.expr(t.Expr).text, name: name})
		case ref != nil:
			for _, c := range columns {
				outputs = append(outputs, output{p.column(c), c.name, p.columnName(c), true})
			}
		default:
			field := t.Expr.(*ast.Field)
			for _, name := range p.fields[field] {
				outputs = append(outputs, output{text: p.expr(&ast.Field{Arg: field.Arg, Name: name}).text, name: name})
			}
		}
	}
	return outputs
}

// labelled prints items of ORDER BY and its kin so that renaming the outputs cannot change their meaning.
func (p printer) labelled(outputs []output) func(ast.Expr) string {
	return func(e ast.Expr) string {
		ref, _ := e.(*ast.ColumnRef)
		i, isLabel := p.labels[ref]
		switch {
		case !isLabel:
			return p.expr(e).text
		case i < len(outputs) && outputs[i].isColumn && strings.Contains(outputs[i].text, ".") &&
			!slices.ContainsFunc(outputs[:i], func(o output) bool { return o.text == outputs[i].text }):
			return outputs[i].text
		}
		return strconv.Itoa(i + 1)
	}
}

func (p printer) selectBody(s *ast.Select, outputs []output, names []string) string {
	label := p.labelled(outputs)
	text := "SELECT" + optional(s.Distinct, " DISTINCT") + optional(s.DistinctOn != nil, " DISTINCT ON ("+commas(mapSlice(s.DistinctOn, label))+")")
	separator := " "
	for i, o := range outputs {
		if i < len(names) {
			o.name = names[i]
		}
		text += separator + o.text + optional(o.name != o.natural, " AS "+types.QuoteIdent(o.name))
		separator = "," + p.line(4, "")
	}
	if s.From != nil {
		text += p.line(3, "FROM "+strings.Join(mapSlice(s.From, p.tableExpr), ","+p.line(4, "")))
	}
	if s.Where != nil {
		text += p.line(2, "WHERE "+p.expr(s.Where).text)
	}
	if s.GroupBy != nil {
		text += p.line(2, "GROUP BY "+optional(s.GroupDistinct, "DISTINCT ")+p.groupItems(s.GroupBy, label))
	}
	if s.Having != nil {
		text += p.line(1, "HAVING "+p.expr(s.Having).text)
	}
	if s.Windows != nil {
		text += p.line(2, "WINDOW "+commas(mapSlice(s.Windows, func(w *ast.Window) string { return types.QuoteIdent(w.Name) + " AS " + p.window(w) })))
	}
	return text
}

func (p printer) groupItems(items []ast.Expr, label func(ast.Expr) string) string {
	return commas(mapSlice(items, func(e ast.Expr) string {
		if list, ok := e.(*ast.Row); ok && !list.Explicit {
			return "(" + p.groupItems(list.Fields, label) + ")"
		}
		if set, ok := e.(*ast.GroupingSet); ok {
			return [...]string{ast.Rollup: "ROLLUP", ast.Cube: "CUBE", ast.Sets: "GROUPING SETS "}[set.Kind] + "(" + p.groupItems(set.Items, label) + ")"
		}
		return label(e)
	}))
}

func (p printer) sortKeys(keys []ast.SortKey, print func(ast.Expr) string) string {
	return commas(mapSlice(keys, func(key ast.SortKey) string {
		text := print(key.Expr) + optional(key.Desc, " DESC")
		if first := key.NullsComeFirst(); first != key.Desc {
			text += optional(first, " NULLS FIRST") + optional(!first, " NULLS LAST")
		}
		return text
	}))
}

func (p printer) locking(clause ast.Locking, from []ast.TableExpr) string {
	var names []string
	for len(from) > 0 {
		e := from[0]
		from = from[1:]
		if join, ok := e.(*ast.Join); ok {
			from = slices.Concat(from, []ast.TableExpr{join.Left, join.Right})
		} else if it := p.items[e]; clause.Tables != nil && covers(clause, it.alias) {
			names = append(names, types.QuoteIdent(p.aliases[it]))
		}
	}
	return clause.Strength.String() + optional(names != nil, " OF "+commas(names)) +
		[...]string{ast.SkipLocked: " SKIP LOCKED", ast.NoWait: " NOWAIT"}[clause.Wait]
}

func (p printer) tableExpr(e ast.TableExpr) string {
	it := p.items[e]
	alias := " " + types.QuoteIdent(p.aliases[it])
	switch e := e.(type) {
	case *ast.Table:
		name, own, columns := types.QuoteIdent(e.Name.Name), e.Name.Name, []string(nil)
		if it.relation == nil {
			columns = p.derivedAliases(it, len(e.Alias.Columns))
		} else {
			name, own, columns = p.relationName(it.relation), p.current(it.relation).Head().Name, p.columnAliases(it)
		}
		return name + optional(p.aliases[it] != own || len(columns) > 0, alias+nameList(columns))
	case *ast.Derived:
		return optional(e.Lateral, "LATERAL ") + p.nested(e.Query) + alias + nameList(p.derivedAliases(it, len(e.Alias.Columns)))
	case *ast.TableFunction:
		calls := commas(mapSlice(e.Calls, p.tableCall))
		if len(e.Calls) > 1 {
			calls = "ROWS FROM(" + calls + ")"
		}
		return calls + optional(e.Ordinality, " WITH ORDINALITY") + alias + nameList(p.derivedAliases(it, len(it.columns)))
	case *ast.Join:
		if e.Alias.Name != "" {
			// As a subquery it keeps its width, and so its aliases their meaning, when a table gains a column.
			columns := mapSlice(p.joined[e], func(c column) string { return p.column(&c) })
			return "LATERAL ( SELECT " + commas(columns) + p.line(3, "FROM "+p.join(e)) + ")" + alias + nameList(p.derivedAliases(it, len(it.columns)))
		}
		return p.compound(p.join(e), ofAtom).text
	}
	return ""
}

// tableCall spells a cast as a function, the only form that FROM accepts.
func (p printer) tableCall(e ast.Expr) string {
	if cast, ok := e.(*ast.Cast); ok {
		return "CAST(" + p.expr(cast.Arg).text + " AS " + p.typeName(p.casts[cast].t, p.casts[cast].typmod) + ")"
	}
	return p.expr(e).text
}

func (p printer) join(e *ast.Join) string {
	keyword := [...]string{ast.InnerJoin: "JOIN ", ast.LeftJoin: "LEFT JOIN ", ast.RightJoin: "RIGHT JOIN ", ast.FullJoin: "FULL JOIN "}[e.Kind]
	right := p.tableExpr(e.Right)
	if inner, ok := e.Right.(*ast.Join); ok && inner.Alias.Name == "" && p.style == Pretty {
		right = "(" + right + ")"
	}
	switch {
	case e.On != nil && p.style == Pretty:
		right += " ON " + p.expr(e.On).text
	case e.On != nil:
		right += " ON (" + p.expr(e.On).text + ")"
	case p.using[e] != nil:
		right += " USING " + nameList(p.using[e]) + optional(e.UsingAlias != "", " AS "+types.QuoteIdent(e.UsingAlias))
	case e.Kind == ast.InnerJoin:
		keyword = "CROSS JOIN "
	default:
		right += " ON true"
	}
	return p.tableExpr(e.Left) + p.line(5, keyword+right)
}

// column qualifies a column, unless it is one that a join has merged.
func (p printer) column(c *column) string {
	alias, ok := p.aliases[c.item]
	if !ok {
		alias = c.item.alias
	}
	return optional(alias != "", types.QuoteIdent(alias)+".") + types.QuoteIdent(p.columnName(c))
}
