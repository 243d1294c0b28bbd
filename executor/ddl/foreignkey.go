package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

var actions = map[ast.ReferentialAction]catalog.Action{
	ast.RestrictAction: catalog.Restrict, ast.CascadeAction: catalog.Cascade,
	ast.SetNullAction: catalog.SetNull, ast.SetDefaultAction: catalog.SetDefault,
}

const inForeignKey = "referenced in foreign key constraint "

func (r *runner) addForeignKey(t *catalog.Table, c *ast.Constraint, notValid bool) error {
	parent, err := r.openTable(c.Parent, txn.ShareRowExclusive, catalog.References)
	if err != nil {
		return err
	}
	key := &catalog.ForeignKey{
		OID: r.NewOID(), Name: c.Name, Table: t.OID, Parent: parent.OID, OnUpdate: actions[c.OnUpdate], OnDelete: actions[c.OnDelete],
		MatchFull: c.MatchFull, Deferrable: c.Deferrable, InitiallyDeferred: c.InitiallyDeferred, NotValid: notValid,
	}
	if key.Name == "" {
		key.Name = r.nameConstraint(t, c.Columns, "fkey")
	}
	if key.Columns, err = positions(t, c.Columns, inForeignKey); err != nil {
		return err
	}
	if err := findParentKey(key, parent, c.ParentColumns); err != nil {
		return err
	}
	if err := r.checkForeignKey(t, parent, key); err != nil {
		return err
	}
	if err := checkConstraintName(t, key.Name); err != nil {
		return err
	}
	t, err = update(r, t, func(t *catalog.Table) error {
		t.ForeignKeys = append(t.ForeignKeys, key)
		return nil
	})
	if err != nil || notValid {
		return err
	}
	return r.validateForeignKey(t, key)
}

// findParentKey sets the key's parent columns, and the unique index that is on them.
func findParentKey(key *catalog.ForeignKey, parent *catalog.Table, columns []string) (err error) {
	if len(columns) == 0 {
		primary := parent.PrimaryKey()
		if primary == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
		}
		key.ParentColumns, key.ParentIndex = primary.KeyColumns(), primary.OID
		return nil
	}
	if key.ParentColumns, err = positions(parent, columns, inForeignKey); err != nil {
		return err
	}
	wanted := slices.Sorted(slices.Values(key.ParentColumns))
	if len(slices.Compact(slices.Clone(wanted))) != len(wanted) {
		return sqlerr.New(sqlerr.InvalidForeignKey, "foreign key referenced-columns list must not contain duplicates")
	}
	for _, index := range parent.Indexes {
		if index.Unique && index.Predicate == nil && slices.Equal(slices.Sorted(slices.Values(index.KeyColumns())), wanted) {
			key.ParentIndex = index.OID
			return nil
		}
	}
	return sqlerr.New(sqlerr.InvalidForeignKey, `there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
}

func (r *runner) checkForeignKey(t, parent *catalog.Table, key *catalog.ForeignKey) error {
	switch {
	case t.Temporary && !parent.Temporary:
		return sqlerr.New(sqlerr.InvalidTableDefinition, "constraints on temporary tables may reference only temporary tables")
	case !t.Temporary && parent.Temporary:
		return sqlerr.New(sqlerr.InvalidTableDefinition, "constraints on permanent tables may reference only permanent tables")
	case parent.OnCommit == catalog.DeleteRows && t.OnCommit == catalog.PreserveRows:
		return sqlerr.New(sqlerr.FeatureNotSupported, "unsupported ON COMMIT and foreign key combination")
	case len(key.Columns) != len(key.ParentColumns):
		return sqlerr.New(sqlerr.InvalidForeignKey, "number of referencing and referenced columns for foreign key disagree")
	}
	writesChild := key.OnUpdate >= catalog.Cascade || key.OnDelete > catalog.Cascade
	for i, at := range key.Columns {
		from, to := t.Columns[at], parent.Columns[key.ParentColumns[i]]
		if from.Generated != nil && writesChild {
			return sqlerr.New(sqlerr.SyntaxError, "invalid action for foreign key constraint containing generated column")
		}
		if !canRefer(from.Type, to.Type) {
			return sqlerr.New(sqlerr.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, key.Name).WithDetail(
				`Key columns "%s" and "%s" are of incompatible types: %s and %s.`, from.Name, to.Name, r.TypeName(from.Type, -1), r.TypeName(to.Type, -1))
		}
	}
	return nil
}

// canRefer reports whether a column of the first type can be looked up in an index on the second.
func canRefer(child, parent *types.Type) bool {
	if child.OID == parent.OID || child.Category == types.CategoryNumeric && parent.Category == types.CategoryNumeric && child.Kind == parent.Kind {
		return true
	}
	cast, ok := builtin.FindCast(child, parent)
	return ok && cast.Context == builtin.Implicit && child.Category != types.CategoryDateTime && !child.IsArray()
}

func (r *runner) validateForeignKey(t *catalog.Table, key *catalog.ForeignKey) error {
	if t.Heap.Pages() == 0 {
		return nil
	}
	// Neither side may change under the check.
	for _, oid := range []uint32{t.OID, key.Parent} {
		if err := r.Lock(oid, txn.ShareRowExclusive); err != nil {
			return err
		}
	}
	return r.exec.ValidateForeignKey(t, key)
}
