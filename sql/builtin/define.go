package builtin

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// value and env are in nearly every signature of this package.
type (
	value = types.Value
	env   = types.Env
)

var null value

// declare builds a strict, immutable Func from a signature in one of these forms:
//
//	lpad(text, int4) text
//	concat(any...) text
//	make_interval(years int4 = 0, months int4 = 0) interval
//	json_each(json) (key text, value json)
//
// The signature is formatted with args, in which a type stands for its name.
func declare(signature string, args ...*types.Type) *Func {
	for i, t := range args {
		signature = strings.ReplaceAll(signature, fmt.Sprintf("$%d", i+1), t.Name)
	}
	name, rest, _ := strings.Cut(signature, "(")
	params, result, _ := strings.Cut(rest, ") ")
	f := &Func{Name: name, Strict: true}
	params, f.Variadic = strings.CutSuffix(params, "...")
	for param := range strings.SplitSeq(params, ", ") {
		if param != "" {
			f.addParam(param)
		}
	}
	if !strings.HasPrefix(result, "(") {
		f.Result = typeNamed(result)
		return f
	}
	for column := range strings.SplitSeq(strings.Trim(result, "()"), ", ") {
		name, typeName, _ := strings.Cut(column, " ")
		f.Columns = append(f.Columns, types.Field{Name: name, Type: typeNamed(typeName)})
	}
	return f
}

func (f *Func) addParam(param string) {
	param, fallback, hasDefault := strings.Cut(param, " = ")
	if name, typeName, named := strings.Cut(param, " "); named {
		f.ArgNames, param = append(f.ArgNames, name), typeName
	}
	t := typeNamed(param)
	f.Args = append(f.Args, t)
	if hasDefault {
		v, err := t.Parse(nil, fallback)
		if err != nil {
			panic(err)
		}
		f.Defaults = append(f.Defaults, v)
	}
}

func typeNamed(name string) *types.Type {
	if elem, ok := strings.CutSuffix(name, "[]"); ok {
		name = "_" + elem
	}
	t := types.ByName(name)
	if t == nil {
		panic("no type " + name)
	}
	return t
}

// function registers a scalar function. See declare for the signature and args.
func function(signature string, call CallFunc, args ...*types.Type) *Func {
	f := declare(signature, args...)
	f.Call = call
	Register(f)
	return f
}

// operator registers an operator.
func operator(signature string, call CallFunc, args ...*types.Type) *Func {
	f := declare(signature, args...)
	f.Call = call
	RegisterOperator(f)
	return f
}

// setFunction registers a set-returning function.
func setFunction(signature string, rows RowsFunc, args ...*types.Type) *Func {
	f := declare(signature, args...)
	f.Rows = rows
	Register(f)
	return f
}

// aggregate registers an aggregate.
func aggregate(signature string, newState func() State, args ...*types.Type) *Func {
	f := declare(signature, args...)
	f.NewState = newState
	Register(f)
	return f
}

// typedCall is a CallFunc that needs the types of its arguments, which are in f.
type typedCall func(f *Func, e *env, args []value) (value, error)

// typed makes f call with the types of each use.
func (f *Func) typed(call typedCall) *Func {
	f.Bind = func(f *Func) {
		f.Call = func(e *env, args []value) (value, error) { return call(f, e, args) }
	}
	return complete(f)
}

// typedState makes the aggregate f build its state from the types of each use.
func (f *Func) typedState(newState func(f *Func) State) *Func {
	f.Bind = func(f *Func) { f.NewState = func() State { return newState(f) } }
	return complete(f)
}

func (f *Func) stable() *Func     { f.Volatility = Stable; return f }
func (f *Func) volatile() *Func   { f.Volatility = Volatile; return f }
func (f *Func) takesNulls() *Func { f.Strict = false; return f }

// native is a Go type that stands for one kind of value.
type native interface {
	bool | int64 | float64 | string | decimal.Decimal | types.Span | value
}

// converters returns the functions between values and T.
func converters[T native]() (from func(value) T, to func(T) value) {
	same := func(v value) value { return v }
	for _, pair := range [][2]any{
		{value.Bool, types.NewBool}, {value.Int, types.NewInt}, {value.Float, types.NewFloat}, {value.Text, types.NewText},
		{value.Decimal, types.NewDecimal}, {value.Interval, types.NewInterval}, {same, same},
	} {
		if from, ok := pair[0].(func(value) T); ok {
			return from, pair[1].(func(T) value)
		}
	}
	panic("unreachable")
}

// The adapters below turn a Go function of one to three arguments into a CallFunc.
// pure is for one that cannot fail, try for one that can.

func pure1[A, R native](f func(A) R) CallFunc {
	return try1(func(a A) (R, error) { return f(a), nil })
}

func pure2[A, B, R native](f func(A, B) R) CallFunc {
	return try2(func(a A, b B) (R, error) { return f(a, b), nil })
}

func try1[A, R native](f func(A) (R, error)) CallFunc {
	a, _ := converters[A]()
	_, result := converters[R]()
	return func(_ *env, args []value) (value, error) {
		r, err := f(a(args[0]))
		return result(r), err
	}
}

func try2[A, B, R native](f func(A, B) (R, error)) CallFunc {
	a, _ := converters[A]()
	b, _ := converters[B]()
	_, result := converters[R]()
	return func(_ *env, args []value) (value, error) {
		r, err := f(a(args[0]), b(args[1]))
		return result(r), err
	}
}

func try3[A, B, C, R native](f func(A, B, C) (R, error)) CallFunc {
	a, _ := converters[A]()
	b, _ := converters[B]()
	c, _ := converters[C]()
	_, result := converters[R]()
	return func(_ *env, args []value) (value, error) {
		r, err := f(a(args[0]), b(args[1]), c(args[2]))
		return result(r), err
	}
}

// swapped is call with its two arguments exchanged.
func swapped(call CallFunc) CallFunc {
	return func(e *env, args []value) (value, error) { return call(e, []value{args[1], args[0]}) }
}

// with is call with more arguments after the caller's.
func with(call CallFunc, more ...value) CallFunc {
	return func(e *env, args []value) (value, error) {
		return call(e, append(args[:len(args):len(args)], more...))
	}
}

// negated is the opposite of a boolean call.
func negated(call CallFunc) CallFunc {
	return func(e *env, args []value) (value, error) {
		v, err := call(e, args)
		return types.NewBool(!v.Bool()), err
	}
}

func identity(_ *env, args []value) (value, error) { return args[0], nil }
