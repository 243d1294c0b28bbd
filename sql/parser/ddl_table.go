package parser

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

var onCommits = map[pg.OnCommitAction]ast.OnCommit{
	pg.OnCommitAction_ONCOMMIT_PRESERVE_ROWS: ast.PreserveRows,
	pg.OnCommitAction_ONCOMMIT_DELETE_ROWS:   ast.DeleteRows,
	pg.OnCommitAction_ONCOMMIT_DROP:          ast.DropOnCommit,
}

func (c *converter) createTable(n *pg.CreateStmt) ast.DDL {
	switch {
	case n.Partspec != nil || n.Partbound != nil:
		c.unsupported("partitioning")
	case len(n.InhRelations) > 0:
		c.unsupported("table inheritance")
	case n.OfTypename != nil:
		c.unsupported("CREATE TABLE OF (composite types)")
	}
	c.placement(n.Tablespacename, n.AccessMethod, "heap")
	return &ast.CreateTable{
		NewRelation: newRelation(n.Relation, n.IfNotExists), Elements: each(n.TableElts, c.tableElement),
		Options: c.definitionOptions(n.Options), OnCommit: onCommits[n.Oncommit],
	}
}

// placement refuses any tablespace or access method but the one there is.
func (c *converter) placement(tablespace, method, onlyMethod string) {
	if tablespace != "" && tablespace != "pg_default" {
		c.fail(-1, sqlerr.UndefinedObject, `tablespace "%s" does not exist`, tablespace)
	}
	if method != "" && method != onlyMethod {
		c.unsupported(`access method "%s"`, method)
	}
}

func (c *converter) createTableAs(n *pg.CreateTableAsStmt) ast.DDL {
	if n.Objtype == pg.ObjectType_OBJECT_MATVIEW {
		c.unsupported("CREATE MATERIALIZED VIEW")
	}
	query := n.Query.GetSelectStmt()
	if query == nil {
		c.unsupported("CREATE TABLE AS EXECUTE")
		return &ast.CreateTable{}
	}
	table := c.tableInto(n.Into, query)
	table.IfNotExists = n.IfNotExists
	return table
}

func (c *converter) tableInto(into *pg.IntoClause, query *pg.SelectStmt) *ast.CreateTable {
	c.placement(into.TableSpaceName, into.AccessMethod, "heap")
	return &ast.CreateTable{
		NewRelation: newRelation(into.Rel, false), Options: c.definitionOptions(into.Options), OnCommit: onCommits[into.OnCommit],
		Query: c.query(query), Columns: identifiers(into.ColNames), NoData: into.SkipData,
	}
}

// The bits of the C parser's TableLikeOption.
const (
	likeComments = 1 << iota
	_
	likeConstraints
	likeDefaults
	likeGenerated
	likeIdentity
	likeIndexes
)

func (c *converter) tableElement(node *pg.Node) ast.TableElement {
	if column := node.GetColumnDef(); column != nil {
		return c.columnDefinition(column)
	}
	if like := node.GetTableLikeClause(); like != nil {
		has := func(bit uint32) bool { return like.Options&bit != 0 }
		return &ast.Like{
			Table: relationName(like.Relation), Comments: has(likeComments), Constraints: has(likeConstraints),
			Defaults: has(likeDefaults), Generated: has(likeGenerated), Identity: has(likeIdentity), Indexes: has(likeIndexes),
		}
	}
	return c.constraint(node.GetConstraint())
}

func (c *converter) columnDefinition(n *pg.ColumnDef) *ast.ColumnDefinition {
	column := &ast.ColumnDefinition{Name: n.Colname, Type: c.typeName(n.TypeName), Collated: n.CollClause != nil}
	c.byteOrderCollation(n.CollClause.GetCollname())
	if n.Compression != "" || n.StorageName != "" || len(n.Fdwoptions) > 0 {
		c.unsupported("a column's COMPRESSION, STORAGE or OPTIONS")
	}
	for _, node := range n.Constraints {
		c.columnConstraint(column, node.GetConstraint())
	}
	if column.Null && (column.NotNull || column.Identity != nil) {
		c.fail(n.Location, sqlerr.SyntaxError, `conflicting NULL/NOT NULL declarations for column "%s"`, column.Name)
	}
	return column
}

// byteOrderCollation refuses a collation that sorts otherwise than the C locale.
func (c *converter) byteOrderCollation(names []*pg.Node) {
	if len(names) == 0 {
		return
	}
	if name := c.name(names, -1).Name; !slices.Contains([]string{"default", "C", "POSIX", "ucs_basic"}, name) {
		c.unsupported(`collation "%s"`, name)
	}
}

func (c *converter) columnConstraint(column *ast.ColumnDefinition, n *pg.Constraint) {
	switch n.Contype {
	case pg.ConstrType_CONSTR_NULL:
		column.Null = true
	case pg.ConstrType_CONSTR_NOTNULL:
		column.NotNull = true
	case pg.ConstrType_CONSTR_DEFAULT, pg.ConstrType_CONSTR_GENERATED, pg.ConstrType_CONSTR_IDENTITY:
		c.columnSource(column, n)
	case pg.ConstrType_CONSTR_ATTR_DEFERRABLE, pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE,
		pg.ConstrType_CONSTR_ATTR_DEFERRED, pg.ConstrType_CONSTR_ATTR_IMMEDIATE:
		c.deferral(column.Constraints, n)
	default:
		constraint := c.constraint(n)
		constraint.Columns = []string{column.Name}
		column.Constraints = append(column.Constraints, constraint)
	}
}

