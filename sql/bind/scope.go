package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// scope is one level of query: the names that it offers, and the calls found in it so far.
type scope struct {
	parent *scope
	level  int
	clause clause
	items  []*item // those visible to the expression being bound
	ctes   []*commonTable
	// boundCTEs lists the common tables so that each comes after those that it reads.
	boundCTEs []*logical.CTE

	merged []logical.Def // the columns that USING computes

	locking   []ast.Locking
	lockables []lockable
	// firstReference is where this query's part of binder.references begins.
	firstReference int

	aggregates []logical.AggregateCall
	groupings  []groupingCall
	windowDefs []*ast.Window
	windows    []*logical.Window
	setCalls   []setCall
}

// enter opens a query level. The caller defers leave.
func (b *binder) enter() *scope {
	if b.depth++; b.depth > maxQueryDepth {
		b.fail(0, sqlerr.StatementTooComplex, "queries and views are nested more than %d levels deep", maxQueryDepth)
	}
	b.spend(queryCost)
	b.scope = &scope{parent: b.scope, level: b.scope.level + 1, firstReference: len(b.references)}
	return b.scope
}

func (b *binder) leave(q *scope) {
	b.depth--
	b.scope = q.parent
}

// clause is the part of a statement that an expression stands in, and what it may hold.
type clause struct {
	name   string
	allows feature
}

type feature uint8

const (
	subqueries feature = 1 << iota
	aggregates
	windows
	setFunctions
	// liftedLiterals marks the clauses whose plans do not depend on the constants that they test for equality.
	liftedLiterals
)

var (
	inSelect       = clause{"SELECT", subqueries | aggregates | windows | setFunctions}
	inWhere        = clause{"WHERE", subqueries | liftedLiterals}
	inJoin         = clause{"JOIN conditions", subqueries | liftedLiterals}
	inFrom         = clause{"FROM clause of their own query level", subqueries}
	inFromFunction = clause{"functions in FROM", subqueries}
	inGroupBy      = clause{"GROUP BY", subqueries | setFunctions}
	inHaving       = clause{"HAVING", subqueries | aggregates}
	inFilter       = clause{"FILTER", subqueries}
	inWindow       = clause{"window definitions", subqueries | aggregates}
	inWindowFilter = clause{"FILTER", subqueries | aggregates}
	inFrame        = clause{"window frame offsets", subqueries}
	inLimit        = clause{"LIMIT", subqueries}
	inOffset       = clause{"OFFSET", subqueries}
	inValues       = clause{"VALUES", subqueries}
	inUpdate       = clause{"UPDATE", subqueries | liftedLiterals}
	inReturning    = clause{"RETURNING", subqueries}
)

// within switches the clause. The caller defers the function returned, which switches back.
func (b *binder) within(c clause) (restore func()) {
	q, before := b.scope, b.scope.clause
	q.clause = c
	return func() { q.clause = before }
}

// relation is a bound query: its tree and the columns that it offers.
type relation struct {
	node    logical.Node
	columns []column
	// lockables are the scans that an enclosing FOR UPDATE reaches, unless unlockable names the clause in its way.
	lockables  []lockable
	unlockable string
}

// column is a column under one of its names.
type column struct {
	name   string
	id     logical.ColumnID
	origin origin
	// item is the FROM item that the name belongs to, and position its index there: for a table, the column's position.
	item     *item
	position int
	// untyped stands in for id when an output's type is left to the query's consumer.
	untyped logical.Expr
}

// origin is the table column that an output shows unchanged.
type origin struct {
	table     uint32
	attribute int16
}

// item is one entry of FROM.
type item struct {
	alias   string
	aliased bool
	written ast.TableExpr // kept only with notes
	columns []column

	relation catalog.Relation // for a table, a view or a system relation
	scan     *logical.Scan    // for a table
	// scalar marks a function's one column, which its alias also names.
	scalar bool

	// columnsHidden is set inside a join, whose own item offers the columns.
	columnsHidden bool
	// offLimits is set while a lateral item may see the name but must not use it.
	offLimits bool
	// needsSelect marks the target of a write, which takes the SELECT privilege only if it is read.
	needsSelect bool

	// padded is the side of the nearest outer join that may replace the item's row by NULLs,
	// and marker a column made there on demand that tells when it has.
	padded *logical.Node
	marker *logical.ColumnID
}

// adopt makes the item the owner of the columns' names, and applies the alias.
func (b *binder) adopt(it *item, columns []column, alias ast.Alias) *item {
	if alias.Name != "" {
		it.alias, it.aliased = alias.Name, true
	}
	if len(alias.Columns) > len(columns) {
		b.fail(0, sqlerr.InvalidColumnReference, "table %q has %d columns available but %d columns specified",
			it.alias, len(columns), len(alias.Columns))
	}
	it.columns = columns
	for i := range columns {
		columns[i].item = it
		if it.relation == nil {
			columns[i].position = i
		}
		if i < len(alias.Columns) {
			columns[i].name = alias.Columns[i]
		}
	}
	return it
}

// reference records a use of a column or of a call's result (invariant 2).
type reference struct {
	ref    *logical.ColumnRef
	column *column // nil for a call's result
	kind   referenceKind
	owner  *scope
	at     ast.Pos
	// fromSubquery is set if the use stands in a deeper query than the column's own.
	fromSubquery bool
	// beforeGrouping is set if the use is evaluated for each input row.
	beforeGrouping bool
}

type referenceKind uint8

const (
	ofColumn referenceKind = iota
	ofAggregate
	ofWindow
	ofSetFunction
	ofKey
)

// useResult returns a use of the column that holds the result of a call.
func (b *binder) useResult(id logical.ColumnID, kind referenceKind, owner *scope, at ast.Pos) *logical.ColumnRef {
	ref := b.read(id)
	b.references = append(b.references, reference{ref: ref, kind: kind, owner: owner, at: at})
	return ref
}

// findReference returns the first of the current query's references, from an index on, that is of the kind.
func (b *binder) findReference(from int, kind referenceKind) *reference {
	found := slices.IndexFunc(b.references[from:], func(r reference) bool { return r.kind == kind && r.owner == b.scope })
	if found < 0 {
		return nil
	}
	return &b.references[from+found]
}

// referenceOf returns the record of e if that is the use of a column, or nil.
func (b *binder) referenceOf(e logical.Expr) *reference {
	if ref, ok := e.(*logical.ColumnRef); ok {
		for i := len(b.references) - 1; i >= b.scope.firstReference; i-- {
			if b.references[i].ref == ref {
				return &b.references[i]
			}
		}
	}
	return nil
}
