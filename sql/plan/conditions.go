package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// conjuncts splits a condition at its ANDs. A term that every arm of an OR repeats is taken out of it.
func conjuncts(e logical.Expr) []logical.Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *logical.Const:
		if e.Value.Bool() {
			return nil
		}
	case *logical.And:
		var terms []logical.Expr
		for _, arg := range e.Args {
			terms = append(terms, conjuncts(arg)...)
		}
		return terms
	case *logical.Or:
		return factor(e)
	case *logical.InList:
		if len(e.List) == 1 {
			return []logical.Expr{equality(e.Arg, e.List[0])}
		}
	}
	return []logical.Expr{e}
}

// arms splits a condition at its ORs, and each arm at its ANDs.
func arms(e logical.Expr) [][]logical.Expr {
	or, ok := e.(*logical.Or)
	if !ok {
		return [][]logical.Expr{conjuncts(e)}
	}
	var all [][]logical.Expr
	for _, arg := range or.Args {
		all = append(all, arms(arg)...)
	}
	return all
}

func factor(or *logical.Or) []logical.Expr {
	all := arms(or)
	common := slices.DeleteFunc(slices.Clone(all[0]), func(term logical.Expr) bool {
		return logical.Contains(term, logical.IsVolatileCall) ||
			slices.ContainsFunc(all[1:], func(arm []logical.Expr) bool { return !includes(arm, term) })
	})
	if len(common) == 0 {
		return []logical.Expr{or}
	}
	rest := &logical.Or{}
	for _, arm := range all {
		arm = slices.DeleteFunc(arm, func(term logical.Expr) bool { return includes(common, term) })
		if len(arm) == 0 {
			return common
		}
		rest.Args = append(rest.Args, conjunction(arm))
	}
	return append(common, rest)
}

func includes(list []logical.Expr, e logical.Expr) bool {
	return slices.ContainsFunc(list, func(other logical.Expr) bool { return logical.Equal(other, e) })
}

func conjunction(terms []logical.Expr) logical.Expr {
	if len(terms) == 1 {
		return terms[0]
	}
	return &logical.And{Args: terms}
}

func equality(a, b logical.Expr) logical.Expr {
	return &logical.Compare{Op: logical.Eq, Left: a, Right: b}
}

// partition returns the conditions that pass the test, and the others.
func partition(conds []logical.Expr, test func(logical.Expr) bool) (pass, fail []logical.Expr) {
	for _, cond := range conds {
		if test(cond) {
			pass = append(pass, cond)
		} else {
			fail = append(fail, cond)
		}
	}
	return pass, fail
}

// bare strips the casts that leave a value as it is.
func bare(e logical.Expr) logical.Expr {
	for {
		cast, ok := e.(*logical.Cast)
		if !ok || cast.Convert != nil {
			return e
		}
		e = cast.Arg
	}
}

func columnOf(e logical.Expr) (logical.ColumnID, bool) {
	if ref, ok := bare(e).(*logical.ColumnRef); ok {
		return ref.ID, true
	}
	return logical.NoColumn, false
}

func constantOf(e logical.Expr) (types.Value, bool) {
	if c, ok := bare(e).(*logical.Const); ok {
		return c.Value, true
	}
	return types.Null, false
}

// substitute replaces columns by their definitions. It does not reach into subqueries.
func substitute(e logical.Expr, defs []logical.Def) logical.Expr {
	return logical.Rewrite(e, func(e logical.Expr) logical.Expr {
		if ref, ok := e.(*logical.ColumnRef); ok {
			for i, def := range defs {
				if def.Column == ref.ID {
					return substitute(def.Expr, defs[:i])
				}
			}
		}
		return e
	})
}

// pushThrough restates over a node's input those conditions that can be, and returns the rest apart.
// Own is all that the node defines, and defs is the part of it that the input's rows determine.
func (p *planner) pushThrough(conds []logical.Expr, own ColumnSet, defs []logical.Def) (below, rest []logical.Expr) {
	for _, cond := range conds {
		restated := substitute(cond, defs)
		if s := p.inspect(restated); s.pure() && !s.free.Meets(own) {
			below = append(below, restated)
		} else {
			rest = append(rest, cond)
		}
	}
	return below, rest
}

