package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

func (p *planner) planLock(n *logical.Lock, w want) *Node {
	scans := make([]*logical.Scan, len(n.Targets))
	for i, target := range n.Targets {
		scans[i] = target.Scan
	}
	w.order = nil
	return above(p.plan(n.Input, nil, w), &Lock{n.Targets, p.recheck(n.Input, scans...)}, hashCost)
}

// recheck collects, from the bottom up, all that the tree computes from the targets' rows.
func (p *planner) recheck(tree logical.Node, targets ...*logical.Scan) Recheck {
	var r Recheck
	var changed ColumnSet
	for _, target := range targets {
		r.Reads = append(r.Reads, &TableRead{Scan: target})
		changed = changed.With(logical.Defined(target)...)
	}
	step := func(column logical.ColumnID, e logical.Expr, nullable ColumnSet) {
		if p.uses(e).Meets(changed) {
			r.Steps = append(r.Steps, RecheckStep{logical.Def{Column: column, Expr: e}, nullable.List()})
			changed = changed.With(column).Union(nullable)
		}
	}
	var visit func(logical.Node)
	visit = func(n logical.Node) {
		if !slices.ContainsFunc(targets, func(s *logical.Scan) bool { return p.scopeOf(n).defines.Has(s.TID) }) {
			return
		}
		for _, input := range logical.Inputs(n) {
			visit(*input)
		}
		switch n := n.(type) {
		case *logical.Filter:
			step(logical.NoColumn, n.Condition, nil)
		case *logical.Project:
			for _, def := range n.Defs {
				step(def.Column, def.Expr, nil)
			}
		case *logical.Join:
			if n.Kind == logical.InnerJoin {
				step(logical.NoColumn, n.On, nil)
			} else {
				step(logical.NoColumn, n.On, p.scopeOf(n.Right).defines)
			}
		}
	}
	visit(tree)
	return r
}

// finishRecheck drops the steps whose results nobody needs. It returns what the input must provide.
func (f *finisher) finishRecheck(r *Recheck, needed ColumnSet) ColumnSet {
	var kept []RecheckStep
	for _, step := range slices.Backward(r.Steps) {
		if step.Column == logical.NoColumn || needed.Has(step.Column) {
			kept = append(kept, step)
			needed = needed.Union(f.need(step.Expr))
		}
	}
	slices.Reverse(kept)
	r.Steps = kept
	for _, read := range r.Reads {
		needed = needed.With(read.Scan.TID)
		read.decode(needed)
	}
	return needed
}
