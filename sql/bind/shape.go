package bind

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Lifted says how the literals of a statement's text become the parameters of its shape's plan.
type Lifted struct {
	params []liftedParam
	fixed  []fixedLiteral
}

type liftedParam struct {
	literal int
	// unsigned is set if the minus sign that the scanner took for the number's own is an operator.
	unsigned bool
	typ      *types.Type
}

type fixedLiteral struct {
	literal int
	text    string
}

// lifter turns literals into parameters while a statement is bound. Only those are offered to
// it whose value cannot matter to binding and seldom does to planning: the ones that are stored,
// and the ones that a condition tests for equality.
type lifter struct {
	literals []ast.Literal
	offered  map[*ast.Literal]bool
	params   []liftedParam
	// keepConditions is set once a partial index is seen, which the planner matches by value.
	keepConditions bool
	uncacheable    bool
}

// Shaped binds a statement with some of its literals, as parser.Shape found them, turned into
// parameters of the types that they would have had. The result serves every text of that shape
// for which Lifted.Values succeeds. If lifted is nil it has no parameters and serves this text alone, once.
func Shaped(s *catalog.Session, env *types.Env, stmt ast.Statement, literals []ast.Literal) (_ *logical.Statement, lifted *Lifted, _ error) {
	b := newBinder(s, env)
	b.lifter = &lifter{literals: literals, offered: map[*ast.Literal]bool{}}
	bound, err := b.liftedStatement(stmt)
	if err != nil || b.lifter.uncacheable {
		// Binding again puts an error in a literal in its right place among the others.
		bound, err = newBinder(s, env).liftedStatement(stmt)
		return bound, nil, err
	}
	lifted = &Lifted{params: b.lifter.params}
	for i := range lifted.params {
		lifted.params[i].typ = bound.Params[i]
	}
	for i, literal := range literals {
		if !slices.ContainsFunc(lifted.params, func(p liftedParam) bool { return p.literal == i }) {
			lifted.fixed = append(lifted.fixed, fixedLiteral{i, strings.Clone(literal.Text)})
		}
	}
	return bound, lifted, nil
}

func (b *binder) liftedStatement(stmt ast.Statement) (_ *logical.Statement, err error) {
	defer rescue(&err)
	return b.topStatement(stmt), nil
}

// Values appends the parameters for a text of the shape. It reports false if a literal that
// the plan depends on differs.
func (l *Lifted) Values(env *types.Env, literals []ast.Literal, params []types.Value) (_ []types.Value, ok bool, _ error) {
	for _, f := range l.fixed {
		if literals[f.literal].Text != f.text {
			return params, false, nil
		}
	}
	for _, p := range l.params {
		literal := &literals[p.literal]
		text := literal.Text
		if p.unsigned {
			text = text[1:]
		}
		value, err := p.typ.Parse(env, text)
		if err != nil {
			return params, true, positioned(err, literal.Pos)
		}
		params = append(params, value)
	}
	return params, true, nil
}

func (b *binder) mayLift() bool {
	return b.lifter != nil && len(b.stored) == 0 && b.scope.clause.allows&liftedLiterals != 0
}

// offerForLifting takes the operands of an equality test.
func (b *binder) offerForLifting(operands ...ast.Expr) {
	if !b.mayLift() || b.lifter.keepConditions {
		return
	}
	for _, e := range operands {
		switch e := e.(type) {
		case *ast.Literal:
			b.lifter.offered[e] = true
		case *ast.Cast:
			b.offerForLifting(e.Arg)
		case *ast.Row:
			b.offerForLifting(e.Fields...)
		}
	}
}

// offerAllForLifting takes a value that is to be stored.
func (b *binder) offerAllForLifting(values ...ast.Expr) {
	if !b.mayLift() {
		return
	}
	for _, e := range values {
		switch e := e.(type) {
		case *ast.Literal:
			b.lifter.offered[e] = true
		case *ast.Cast:
			b.offerAllForLifting(e.Arg)
		case *ast.Operator:
			b.offerAllForLifting(e.Left, e.Right)
		case *ast.Array:
			b.offerAllForLifting(e.Elements...)
		case *ast.Conditional:
			b.offerAllForLifting(e.Args...)
		case *ast.Call:
			b.offerAllForLifting(e.Args...)
		}
	}
}

// lifted returns the parameter that stands for a literal, or nil if it stays a constant.
func (b *binder) lifted(e *ast.Literal) logical.Expr {
	l := b.lifter
	if l == nil || !l.offered[e] {
		return nil
	}
	param := liftedParam{}
	param.literal = slices.IndexFunc(l.literals, func(scanned ast.Literal) bool {
		param.unsigned = e.Kind != ast.StringLiteral && scanned.Pos+1 == e.Pos && scanned.Text == "-"+e.Text
		return scanned.Kind == e.Kind && (param.unsigned || scanned.Pos == e.Pos && scanned.Text == e.Text)
	})
	t, _, err := literalValue(b.env, e)
	if param.literal < 0 || err != nil {
		return nil
	}
	l.params, b.params = append(l.params, param), append(b.params, t)
	if t == types.Unknown {
		b.params[len(b.params)-1] = nil
	}
	return b.remember(&logical.Param{Typed: typed(t), Index: len(b.params) - 1}, e)
}

func (l *lifter) sawTable(t *catalog.Table) {
	if l != nil && slices.ContainsFunc(t.Indexes, func(index *catalog.Index) bool { return index.Predicate != nil }) {
		l.keepConditions = true
	}
}

// sawConstant notes a constant read from text. For dates and times, what the text means can
// depend on the clock and on the time zone.
func (l *lifter) sawConstant(t *types.Type) {
	if t.Elem != nil {
		t = t.Elem
	}
	if l != nil && t.Category == types.CategoryDateTime {
		l.uncacheable = true
	}
}
