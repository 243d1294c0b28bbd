package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// changeTypes is ALTER COLUMN TYPE. It rewrites the table unless every stored value stays as it is.
func (r *runner) changeTypes(old *catalog.Table, changes []*ast.SetColumnType) error {
	fresh := old.Clone()
	fresh.Statistics = nil
	values, slots, keepsRows := make([]logical.Expr, len(old.Columns)), 0, true
	var changed []int
	for _, change := range changes {
		at, err := position(old, change.Column)
		if err != nil {
			return err
		}
		if slices.Contains(changed, at) {
			return sqlerr.New(sqlerr.FeatureNotSupported, `cannot alter type of column "%s" twice`, change.Column)
		}
		conversion, err := r.convertColumn(old, fresh, at, change)
		if err != nil {
			return err
		}
		changed, values[at], slots = append(changed, at), conversion.Expr, max(slots, conversion.Slots)
		keepsRows = keepsRows && change.Using == nil && onlyWidens(old.Columns[at], fresh.Columns[at])
	}
	affects := func(e *catalog.Expression) bool { return slices.ContainsFunc(changed, e.Reads) }
	err := r.rebindAfterTypes(fresh, changed, affects)
	if err == nil && keepsRows {
		err = r.Put(fresh)
	} else if err == nil {
		_, err = r.rewrite(old, fresh, values, slots)
	}
	if err == nil && !keepsRows {
		checks := slices.DeleteFunc(slices.Clone(fresh.Checks), func(c *catalog.Check) bool { return c.NotValid || !affects(c.Condition) })
		err = r.validateRows(fresh, checks...)
	}
	if err != nil {
		return err
	}
	return r.recheckForeignKeys(fresh, changed, !keepsRows)
}

// convertColumn gives a column of fresh its new type, and returns the expression that converts old's values.
func (r *runner) convertColumn(old, fresh *catalog.Table, at int, change *ast.SetColumnType) (conversion *bind.Bound, err error) {
	if err := r.checkRetypable(old, at); err != nil {
		return nil, err
	}
	c := &fresh.Columns[at]
	if c.Type, c.Typmod, err = r.columnType(c.Name, change.Type); err != nil {
		return nil, err
	}
	using := change.Using
	if using == nil {
		using = &ast.ColumnRef{Names: []string{c.Name}}
	} else if c.Generated != nil {
		return nil, sqlerr.New(sqlerr.InvalidColumnDefinition, "cannot specify USING when altering type of generated column")
	}
	conversion, err = r.bind(using, into(old, c, bind.Using))
	if sqlerr.Is(err, sqlerr.DatatypeMismatch) && change.Using == nil {
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, c.Name, r.TypeName(c.Type, -1)).
			WithHint(`You might need to specify "USING %s::%s".`, types.QuoteIdent(c.Name), r.TypeName(c.Type, c.Typmod))
	}
	if err != nil || c.Identity == catalog.NoIdentity {
		return conversion, err
	}
	if err := checkIdentityType(c.Type); err != nil {
		return nil, err
	}
	return conversion, r.alterSequence(r.identitySequence(old, at), ast.SequenceOptions{}, c.Type)
}

func (r *runner) checkRetypable(t *catalog.Table, at int) error {
	name := t.Columns[at].Name
	for _, o := range r.Dependents(t.OID) {
		if view, ok := o.(*catalog.View); ok && slices.Contains(view.Reads[t.OID], at) {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
				WithDetail(`rule _RETURN on view %s depends on column "%s"`, r.ShortName(view), name)
		}
	}
	for _, c := range t.Columns {
		if c.Generated.Reads(at) {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column").
				WithDetail(`Column "%s" is used by generated column "%s".`, name, c.Name)
		}
	}
	return nil
}

// onlyWidens reports whether every value of the first column is, unchanged, a value of the second.
func onlyWidens(from, to catalog.Column) bool {
	isString := func(t *types.Type) bool { return t.OID == types.Text.OID || t.OID == types.Varchar.OID }
	if isString(from.Type) && isString(to.Type) {
		return to.Typmod < 0 || 0 <= from.Typmod && from.Typmod <= to.Typmod
	}
	return from.Type.OID == to.Type.OID && (from.Typmod == to.Typmod || to.Typmod < 0)
}

// rebindAfterTypes fits t's expressions and indexes to the new types of the changed columns.
func (r *runner) rebindAfterTypes(t *catalog.Table, changed []int, affects func(*catalog.Expression) bool) error {
	for _, s := range sites(t) {
		feedsChanged := slices.Contains(columnNames(t.Columns, changed), s.options.Column)
		if !feedsChanged && !affects(*s.place) {
			continue
		}
		bound, err := r.bindSite(s)
		if feedsChanged && sqlerr.Is(err, sqlerr.DatatypeMismatch) {
			return sqlerr.New(sqlerr.DatatypeMismatch, `default for column "%s" cannot be cast automatically to type %s`, s.options.Column, r.TypeName(s.options.Type, -1))
		} else if err != nil {
			return err
		}
		*s.place = storable(t, bound)
	}
	return forEach(t.Indexes, func(index *catalog.Index) error { return r.describeIndex(t, index) })
}

// recheckForeignKeys checks the foreign keys from and to the changed columns: their types, and their rows
// if the values may have changed.
func (r *runner) recheckForeignKeys(t *catalog.Table, changed []int, rowsToo bool) error {
	touches := func(columns []int) bool {
		return slices.ContainsFunc(columns, func(at int) bool { return slices.Contains(changed, at) })
	}
	return forEach(slices.Concat(t.ForeignKeys, r.ForeignKeysTo(t)), func(key *catalog.ForeignKey) error {
		fromChanged, toChanged := key.Table == t.OID && touches(key.Columns), key.Parent == t.OID && touches(key.ParentColumns)
		if !fromChanged && !toChanged {
			return nil
		}
		if err := forEach([]uint32{key.Table, key.Parent}, func(oid uint32) error { return r.Lock(oid, txn.AccessExclusive) }); err != nil {
			return err
		}
		child := r.Table(key.Table)
		if child == nil || !child.HasConstraint(key.Name) {
			return nil // dropped while we waited
		}
		if err := r.checkForeignKey(child, r.Table(key.Parent), key); err != nil || !rowsToo || key.NotValid {
			return err
		}
		return r.validateForeignKey(child, key)
	})
}
