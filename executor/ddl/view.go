package ddl

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

func (r *runner) createView(stmt *ast.CreateView) error {
	if stmt.Unlogged {
		return sqlerr.New(sqlerr.SyntaxError, "views cannot be unlogged because they do not have storage")
	}
	bound, err := bind.View(r.Session, r.env, stmt.Query)
	if err != nil {
		return err
	}
	if err := r.holdNames(bound.Uses); err != nil {
		return err
	}
	view := &catalog.View{Columns: slices.Clone(bound.Columns), Uses: userObjects(bound.Uses), Reads: bound.Reads}
	if len(stmt.Columns) > len(view.Columns) {
		return sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
	}
	if err := nameOutputs(view.Columns, stmt.Columns); err != nil {
		return err
	}
	view.Query = bound.SQL(view.Columns, bind.Canonical)
	relation := stmt.NewRelation
	if !relation.Temporary && slices.ContainsFunc(view.Uses, r.isTemporary) {
		r.notice(`view "%s" will be a temporary view`, relation.Name.Name)
		relation.Temporary = true
	}
	if view.Header, err = r.newHeader(relation); err != nil {
		return err
	}
	holder, err := r.Reserve(view)
	if err != nil {
		return err
	}
	if holder != nil && stmt.Replace {
		return r.replaceView(holder, view)
	}
	view.RowType, view.Rule = r.NewOID(), r.NewOID()
	return r.Put(view)
}

func (r *runner) isTemporary(oid uint32) bool {
	o := r.Object(oid)
	return o != nil && o.Head().Temporary
}

func (r *runner) replaceView(holder catalog.Object, view *catalog.View) error {
	name := ast.Name{Schema: r.SchemaName(holder), Name: view.Name}
	holder, err := r.openOwned(ast.ViewObject, name, txn.AccessExclusive)
	if err != nil {
		return err
	}
	old := holder.(*catalog.View)
	if len(view.Columns) < len(old.Columns) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, was := range old.Columns {
		switch c := &view.Columns[i]; {
		case c.Name != was.Name:
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, was.Name, c.Name).
				WithHint("Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.")
		case c.Type.OID != was.Type.OID || c.Typmod != was.Typmod:
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`,
				c.Name, r.TypeName(was.Type, was.Typmod), r.TypeName(c.Type, c.Typmod))
		default:
			c.Comment = was.Comment
		}
	}
	if r.reads(view, old.OID, map[uint32]bool{}) {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, `view "%s" would be defined in terms of itself`, old.Name)
	}
	view.Header, view.RowType, view.Rule = old.Header, old.RowType, old.Rule
	return r.Put(view)
}

// reads reports whether a view reads the relation, directly or through other views.
func (r *runner) reads(view *catalog.View, relation uint32, seen map[uint32]bool) bool {
	return slices.ContainsFunc(view.Uses, func(oid uint32) bool {
		inner := catalog.Get[*catalog.View](r.Session, oid)
		if inner == nil || seen[oid] {
			return false
		}
		seen[oid] = true
		return oid == relation || r.reads(inner, relation, seen)
	})
}
