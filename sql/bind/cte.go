package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// commonTable is a query of WITH. Under RECURSIVE all names are visible from the start, and
// each query is bound when it is first needed.
type commonTable struct {
	def     *ast.CommonTable
	owner   *scope
	cte     *logical.CTE
	columns []column
	stage   cteStage
	// barrier names what the binder is inside of, if a recursive reference may not stand there.
	barrier string
	// recursed is the query that holds the recursive reference, once that is found.
	recursed *scope
}

type cteStage uint8

const (
	cteWaiting cteStage = iota
	cteWhole            // a query that is not a UNION is being bound
	cteSeed             // the left side of the UNION is
	cteStep             // the right side is
	cteBound
)

func (b *binder) with(w *ast.With) {
	if w == nil {
		return
	}
	q := b.scope
	b.limitList(len(w.Tables), "WITH queries")
	for _, def := range w.Tables {
		if slices.ContainsFunc(q.ctes, func(t *commonTable) bool { return t.def.Name == def.Name }) {
			b.fail(def.Pos, sqlerr.DuplicateAlias, "WITH query name %q specified more than once", def.Name)
		}
		t := &commonTable{def: def, owner: q, cte: &logical.CTE{Name: def.Name, Materialized: def.Materialize == ast.MaterializeAlways}}
		if !w.Recursive {
			b.bindCommonTable(t, false)
		}
		q.ctes = append(q.ctes, t)
	}
	for _, t := range q.ctes {
		if t.stage == cteWaiting {
			b.bindCommonTable(t, true)
		}
	}
}

func (q *scope) wrapInWith(input logical.Node) logical.Node {
	if q.boundCTEs == nil {
		return input
	}
	return &logical.With{CTEs: q.boundCTEs, Input: input}
}

