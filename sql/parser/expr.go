package parser

import (
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (c *converter) exprs(nodes []*pg.Node) []ast.Expr { return each(nodes, c.expr) }

// expr converts an expression. An absent one stays nil.
func (c *converter) expr(node *pg.Node) ast.Expr {
	switch n := node.GetNode().(type) {
	case nil:
		return nil
	case *pg.Node_AConst:
		return c.literal(n.AConst)
	case *pg.Node_ParamRef:
		return &ast.Param{Pos: pos(n.ParamRef.Location), Number: int(n.ParamRef.Number)}
	case *pg.Node_ColumnRef:
		return columnRef(n.ColumnRef)
	case *pg.Node_SetToDefault:
		return &ast.Default{Pos: pos(n.SetToDefault.Location)}
	case *pg.Node_AExpr:
		return c.operator(n.AExpr)
	case *pg.Node_BoolExpr:
		return &ast.Logic{Pos: pos(n.BoolExpr.Location), Op: boolOps[n.BoolExpr.Boolop], Args: c.exprs(n.BoolExpr.Args)}
	case *pg.Node_NullTest:
		not := n.NullTest.Nulltesttype == pg.NullTestType_IS_NOT_NULL
		return &ast.Is{Pos: pos(n.NullTest.Location), Arg: c.expr(n.NullTest.Arg), Not: not}
	case *pg.Node_BooleanTest:
		test := booleanTests[n.BooleanTest.Booltesttype]
		test.Pos, test.Arg = pos(n.BooleanTest.Location), c.expr(n.BooleanTest.Arg)
		return &test
	case *pg.Node_SubLink:
		return c.subquery(n.SubLink)
	case *pg.Node_CaseExpr:
		e := n.CaseExpr
		return &ast.Case{Pos: pos(e.Location), Arg: c.expr(e.Arg), Whens: each(e.Args, c.when), Else: c.expr(e.Defresult)}
	case *pg.Node_TypeCast:
		return &ast.Cast{Pos: pos(n.TypeCast.Location), Arg: c.expr(n.TypeCast.Arg), Type: c.typeName(n.TypeCast.TypeName)}
	case *pg.Node_CollateClause:
		e := n.CollateClause
		return &ast.Collate{Pos: pos(e.Location), Arg: c.expr(e.Arg), Collation: c.name(e.Collname, e.Location)}
	case *pg.Node_FuncCall:
		return c.call(n.FuncCall)
	case *pg.Node_CoalesceExpr:
		return &ast.Conditional{Pos: pos(n.CoalesceExpr.Location), Name: "coalesce", Args: c.exprs(n.CoalesceExpr.Args)}
	case *pg.Node_MinMaxExpr:
		name := strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_"))
		return &ast.Conditional{Pos: pos(n.MinMaxExpr.Location), Name: name, Args: c.exprs(n.MinMaxExpr.Args)}
	case *pg.Node_GroupingFunc:
		return &ast.Grouping{Pos: pos(n.GroupingFunc.Location), Args: c.exprs(n.GroupingFunc.Args)}
	case *pg.Node_GroupingSet:
		return &ast.GroupingSet{Pos: pos(n.GroupingSet.Location), Kind: groupingKinds[n.GroupingSet.Kind], Items: c.exprs(n.GroupingSet.Content)}
	case *pg.Node_SqlvalueFunction:
		e := n.SqlvalueFunction
		name := strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(e.Op.String(), "SVFOP_"), "_N"))
		return &ast.SessionValue{Pos: pos(e.Location), Name: name, Precision: e.Typmod}
	case *pg.Node_RowExpr:
		explicit := n.RowExpr.RowFormat == pg.CoercionForm_COERCE_EXPLICIT_CALL
		return &ast.Row{Pos: pos(n.RowExpr.Location), Fields: c.exprs(n.RowExpr.Args), Explicit: explicit}
	case *pg.Node_AArrayExpr:
		return &ast.Array{Pos: pos(n.AArrayExpr.Location), Elements: c.exprs(n.AArrayExpr.Elements)}
	case *pg.Node_AIndirection:
		return c.indirection(n.AIndirection)
	}
	c.unsupported("%s", featureName(node))
	return &ast.Literal{}
}

