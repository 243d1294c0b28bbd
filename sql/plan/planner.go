package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Indexes tells the planner which indexes of a table it may use.
type Indexes func(*catalog.Table) ([]logical.IndexRule, error)

type planner struct {
	env      *types.Env
	indexes  Indexes
	columns  []logical.Column
	origins  map[logical.ColumnID]origin
	scopes   map[logical.Node]scope
	ctes     map[*logical.CTE]*CTE
	subplans map[logical.Node]*Subplan
	volatile bool // some part of the statement is
	effort   int  // calls of plan so far
	err      error
}

// maxEffort bounds planning time: past it, the planner stops weighing alternatives.
const maxEffort = 20_000

// want is what a node's consumer would like of it.
type want struct {
	order []logical.SortKey // only a wish: Node.ordered says whether it was met
	limit float64           // the rows that will be read, or 0 for all
	// The node will run about loops times, with other values in the varying columns.
	loops   float64
	varying ColumnSet
}

// whole is the want of a consumer that reads every row, in any order.
func (w want) whole() want { return want{loops: w.loops, varying: w.varying} }

// Build plans a statement, whose tree it takes over.
func Build(statement *logical.Statement, env *types.Env, indexes Indexes) (*Plan, error) {
	p := &planner{
		env: env, indexes: indexes, columns: slices.Clip(statement.Columns),
		origins: map[logical.ColumnID]origin{}, scopes: map[logical.Node]scope{},
		ctes: map[*logical.CTE]*CTE{}, subplans: map[logical.Node]*Subplan{},
	}
	normal := p.normalize(statement.Root)
	p.volatile = p.scopeOf(normal).volatile
	root := p.plan(normal, nil, want{loops: 1})
	var output ColumnSet
	for _, o := range statement.Output {
		output = output.With(o.Column)
	}
	p.finish(root, output, 1)
	return &Plan{Root: root, Columns: p.columns, Subplans: p.subplans}, p.err
}

// plan returns a way to get the rows of n that meet conds. Columns in conds that n does not define are constants to it.
func (p *planner) plan(n logical.Node, conds []logical.Expr, w want) *Node {
	p.effort++
	switch n := n.(type) {
	case *logical.Scan:
		return p.planScan(n, conds, w)
	case *logical.Filter:
		return p.planGroup(n, conds, w)
	case *logical.Join:
		return p.planJoin(n, conds, w)
	case *logical.Project:
		return p.planProject(n, conds, w)
	case *logical.Aggregate:
		return p.planAggregate(n, conds, w)
	case *logical.Sort:
		return p.sorted(n.Input, conds, n.Keys, w)
	case *logical.Unique:
		return p.planUnique(n, conds, w)
	case *logical.SetOp:
		return p.planSetOp(n, conds, w)
	case *logical.With:
		return p.planWith(n, conds, w)
	}
	node := p.planBarrier(n, w)
	node.ordered = false
	return p.filter(node, conds)
}

// planBarrier plans the nodes that no condition may pass.
func (p *planner) planBarrier(n logical.Node, w want) *Node {
	switch n := n.(type) {
	case *logical.Values, *logical.VirtualScan, *logical.FunctionScan:
		rows := sourceRows(n)
		return &Node{Op: &Source{n}, Rows: rows, Cost: rows * rowCost, defines: setOf(logical.Defined(n)...)}
	case *logical.CTEScan:
		cte, rows := p.cte(n.CTE), 10.0
		if cte.First != nil && cte.Step == nil {
			rows = cte.First.Rows
		}
		return &Node{Op: &CTEScan{n, cte}, Rows: rows, Cost: rows * rowCost, defines: setOf(n.Columns...)}
	case *logical.Window:
		return p.planWindow(n, w)
	case *logical.Limit:
		return p.planLimit(n, w)
	case *logical.Lock:
		return p.planLock(n, w)
	case *logical.Insert:
		return above(p.plan(n.Input, nil, w.whole()), &Insert{Insert: n}, writeCost, logical.Defined(n)...)
	case *logical.Update:
		op := &Update{Set: n.Set, Recheck: p.recheck(n.Input, n.Target), Returned: TableRead{Scan: n.Target}}
		return above(p.plan(n.Input, nil, w.whole()), op, writeCost)
	case *logical.Delete:
		return above(p.plan(n.Input, nil, w.whole()), &Delete{p.recheck(n.Input, n.Target)}, writeCost)
	}
	panic(fmt.Sprintf("plan: unknown node %T", n))
}

func (p *planner) filter(input *Node, conds []logical.Expr) *Node {
	if len(conds) == 0 {
		return input
	}
	node := above(input, &Filter{Conditions: p.cheapestFirst(conds)}, testCost*float64(len(conds)))
	node.Rows *= p.selectivity(conds, input.defines)
	return node
}

