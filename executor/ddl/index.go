package ddl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

const maxIndexColumns = 32

// createIndex holds up writers, with CONCURRENTLY too.
func (r *runner) createIndex(stmt *ast.CreateIndex) error {
	t, err := r.openTable(stmt.Table, txn.ShareRowExclusive, 0)
	if err != nil {
		return err
	}
	if stmt.Name != "" {
		probe := &catalog.Index{Header: catalog.Header{Name: stmt.Name, Schema: t.Schema, Temporary: t.Temporary}}
		if free, err := r.claim(probe, stmt.IfNotExists); !free {
			return err
		}
	}
	index, err := r.defineIndex(t, stmt)
	if err != nil {
		return err
	}
	return r.addIndex(t, index, stmt.Name, false)
}

func (r *runner) defineIndex(t *catalog.Table, stmt *ast.CreateIndex) (index *catalog.Index, err error) {
	index = &catalog.Index{Unique: stmt.Unique, NullsNotDistinct: stmt.NullsNotDistinct}
	for _, term := range stmt.Keys {
		key, err := r.indexKey(t, term)
		if err != nil {
			return nil, err
		}
		index.Keys = append(index.Keys, key)
	}
	if stmt.Where != nil {
		bound, err := r.bind(stmt.Where, over(t, bind.IndexPredicate))
		if err != nil {
			return nil, err
		}
		index.Predicate = storable(t, bound)
	}
	if index.Include, err = positions(t, stmt.Include, ""); err != nil {
		return nil, err
	}
	index.Options, err = r.withOptions(nil, stmt.Options, false)
	return index, err
}

func (r *runner) indexKey(t *catalog.Table, term ast.IndexKey) (catalog.IndexKey, error) {
	key := catalog.IndexKey{Column: -1, Order: types.Order{Desc: term.Desc, NullsFirst: term.NullsComeFirst()}}
	bound, err := r.bind(term.Expr, over(t, bind.IndexKey))
	if err != nil {
		return key, err
	}
	if column, ok := bound.Expr.(*logical.ColumnRef); ok && int(column.ID) < len(t.Columns) {
		key.Column = int(column.ID)
	} else {
		key.Expression = storable(t, bound)
	}
	keyType := bound.Expr.Type()
	switch class := term.Class; {
	case class == "" || class == keyType.Name+"_ops" || class == "text_ops" && keyType.Category == types.CategoryString:
	case slices.Contains([]string{"text", "varchar", "bpchar"}, strings.TrimSuffix(class, "_pattern_ops")) && keyType.Category == types.CategoryString:
		key.Class = class
	default:
		return key, sqlerr.Unsupported(`operator class "%s" for type %s`, class, r.TypeName(keyType, -1))
	}
	return key, nil
}

// addIndex adds an index whose keys are set to t, and builds it.
func (r *runner) addIndex(t *catalog.Table, index *catalog.Index, name string, isConstraint bool) error {
	t, err := update(r, t, func(t *catalog.Table) error { return r.attachIndex(t, index, name, isConstraint) })
	if err != nil || t.Heap.Pages() == 0 {
		return err
	}
	return r.exec.BuildIndex(t, index)
}

// attachIndex completes an index whose keys are set, with an empty tree, and lists it in t.
func (r *runner) attachIndex(t *catalog.Table, index *catalog.Index, name string, isConstraint bool) error {
	if index.Primary && t.PrimaryKey() != nil {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, t.Name)
	}
	if len(index.Keys)+len(index.Include) > maxIndexColumns {
		return sqlerr.New(sqlerr.TooManyColumns, "cannot use more than %d columns in an index", maxIndexColumns)
	}
	if err := r.describeIndex(t, index); err != nil {
		return err
	}
	index.Header = r.headerBeside(t)
	if index.Name = name; name == "" {
		if err := r.nameIndex(t, index, isConstraint); err != nil {
			return err
		}
	} else if free, err := r.claim(index, false); !free {
		return err
	}
	if isConstraint {
		if err := checkConstraintName(t, index.Name); err != nil {
			return err
		}
		index.Constraint = r.NewOID()
	}
	t.Indexes = append(t.Indexes, index)
	return r.NewTree(t, index)
}

func (r *runner) nameIndex(t *catalog.Table, index *catalog.Index, isConstraint bool) error {
	var names []string
	for _, c := range index.Columns {
		names = append(names, c.Name)
	}
	switch {
	case index.Primary:
		return r.nameRelation(index, t, nil, "pkey")
	case isConstraint:
		return r.nameRelation(index, t, names, "key")
	}
	return r.nameRelation(index, t, names, "idx")
}

// describeIndex works out the index's own columns from its keys.
func (r *runner) describeIndex(t *catalog.Table, index *catalog.Index) error {
	index.Columns = nil
	add := func(name string, columnType *types.Type, typmod int32) {
		index.Columns = append(index.Columns, catalog.Column{Name: distinctName(index.Columns, name), Type: columnType, Typmod: typmod})
	}
	for i, key := range index.Keys {
		if key.Column >= 0 {
			add(t.Columns[key.Column].Name, t.Columns[key.Column].Type, t.Columns[key.Column].Typmod)
		} else {
			bound, err := r.bindSite(site{&key.Expression, over(t, bind.IndexKey)})
			if err != nil {
				return err
			}
			add(cmp.Or(strings.TrimPrefix(bound.Name, "?column?"), "expr"), bound.Expr.Type(), bound.Typmod)
		}
		if keyType := index.Columns[i].Type; !keyType.Comparable() || keyType.IsPseudo() {
			return sqlerr.New(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "btree"`, r.TypeName(keyType, -1))
		}
	}
	for _, at := range index.Include {
		add(t.Columns[at].Name, t.Columns[at].Type, t.Columns[at].Typmod)
	}
	return nil
}

func (r *runner) reindex(stmt *ast.Reindex) error {
	mode := txn.AccessExclusive
	if stmt.Kind == ast.SchemaObject || stmt.Kind == ast.DatabaseObject {
		mode = txn.AccessShare
	}
	o, err := r.openOwned(stmt.Kind, stmt.Name, mode)
	if err != nil {
		return err
	}
	if stmt.Kind == ast.DatabaseObject && o.Head().OID != r.Database().OID {
		return sqlerr.New(sqlerr.FeatureNotSupported, "can only reindex the currently open database")
	}
	return forEach(catalog.List[*catalog.Index](r.Session), func(index *catalog.Index) error {
		if r.IsForeign(index) || !slices.Contains([]uint32{index.OID, index.Table, index.Schema, index.Database}, o.Head().OID) {
			return nil
		}
		return r.rebuild(index)
	})
}

// rebuild locks out readers too, since the old tree goes away at commit.
func (r *runner) rebuild(index *catalog.Index) error {
	if err := r.Lock(index.Table, txn.AccessExclusive); err != nil || r.Object(index.OID) == nil {
		return err
	}
	t, err := update(r, r.Table(index.Table), func(t *catalog.Table) error { return r.NewTree(t, t.Index(index.OID)) })
	if err != nil {
		return err
	}
	return r.exec.BuildIndex(t, t.Index(index.OID))
}
