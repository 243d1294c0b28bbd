package bind

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

const maxArguments = 100

func (b *binder) call(e *ast.Call) logical.Expr {
	if e.WithinGroup && slices.Contains([]string{"rank", "dense_rank", "percent_rank", "cume_dist"}, e.Name.Name) {
		b.raise(e.Pos, sqlerr.Unsupported("hypothetical-set aggregate %s", e.Name))
	}
	first := len(b.references)
	args := b.arguments(e)
	if cast := b.castByCall(e, args); cast != nil {
		return cast
	}
	call := b.resolveCall(e, args)
	switch f := call.Func; {
	case e.Over != nil:
		return b.windowCall(e, call, first)
	case f.Window:
		b.fail(e.Pos, sqlerr.WrongObjectType, "window function %s requires an OVER clause", e.Name)
	case f.IsAggregate():
		return b.aggregateCall(e, call, first)
	}
	b.refuseAggregateSyntax(e)
	if call.Func.IsSetReturning() {
		return b.setFunctionCall(e, call)
	}
	return call
}

func (b *binder) refuseAggregateSyntax(e *ast.Call) {
	var written string
	switch {
	case e.Star:
		written = e.String() + "(*)"
	case e.Distinct:
		written = "DISTINCT"
	case e.WithinGroup:
		written = "WITHIN GROUP"
	case e.OrderBy != nil:
		written = "ORDER BY"
	case e.Filter != nil:
		written = "FILTER"
	default:
		return
	}
	b.fail(e.Pos, sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", written, e.Name)
}

// arguments binds a call's arguments, then the terms of WITHIN GROUP, which count among them.
func (b *binder) arguments(e *ast.Call) []logical.Expr {
	args := b.exprs(e.Args)
	if e.WithinGroup {
		for _, key := range e.OrderBy {
			args = append(args, b.expr(key.Expr))
		}
	}
	if len(args) > maxArguments {
		b.fail(e.Pos, sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	return args
}

// castByCall binds a cast written as a call, such as int4(x), or returns nil.
func (b *binder) castByCall(e *ast.Call, args []logical.Expr) logical.Expr {
	if len(args) != 1 || e.ArgNames != nil || e.Over != nil {
		return nil
	}
	t := types.ByName(e.Name.Name)
	if t == nil || t.IsPseudo() || !castable(args[0].Type(), t, builtin.Explicit) {
		return nil
	}
	if exactMatch(candidatesFor(builtin.Lookup(e.Name.Name), 1, nil), typesOf(args)) != nil {
		return nil
	}
	b.refuseAggregateSyntax(e)
	return b.cast(args[0], t, -1, e.Pos)
}

func (b *binder) resolveCall(e *ast.Call, args []logical.Expr) *logical.Call {
	b.checkDatabase(e.Name)
	var overloads []*builtin.Func
	switch e.Schema {
	case "", "pg_catalog", "information_schema":
		overloads = builtin.Lookup(e.Name.Name)
	default:
		if b.session.FindSchema(e.Schema) == nil {
			b.fail(e.Pos, sqlerr.InvalidSchemaName, "schema %q does not exist", e.Schema)
		}
	}
	if e.Variadic {
		return b.variadicCall(e, overloads, args)
	}
	return b.apply(b.chooseFunction(e, overloads, args), args, e.ArgNames, e.Pos)
}

// variadicCall binds f(VARIADIC array), which hands f the array's elements one by one.
func (b *binder) variadicCall(e *ast.Call, overloads []*builtin.Func, args []logical.Expr) *logical.Call {
	last := len(args) - 1
	array := args[last]
	if array.Type() == types.Unknown {
		array = b.giveType(array, types.Text.Array)
	}
	if !array.Type().IsArray() {
		b.fail(ast.Start(e.Args[len(e.Args)-1]), sqlerr.DatatypeMismatch, "VARIADIC argument must be an array")
	}
	args[last] = constant(array.Type().Elem, types.Null)
	overloads = slices.DeleteFunc(slices.Clone(overloads), func(f *builtin.Func) bool { return !f.Variadic || f.Call == nil })
	chosen := b.chooseFunction(e, overloads, args)
	call := b.apply(chosen, args, nil, e.Pos)
	f, fixed, element := chosen.f, typesOf(call.Args[:last]), call.Args[last].Type()
	call.Args[last] = b.cast(array, b.arrayType(element, e.Pos), -1, e.Pos)
	spread := construct(f.Name, logical.FunctionSyntax, call.Of, call.Args, func(env *types.Env, args []types.Value) (types.Value, error) {
		if args[last].IsNull() && f.Name != "format" { // which alone takes NULL for no arguments
			return types.Null, nil
		}
		flat := slices.Clone(args[:last])
		if !args[last].IsNull() {
			flat = append(flat, args[last].Elems()...)
		}
		if f.Strict && slices.ContainsFunc(flat, types.Value.IsNull) {
			return types.Null, nil
		}
		return f.Specialize(slices.Concat(fixed, slices.Repeat([]*types.Type{element}, len(flat)-last)), call.Of).Call(env, flat)
	})
	spread.Func.Volatility, spread.Func.Variadic = f.Volatility, true
	return spread
}

func (b *binder) chooseFunction(e *ast.Call, overloads []*builtin.Func, args []logical.Expr) candidate {
	argTypes := typesOf(args)
	chosen := choose(candidatesFor(overloads, len(args), e.ArgNames), argTypes)
	if len(chosen) != 1 {
		signature := e.String() + "(" + strings.Join(mapSlice(argTypes, (*types.Type).String), ", ") + ")"
		if len(chosen) == 0 {
			b.check(e.Pos, builtin.LackingFunction(e.Name.Name))
			b.raise(e.Pos, sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", signature).
				WithHint("No function matches the given name and argument types. You might need to add explicit type casts."))
		}
		b.raise(e.Pos, sqlerr.New(sqlerr.AmbiguousFunction, "function %s is not unique", signature).
			WithHint("Could not choose a best candidate function. You might need to add explicit type casts."))
	}
	return chosen[0]
}

// candidatesFor returns the overloads that can take n arguments of the given names.
func candidatesFor(overloads []*builtin.Func, n int, names []string) []candidate {
	candidates := make([]candidate, 0, len(overloads))
	for _, f := range overloads {
		declared := len(f.Args)
		switch {
		case names != nil:
			if places := placeArguments(f, names); places != nil {
				candidates = append(candidates, candidate{f, mapSlice(places, func(i int) *types.Type { return f.Args[i] })})
			}
		case f.Variadic && n > declared:
			candidates = append(candidates, candidate{f, slices.Concat(f.Args, slices.Repeat(f.Args[declared-1:], n-declared))})
		case n <= declared && n >= declared-len(f.Defaults):
			candidates = append(candidates, candidate{f, f.Args[:n]})
		}
	}
	return candidates
}

// placeArguments returns the parameter that each argument is for, or nil if the names do not fit f.
func placeArguments(f *builtin.Func, names []string) []int {
	places := make([]int, 0, len(names))
	for place, name := range names {
		if name != "" {
			place = slices.Index(f.ArgNames, name)
		}
		if place < 0 || place >= len(f.Args) || slices.Contains(places, place) {
			return nil
		}
		places = append(places, place)
	}
	for required := range len(f.Args) - len(f.Defaults) {
		if !slices.Contains(places, required) {
			return nil
		}
	}
	return places
}

// apply converts the arguments for the chosen candidate, puts them in order and adds its defaults.
func (b *binder) apply(c candidate, args []logical.Expr, names []string, at ast.Pos) *logical.Call {
	f := c.f
	g, _ := deduce(c.params, typesOf(args))
	resolve := func(declared *types.Type) *types.Type {
		t := g.resolve(declared)
		if t == nil {
			b.fail(at, sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
		}
		return t
	}
	placed := make([]logical.Expr, max(len(args), len(f.Args)))
	for i, arg := range args {
		place := i
		if names != nil {
			place = placeArguments(f, names)[i]
		}
		switch {
		case f.Name == "pg_typeof" && arg.Type() == types.Unknown && isConstant(arg):
			placed[place] = arg
		case c.params[i] == types.Any:
			placed[place] = b.known(arg)
		default:
			placed[place] = b.coerce(arg, resolve(c.params[i]), builtin.Implicit)
		}
	}
	for i, arg := range placed {
		if arg == nil {
			placed[i] = constant(resolve(f.Args[i]), f.Defaults[i-len(f.Args)+len(f.Defaults)])
		}
	}
	result := resolve(f.Result)
	if slices.ContainsFunc(f.Args, isGeneric) || f.Variadic || f.Bind != nil {
		f = f.Specialize(typesOf(placed), result)
		result = f.Result
	}
	return &logical.Call{Typed: typed(result), Func: f, Args: placed}
}

func isGeneric(t *types.Type) bool { return t.IsPseudo() || t.IsPolymorphic() }

func isConstant(e logical.Expr) bool {
	_, ok := e.(*logical.Const)
	return ok
}

var sessionFunctions = map[string]string{"current_timestamp": "now", "user": "current_user", "current_role": "current_user"}

func (b *binder) sessionValue(e *ast.SessionValue) logical.Expr {
	name, renamed := sessionFunctions[e.Name]
	if !renamed {
		name = e.Name
	}
	call := b.resolveCall(&ast.Call{Name: ast.Name{Pos: e.Pos, Name: name}}, nil)
	keyword := *call.Func
	keyword.Name = e.Name
	call.Func, call.Syntax = &keyword, logical.KeywordSyntax
	return b.withTypmod(call, min(e.Precision, 6), true)
}