var boolOps = map[pg.BoolExprType]ast.BoolOp{
	pg.BoolExprType_AND_EXPR: ast.And,
	pg.BoolExprType_OR_EXPR:  ast.Or,
	pg.BoolExprType_NOT_EXPR: ast.Not,
}

var booleanTests = map[pg.BoolTestType]ast.Is{
	pg.BoolTestType_IS_TRUE:        {Predicate: ast.IsTrue},
	pg.BoolTestType_IS_NOT_TRUE:    {Predicate: ast.IsTrue, Not: true},
	pg.BoolTestType_IS_FALSE:       {Predicate: ast.IsFalse},
	pg.BoolTestType_IS_NOT_FALSE:   {Predicate: ast.IsFalse, Not: true},
	pg.BoolTestType_IS_UNKNOWN:     {Predicate: ast.IsUnknown},
	pg.BoolTestType_IS_NOT_UNKNOWN: {Predicate: ast.IsUnknown, Not: true},
}

var groupingKinds = map[pg.GroupingSetKind]ast.GroupingKind{
	pg.GroupingSetKind_GROUPING_SET_EMPTY:  ast.EmptySet,
	pg.GroupingSetKind_GROUPING_SET_ROLLUP: ast.Rollup,
	pg.GroupingSetKind_GROUPING_SET_CUBE:   ast.Cube,
	pg.GroupingSetKind_GROUPING_SET_SETS:   ast.Sets,
}

var subqueryKinds = map[pg.SubLinkType]ast.SubqueryKind{
	pg.SubLinkType_EXPR_SUBLINK:   ast.ScalarSubquery,
	pg.SubLinkType_EXISTS_SUBLINK: ast.ExistsSubquery,
	pg.SubLinkType_ANY_SUBLINK:    ast.AnySubquery,
	pg.SubLinkType_ALL_SUBLINK:    ast.AllSubquery,
	pg.SubLinkType_ARRAY_SUBLINK:  ast.ArraySubquery,
}

func (c *converter) literal(n *pg.A_Const) *ast.Literal {
	literal := &ast.Literal{Pos: pos(n.Location)}
	switch v := n.Val.(type) {
	case *pg.A_Const_Ival:
		literal.Kind, literal.Text = ast.IntegerLiteral, strconv.Itoa(int(v.Ival.GetIval()))
	case *pg.A_Const_Fval:
		literal.Kind, literal.Text = ast.NumberLiteral, v.Fval.GetFval()
	case *pg.A_Const_Boolval:
		literal.Kind, literal.Text = ast.BoolLiteral, strconv.FormatBool(v.Boolval.GetBoolval())
	case *pg.A_Const_Sval:
		literal.Kind, literal.Text = ast.StringLiteral, v.Sval.GetSval()
	case *pg.A_Const_Bsval:
		c.unsupported("a bit string")
	}
	return literal
}

func columnRef(n *pg.ColumnRef) *ast.ColumnRef {
	ref := &ast.ColumnRef{Pos: pos(n.Location), Names: identifiers(n.Fields)}
	if last := len(n.Fields) - 1; n.Fields[last].GetAStar() != nil {
		ref.Names, ref.Star = ref.Names[:last], true
	}
	return ref
}

func (c *converter) operator(n *pg.A_Expr) ast.Expr {
	at, name, left := pos(n.Location), c.operatorName(n.Name, n.Location), c.expr(n.Lexpr)
	switch n.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return &ast.Quantified{Pos: at, Operator: name, Left: left, Array: c.expr(n.Rexpr), All: n.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL}
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return &ast.Distinct{Pos: at, Left: left, Right: c.expr(n.Rexpr), Not: n.Kind == pg.A_Expr_Kind_AEXPR_NOT_DISTINCT}
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return &ast.Conditional{Pos: at, Name: "nullif", Args: []ast.Expr{left, c.expr(n.Rexpr)}}
	case pg.A_Expr_Kind_AEXPR_IN:
		return &ast.In{Pos: at, Arg: left, List: c.exprs(n.Rexpr.GetList().GetItems()), Not: name == "<>"}
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		bounds := c.exprs(n.Rexpr.GetList().GetItems())
		return &ast.Between{
			Pos: at, Arg: left, Low: bounds[0], High: bounds[1],
			Not: strings.HasPrefix(name, "NOT"), Symmetric: strings.HasSuffix(name, "SYMMETRIC"),
		}
	}
	return &ast.Operator{Pos: at, Name: name, Left: left, Right: c.expr(n.Rexpr)}
}

