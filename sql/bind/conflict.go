package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (b *binder) onConflict(e *ast.OnConflict, d *destination) *logical.OnConflict {
	if d.view != nil {
		b.raise(e.Pos, sqlerr.Unsupported("ON CONFLICT on a view"))
	}
	target, table := d.item, d.scan.Table
	result := &logical.OnConflict{}
	switch {
	case e.Constraint != "":
		result.Arbiters = []*catalog.Index{b.constraintIndex(table, e.Constraint)}
	case e.Keys != nil:
		result.Arbiters = b.inferArbiters(e, target)
	case e.Set != nil:
		b.raise(e.Pos, sqlerr.New(sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name").
			WithHint("For example, ON CONFLICT (column_name)."))
	}
	var excluded *item
	excluded, result.Excluded = b.relationItem(table, table.Columns, ast.Alias{Name: "excluded"})
	if e.Set == nil {
		return result
	}
	b.authorize(table, catalog.Update)
	b.scope.items = []*item{target, excluded}
	set := assigner{binder: b, target: d}
	set.bind(e.Set)
	result.Set, result.Where = set.assignments, b.condition(e.Where, inWhere)
	b.scope.items = []*item{target}
	return result
}

func (b *binder) constraintIndex(table *catalog.Table, name string) *catalog.Index {
	for _, index := range table.Indexes {
		if index.Constraint != 0 && index.Name == name {
			return index
		}
	}
	if slices.ContainsFunc(table.Checks, func(c *catalog.Check) bool { return c.Name == name }) ||
		slices.ContainsFunc(table.ForeignKeys, func(k *catalog.ForeignKey) bool { return k.Name == name }) {
		b.fail(0, sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index")
	}
	b.fail(0, sqlerr.UndefinedObject, "constraint %q for table %q does not exist", name, table.Name)
	return nil
}

// inferArbiters finds the unique indexes on exactly the given keys, in any order. A partial
// one qualifies if each term of its predicate is among those of the clause's WHERE.
func (b *binder) inferArbiters(e *ast.OnConflict, target *item) []*catalog.Index {
	defer b.within(kinds[IndexKey].clause)()
	keys, given := b.exprs(e.Keys), conjuncts(b.condition(e.KeysWhere, kinds[IndexPredicate].clause))
	var arbiters []*catalog.Index
	for _, index := range target.scan.Table.Indexes {
		if !index.Unique {
			continue
		}
		rule := b.indexRule(index, target.scan.Table, target.scan.Columns)
		if isSubset(keys, rule.Keys) && isSubset(rule.Keys, keys) && isSubset(conjuncts(rule.Predicate), given) {
			arbiters = append(arbiters, index)
		}
	}
	if arbiters == nil {
		b.fail(0, sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return arbiters
}

func conjuncts(e logical.Expr) []logical.Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *logical.And:
		return slices.Concat(mapSlice(e.Args, conjuncts)...)
	}
	return []logical.Expr{e}
}

func isSubset(some, all []logical.Expr) bool {
	for _, e := range some {
		if !slices.ContainsFunc(all, func(other logical.Expr) bool { return logical.Equal(e, other) }) {
			return false
		}
	}
	return true
}