// hashKeys picks out the equalities with one side over the stored columns and the other side free of them.
// The stored side may not use a column that changes from probe to probe.
func (p *planner) hashKeys(conds []logical.Expr, columns, changing ColumnSet) (stored, sought, rest []logical.Expr) {
	fits := func(a, b logical.Expr) bool {
		left, right := p.inspect(a), p.inspect(b)
		return left.free.Meets(columns) && !left.free.Meets(changing) && !right.free.Meets(columns) &&
			!left.volatile && !right.volatile
	}
	for _, cond := range conds {
		eq, ok := cond.(*logical.Compare)
		switch ok = ok && eq.Op == logical.Eq; {
		case ok && fits(eq.Left, eq.Right):
			stored, sought = append(stored, eq.Left), append(sought, eq.Right)
		case ok && fits(eq.Right, eq.Left):
			stored, sought = append(stored, eq.Right), append(sought, eq.Left)
		default:
			rest = append(rest, cond)
		}
	}
	return stored, sought, rest
}

// rejectsNulls reports whether the condition cannot be true when all of the columns are NULL.
func rejectsNulls(cond logical.Expr, columns ColumnSet) bool {
	rejects := func(e logical.Expr) bool { return rejectsNulls(e, columns) }
	switch cond := cond.(type) {
	case *logical.And:
		return slices.ContainsFunc(cond.Args, rejects)
	case *logical.Or:
		return !slices.ContainsFunc(cond.Args, func(e logical.Expr) bool { return !rejects(e) })
	case *logical.Is:
		return cond.Negated == (cond.What == logical.Null) && nullWith(cond.Arg, columns)
	}
	return nullWith(cond, columns)
}

// nullWith reports whether e is certain to be NULL when all of the columns are.
func nullWith(e logical.Expr, columns ColumnSet) bool {
	strict := false
	switch e := e.(type) {
	case *logical.ColumnRef:
		return columns.Has(e.ID)
	case *logical.InList:
		return nullWith(e.Arg, columns)
	case *logical.Cast, *logical.Not:
		strict = true
	case *logical.Call:
		strict = e.Func.Strict
	case *logical.Compare:
		strict = e.Op < logical.Distinct
	}
	return strict && slices.ContainsFunc(logical.Operands(e), func(e logical.Expr) bool { return nullWith(e, columns) })
}

// implies reports whether goal is certain to hold for a row that meets all of conds.
func implies(conds []logical.Expr, goal logical.Expr) bool {
	if or, ok := goal.(*logical.Or); ok && slices.ContainsFunc(or.Args, func(arm logical.Expr) bool { return implies(conds, arm) }) {
		return true
	}
	return slices.ContainsFunc(conds, func(cond logical.Expr) bool {
		if is, ok := goal.(*logical.Is); ok && is.What == logical.Null && is.Negated {
			if column, ok := columnOf(is.Arg); ok && rejectsNulls(cond, setOf(column)) {
				return true
			}
		}
		return logical.Equal(cond, goal) || narrows(cond, goal)
	})
}

// narrows reports whether both compare one expression with constants, and cond admits no value that goal does not.
func narrows(cond, goal logical.Expr) bool {
	have, ok := cond.(*logical.Compare)
	need, ok2 := goal.(*logical.Compare)
	if !ok || !ok2 || have.Op >= logical.Distinct || !logical.Equal(bare(have.Left), bare(need.Left)) {
		return false
	}
	a, _ := constantOf(have.Right)
	b, _ := constantOf(need.Right)
	if a.IsNull() || b.IsNull() || !need.Op.Holds(types.Compare(a, b)) {
		return false
	}
	upward := func(op logical.CompareOp) bool { return op == logical.Gt || op == logical.Ge }
	return have.Op == logical.Eq || upward(have.Op) && upward(need.Op) || upward(have.Op.Flip()) && upward(need.Op.Flip())
}
