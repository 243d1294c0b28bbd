// Package builtin is the registry of SQL functions, operators, aggregates and
// casts, and holds all of them that need no catalog or session. The binder
// chooses among the candidates of a name; upper packages register their own.
//
// It is part of the engine's inside, not of the offered Go API.
package builtin

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/types"
)

// Volatility says when a function gives the same result for the same arguments.
type Volatility uint8

// The volatilities, from most to least predictable.
const (
	Immutable Volatility = iota // always
	Stable                      // within a statement
	Volatile                    // never
)

// CallFunc computes a scalar. It must not keep the slice args.
type CallFunc func(env *types.Env, args []types.Value) (types.Value, error)

// RowsFunc starts a set. It must not keep the slice args.
type RowsFunc func(env *types.Env, args []types.Value) (RowSource, error)

// RowSource fills out with the next row of a set: one value, or one for each of several Columns.
type RowSource func(out []types.Value) (ok bool, err error)

// State is the progress of an aggregate over one group.
type State interface {
	// Add takes one row's arguments. It must not keep the slice.
	Add(env *types.Env, args []types.Value) error
	// Result is the aggregate of the rows so far. More may be added afterwards.
	Result(env *types.Env) (types.Value, error)
	// Reset forgets every row.
	Reset()
	// Size estimates the bytes held.
	Size() int
}

// Func is one signature of a function, operator or aggregate. Exactly one of
// Call, Rows, NewState and Window is set, if need be by Bind.
type Func struct {
	Name     string
	Args     []*types.Type
	ArgNames []string // for name => value, if that is allowed
	Result   *types.Type
	// Variadic means that the last of Args is repeated one or more times.
	Variadic bool
	// Defaults are the values of the last arguments, where a call leaves them out.
	Defaults []types.Value
	// Strict means that a NULL argument must not be passed: the result is then
	// NULL, or no rows, and an aggregate skips the row.
	Strict     bool
	Volatility Volatility
	// Comparison marks the operators that mean types.Compare.
	Comparison bool

	Call     CallFunc
	Rows     RowsFunc
	NewState func() State
	Window   bool // the executor computes it

	// Columns are the named outputs. If there are several, Result is their record.
	Columns []types.Field
	// OrderedSet marks an aggregate that takes WITHIN GROUP. Its first Direct
	// arguments are the same for every row, and its rows must come sorted.
	OrderedSet bool
	Direct     int
	// Bind completes a function that depends on the types of its arguments.
	// It is given a copy whose Args and Result are those of one call.
	Bind func(f *Func)
}

// IsAggregate reports whether f folds many rows into one value.
func (f *Func) IsAggregate() bool { return f.NewState != nil }

// IsSetReturning reports whether f gives any number of rows.
func (f *Func) IsSetReturning() bool { return f.Rows != nil }

// Specialize returns f for a call with these argument and result types.
func (f *Func) Specialize(args []*types.Type, result *types.Type) *Func {
	generic := func(t *types.Type) bool { return t.IsPseudo() }
	if f.Bind == nil && !f.Variadic && !slices.ContainsFunc(f.Args, generic) {
		return f
	}
	g := *f
	g.Args, g.Result, g.Variadic = slices.Clone(args), result, false
	if f.Bind != nil {
		f.Bind(&g)
	}
	return &g
}

var (
	functions = map[string][]*Func{}
	operators = map[string][]*Func{}
	all       []*Func
)

// Register adds functions and aggregates. Only init functions may call it.
func Register(fs ...*Func) {
	for _, f := range fs {
		functions[f.Name] = append(functions[f.Name], complete(f))
		all = append(all, f)
	}
}

// RegisterOperator adds operators. Only init functions may call it.
func RegisterOperator(fs ...*Func) {
	for _, f := range fs {
		operators[f.Name] = append(operators[f.Name], complete(f))
	}
}

// complete fills in what follows from the rest of f. It binds f to its declared
// types, so that an unspecialized function already shows what sort it is.
func complete(f *Func) *Func {
	if f.Result == nil && len(f.Columns) == 1 {
		f.Result = f.Columns[0].Type
	} else if f.Result == nil {
		f.Result = types.NewRecordType(f.Columns)
	}
	if f.Bind != nil {
		f.Bind(f)
	}
	return f
}

// Lookup returns the functions and aggregates of a lower-case name.
func Lookup(name string) []*Func { return functions[name] }

// Operators returns the operators of a name. A prefix operator has one argument.
func Operators(name string) []*Func { return operators[name] }

// All returns every function and aggregate, in a fixed order.
func All() []*Func { return all }
