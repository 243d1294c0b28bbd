package bind

import (
	"strings"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (p printer) text(e ast.Expr) string {
	if e == nil {
		return ""
	}
	return p.expr(e).text
}

func (p printer) list(list []ast.Expr) string { return commas(mapSlice(list, p.text)) }

func (p printer) expr(e ast.Expr) phrase {
	switch e := e.(type) {
	case *ast.Literal:
		return p.literal(e)
	case *ast.ColumnRef:
		if it := p.wholeRows[e]; it != nil {
			return atom(types.QuoteIdent(p.aliases[it]) + ".*::record")
		}
		return atom(commas(mapSlice(p.columns[e], p.column)))
	case *ast.Operator:
		if e.Left == nil {
			return p.prefix(e.Name, p.expr(e.Right))
		}
		return p.infix(p.expr(e.Left), e.Name, p.expr(e.Right))
	case *ast.Logic:
		if e.Op == ast.Not {
			return p.not(p.expr(e.Args[0]))
		}
		return p.connect([...]string{ast.And: "AND", ast.Or: "OR"}[e.Op], mapSlice(e.Args, p.expr))
	case *ast.Is:
		return p.is(p.expr(e.Arg), e.Not, [...]string{ast.IsNull: "NULL", ast.IsTrue: "TRUE", ast.IsFalse: "FALSE", ast.IsUnknown: "UNKNOWN"}[e.Predicate])
	case *ast.Distinct:
		return p.infix(p.expr(e.Left), "IS "+optional(e.Not, "NOT ")+"DISTINCT FROM", p.expr(e.Right))
	case *ast.Between:
		bounds := atom(p.expr(e.Low).inside(ofSum) + " AND " + p.expr(e.High).inside(ofSum))
		return p.infix(p.expr(e.Arg), optional(e.Not, "NOT ")+"BETWEEN"+optional(e.Symmetric, " SYMMETRIC"), bounds)
	case *ast.In:
		return p.infix(p.expr(e.Arg), optional(e.Not, "NOT ")+"IN", atom("("+p.list(e.List)+")"))
	case *ast.Quantified:
		array := p.expr(e.Array)
		if _, ok := e.Array.(*ast.Subquery); ok { // bare, it would be read as a set of rows
			array = atom("COALESCE(" + array.text + ")")
		}
		return p.quantified(p.expr(e.Left), e.Operator, e.All, array.text)
	case *ast.Subquery:
		return p.subquery(e)
	case *ast.Case:
		return caseText(p.text(e.Arg), mapSlice(e.Whens, func(w ast.When) [2]string { return [2]string{p.text(w.Condition), p.text(w.Result)} }), p.text(e.Else))
	case *ast.Cast:
		return p.cast(e)
	case *ast.Collate:
		return p.infix(p.expr(e.Arg), "COLLATE", atom(types.QuoteIdent(e.Collation.Name)))
	case *ast.Call:
		return p.call(e)
	case *ast.Conditional:
		return atom(strings.ToUpper(e.Name) + "(" + p.list(e.Args) + ")")
	case *ast.Grouping:
		return atom("GROUPING(" + p.list(e.Args) + ")")
	case *ast.SessionValue:
		return atom(sessionKeyword(e.Name, e.Precision))
	case *ast.Row:
		return atom("ROW(" + p.list(e.Fields) + ")")
	case *ast.Array:
		return atom("ARRAY[" + p.list(e.Elements) + "]")
	case *ast.Subscript:
		return atom("(" + p.text(e.Arg) + ")" + strings.Join(mapSlice(e.Indexes, func(i ast.Index) string {
			return "[" + p.text(i.Lower) + optional(i.Slice, ":") + p.text(i.Upper) + "]"
		}), ""))
	case *ast.Field:
		return p.field(e)
	}
	return atom("DEFAULT")
}

// literal prints a quoted literal as the value that it was read as, which freezes 'now' and follows renames.
func (p printer) literal(e *ast.Literal) phrase {
	switch value := p.literals[e]; {
	case value != nil:
		return p.constant(value, -1)
	case e.Kind == ast.NullLiteral:
		return atom("NULL")
	case e.Kind == ast.StringLiteral:
		return atom(quote(e.Text))
	case e.Text[0] == '-':
		return atom("(" + e.Text + ")")
	}
	return atom(e.Text)
}

func (p printer) cast(e *ast.Cast) phrase {
	to := p.casts[e]
	if literal, ok := e.Arg.(*ast.Literal); ok {
		if value := p.literals[literal]; value != nil {
			return p.constant(value, to.typmod)
		}
		if literal.Kind == ast.StringLiteral {
			return phrase{quote(literal.Text) + "::" + p.typeName(to.t, to.typmod), ofCast}
		}
	}
	if ref, ok := e.Arg.(*ast.ColumnRef); ok && p.wholeRows[ref] != nil && isRecord(to.t) {
		return p.expr(ref)
	}
	return p.castTo(p.expr(e.Arg), to.t, to.typmod)
}

func (p printer) field(e *ast.Field) phrase {
	if e.Name == "" {
		return atom(commas(mapSlice(p.fields[e], func(name string) string { return p.field(&ast.Field{Arg: e.Arg, Name: name}).text })))
	}
	if ref, ok := e.Arg.(*ast.ColumnRef); ok && p.wholeRows[ref] != nil {
		for i, c := range p.wholeRows[ref].columns {
			if c.name == e.Name {
				return atom(p.column(&p.wholeRows[ref].columns[i]))
			}
		}
	}
	return atom("(" + p.text(e.Arg) + ")." + types.QuoteIdent(e.Name))
}

func (p printer) subquery(e *ast.Subquery) phrase {
	query := p.nested(e.Query)
	switch e.Kind {
	case ast.ExistsSubquery:
		return atom("(EXISTS " + query + ")")
	case ast.ArraySubquery:
		return atom("ARRAY" + query)
	case ast.AllSubquery:
		return p.infix(p.expr(e.Left), e.Operator+" ALL", atom(query))
	case ast.AnySubquery:
		if e.Operator == "=" {
			return p.infix(p.expr(e.Left), "IN", atom(query))
		}
		return p.infix(p.expr(e.Left), e.Operator+" ANY", atom(query))
	}
	return atom(query)
}

func (p printer) call(e *ast.Call) phrase {
	args := mapSlice(e.Args, p.text)
	if e.Name.Name == "extract" && len(args) == 2 {
		if field, ok := e.Args[0].(*ast.Literal); ok && field.Kind == ast.StringLiteral {
			return extractText(field.Text, args[1])
		}
	}
	for i, name := range e.ArgNames {
		args[i] = optional(name != "", types.QuoteIdent(name)+" => ") + args[i]
	}
	if e.Variadic {
		args[len(args)-1] = "VARIADIC " + args[len(args)-1]
	}
	text := optional(e.Schema == "information_schema", "information_schema.") + types.QuoteIdent(e.Name.Name) +
		"(" + optional(e.Star, "*") + optional(e.Distinct, "DISTINCT ") + commas(args)
	switch order := "ORDER BY " + p.sortKeys(e.OrderBy, p.text); {
	case e.WithinGroup:
		text += ") WITHIN GROUP (" + order
	case e.OrderBy != nil:
		text += " " + order
	}
	text += ")" + optional(e.Filter != nil, " FILTER (WHERE "+p.text(e.Filter)+")")
	switch {
	case e.Over == nil:
	case e.Over.Name != "":
		text += " OVER " + types.QuoteIdent(e.Over.Name)
	default:
		text += " OVER " + p.window(e.Over)
	}
	return atom(text)
}

func (p printer) window(w *ast.Window) string {
	text := optional(w.Base != "", " "+types.QuoteIdent(w.Base)) +
		optional(w.PartitionBy != nil, " PARTITION BY "+p.list(w.PartitionBy)) +
		optional(w.OrderBy != nil, " ORDER BY "+p.sortKeys(w.OrderBy, p.text))
	if f := w.Frame; f != nil {
		text += [...]string{ast.RangeFrame: " RANGE", ast.RowsFrame: " ROWS", ast.GroupsFrame: " GROUPS"}[f.Mode] +
			" BETWEEN " + p.frameBound(f.Start) + " AND " + p.frameBound(f.End) +
			[...]string{ast.ExcludeCurrentRow: " EXCLUDE CURRENT ROW", ast.ExcludeGroup: " EXCLUDE GROUP", ast.ExcludeTies: " EXCLUDE TIES"}[f.Exclude]
	}
	return "(" + strings.TrimPrefix(text, " ") + ")"
}

func (p printer) frameBound(b ast.Bound) string {
	return p.text(b.Offset) + [...]string{
		ast.UnboundedPreceding: "UNBOUNDED PRECEDING", ast.Preceding: " PRECEDING", ast.CurrentRow: "CURRENT ROW",
		ast.Following: " FOLLOWING", ast.UnboundedFollowing: "UNBOUNDED FOLLOWING",
	}[b.Kind]
}