// columnSource converts a clause that says where the column's values come from, of which there may be one.
func (c *converter) columnSource(column *ast.ColumnDefinition, n *pg.Constraint) {
	if column.Default != nil || column.Generated != nil || column.Identity != nil {
		c.fail(n.Location, sqlerr.SyntaxError, `multiple default, identity or generation clauses specified for column "%s"`, column.Name)
	}
	switch n.Contype {
	case pg.ConstrType_CONSTR_DEFAULT:
		column.Default = c.expr(n.RawExpr)
	case pg.ConstrType_CONSTR_GENERATED:
		column.Generated = c.expr(n.RawExpr)
	default:
		column.Identity = c.identity(n)
	}
}

func (c *converter) identity(n *pg.Constraint) *ast.Identity {
	return &ast.Identity{Always: n.GeneratedWhen == "a", Options: c.sequenceOptions(n.Options)}
}

// deferral applies DEFERRABLE or its kin to the column constraint before it.
func (c *converter) deferral(before []*ast.Constraint, n *pg.Constraint) {
	if len(before) == 0 || before[len(before)-1].Kind == ast.CheckConstraint {
		c.fail(n.Location, sqlerr.SyntaxError, "misplaced DEFERRABLE or INITIALLY clause")
		return
	}
	last := before[len(before)-1]
	switch n.Contype {
	case pg.ConstrType_CONSTR_ATTR_DEFERRABLE:
		last.Deferrable = true
	case pg.ConstrType_CONSTR_ATTR_DEFERRED:
		last.Deferrable, last.InitiallyDeferred = true, true
	}
	c.checkDeferrable(last)
}

func (c *converter) checkDeferrable(constraint *ast.Constraint) {
	if constraint.Deferrable && constraint.Kind != ast.ForeignKeyConstraint {
		c.unsupported("a DEFERRABLE primary key or unique constraint")
	}
}

var referentialActions = map[string]ast.ReferentialAction{
	"r": ast.RestrictAction, "c": ast.CascadeAction, "n": ast.SetNullAction, "d": ast.SetDefaultAction,
}

func (c *converter) constraint(n *pg.Constraint) *ast.Constraint {
	result := &ast.Constraint{Name: n.Conname, NotValid: n.SkipValidation, Deferrable: n.Deferrable, InitiallyDeferred: n.Initdeferred}
	switch n.Contype {
	case pg.ConstrType_CONSTR_CHECK:
		result.Check = c.expr(n.RawExpr)
	case pg.ConstrType_CONSTR_PRIMARY, pg.ConstrType_CONSTR_UNIQUE:
		result.Kind = ast.UniqueConstraint
		if n.Contype == pg.ConstrType_CONSTR_PRIMARY {
			result.Kind = ast.PrimaryKeyConstraint
		}
		c.placement(n.Indexspace, "", "")
		result.Columns, result.Include, result.UsingIndex = identifiers(n.Keys), identifiers(n.Including), n.Indexname
		result.NullsNotDistinct, result.Options = n.NullsNotDistinct, c.definitionOptions(n.Options)
	case pg.ConstrType_CONSTR_FOREIGN:
		if len(n.FkDelSetCols) > 0 {
			c.unsupported("a column list with ON DELETE SET NULL or SET DEFAULT")
		}
		result.Kind, result.Columns, result.MatchFull = ast.ForeignKeyConstraint, identifiers(n.FkAttrs), n.FkMatchtype == "f"
		result.Parent, result.ParentColumns = relationName(n.Pktable), identifiers(n.PkAttrs)
		result.OnUpdate, result.OnDelete = referentialActions[n.FkUpdAction], referentialActions[n.FkDelAction]
	default:
		c.unsupported("an EXCLUDE constraint")
	}
	c.checkDeferrable(result)
	return result
}

func (c *converter) createIndex(n *pg.IndexStmt) ast.DDL {
	c.placement(n.TableSpace, n.AccessMethod, "btree")
	included := func(node *pg.Node) string {
		if node.GetIndexElem().Name == "" {
			c.fail(-1, sqlerr.FeatureNotSupported, "expressions are not supported in included columns")
		}
		return node.GetIndexElem().Name
	}
	return &ast.CreateIndex{
		Name: n.Idxname, Table: relationName(n.Relation), Keys: each(n.IndexParams, c.indexKey),
		Include: each(n.IndexIncludingParams, included), Where: c.expr(n.WhereClause), Options: c.definitionOptions(n.Options),
		Unique: n.Unique, NullsNotDistinct: n.NullsNotDistinct, IfNotExists: n.IfNotExists, Concurrently: n.Concurrent,
	}
}

func (c *converter) indexKey(node *pg.Node) ast.IndexKey {
	n := node.GetIndexElem()
	c.byteOrderCollation(n.Collation)
	key := ast.IndexKey{SortKey: ast.SortKey{
		Expr: &ast.ColumnRef{Names: []string{n.Name}}, Desc: n.Ordering == pg.SortByDir_SORTBY_DESC, Nulls: nullsOrders[n.NullsOrdering],
	}}
	if n.Expr != nil {
		key.Expr = c.expr(n.Expr)
	}
	if len(n.Opclass) > 0 {
		key.Class = c.name(n.Opclass, -1).Name
	}
	if len(n.Opclassopts) > 0 {
		c.unsupported("an operator class with options")
	}
	return key
}
