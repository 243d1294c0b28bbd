package eval

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Test reports whether a condition is true, as opposed to false or NULL.
type Test func() (bool, error)

// Test compiles the conjunction of the conditions. Those that are nil are true.
func (f *Frame) Test(conds ...logical.Expr) Test {
	var tests []Test
	for _, cond := range conds {
		if cond != nil {
			tests = append(tests, f.test(cond))
		}
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return func() (bool, error) {
		for _, test := range tests {
			if ok, err := test(); !ok {
				return false, err
			}
		}
		return true, nil
	}
}

func (f *Frame) test(cond logical.Expr) Test {
	switch e := cond.(type) {
	case *logical.And:
		return f.Test(e.Args...)
	case *logical.Compare:
		if a, b, op := f.place(e.Left), f.place(e.Right), e.Op; a != nil && b != nil && op < logical.Distinct {
			return func() (bool, error) { return !a.IsNull() && !b.IsNull() && op.Holds(types.Compare(*a, *b)), nil }
		}
	}
	value := f.Compile(cond)
	return func() (bool, error) {
		v, err := value()
		return err == nil && v.Bool(), err
	}
}

// Verdict folds truth values with OR, or with AND.
type Verdict struct {
	Decisive bool // the value that settles it: true for OR
	settled  bool
	unknown  bool
}

// Add folds in one more value, and reports whether the result is now settled.
func (v *Verdict) Add(value types.Value) bool {
	if value.IsNull() {
		v.unknown = true
	} else if value.Bool() == v.Decisive {
		v.settled = true
	}
	return v.settled
}

// Value returns the result so far.
func (v *Verdict) Value() types.Value {
	if v.unknown && !v.settled {
		return types.Null
	}
	return types.NewBool(v.Decisive == v.settled)
}

func (f *Frame) connective(exprs []logical.Expr, decisive bool) Func {
	args := f.each(exprs)
	return func() (types.Value, error) {
		verdict := Verdict{Decisive: decisive}
		for _, arg := range args {
			if v, err := arg(); err != nil || verdict.Add(v) {
				return v, err
			}
		}
		return verdict.Value(), nil
	}
}

func (f *Frame) not(e *logical.Not) Func {
	arg := f.Compile(e.Arg)
	return func() (types.Value, error) {
		v, err := arg()
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		return types.NewBool(!v.Bool()), nil
	}
}

func (f *Frame) is(e *logical.Is) Func {
	arg := f.Operand(e.Arg)
	return func() (types.Value, error) {
		v, err := arg.Eval()
		matches := v.IsNull()
		if e.What != logical.Null {
			matches = !matches && v.Bool() == (e.What == logical.True)
		}
		return types.NewBool(matches != e.Negated), err
	}
}

func (f *Frame) compare(e *logical.Compare) Func {
	left, right, op := f.Operand(e.Left), f.Operand(e.Right), e.Op
	return func() (types.Value, error) {
		a, err := left.Eval()
		if err != nil {
			return types.Null, err
		}
		b, err := right.Eval()
		if err != nil || op < logical.Distinct && (a.IsNull() || b.IsNull()) {
			return types.Null, err
		}
		return types.NewBool(op.Holds(types.Compare(a, b))), nil
	}
}

// longList is the length from which a list is sorted once and searched by halves.
const longList = 16

func (f *Frame) inList(e *logical.InList) Func {
	arg, list := f.Operand(e.Arg), f.List(e.List)
	sorted := len(e.List) >= longList && !slices.ContainsFunc(e.List, func(e logical.Expr) bool { return !sameForEveryRow(e) })
	var values []types.Value
	var run uint64
	return func() (types.Value, error) {
		v, err := arg.Eval()
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		if !sorted || run != f.Run || run == 0 {
			if values, err = list.Eval(); err != nil {
				return types.Null, err
			}
			if run = f.Run; sorted {
				slices.SortFunc(values, types.Compare)
			}
		}
		var found, unknown bool
		if sorted {
			_, found = slices.BinarySearchFunc(values, v, types.Compare)
			unknown = values[len(values)-1].IsNull()
		} else {
			found = slices.ContainsFunc(values, func(other types.Value) bool { return types.Equal(v, other) })
			unknown = HasNull(values)
		}
		if unknown && !found {
			return types.Null, nil
		}
		return types.NewBool(found), nil
	}
}

func (f *Frame) arrayTest(e *logical.ArrayTest) Func {
	array, test, element := f.Operand(e.Array), f.Compile(e.Test), &f.Registers[e.Element]
	return func() (types.Value, error) {
		elements, err := array.Eval()
		if err != nil || elements.IsNull() {
			return types.Null, err
		}
		verdict := Verdict{Decisive: !e.All}
		for _, *element = range elements.Elems() {
			if v, err := test(); err != nil || verdict.Add(v) {
				return v, err
			}
		}
		return verdict.Value(), nil
	}
}
