package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// setCall is a set-returning call in a select list.
type setCall struct {
	logical.SetCall
	// depth counts the set-returning calls nested in its arguments. Those of one depth run side by side.
	depth int
}

func (c setCall) yields(e logical.Expr) bool {
	ref, ok := e.(*logical.ColumnRef)
	return ok && slices.Contains(c.Columns, ref.ID)
}

// resultFields lists the columns that a function yields. A lone one may have no name.
func resultFields(f *builtin.Func) []types.Field {
	if len(f.Columns) > 1 {
		return f.Columns
	}
	field := types.Field{Type: f.Result}
	if len(f.Columns) == 1 {
		field.Name = f.Columns[0].Name
	}
	return []types.Field{field}
}

func (b *binder) setFunctionCall(e *ast.Call, call *logical.Call) logical.Expr {
	q := b.scope
	if q.clause == inFromFunction {
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "set-returning functions must appear at top level of FROM")
	}
	if q.clause.allows&setFunctions == 0 {
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", q.clause.name)
	}
	fields := resultFields(call.Func)
	i := slices.IndexFunc(q.setCalls, func(c setCall) bool { return sameCall(c.Func, call.Func, c.Args, call.Args) })
	if i < 0 {
		c := setCall{SetCall: logical.SetCall{Func: call.Func, Args: call.Args}}
		for _, field := range fields {
			c.Columns = append(c.Columns, b.newColumn(call.Func.Name, "", field.Type, -1))
		}
		for _, inner := range q.setCalls {
			if logical.Contains(call, inner.yields) {
				c.depth = max(c.depth, inner.depth+1)
			}
		}
		b.limitList(len(q.setCalls)+1, "set-returning calls")
		i, q.setCalls = len(q.setCalls), append(q.setCalls, c)
	}
	values := make([]namedExpr, len(fields))
	for k, id := range q.setCalls[i].Columns {
		values[k] = namedExpr{fields[k].Name, b.useResult(id, ofSetFunction, q, e.Pos)}
	}
	if len(values) == 1 {
		return values[0].expr
	}
	return rowOf(values)
}

// sameCall reports whether one evaluation can serve two calls.
func sameCall(f, g *builtin.Func, fArgs, gArgs []logical.Expr) bool {
	return f.Name == g.Name && slices.EqualFunc(fArgs, gArgs, logical.Equal) && !slices.ContainsFunc(fArgs, isVolatile)
}

func isVolatile(e logical.Expr) bool {
	return logical.Contains(e, func(e logical.Expr) bool {
		call, ok := e.(*logical.Call)
		return ok && call.Func.Volatility == builtin.Volatile
	})
}

// joinSetCalls repeats each input row for the rows that the calls yield for it.
func joinSetCalls(node logical.Node, calls []setCall) logical.Node {
	var scan *logical.FunctionScan
	calls = slices.SortedStableFunc(slices.Values(calls), func(a, b setCall) int { return a.depth - b.depth })
	for i, c := range calls {
		if i == 0 || c.depth > calls[i-1].depth {
			scan = &logical.FunctionScan{Ordinality: logical.NoColumn}
			node = &logical.Join{Left: node, Right: scan}
		}
		scan.Calls = append(scan.Calls, c.SetCall)
	}
	return node
}

func (b *binder) tableFunction(e *ast.TableFunction) (logical.Node, *item) {
	defer b.within(inFromFunction)()
	it := &item{}
	scan := &logical.FunctionScan{Ordinality: logical.NoColumn}
	var columns []column
	calls := separateUnnests(e.Calls)
	for _, written := range calls {
		call := b.setCallInFrom(written)
		name, _ := b.outputName(written)
		if it.alias == "" {
			it.alias = name
		}
		fields := resultFields(call.Func)
		if it.scalar = len(calls) == 1 && len(fields) == 1; it.scalar && e.Alias.Name != "" {
			name = e.Alias.Name
		}
		for _, field := range fields {
			if field.Name == "" {
				field.Name = name
			}
			id := b.newColumn(field.Name, e.Alias.Name, field.Type, -1)
			call.Columns, columns = append(call.Columns, id), append(columns, column{name: field.Name, id: id})
		}
		scan.Calls = append(scan.Calls, call)
	}
	if e.Ordinality {
		scan.Ordinality, it.scalar = b.newColumn("ordinality", e.Alias.Name, types.Int8, -1), false
		columns = append(columns, column{name: "ordinality", id: scan.Ordinality})
	}
	return scan, b.adopt(it, columns, e.Alias)
}

// separateUnnests reads unnest(a, b) as ROWS FROM (unnest(a), unnest(b)).
func separateUnnests(calls []ast.Expr) []ast.Expr {
	var separate []ast.Expr
	for _, e := range calls {
		call, ok := e.(*ast.Call)
		if !ok || call.Name.Name != "unnest" || len(call.Args) < 2 || call.Variadic || call.ArgNames != nil {
			separate = append(separate, e)
			continue
		}
		for i := range call.Args {
			one := *call
			one.Args = call.Args[i : i+1]
			separate = append(separate, &one)
		}
	}
	return separate
}

func (b *binder) setCallInFrom(e ast.Expr) logical.SetCall {
	if written, ok := e.(*ast.Call); ok && written.Over == nil && slices.ContainsFunc(builtin.Lookup(written.Name.Name), (*builtin.Func).IsSetReturning) {
		call := b.resolveCall(written, b.arguments(written))
		b.refuseAggregateSyntax(written)
		if call.Func.IsSetReturning() {
			return logical.SetCall{Func: call.Func, Args: call.Args}
		}
	}
	value := b.known(b.expr(e))
	name, _ := b.outputName(e)
	return logical.SetCall{Func: singleRow(name, value.Type()), Args: []logical.Expr{value}}
}

// singleRow makes a function that yields its argument as one row, a record spread over columns.
func singleRow(name string, t *types.Type) *builtin.Func {
	f := &builtin.Func{Name: name, Args: []*types.Type{t}, Result: t}
	if len(t.Fields) > 1 {
		f.Columns = t.Fields
	}
	f.Rows = func(_ *types.Env, args []types.Value) (builtin.RowSource, error) {
		value, pending := args[0], true
		return func(out []types.Value) (bool, error) {
			clear(out)
			if f.Columns == nil {
				out[0] = value
			} else if !value.IsNull() {
				copy(out, value.Elems())
			}
			more := pending
			pending = false
			return more, nil
		}, nil
	}
	return f
}
