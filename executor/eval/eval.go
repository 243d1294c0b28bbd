// Package eval compiles expressions into closures over a register array, once for each plan.
// It is part of the engine's inside, not of the offered Go API.
package eval

import (
	"fmt"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Func computes an expression from the current registers.
type Func func() (types.Value, error)

// Frame holds what expressions read. Compiled code points into its slices, so they are never replaced.
type Frame struct {
	Registers []types.Value // by ColumnID
	Params    []types.Value
	Env       *types.Env
	// Run must change whenever the parameters or the statement's time may have. While it is 0 nothing is cached.
	Run uint64
	// Subquery compiles a subquery. It may be nil where none can occur.
	Subquery func(*logical.Subquery) Func
}

// Compile returns a function that evaluates e. A nil e is NULL.
func (f *Frame) Compile(e logical.Expr) Func {
	if place := f.place(e); place != nil {
		return func() (types.Value, error) { return *place, nil }
	}
	if worthCaching(e) {
		return f.oncePerRun(f.compile(e))
	}
	return f.compile(e)
}

// place returns where e's value lies, if it takes no work to compute.
func (f *Frame) place(e logical.Expr) *types.Value {
	switch e := e.(type) {
	case nil:
		return new(types.Value)
	case *logical.Const:
		return &e.Value
	case *logical.ColumnRef:
		return &f.Registers[e.ID]
	case *logical.Param:
		return &f.Params[e.Index]
	case *logical.Cast:
		if e.Convert == nil {
			return f.place(e.Arg)
		}
	}
	return nil
}

// worthCaching reports whether e calls something, and gives the same value for every row.
func worthCaching(e logical.Expr) bool {
	switch e.(type) {
	case *logical.Call, *logical.Cast:
		return sameForEveryRow(e)
	}
	return false
}

func sameForEveryRow(e logical.Expr) bool {
	return !logical.Contains(e, func(e logical.Expr) bool {
		switch e.(type) {
		case *logical.ColumnRef, *logical.Subquery:
			return true
		}
		return logical.IsVolatileCall(e)
	})
}

// oncePerRun is lazy, so that an error in an arm of a CASE that is never taken is never raised.
func (f *Frame) oncePerRun(compute Func) Func {
	var value types.Value
	var run uint64
	return func() (_ types.Value, err error) {
		if run != f.Run || run == 0 {
			if value, err = compute(); err != nil {
				return types.Null, err
			}
			run = f.Run
		}
		return value, nil
	}
}

func (f *Frame) compile(e logical.Expr) Func {
	switch e := e.(type) {
	case *logical.Call:
		return f.call(e)
	case *logical.Cast:
		return f.cast(e)
	case *logical.Compare:
		return f.compare(e)
	case *logical.And:
		return f.connective(e.Args, false)
	case *logical.Or:
		return f.connective(e.Args, true)
	case *logical.Not:
		return f.not(e)
	case *logical.Is:
		return f.is(e)
	case *logical.InList:
		return f.inList(e)
	case *logical.ArrayTest:
		return f.arrayTest(e)
	case *logical.Case:
		return f.choose(e)
	case *logical.Coalesce:
		return f.coalesce(e)
	case *logical.Subquery:
		return f.Subquery(e)
	}
	panic(fmt.Sprintf("eval: unknown expression %T", e))
}

func (f *Frame) call(e *logical.Call) Func {
	args, call, env := f.List(e.Args), e.Func.Call, f.Env
	strict := e.Func.Strict
	return func() (types.Value, error) {
		values, err := args.Eval()
		if err != nil || strict && HasNull(values) {
			return types.Null, err
		}
		return call(env, values)
	}
}

func (f *Frame) cast(e *logical.Cast) Func {
	arg, convert, env := f.Compile(e.Arg), e.Convert, f.Env
	if convert == nil {
		return arg
	}
	return func() (types.Value, error) {
		v, err := arg()
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		return convert(env, v)
	}
}

func (f *Frame) choose(e *logical.Case) Func {
	conditions, results := make([]Test, len(e.Whens)), make([]Func, len(e.Whens))
	for i, when := range e.Whens {
		conditions[i], results[i] = f.Test(when.Condition), f.Compile(when.Result)
	}
	otherwise := f.Compile(e.Else)
	pick := func() (types.Value, error) {
		for i, condition := range conditions {
			ok, err := condition()
			if err != nil {
				return types.Null, err
			}
			if ok {
				return results[i]()
			}
		}
		return otherwise()
	}
	if e.Operand == nil {
		return pick
	}
	operand, subject := f.Compile(e.Operand), &f.Registers[e.Subject]
	return func() (_ types.Value, err error) {
		if *subject, err = operand(); err != nil {
			return types.Null, err
		}
		return pick()
	}
}

func (f *Frame) coalesce(e *logical.Coalesce) Func {
	args := f.each(e.Args)
	return func() (types.Value, error) {
		for _, arg := range args {
			if v, err := arg(); err != nil || !v.IsNull() {
				return v, err
			}
		}
		return types.Null, nil
	}
}

func (f *Frame) each(exprs []logical.Expr) []Func {
	funcs := make([]Func, len(exprs))
	for i, e := range exprs {
		funcs[i] = f.Compile(e)
	}
	return funcs
}
