package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// findTarget resolves an item of ORDER BY, GROUP BY or DISTINCT ON: an output's name, an
// output's position, or an expression, which becomes a hidden target if it is not one already.
func (b *binder) findTarget(sel *selection, e ast.Expr, construct string, c clause) *target {
	found := b.targetByLabel(sel, e, construct)
	if found == nil {
		defer b.within(c)()
		first := len(b.references)
		value := b.known(b.expr(e))
		if i := slices.IndexFunc(sel.targets, func(t *target) bool { return logical.Equal(t.expr, value) }); i >= 0 {
			found = sel.targets[i]
		} else {
			found = b.newTarget(namedExpr{"?column?", value}, ast.Start(e), first)
			found.hidden = true
			sel.targets = b.addTarget(sel.targets, found)
		}
	}
	found.expr = b.known(found.expr)
	return found
}

func (b *binder) targetByLabel(sel *selection, e ast.Expr, construct string) *target {
	switch e := e.(type) {
	case *ast.ColumnRef:
		// In GROUP BY, an input column goes before an output of the same name.
		if e.Star || len(e.Names) > 1 || construct == "GROUP BY" && b.columnIn(b.scope, e.Names[0], e.Pos) != nil {
			return nil
		}
		var found *target
		for i, t := range sel.targets {
			switch {
			case t.hidden || t.name != e.Names[0]:
			case found == nil:
				found = t
				b.noteLabel(e, i)
			case !logical.Equal(found.expr, t.expr):
				b.fail(e.Pos, sqlerr.AmbiguousColumn, "%s %q is ambiguous", construct, t.name)
			}
		}
		return found
	case *ast.Literal:
		if e.Kind != ast.IntegerLiteral {
			b.fail(e.Pos, sqlerr.SyntaxError, "non-integer constant in %s", construct)
		}
		_, value, _ := literalValue(b.env, e)
		n := int(value.Int())
		if n < 1 || n > len(sel.targets) || sel.targets[n-1].hidden {
			b.fail(e.Pos, sqlerr.InvalidColumnReference, "%s position %d is not in select list", construct, n)
		}
		return sel.targets[n-1]
	}
	return nil
}

func (b *binder) orderBy(sel *selection, keys []ast.SortKey) {
	for _, key := range keys {
		t := b.findTarget(sel, key.Expr, "ORDER BY", inSelect)
		b.requireComparable(t.expr.Type(), "an ordering", ast.Start(key.Expr))
		if !slices.ContainsFunc(sel.order, func(term sortTerm) bool { return term.target == t }) {
			sel.order = append(sel.order, sortTerm{t, key.Desc, key.NullsComeFirst()})
		}
	}
}

func (b *binder) distinctClause(sel *selection, s *ast.Select) {
	for _, e := range s.DistinctOn {
		if t := b.findTarget(sel, e, "DISTINCT ON", inSelect); !slices.Contains(sel.unique, t) {
			sel.unique = append(sel.unique, t)
		}
	}
	if s.Distinct {
		for _, term := range sel.order {
			if term.hidden {
				b.fail(term.at, sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
			}
		}
		sel.unique = slices.DeleteFunc(slices.Clone(sel.targets), func(t *target) bool { return t.hidden })
		if len(sel.unique) == 0 {
			b.fail(0, sqlerr.SyntaxError, "SELECT DISTINCT must have at least one column")
		}
	}
	for _, t := range sel.unique {
		t.expr = b.known(t.expr)
		b.requireComparable(t.expr.Type(), "an equality", t.at)
	}
	if s.DistinctOn == nil {
		return
	}
	for _, term := range sel.order[:min(len(sel.order), len(sel.unique))] {
		if !slices.Contains(sel.unique, term.target) {
			b.fail(ast.Start(s.DistinctOn[0]), sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
	}
}

func (b *binder) limit(input logical.Node, s *ast.Select, keys []logical.SortKey) logical.Node {
	if s.Limit == nil && s.Offset == nil {
		return input
	}
	limit := &logical.Limit{Input: input, Offset: b.rowCount(s.Offset, inOffset), Count: b.rowCount(s.Limit, inLimit)}
	if s.WithTies {
		if literal, ok := s.Limit.(*ast.Literal); ok && literal.Kind == ast.NullLiteral {
			b.fail(0, sqlerr.InvalidRowCountInLimitClause, "row count cannot be null in FETCH FIRST ... WITH TIES clause")
		}
		limit.Ties = keys
	}
	return limit
}

func (b *binder) rowCount(e ast.Expr, c clause) logical.Expr {
	if e == nil {
		return nil
	}
	return b.rowIndependent(e, c, func(value logical.Expr) logical.Expr { return b.require(value, types.Int8, c.name, e) })
}

// rowIndependent binds and converts an expression that is evaluated once for the whole query.
func (b *binder) rowIndependent(e ast.Expr, c clause, convert func(logical.Expr) logical.Expr) logical.Expr {
	defer b.within(c)()
	first := len(b.references)
	value := convert(b.expr(e))
	if r := b.findReference(first, ofColumn); r != nil {
		b.fail(r.at, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", c.name)
	}
	return value
}
