package plan

import (
	"slices"
	"testing"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

func column(id logical.ColumnID) logical.Expr {
	return &logical.ColumnRef{Typed: logical.Typed{Of: types.Int4}, ID: id}
}

func compared(id logical.ColumnID, op logical.CompareOp, n int64) logical.Expr {
	return &logical.Compare{Op: op, Left: column(id), Right: constant(types.Int4, types.NewInt(n))}
}

// A wrong yes would let a partial index hide rows.
func TestImplicationIsSound(t *testing.T) {
	proven := 0
	for have := logical.Eq; have <= logical.NotDistinct; have++ {
		for need := logical.Eq; need <= logical.NotDistinct; need++ {
			for bound := range int64(3) {
				if !implies([]logical.Expr{compared(0, have, 2)}, compared(0, need, 2*bound)) {
					continue
				}
				proven++
				for x := range 7 {
					if have.Holds(x-1-2) && !need.Holds(x-1-2*int(bound)) {
						t.Errorf("x %v 2 is said to imply x %v %d, but x may be %d", have, need, 2*bound, x-1)
					}
				}
			}
		}
	}
	if proven < 20 {
		t.Errorf("only %d implications were found", proven)
	}
}

func TestTermsCommonToAllArmsLeaveTheOr(t *testing.T) {
	shared, a, b := compared(0, logical.Eq, 1), compared(1, logical.Lt, 2), compared(1, logical.Gt, 5)
	and := func(terms ...logical.Expr) logical.Expr { return &logical.And{Args: terms} }
	or := func(arms ...logical.Expr) logical.Expr { return &logical.Or{Args: arms} }
	for i, c := range []struct {
		cond logical.Expr
		want []logical.Expr
	}{
		{or(and(shared, a), and(b, shared)), []logical.Expr{shared, or(a, b)}},
		{or(and(shared, a), shared), []logical.Expr{shared}},
		{or(and(shared, a), b), []logical.Expr{or(and(shared, a), b)}},
	} {
		if !slices.EqualFunc(conjuncts(c.cond), c.want, logical.Equal) {
			t.Errorf("case %d is split wrongly", i)
		}
	}
}

// A wrong yes would turn an outer join into an inner one.
func TestWhichConditionsRejectNulls(t *testing.T) {
	strict, isNull := compared(0, logical.Gt, 1), &logical.Is{Arg: column(0)}
	for i, c := range []struct {
		cond logical.Expr
		want bool
	}{
		{strict, true},
		{&logical.Not{Arg: strict}, true},
		{&logical.Is{Arg: column(0), Negated: true}, true},
		{&logical.And{Args: []logical.Expr{isNull, strict}}, true},
		{isNull, false},
		{compared(1, logical.Gt, 1), false},
		{compared(0, logical.Distinct, 1), false},
		{&logical.Is{Arg: strict, What: logical.True, Negated: true}, false},
		{&logical.Or{Args: []logical.Expr{isNull, strict}}, false},
	} {
		if rejectsNulls(c.cond, setOf(0)) != c.want {
			t.Errorf("case %d: want %v", i, c.want)
		}
	}
}

func TestColumnSetsSpanWords(t *testing.T) {
	a, b := setOf(1, 64, 200, logical.NoColumn), setOf(64, 65)
	for _, c := range []struct {
		got  ColumnSet
		want []logical.ColumnID
	}{
		{b.Union(a), []logical.ColumnID{1, 64, 65, 200}},
		{a.Without(b), []logical.ColumnID{1, 200}},
		{a.Within(b), []logical.ColumnID{64}},
		{a, []logical.ColumnID{1, 64, 200}},
	} {
		if !slices.Equal(c.got.List(), c.want) {
			t.Errorf("%v, want %v", c.got.List(), c.want)
		}
	}
}
