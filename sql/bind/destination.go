package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// destination is what a statement writes to: a table, or a view of one that keeps its rows apart.
type destination struct {
	scan *logical.Scan
	item *item        // the names that the statement sees
	rows logical.Node // the rows that it may change

	// For a view, its query and what that reads.
	view  *catalog.View
	query *ast.Select
	base  *destination
	alias ast.Alias
}

func (b *binder) destination(e *ast.Table, privilege catalog.Privilege) *destination {
	found := b.open(e.Name, txn.RowExclusive)
	b.writes = true
	d := &destination{alias: e.Alias}
	switch r := found.(type) {
	case *catalog.Table:
		b.authorize(r, privilege)
		d.item = b.scanTable(r, e.Alias)
		d.scan, d.rows = d.item.scan, d.item.scan
	case *catalog.View:
		b.authorize(r, privilege)
		b.openBase(d, r, privilege)
		d.scan = d.base.scan
		d.rows, d.item = b.throughView(d, d.base.rows, d.base.item, d.query.Where)
	case *catalog.Virtual:
		b.fail(e.Name.Pos, sqlerr.InsufficientPrivilege, "permission denied: %q is a system catalog", r.Name)
	default:
		b.fail(e.Name.Pos, sqlerr.WrongObjectType, "cannot change %q, which is not a table", e.Name.Name)
	}
	d.item.needsSelect = true
	return d
}

func (b *binder) openBase(d *destination, v *catalog.View, privilege catalog.Privilege) {
	defer b.enterView(v)()
	defer b.leave(b.enter())
	s, err := storedQuery(v.Query)
	b.check(0, err)
	var from *ast.Table
	if len(s.From) == 1 {
		from, _ = s.From[0].(*ast.Table)
	}
	if from == nil || s.With != nil || s.Limit != nil || s.Offset != nil || b.scope.lockObstacle(s) != "" {
		b.notUpdatable(v)
	}
	d.view, d.query, d.base = v, s, b.destination(from, privilege)
	d.base.item.needsSelect = false
}

func (b *binder) notUpdatable(v *catalog.View) {
	b.raise(0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cannot change view %q", v.Name).
		WithDetail("Only a view that selects from one table or view, with no WITH, DISTINCT, grouping, windows, set-returning functions or LIMIT, is updatable."))
}

// throughView computes the view's columns from those of its base.
func (b *binder) throughView(d *destination, node logical.Node, base *item, where ast.Expr) (logical.Node, *item) {
	defer b.enterView(d.view)()
	q := b.enter()
	defer b.leave(q)
	q.items, q.windowDefs = []*item{base}, d.query.Windows
	targets := b.targetList(d.query.Targets, inSelect)
	if q.lockObstacle(d.query) != "" {
		b.notUpdatable(d.view)
	}
	node = b.compute(filter(node, b.condition(where, inWhere)), targets, false)
	return node, b.viewItem(d.view, outputsOf(targets), d.alias)
}

// written returns the names for the rows that a writing node yields. A view's computed columns
// are computed again, from the new row.
func (b *binder) written(d *destination, node logical.Node) (logical.Node, *item) {
	if d.view == nil {
		return node, d.item
	}
	node, base := b.written(d.base, node)
	base.needsSelect = false
	node, it := b.throughView(d, node, base, nil)
	it.needsSelect = true
	return node, it
}

// position finds the table column that a statement means to give a value.
func (b *binder) position(d *destination, name ast.Ident) int {
	i := slices.IndexFunc(d.item.columns, func(c column) bool { return c.name == name.Name })
	if i < 0 {
		b.fail(name.Pos, sqlerr.UndefinedColumn, "column %q of relation %q does not exist", name.Name, d.item.relation.Head().Name)
	}
	position := slices.Index(d.scan.Columns, d.item.columns[i].id)
	if position < 0 {
		b.fail(0, sqlerr.FeatureNotSupported, "cannot write column %q of view %q, which is not a column of its table", name.Name, d.view.Name)
	}
	return position
}

// returning finishes a statement whose first item of FROM is its destination.
func (b *binder) returning(d *destination, node logical.Node, list []ast.Target) *relation {
	var targets []*target
	if list != nil {
		node, b.scope.items[0] = b.written(d, node)
		targets = b.targetList(list, inReturning)
	}
	return &relation{node: b.scope.wrapInWith(b.compute(node, targets, false)), columns: outputsOf(targets)}
}
