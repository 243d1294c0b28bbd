package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// finisher completes one node of the chosen plan.
type finisher struct {
	*planner
	evaluations float64   // how often the node's expressions will be evaluated
	used        ColumnSet // by those expressions
}

// finish tells each node of a tree that runs loops times which of its columns are needed.
// It returns the columns that the tree takes from outside.
func (p *planner) finish(n *Node, needed ColumnSet, loops float64) ColumnSet {
	f := &finisher{planner: p, evaluations: loops * max(n.Rows, 1)}
	if len(n.Inputs) > 0 {
		f.evaluations = loops * max(n.Inputs[0].Rows, 1)
	}
	below := f.operator(n, needed, loops)

	// An input may use the columns of those before it, so the last one goes first.
	var outside ColumnSet
	for i, input := range slices.Backward(n.Inputs) {
		runs := loops
		if is[*Lookup](n) {
			runs = 1
		} else if is[*NestedLoop](n) && i == 1 {
			runs = f.evaluations
		} else if join, ok := n.Op.(*NestedLoop); ok && p.mayRunAhead() && seeksOneInterval(n.Inputs[1]) {
			join.LooksAhead, join.Held = true, below.Union(outside).Within(input.defines).List()
		}
		outside = outside.Union(p.finish(input, below.Union(outside), runs))
	}
	switch op := n.Op.(type) {
	case *Lookup:
		op.Depends = outside.Union(p.uses(op.Stored...)).Without(n.defines).List()
	case *With:
		outside = outside.Union(p.finishCTEs(op))
	}
	return outside.Union(f.used).Without(n.defines)
}

// mayRunAhead reports whether making a row early, or in vain, cannot be noticed. A recursive CTE might never end.
func (p *planner) mayRunAhead() bool { return !p.volatile && len(p.ctes) == 0 }

func seeksOneInterval(n *Node) bool {
	scan, ok := n.Op.(*IndexScan)
	return ok && len(scan.Ranges) == 1 &&
		!slices.ContainsFunc(scan.Ranges[0].Prefix, func(m KeyMatch) bool { return m.Array != nil || len(m.Values) > 1 })
}

// operator completes the node itself, and returns the columns needed of its inputs.
func (f *finisher) operator(n *Node, needed ColumnSet, loops float64) ColumnSet {
	carried := needed
	switch op := n.Op.(type) {
	case *SeqScan:
		op.Repeated = loops > 1
		f.evaluations = loops * tableRows(op.Scan.Table)
		op.decode(needed.Union(f.need(op.Filter...)))
	case *IndexScan:
		op.decode(needed.Union(f.need(op.Filter...)))
		f.need(op.Conditions...)
	case *CTEScan:
		f.used = f.cteInputs(op.Scan)
	case *Source:
		f.needOwn(op.Node)
	case *Filter:
		f.need(op.Conditions...)
	case *Project:
		f.finishProject(op, needed)
	case *Lookup:
		f.need(slices.Concat(op.Stored, op.Sought)...)
	case *FullJoin:
		carried = needed.Union(f.need(op.Conditions...))
		f.need(slices.Concat(op.LeftKeys, op.RightKeys)...)
		op.LeftColumns = needed.Within(n.Inputs[0].defines).List()
	case *Aggregate:
		carried, needed = f.needOwn(op.Aggregate), nil
	case *Window:
		carried = needed.Union(f.needOwn(op.Window))
	case *Sort:
		f.needOwn(&logical.Sort{Keys: op.Keys})
	case *Unique:
		f.used = setOf(op.On...)
	case *Limit:
		f.needOwn(op.Limit)
	case *SetCount:
		f.used = setOf(op.Left, op.Right)
	case *Lock:
		needed = f.finishRecheck(&op.Recheck, needed)
	case *Insert:
		op.WantsTID = needed.Has(op.TID)
		f.needOwn(op.Insert)
	case *Update:
		op.Returned.decode(needed)
		needed = f.finishRecheck(&op.Recheck, needed.Union(f.needOwn(&logical.Update{Set: op.Set})))
	case *Delete:
		needed = f.finishRecheck(&op.Recheck, needed)
	}
	if len(n.Inputs) > 0 {
		n.Carry = carried.Within(n.Inputs[len(n.Inputs)-1].defines).List()
	}
	return needed.Union(f.used)
}

// finishProject drops the columns that nobody reads, unless computing them has effects.
func (f *finisher) finishProject(op *Project, needed ColumnSet) {
	var kept []logical.Def
	for _, def := range slices.Backward(op.Defs) {
		if needed.Has(def.Column) || f.used.Has(def.Column) || f.inspect(def.Expr).volatile {
			kept = append(kept, def)
			f.need(def.Expr)
		}
	}
	slices.Reverse(kept)
	op.Defs = kept
}

func (p *planner) finishCTEs(op *With) (outside ColumnSet) {
	for _, cte := range op.CTEs {
		depends := p.finish(cte.First, setOf(cte.Columns...), 1)
		if cte.Next != nil {
			depends = depends.Union(p.finish(cte.Next, setOf(cte.StepColumns...), assumedRounds)).Without(setOf(cte.Round))
		}
		cte.Depends, outside = depends.List(), outside.Union(depends)
	}
	return outside
}

func (r *TableRead) decode(needed ColumnSet) {
	for position, column := range r.Scan.Columns {
		if needed.Has(column) {
			r.Positions = append(r.Positions, position)
		}
	}
	r.WantsTID = needed.Has(r.Scan.TID)
}

func (f *finisher) needOwn(n logical.Node) ColumnSet { return f.need(expressionsOf(n)...) }

func expressionsOf(n logical.Node) (exprs []logical.Expr) {
	for _, e := range logical.Expressions(n) {
		exprs = append(exprs, *e)
	}
	return exprs
}

// need records that the node evaluates the expressions, plans their subqueries, and returns their columns.
func (f *finisher) need(exprs ...logical.Expr) ColumnSet {
	s := f.inspect(exprs...)
	f.used = f.used.Union(s.free)
	if !s.subquery {
		return s.free
	}
	for _, e := range exprs {
		logical.Walk(e, func(e logical.Expr) bool {
			if subquery, ok := e.(*logical.Subquery); ok && f.subplans[subquery.Query] == nil {
				f.subplans[subquery.Query] = f.planSubquery(subquery, f.evaluations)
			}
			return true
		})
	}
	return s.free
}

func (p *planner) planSubquery(subquery *logical.Subquery, evaluations float64) *Subplan {
	s := p.scopeOf(subquery.Query)
	w := want{loops: 1}
	if !s.free.Empty() {
		w = want{loops: evaluations, varying: s.free}
	}
	if subquery.Kind == logical.ExistsRow {
		w.limit = 1
	}
	sub := &Subplan{Root: p.plan(subquery.Query, nil, w), Depends: s.free.List(), Volatile: s.volatile}
	if subquery.Test != nil && s.free.Empty() {
		stored, sought, rest := p.hashKeys(conjuncts(subquery.Test), s.defines, p.uses(subquery))
		if subquery.Kind == logical.AnyRow && len(rest) == 0 {
			sub.Stored, sub.Sought = stored, sought
		}
		if len(sub.Stored) != 1 { // only one key's table settles every test by itself
			sub.Root = above(sub.Root, &Lookup{}, hashCost)
		}
	}
	p.finish(sub.Root, setOf(subquery.Columns...), w.loops)
	return sub
}
