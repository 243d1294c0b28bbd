package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// side is one input of a join.
type side struct {
	node  logical.Node
	items []*item // the last offers the columns
	// lockables is the range of the scope's that lie in this side.
	lockables [2]int
}

func (s side) columns() []column { return s.items[len(s.items)-1].columns }

func (b *binder) joinSide(e ast.TableExpr, padded bool) side {
	if padded {
		defer b.barRecursion("an outer join")()
	}
	q := b.scope
	firstItem, firstLockable := len(q.items), len(q.lockables)
	node := b.tableExpr(e)
	return side{node, slices.Clone(q.items[firstItem:]), [2]int{firstLockable, len(q.lockables)}}
}

func (b *binder) join(e *ast.Join) (logical.Node, *item) {
	q := b.scope
	before := slices.Clip(q.items)
	padsLeft, padsRight := e.Kind == ast.RightJoin || e.Kind == ast.FullJoin, e.Kind == ast.LeftJoin || e.Kind == ast.FullJoin
	left := b.joinSide(e.Left, padsLeft)
	setOffLimits(left.items, padsLeft)
	right := b.joinSide(e.Right, padsRight)
	setOffLimits(left.items, false)

	q.items = slices.Concat(left.items, right.items)
	b.checkAliases(q.items)
	node := &logical.Join{Left: left.node, Right: right.node, On: b.condition(e.On, inJoin)}
	merged := b.using(e, left, right, node)
	q.merged = append(q.merged, merged.defs...)
	switch e.Kind {
	case ast.LeftJoin:
		node.Kind = logical.LeftJoin
		q.markPadded(right, &node.Right)
	case ast.RightJoin:
		node.Kind, node.Left, node.Right = logical.LeftJoin, right.node, left.node
		q.markPadded(left, &node.Right)
	case ast.FullJoin:
		node.Kind = logical.FullJoin
		q.markPadded(left, &node.Left)
		q.markPadded(right, &node.Right)
	}

	it := &item{}
	columns := b.joinColumns(it, merged, left, right)
	if e.Alias.Name != "" {
		b.noteJoined(e, columns)
		q.items = before
		return project(node, merged.defs), b.adopt(&item{}, columns, e.Alias)
	}
	it.columns = columns
	if e.UsingAlias != "" {
		q.items = append(q.items, b.adopt(&item{}, slices.Clone(merged.columns), ast.Alias{Name: e.UsingAlias}))
	}
	for _, inner := range q.items {
		inner.columnsHidden = true
	}
	// The unnamed items of inner joins can no longer be referred to.
	q.items = append(before, slices.DeleteFunc(q.items, func(inner *item) bool { return inner.alias == "" })...)
	return project(node, merged.defs), it
}

func setOffLimits(items []*item, offLimits bool) {
	for _, it := range items {
		it.offLimits = offLimits
	}
}

func (q *scope) markPadded(s side, input *logical.Node) {
	for _, it := range s.items {
		if it.padded == nil {
			it.padded = input
		}
	}
	for i := s.lockables[0]; i < s.lockables[1]; i++ {
		q.lockables[i].padded = true
	}
}

// merge is the outcome of USING or NATURAL: one column for each name that the sides share.
type merge struct {
	names   []string
	columns []column
	defs    []logical.Def // of those that are not simply one side's column
}

func (b *binder) using(e *ast.Join, left, right side, node *logical.Join) merge {
	m := merge{names: e.Using}
	if e.Natural {
		for _, c := range left.columns() {
			if slices.ContainsFunc(right.columns(), func(other column) bool { return other.name == c.name }) {
				m.names = append(m.names, c.name)
			}
		}
	}
	var conditions []logical.Expr
	for i, name := range m.names {
		if slices.Contains(m.names[:i], name) && !e.Natural {
			b.fail(0, sqlerr.DuplicateColumn, "column name %q appears more than once in USING clause", name)
		}
		l, r := b.usingColumn(left, name, "left"), b.usingColumn(right, name, "right")
		b.noteFrozen([]column{*l, *r})
		pair := []logical.Expr{b.use(l, b.scope, 0), b.use(r, b.scope, 0)}
		sides := slices.Clone(pair)
		t := b.unify(pair, nil, "JOIN/USING")
		conditions = append(conditions, b.test("=", sides[0], sides[1], 0))

		value, source := pair[0], l
		switch {
		case e.Kind == ast.FullJoin:
			value = &logical.Coalesce{Typed: typed(t), Args: pair}
		case e.Kind == ast.RightJoin, e.Kind == ast.InnerJoin && pair[0] != sides[0] && pair[1] == sides[1]:
			value, source = pair[1], r
		}
		merged := column{name: name, id: source.id, origin: source.origin}
		if typmod := b.commonTypmod(pair); !slices.Contains(sides, value) || b.typmod(value) != typmod {
			merged.id, merged.origin = b.newColumn(name, "", t, typmod), origin{}
			m.defs = append(m.defs, logical.Def{Column: merged.id, Expr: value})
		} else {
			merged.item, merged.position = source.item, source.position
		}
		m.columns = append(m.columns, merged)
	}
	if conditions != nil {
		node.On = and(conditions...)
	}
	b.noteUsing(e, m.names)
	return m
}

func (b *binder) usingColumn(s side, name, which string) *column {
	var found *column
	for i, c := range s.columns() {
		if c.name == name {
			if found != nil {
				b.fail(0, sqlerr.AmbiguousColumn, "common column name %q appears more than once in %s table", name, which)
			}
			found = &s.columns()[i]
		}
	}
	if found == nil {
		b.fail(0, sqlerr.UndefinedColumn, "column %q specified in USING clause does not exist in %s table", name, which)
	}
	return found
}

// joinColumns lists the merged columns, then the rest of each side.
func (b *binder) joinColumns(join *item, m merge, left, right side) []column {
	columns := slices.Clone(m.columns)
	for i := range columns {
		if columns[i].item == nil {
			columns[i].item, columns[i].position = join, i
		}
	}
	for _, c := range slices.Concat(left.columns(), right.columns()) {
		if !slices.Contains(m.names, c.name) {
			columns = append(columns, c)
		}
	}
	if len(columns) > maxJoinColumns {
		b.fail(0, sqlerr.ProgramLimitExceeded, "joins can have at most %d columns", maxJoinColumns)
	}
	return columns
}

const maxJoinColumns = 32767
