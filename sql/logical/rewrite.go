package logical

import "slices"

// Operands returns the expressions directly inside e. A subquery's query is not among them.
func Operands(e Expr) []Expr {
	var operands []Expr
	for _, slot := range operandSlots(e) {
		operands = append(operands, *slot)
	}
	return operands
}

// Walk calls visit for e and, while visit returns true, for the expressions inside it. E may be nil.
func Walk(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	for _, slot := range operandSlots(e) {
		Walk(*slot, visit)
	}
}

// Contains reports whether match holds for e or for an expression inside it.
func Contains(e Expr, match func(Expr) bool) bool {
	found := false
	Walk(e, func(e Expr) bool {
		found = found || match(e)
		return !found
	})
	return found
}

// MapOperands returns e with change applied to each operand. It copies e only if something changed.
func MapOperands(e Expr, change func(Expr) Expr) Expr {
	result, slots := e, operandSlots(e)
	for i := range slots {
		changed := change(*slots[i])
		if changed == *slots[i] {
			continue
		}
		if result == e {
			result = shallowCopy(e)
			slots = operandSlots(result)
		}
		*slots[i] = changed
	}
	return result
}

// Rewrite applies change to every expression in e, from the leaves up. E may be nil.
func Rewrite(e Expr, change func(Expr) Expr) Expr {
	if e == nil {
		return nil
	}
	return change(MapOperands(e, func(operand Expr) Expr { return Rewrite(operand, change) }))
}

// slots collects the places that hold an expression.
type slots []*Expr

func (s slots) one(places ...*Expr) slots {
	for _, place := range places {
		if *place != nil {
			s = append(s, place)
		}
	}
	return s
}

func (s slots) all(list []Expr) slots {
	s = slices.Grow(s, len(list))
	for i := range list {
		s = s.one(&list[i])
	}
	return s
}

func operandSlots(e Expr) (s slots) {
	switch e := e.(type) {
	case *Call:
		return s.all(e.Args)
	case *Cast:
		return s.one(&e.Arg)
	case *Compare:
		return s.one(&e.Left, &e.Right)
	case *And:
		return s.all(e.Args)
	case *Or:
		return s.all(e.Args)
	case *Not:
		return s.one(&e.Arg)
	case *Is:
		return s.one(&e.Arg)
	case *InList:
		return s.one(&e.Arg).all(e.List)
	case *ArrayTest:
		return s.one(&e.Array, &e.Test)
	case *Coalesce:
		return s.all(e.Args)
	case *Subquery:
		return s.one(&e.Test)
	case *Case:
		s = s.one(&e.Operand)
		for i := range e.Whens {
			s = s.one(&e.Whens[i].Condition, &e.Whens[i].Result)
		}
		return s.one(&e.Else)
	}
	return nil
}

func shallowCopy(e Expr) Expr {
	switch e := e.(type) {
	case *Call:
		return &Call{e.Typed, e.Func, slices.Clone(e.Args), e.Syntax}
	case *And:
		return &And{Args: slices.Clone(e.Args)}
	case *Or:
		return &Or{Args: slices.Clone(e.Args)}
	case *InList:
		return &InList{Arg: e.Arg, List: slices.Clone(e.List)}
	case *Coalesce:
		return &Coalesce{e.Typed, slices.Clone(e.Args)}
	case *Case:
		return &Case{e.Typed, e.Operand, e.Subject, slices.Clone(e.Whens), e.Else}
	case *Cast:
		return new(*e)
	case *Compare:
		return new(*e)
	case *Not:
		return new(*e)
	case *Is:
		return new(*e)
	case *ArrayTest:
		return new(*e)
	case *Subquery:
		return new(*e)
	}
	return e
}