func (c *converter) subquery(n *pg.SubLink) ast.Expr {
	sub := &ast.Subquery{
		Pos: pos(n.Location), Kind: subqueryKinds[n.SubLinkType],
		Left: c.expr(n.Testexpr), Operator: "=", Query: c.query(n.Subselect.GetSelectStmt()),
	}
	if len(n.OperName) > 0 {
		sub.Operator = c.operatorName(n.OperName, n.Location)
	}
	return sub
}

func (c *converter) when(node *pg.Node) ast.When {
	n := node.GetCaseWhen()
	return ast.When{Pos: pos(n.Location), Condition: c.expr(n.Expr), Result: c.expr(n.Result)}
}

func (c *converter) call(n *pg.FuncCall) ast.Expr {
	call := &ast.Call{
		Name: c.name(n.Funcname, n.Location), Star: n.AggStar, Distinct: n.AggDistinct, Variadic: n.FuncVariadic,
		OrderBy: each(n.AggOrder, c.sortKey), WithinGroup: n.AggWithinGroup, Filter: c.expr(n.AggFilter),
	}
	for i, arg := range n.Args {
		if named := arg.GetNamedArgExpr(); named != nil {
			if call.ArgNames == nil {
				call.ArgNames = make([]string, len(n.Args))
			}
			call.ArgNames[i], arg = named.Name, named.Arg
		} else if call.ArgNames != nil {
			c.fail(n.Location, sqlerr.SyntaxError, "positional argument cannot follow named argument")
		}
		call.Args = append(call.Args, c.expr(arg))
	}
	if n.Over != nil {
		call.Over = c.window(n.Over)
	}
	return call
}

// indirection gathers neighbouring subscripts, which together index one array.
func (c *converter) indirection(n *pg.A_Indirection) ast.Expr {
	result := c.expr(n.Arg)
	at := result.Position()
	var open *ast.Subscript
	for _, step := range n.Indirection {
		if step.GetAIndices() == nil {
			result, open = &ast.Field{Pos: at, Arg: result, Name: step.GetString_().GetSval()}, nil
			continue
		}
		if open == nil {
			open = &ast.Subscript{Pos: at, Arg: result}
			result = open
		}
		open.Indexes = append(open.Indexes, c.index(step))
	}
	return result
}

func (c *converter) index(node *pg.Node) ast.Index {
	n := node.GetAIndices()
	if n == nil {
		c.unsupported("assignment to a field of a column")
	}
	return ast.Index{Lower: c.expr(n.GetLidx()), Upper: c.expr(n.GetUidx()), Slice: n.GetIsSlice()}
}

var nullsOrders = map[pg.SortByNulls]ast.NullsOrder{
	pg.SortByNulls_SORTBY_NULLS_FIRST: ast.NullsFirst,
	pg.SortByNulls_SORTBY_NULLS_LAST:  ast.NullsLast,
}

func (c *converter) sortKey(node *pg.Node) ast.SortKey {
	n := node.GetSortBy()
	key := ast.SortKey{Expr: c.expr(n.Node), Desc: n.SortbyDir == pg.SortByDir_SORTBY_DESC, Nulls: nullsOrders[n.SortbyNulls]}
	if n.SortbyDir == pg.SortByDir_SORTBY_USING {
		operator := c.operatorName(n.UseOp, n.Location)
		if operator != "<" && operator != ">" {
			c.fail(n.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", operator)
		}
		key.Desc = operator == ">"
	}
	return key
}