func (b *binder) bindCommonTable(t *commonTable, recursive bool) {
	reader := b.scope
	b.scope, b.openCTEs = t.owner, append(b.openCTEs, t)
	defer func() { b.scope, b.openCTEs = reader, b.openCTEs[:len(b.openCTEs)-1] }()

	query, isQuery := t.def.Query.(*ast.Select)
	if t.cte.Writes = !isQuery; t.cte.Writes && t.owner.level > 1 {
		b.fail(t.def.Pos, sqlerr.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level")
	}
	if recursive && isQuery && query.Set != nil && query.Set.Op == ast.Union {
		b.bindUnion(t, query)
	} else {
		t.stage = cteWhole
		result, _ := b.statement(t.def.Query)
		b.setResult(t, result)
	}
	t.stage = cteBound
	t.owner.boundCTEs = append(t.owner.boundCTEs, t.cte)
}

func (b *binder) setResult(t *commonTable, result *relation) {
	if n := len(t.def.Columns); n > len(result.columns) {
		b.fail(t.def.Pos, sqlerr.InvalidColumnReference, "WITH query %q has %d columns available but %d columns specified", t.def.Name, len(result.columns), n)
	}
	t.columns = slices.Clone(result.columns)
	for i, name := range t.def.Columns {
		t.columns[i].name = name
	}
	t.cte.Query, t.cte.Columns = result.node, ids(result.columns)
}

// bindUnion binds a UNION under RECURSIVE, which is recursive only if its right side names t.
func (b *binder) bindUnion(t *commonTable, s *ast.Select) {
	q := b.enter()
	defer b.leave(q)
	t.stage = cteSeed
	b.with(s.With)
	seed := b.query(s.Set.Left, queryOptions{})
	b.setResult(t, seed)
	t.stage = cteStep
	step := b.query(s.Set.Right, queryOptions{keepUntyped: true})
	if t.recursed == nil {
		result := b.overResult(s, b.combine(s.Set, seed, step))
		result.node = q.wrapInWith(result.node)
		b.setResult(t, result)
		return
	}
	switch {
	case s.OrderBy != nil, s.Limit != nil, s.Offset != nil, s.Locking != nil, s.Set.Right.Locking != nil:
		b.raise(t.def.Pos, sqlerr.Unsupported("ORDER BY, LIMIT, OFFSET or FOR UPDATE in a recursive query"))
	case t.recursed.aggregates != nil:
		b.fail(t.def.Pos, sqlerr.InvalidRecursion, "aggregate functions are not allowed in a recursive query's recursive term")
	case len(step.columns) != len(seed.columns):
		b.fail(firstTarget(s.Set.Right, 0), sqlerr.SyntaxError, "each UNION query must have the same number of columns")
	}
	var arm convertedArm
	for i := range t.columns {
		b.addToArm(&arm, t.columns[i].name, b.stepColumn(t, s.Set, i, b.valueOf(step.columns[i])))
		t.columns[i].origin = origin{}
	}
	t.cte.Step, t.cte.StepColumns, t.cte.All = project(step.node, arm.defs), arm.columns, s.Set.All
	// Both terms may read the common tables of an inner WITH, so those move out beside t.
	t.owner.boundCTEs = append(t.owner.boundCTEs, q.boundCTEs...)
}

// stepColumn converts an output of the recursive term to the type that the first term has set.
func (b *binder) stepColumn(t *commonTable, op *ast.SetOperation, i int, value logical.Expr) logical.Expr {
	seed, at := b.columns[t.columns[i].id], firstTarget(op.Left, i)
	pair := []logical.Expr{b.read(t.columns[i].id), value}
	overall := b.unify(pair, []ast.Expr{at, firstTarget(op.Right, i)}, "UNION")
	if typmod := b.commonTypmod(pair); !sameType(overall, seed.Type) || typmod != seed.Typmod {
		b.raise(at, sqlerr.New(sqlerr.DatatypeMismatch, "recursive query %q column %d has type %s in non-recursive term but type %s overall",
			t.def.Name, i+1, seed.Type.Describe(seed.Typmod), overall.Describe(typmod)).
			WithHint("Cast the output of the non-recursive term to the correct type."))
	}
	if !op.All {
		b.requireComparable(overall, "an equality", at)
	}
	return b.coerce(pair[1], seed.Type, builtin.Implicit)
}

// barRecursion forbids recursive references until the function returned is called.
func (b *binder) barRecursion(where string) (lift func()) {
	open := slices.Clone(b.openCTEs)
	before := mapSlice(open, func(t *commonTable) string { return t.barrier })
	for _, t := range open {
		t.barrier = where
	}
	return func() {
		for i, t := range open {
			t.barrier = before[i]
		}
	}
}

func (b *binder) findCommonTable(name ast.Name) *commonTable {
	for q := b.scope; q != nil && name.Schema == ""; q = q.parent {
		for _, t := range q.ctes {
			if t.def.Name == name.Name {
				return t
			}
		}
	}
	return nil
}

func (b *binder) scanCommonTable(t *commonTable, e *ast.Table) (logical.Node, *item) {
	switch t.stage {
	case cteWaiting:
		b.bindCommonTable(t, true)
	case cteWhole, cteSeed, cteStep:
		b.checkRecursiveReference(t, e.Name.Pos)
	}
	if t.cte.Writes && len(t.columns) == 0 {
		b.fail(e.Name.Pos, sqlerr.FeatureNotSupported, "WITH query %q does not have a RETURNING clause", t.def.Name)
	}
	it := b.adopt(&item{alias: t.def.Name}, slices.Clone(t.columns), e.Alias)
	for i := range it.columns {
		c := &it.columns[i]
		c.id = b.newColumn(c.name, it.alias, b.columns[c.id].Type, b.columns[c.id].Typmod)
	}
	return &logical.CTEScan{CTE: t.cte, Alias: it.alias, Columns: ids(it.columns), Working: t.stage == cteStep}, it
}

func (b *binder) checkRecursiveReference(t *commonTable, at ast.Pos) {
	name := t.def.Name
	inner := b.openCTEs[slices.Index(b.openCTEs, t)+1:]
	switch {
	case slices.ContainsFunc(inner, func(other *commonTable) bool { return other.owner == t.owner }):
		b.fail(t.def.Pos, sqlerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented")
	case t.cte.Writes:
		b.fail(t.def.Pos, sqlerr.InvalidRecursion, "recursive query %q must not contain data-modifying statements", name)
	case t.stage == cteWhole:
		b.fail(t.def.Pos, sqlerr.InvalidRecursion, "recursive query %q does not have the form non-recursive-term UNION [ALL] recursive-term", name)
	case t.stage == cteSeed:
		b.fail(at, sqlerr.InvalidRecursion, "recursive reference to query %q must not appear within its non-recursive term", name)
	case t.barrier != "":
		b.fail(at, sqlerr.InvalidRecursion, "recursive reference to query %q must not appear within %s", name, t.barrier)
	case t.recursed != nil:
		b.fail(at, sqlerr.InvalidRecursion, "recursive reference to query %q must not appear more than once", name)
	}
	t.recursed = b.scope
}