// cheapestFirst puts the conditions with subqueries last, and otherwise keeps the order written.
func (p *planner) cheapestFirst(conds []logical.Expr) []logical.Expr {
	costly, cheap := partition(conds, func(e logical.Expr) bool { return p.inspect(e).subquery })
	return append(cheap, costly...)
}

func (p *planner) planProject(n *logical.Project, conds []logical.Expr, w want) *Node {
	own := setOf(logical.Defined(n)...)
	below, rest := p.pushThrough(conds, own, n.Defs)
	if len(rest) > 0 {
		w.limit = 0
	}
	w.order = slices.Clone(w.order)
	for i, key := range w.order {
		w.order[i].Expr = substitute(key.Expr, n.Defs)
	}
	p.inheritOrigins(n.Defs)
	return p.filter(project(p.plan(n.Input, below, w), n.Defs), rest)
}

func project(input *Node, defs []logical.Def) *Node {
	return above(input, &Project{defs}, testCost, logical.Defined(&logical.Project{Defs: defs})...)
}

// sorted plans n with its rows in order, sorting them unless an index already does.
func (p *planner) sorted(n logical.Node, conds []logical.Expr, keys []logical.SortKey, w want) *Node {
	w.order = keys
	node := p.plan(n, conds, w)
	if !node.ordered && len(keys) > 0 {
		node = above(node, &Sort{Keys: keys}, sortCost(node.Rows, w.limit))
	}
	node.ordered = false // the consumer may have wanted another order
	return node
}

func (p *planner) planUnique(n *logical.Unique, conds []logical.Expr, w want) *Node {
	others := p.scopeOf(n).defines.Without(setOf(n.On...))
	below, rest := p.pushThrough(conds, others, nil)
	return p.filter(p.unique(p.plan(n.Input, below, w.whole()), n.On), rest)
}

func (p *planner) unique(input *Node, on []logical.ColumnID) *Node {
	node := above(input, &Unique{on}, hashCost)
	node.Rows = p.groups(p.refs(on), input.Rows)
	return node
}

func (p *planner) planLimit(n *logical.Limit, w want) *Node {
	count, offset := estimateCount(n.Count), estimateCount(n.Offset)
	w = w.whole()
	if n.Count != nil {
		w.limit = max(count+offset, 1)
	}
	node := above(p.plan(n.Input, nil, w), &Limit{n}, 0)
	if n.Count == nil {
		return node
	}
	node.Rows = math.Min(node.Rows, max(count, 1))
	source := node.Inputs[0]
	for is[*Project](source) {
		source = source.Inputs[0]
	}
	if sort, ok := source.Op.(*Sort); ok && len(n.Ties) == 0 && p.inspect(n.Count, n.Offset).pure() {
		sort.Limit = n
	}
	return node
}

func is[T Operator](n *Node) bool {
	_, ok := n.Op.(T)
	return ok
}

func (p *planner) planWith(n *logical.With, conds []logical.Expr, w want) *Node {
	op, cost := &With{}, 0.0
	var defines ColumnSet
	for _, source := range n.CTEs {
		cte := p.cte(source)
		if cte.First == nil {
			cte.First = p.plan(source.Query, nil, want{loops: 1})
			if source.Step != nil {
				cte.Next = p.plan(source.Step, nil, want{loops: assumedRounds, varying: setOf(cte.Round)})
			}
		}
		op.CTEs, cost, defines = append(op.CTEs, cte), cost+cte.First.Cost, defines.With(cte.Round)
	}
	node := above(p.plan(n.Input, conds, w), op, 0, defines.List()...)
	node.Cost += cost
	return node
}

func (p *planner) cte(source *logical.CTE) *CTE {
	if p.ctes[source] == nil {
		p.ctes[source] = &CTE{CTE: source, Round: p.newColumn("round", types.Int8)}
	}
	return p.ctes[source]
}

func (p *planner) newColumn(name string, t *types.Type) logical.ColumnID {
	p.columns = append(p.columns, logical.Column{Name: name, Type: t, Typmod: -1})
	return logical.ColumnID(len(p.columns) - 1)
}

func (p *planner) ref(column logical.ColumnID) logical.Expr {
	return &logical.ColumnRef{Typed: logical.Typed{Of: p.columns[column].Type}, ID: column}
}

func (p *planner) refs(columns []logical.ColumnID) []logical.Expr {
	refs := make([]logical.Expr, len(columns))
	for i, column := range columns {
		refs[i] = p.ref(column)
	}
	return refs
}

// renaming defines each of the columns as its counterpart in from.
func (p *planner) renaming(columns, from []logical.ColumnID) []logical.Def {
	defs := make([]logical.Def, len(columns))
	for i, column := range columns {
		defs[i] = logical.Def{Column: column, Expr: p.ref(from[i])}
	}
	return defs
}
