package plan

import (
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
)

// scope sums up a subtree or an expression.
type scope struct {
	defines ColumnSet
	free    ColumnSet // used, but defined outside
	// volatile: running it twice may give another result, or has effects.
	volatile bool
	subquery bool
}

func (s *scope) add(other scope) {
	s.defines, s.free = s.defines.Union(other.defines), s.free.Union(other.free)
	s.volatile, s.subquery = s.volatile || other.volatile, s.subquery || other.subquery
}

// pure reports whether an expression may be copied, moved and evaluated any number of times.
func (s scope) pure() bool { return !s.volatile && !s.subquery }

func (p *planner) scopeOf(n logical.Node) scope {
	if s, ok := p.scopes[n]; ok {
		return s
	}
	s := p.ownScope(n)
	for _, input := range logical.Inputs(n) {
		s.add(p.scopeOf(*input))
	}
	s.free = s.free.Without(s.defines)
	p.scopes[n] = s
	return s
}

// ownScope leaves out the node's inputs.
func (p *planner) ownScope(n logical.Node) scope {
	s := scope{defines: setOf(logical.Defined(n)...)}
	s.add(p.inspect(expressionsOf(n)...))
	switch n := n.(type) {
	case *logical.Lock, *logical.Insert, *logical.Update, *logical.Delete:
		s.volatile = true
	case *logical.FunctionScan:
		for _, call := range n.Calls {
			s.volatile = s.volatile || call.Func.Volatility == builtin.Volatile
		}
	case *logical.With:
		for _, cte := range n.CTEs {
			s.defines = s.defines.With(p.cte(cte).Round)
		}
	case *logical.CTEScan:
		s.free = p.cteInputs(n)
	}
	return s
}

// cteInputs returns the columns on which the rows of a CTE scan depend.
func (p *planner) cteInputs(n *logical.CTEScan) ColumnSet {
	round := setOf(p.cte(n.CTE).Round)
	if n.Working {
		return round
	}
	free := p.scopeOf(n.CTE.Query).free
	if n.CTE.Step != nil {
		free = free.Union(p.scopeOf(n.CTE.Step).free).Without(round)
	}
	return free
}

func (p *planner) inspect(exprs ...logical.Expr) scope {
	var s scope
	var used, local []logical.ColumnID
	visit := func(e logical.Expr) bool {
		switch e := e.(type) {
		case *logical.ColumnRef:
			used = append(used, e.ID)
		case *logical.Call:
			s.volatile = s.volatile || e.Func.Volatility == builtin.Volatile
		case *logical.ArrayTest:
			local = append(local, e.Element)
		case *logical.Case:
			if e.Operand != nil {
				local = append(local, e.Subject)
			}
		case *logical.Subquery:
			inner := p.scopeOf(e.Query)
			s.add(scope{free: inner.free, volatile: inner.volatile, subquery: true})
			local = append(local, inner.defines.List()...)
		}
		return true
	}
	for _, e := range exprs {
		logical.Walk(e, visit)
	}
	s.free = s.free.With(used...).Without(setOf(local...))
	return s
}

func (p *planner) uses(exprs ...logical.Expr) ColumnSet { return p.inspect(exprs...).free }
