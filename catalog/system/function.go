package system

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/types"
)

// body computes a function's result. It reports an error through c.fail.
type body func(c *caller, args []types.Value) types.Value

// declare reads a signature such as "setval(regclass, int8) int8", with types named as in pg_type.
// The function is strict and stable until its definer says otherwise.
func declare(signature string) *builtin.Func {
	words := strings.FieldsFunc(signature, func(r rune) bool { return strings.ContainsRune("(), ", r) })
	f := &builtin.Func{Name: words[0], Strict: true, Volatility: builtin.Stable}
	for _, word := range words[1:] {
		t := types.ByName(word)
		if t == nil {
			panic(fmt.Sprintf("system: unknown type %s in %s", word, signature))
		}
		f.Args = append(f.Args, t)
	}
	f.Args, f.Result = f.Args[:len(f.Args)-1], f.Args[len(f.Args)-1]
	return f
}

// function registers a function.
func function(signature string, compute body) *builtin.Func {
	f := declare(signature)
	f.Call = func(env *types.Env, args []types.Value) (types.Value, error) {
		c := caller{Session: catalog.From(env), env: env}
		result := compute(&c, args)
		return result, c.err
	}
	builtin.Register(f)
	return f
}

// volatile registers a function whose result may change within a statement.
func volatile(signature string, compute body) *builtin.Func {
	f := function(signature, compute)
	f.Volatility = builtin.Volatile
	return f
}

// setFunction registers a function that returns rows. Columns are given for a result of type record.
func setFunction(signature string, columns []types.Field, compute func(c *caller, args []types.Value) [][]types.Value) {
	f := declare(signature)
	if f.Columns = columns; len(columns) > 1 {
		f.Result = types.NewRecordType(columns)
	}
	f.Rows = func(env *types.Env, args []types.Value) (builtin.RowSource, error) {
		c := newCaller(env)
		rows := compute(c, args)
		return func(out []types.Value) (bool, error) {
			if len(rows) == 0 {
				return false, nil
			}
			copy(out, rows[0])
			rows = rows[1:]
			return true, nil
		}, c.err
	}
	builtin.Register(f)
}

func constant(value types.Value) body {
	return func(*caller, []types.Value) types.Value { return value }
}

func oid(v types.Value) uint32 { return uint32(v.Int()) }

// about makes a function of the object whose OID is the first argument. It is NULL if there is no such T.
func about[T catalog.Object](compute func(c *caller, o T, rest []types.Value) types.Value) body {
	return func(c *caller, args []types.Value) types.Value {
		if o, ok := c.Object(oid(args[0])).(T); ok && c.Reaches(o) {
			return compute(c, o, args[1:])
		}
		return types.Null
	}
}
