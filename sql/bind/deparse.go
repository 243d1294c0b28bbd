package bind

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Deparse prints an expression for EXPLAIN.
func Deparse(s *catalog.Session, env *types.Env, e logical.Expr, name func(logical.ColumnID) string) string {
	d := deparser{namer: namer{s, env, Display}, column: name}
	return d.expr(e).text
}

// deparser prints bound expressions as PostgreSQL's pg_get_expr does, implicit casts spelled
// out, so that the text binds to the same expression again.
type deparser struct {
	namer
	column func(logical.ColumnID) string
}

// top leaves out the casts that storing the value will add again.
func (d deparser) top(e logical.Expr) string {
	for {
		cast, ok := e.(*logical.Cast)
		if !ok || cast.Explicit {
			return d.expr(e).text
		}
		e = cast.Arg
	}
}

func (d deparser) list(list []logical.Expr) string {
	return strings.Join(mapSlice(list, func(e logical.Expr) string { return d.expr(e).text }), ", ")
}

func (d deparser) expr(e logical.Expr) phrase {
	switch e := e.(type) {
	case *logical.Const:
		return d.constant(e, -1)
	case *logical.ColumnRef:
		return atom(d.column(e.ID))
	case *logical.Param:
		return atom(parameter(e.Index + 1))
	case *logical.Call:
		return d.call(e)
	case *logical.Cast:
		return d.cast(e)
	case *logical.Compare:
		return d.infix(d.expr(e.Left), e.Op.String(), d.expr(e.Right))
	case *logical.And:
		return d.connect("AND", mapSlice(e.Args, d.expr))
	case *logical.Or:
		return d.connect("OR", mapSlice(e.Args, d.expr))
	case *logical.Not:
		if list, ok := e.Arg.(*logical.InList); ok {
			return d.quantified(d.expr(list.Arg), "<>", true, "ARRAY["+d.list(list.List)+"]")
		}
		return d.not(d.expr(e.Arg))
	case *logical.Is:
		what := [...]string{logical.Null: "NULL", logical.True: "TRUE", logical.False: "FALSE"}[e.What]
		return d.is(d.expr(e.Arg), e.Negated, what)
	case *logical.InList:
		return d.quantified(d.expr(e.Arg), "=", false, "ARRAY["+d.list(e.List)+"]")
	case *logical.ArrayTest:
		return d.quantified(d.expr(logical.Operands(e.Test)[0]), operatorOf(e.Test), e.All, d.expr(e.Array).text)
	case *logical.Case:
		return d.caseExpr(e)
	case *logical.Coalesce:
		return atom("COALESCE(" + d.list(e.Args) + ")")
	}
	return atom("(SubPlan)")
}

func operatorOf(test logical.Expr) string {
	if call, ok := test.(*logical.Call); ok {
		return call.Func.Name
	}
	return test.(*logical.Compare).Op.String()
}

func (d deparser) cast(e *logical.Cast) phrase {
	arg := e.Arg
	if e.Typmod != -1 {
		// A conversion and the modifier that follows it were written as one cast.
		if inner, ok := arg.(*logical.Cast); ok && inner.Typmod == -1 && inner.Explicit == e.Explicit {
			arg = inner.Arg
		}
		switch arg := arg.(type) {
		case *logical.Const:
			if sameType(arg.Of, e.Of) {
				return d.constant(arg, e.Typmod)
			}
		case *logical.Call:
			if arg.Syntax == logical.KeywordSyntax && sameType(arg.Of, e.Of) && takesPrecision(arg.Func.Name) {
				return atom(sessionKeyword(arg.Func.Name, e.Typmod))
			}
		}
	}
	return d.castTo(d.expr(arg), e.Of, e.Typmod)
}

func (d deparser) caseExpr(e *logical.Case) phrase {
	var operand, otherwise string
	if e.Operand != nil {
		operand = d.expr(e.Operand).text
	}
	if e.Else != nil {
		otherwise = d.expr(e.Else).text
	}
	return caseText(operand, mapSlice(e.Whens, func(when logical.When) [2]string {
		condition := when.Condition
		if e.Operand != nil {
			condition = logical.Operands(condition)[1]
		}
		return [2]string{d.expr(condition).text, d.expr(when.Result).text}
	}), otherwise)
}

func (d deparser) call(e *logical.Call) phrase {
	name := e.Func.Name
	switch e.Syntax {
	case logical.OperatorSyntax:
		switch {
		case name == allFieldsNull || name == noFieldNull:
			return d.is(d.expr(e.Args[0]), name == noFieldNull, "NULL")
		case len(e.Args) == 1:
			return d.prefix(name, d.expr(e.Args[0]))
		}
		return d.infix(d.expr(e.Args[0]), name, d.expr(e.Args[1]))
	case logical.KeywordSyntax:
		return atom(sessionKeyword(name, -1))
	case logical.ArraySyntax:
		if len(e.Args) == 0 {
			return phrase{"ARRAY[]::" + d.typeName(e.Of, -1), ofCast}
		}
		return atom("ARRAY[" + d.list(e.Args) + "]")
	case logical.RowSyntax:
		return atom("ROW(" + d.list(e.Args) + ")")
	case logical.SubscriptSyntax, logical.SliceSyntax:
		return d.subscript(e)
	case logical.FieldSyntax:
		return atom("(" + d.expr(e.Args[0]).text + ")." + types.QuoteIdent(name))
	}
	if last := len(e.Args) - 1; e.Func.Variadic {
		return atom(types.QuoteIdent(name) + "(" + d.list(e.Args[:last]) + optional(last > 0, ", ") + "VARIADIC " + d.list(e.Args[last:]) + ")")
	}
	switch name {
	case "nullif", "greatest", "least":
		return atom(strings.ToUpper(name) + "(" + d.list(e.Args) + ")")
	case "extract":
		if field, ok := e.Args[0].(*logical.Const); ok && !field.Value.IsNull() {
			return extractText(field.Value.Text(), d.expr(e.Args[1]).text)
		}
	}
	return atom(types.QuoteIdent(name) + "(" + d.list(e.Args) + ")")
}

func (d deparser) subscript(e *logical.Call) phrase {
	text, bounds := d.expr(e.Args[0]).text, mapSlice(e.Args[1:], d.expr)
	if _, isColumn := e.Args[0].(*logical.ColumnRef); !isColumn {
		text = "(" + text + ")"
	}
	if e.Syntax == logical.SubscriptSyntax {
		for _, bound := range bounds {
			text += "[" + bound.text + "]"
		}
		return atom(text)
	}
	for i, given := range e.Func.Name { // the slice's pattern
		text += "[:"[i%2 : i%2+1]
		if given == 'x' {
			text, bounds = text+bounds[0].text, bounds[1:]
		}
		text += "]"[:i%2]
	}
	return atom(text)
}
