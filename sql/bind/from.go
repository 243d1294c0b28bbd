package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// from joins the items of a FROM list onto node, which may be nil, and makes them visible.
func (b *binder) from(node logical.Node, list []ast.TableExpr) logical.Node {
	defer b.within(inFrom)()
	b.limitList(len(list), "FROM items")
	for _, e := range list {
		next := b.tableExpr(e)
		if node != nil {
			next = &logical.Join{Left: node, Right: next}
		}
		node = next
		b.checkAliases(b.scope.items)
	}
	if node == nil {
		return oneRow()
	}
	return node
}

// checkAliases allows two items of one name only if they are different tables without aliases.
func (b *binder) checkAliases(items []*item) {
	if len(items) < 2 {
		return
	}
	seen := make(map[string]*item, len(items))
	for _, it := range items {
		other := seen[it.alias]
		if other != nil && it.alias != "" &&
			(it.aliased || other.aliased || it.relation == nil || other.relation == nil || it.relation.Head().OID == other.relation.Head().OID) {
			b.fail(0, sqlerr.DuplicateAlias, "table name %q specified more than once", it.alias)
		}
		seen[it.alias] = it
	}
}

// tableExpr binds an item of FROM and appends what it makes visible to the scope's items. The
// last of those offers its columns.
func (b *binder) tableExpr(e ast.TableExpr) logical.Node {
	var node logical.Node
	var it *item
	switch e := e.(type) {
	case *ast.Table:
		node, it = b.table(e)
	case *ast.Derived:
		node, it = b.derived(e)
	case *ast.TableFunction:
		node, it = b.tableFunction(e)
	case *ast.Join:
		node, it = b.join(e)
	}
	b.noteItem(e, it)
	b.scope.items = append(b.scope.items, it)
	return node
}

func (b *binder) open(name ast.Name, mode txn.LockMode) catalog.Relation {
	b.checkDatabase(name)
	found, err := b.session.OpenRelation(name.Schema, name.Name, mode)
	if sqlerr.Is(err, sqlerr.InvalidSchemaName) {
		err = sqlerr.New(sqlerr.UndefinedTable, "relation %q does not exist", name.String())
	}
	b.check(name.Pos, err)
	lock := logical.RelationLock{OID: found.Head().OID, Mode: mode}
	if _, virtual := found.(*catalog.Virtual); !virtual && !slices.Contains(b.locks, lock) {
		b.locks = append(b.locks, lock)
	}
	return found
}

func (b *binder) authorize(r catalog.Relation, p catalog.Privilege) {
	if !b.unchecked {
		b.check(0, b.session.CheckAs(b.role, r, p))
	}
}

func (b *binder) table(e *ast.Table) (logical.Node, *item) {
	if t := b.findCommonTable(e.Name); t != nil {
		return b.scanCommonTable(t, e)
	}
	locking, mode := b.lockingOf(aliasOf(e)), txn.AccessShare
	if locking != nil {
		mode = txn.RowShare
	}
	found := b.open(e.Name, mode)
	b.authorize(found, catalog.Select)
	if locking != nil {
		b.authorize(found, catalog.Update)
	}
	switch r := found.(type) {
	case *catalog.Table:
		it := b.scanTable(r, e.Alias)
		b.scope.lockables = append(b.scope.lockables, lockable{item: it, scan: it.scan})
		return it.scan, it
	case *catalog.View:
		return b.expandView(r, e, locking)
	case *catalog.Sequence:
		return b.scanVirtual(found, r.AsVirtual(), e.Alias)
	case *catalog.Virtual:
		return b.scanVirtual(found, r, e.Alias)
	}
	b.fail(e.Name.Pos, sqlerr.WrongObjectType, "%q is an index", e.Name.Name)
	return nil, nil
}

func aliasOf(e *ast.Table) string {
	if e.Alias.Name != "" {
		return e.Alias.Name
	}
	return e.Name.Name
}

// relationItem gives each of a relation's attributes a new column. The ids are by position.
func (b *binder) relationItem(r catalog.Relation, attributes []catalog.Column, alias ast.Alias) (*item, []logical.ColumnID) {
	it := &item{alias: r.Head().Name, relation: r}
	if alias.Name != "" {
		it.alias = alias.Name
	}
	all, live := make([]logical.ColumnID, len(attributes)), make([]column, 0, len(attributes))
	b.columns = slices.Grow(b.columns, len(attributes)+4)
	for position := range attributes {
		a := &attributes[position]
		all[position] = b.newColumn(a.Name, it.alias, a.Type, a.Typmod)
		if !a.Dropped {
			live = append(live, column{name: a.Name, id: all[position], position: position, origin: origin{r.Head().OID, int16(position + 1)}})
		}
	}
	return b.adopt(it, live, alias), all
}

func (b *binder) scanTable(t *catalog.Table, alias ast.Alias) *item {
	it, columns := b.relationItem(t, t.Columns, alias)
	it.scan = &logical.Scan{Table: t, Alias: it.alias, Columns: columns, TID: b.newTID(it.alias)}
	b.lifter.sawTable(t)
	return it
}

func (b *binder) scanVirtual(named catalog.Relation, v *catalog.Virtual, alias ast.Alias) (logical.Node, *item) {
	it, columns := b.relationItem(named, v.Columns, alias)
	return &logical.VirtualScan{Relation: v, Alias: it.alias, Columns: columns}, it
}

// enterView starts binding a view's query, out of sight of the current one and with its owner's privileges.
func (b *binder) enterView(v *catalog.View) (leave func()) {
	if slices.Contains(b.stored, v.OID) {
		b.fail(0, sqlerr.InvalidObjectDefinition, "infinite recursion detected in rules for relation %q", v.Name)
	}
	return b.enterStored(v.OID, v.Owner)
}

func (b *binder) expandView(v *catalog.View, e *ast.Table, locking []ast.Locking) (logical.Node, *item) {
	result := b.viewQuery(v, locking)
	it := b.viewItem(v, result.columns, e.Alias)
	b.addLockables(it, result)
	return result.node, it
}

func (b *binder) viewQuery(v *catalog.View, locking []ast.Locking) *relation {
	defer b.enterView(v)()
	query, err := storedQuery(v.Query)
	b.check(0, err)
	return b.query(query, queryOptions{locking: locking})
}

// viewItem offers the outputs of a view's query under the view's names.
func (b *binder) viewItem(v *catalog.View, outputs []column, alias ast.Alias) *item {
	if len(outputs) != len(v.Columns) {
		b.fail(0, sqlerr.DataCorrupted, "the stored query of view %q does not match its columns", v.Name)
	}
	columns := make([]column, len(v.Columns))
	for i, c := range v.Columns {
		columns[i] = column{name: c.Name, id: outputs[i].id, position: i, origin: origin{v.OID, int16(i + 1)}}
	}
	return b.adopt(&item{alias: v.Name, relation: v}, columns, alias)
}

func (b *binder) derived(e *ast.Derived) (logical.Node, *item) {
	q := b.scope
	if !e.Lateral {
		visible := q.items
		q.items = nil
		defer func() { q.items = visible }()
	}
	result := b.query(e.Query, queryOptions{locking: b.lockingOf(e.Alias.Name)})
	it := b.adopt(&item{}, result.columns, e.Alias)
	b.addLockables(it, result)
	return result.node, it
}

func (b *binder) newTID(table string) logical.ColumnID {
	return b.newColumn("ctid", table, types.TID, -1)
}
