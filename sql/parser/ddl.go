package parser

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// ddl converts a statement that changes the catalog, or returns nil for any other.
func (c *converter) ddl(node *pg.Node) ast.Statement {
	for _, convert := range []func(*pg.Node) ast.DDL{c.create, c.alter, c.roleStatement, c.otherDDL} {
		if statement := convert(node); statement != nil {
			return statement
		}
	}
	return nil
}

func (c *converter) create(node *pg.Node) ast.DDL {
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateStmt:
		return c.createTable(n.CreateStmt)
	case *pg.Node_CreateTableAsStmt:
		return c.createTableAs(n.CreateTableAsStmt)
	case *pg.Node_SelectStmt:
		first := firstSelect(n.SelectStmt)
		into := first.IntoClause
		first.IntoClause = nil
		return c.tableInto(into, n.SelectStmt)
	case *pg.Node_IndexStmt:
		return c.createIndex(n.IndexStmt)
	case *pg.Node_ViewStmt:
		return c.createView(n.ViewStmt)
	case *pg.Node_CreateSeqStmt:
		s := n.CreateSeqStmt
		return &ast.CreateSequence{NewRelation: newRelation(s.Sequence, s.IfNotExists), Options: c.sequenceOptions(s.Options)}
	case *pg.Node_CreateEnumStmt:
		return &ast.CreateEnum{Name: c.name(n.CreateEnumStmt.TypeName, -1), Labels: identifiers(n.CreateEnumStmt.Vals)}
	case *pg.Node_CreateSchemaStmt:
		return c.createSchema(n.CreateSchemaStmt)
	case *pg.Node_CreatedbStmt:
		return &ast.CreateDatabase{Name: n.CreatedbStmt.Dbname, Options: c.definitionOptions(n.CreatedbStmt.Options)}
	}
	return nil
}

func (c *converter) otherDDL(node *pg.Node) ast.DDL {
	switch n := node.GetNode().(type) {
	case *pg.Node_DropStmt:
		s := n.DropStmt
		return &ast.Drop{
			Kind: c.objectKind("DROP", s.RemoveType), Names: each(s.Objects, c.objectName),
			IfExists: s.MissingOk, Cascade: cascades(s.Behavior), Concurrently: s.Concurrent,
		}
	case *pg.Node_DropdbStmt:
		s := n.DropdbStmt
		return &ast.Drop{Kind: ast.DatabaseObject, Names: []ast.Name{{Name: s.Dbname}}, IfExists: s.MissingOk, Cascade: len(s.Options) > 0}
	case *pg.Node_TruncateStmt:
		s := n.TruncateStmt
		return &ast.Truncate{Tables: each(s.Relations, c.objectName), RestartIdentity: s.RestartSeqs, Cascade: cascades(s.Behavior)}
	case *pg.Node_CommentStmt:
		return c.comment(n.CommentStmt)
	case *pg.Node_VacuumStmt:
		return c.vacuum(n.VacuumStmt)
	case *pg.Node_ReindexStmt:
		return c.reindex(n.ReindexStmt)
	}
	return nil
}

func cascades(behavior pg.DropBehavior) bool { return behavior == pg.DropBehavior_DROP_CASCADE }

func newRelation(r *pg.RangeVar, ifNotExists bool) ast.NewRelation {
	return ast.NewRelation{
		Name: relationName(r), Temporary: r.Relpersistence == "t", Unlogged: r.Relpersistence == "u", IfNotExists: ifNotExists,
	}
}

var objectKinds = map[pg.ObjectType]ast.ObjectKind{
	pg.ObjectType_OBJECT_TABLE:         ast.TableObject,
	pg.ObjectType_OBJECT_INDEX:         ast.IndexObject,
	pg.ObjectType_OBJECT_VIEW:          ast.ViewObject,
	pg.ObjectType_OBJECT_SEQUENCE:      ast.SequenceObject,
	pg.ObjectType_OBJECT_TYPE:          ast.TypeObject,
	pg.ObjectType_OBJECT_SCHEMA:        ast.SchemaObject,
	pg.ObjectType_OBJECT_DATABASE:      ast.DatabaseObject,
	pg.ObjectType_OBJECT_ROLE:          ast.RoleObject,
	pg.ObjectType_OBJECT_COLUMN:        ast.ColumnObject,
	pg.ObjectType_OBJECT_TABCONSTRAINT: ast.ConstraintObject,
}

func (c *converter) objectKind(verb string, t pg.ObjectType) ast.ObjectKind {
	kind, ok := objectKinds[t]
	if !ok {
		words := strings.NewReplacer("OBJECT_", "", "MATVIEW", "MATERIALIZED VIEW", "_", " ").Replace(t.String())
		c.unsupported("%s %s", verb, words)
	}
	return kind
}

// objectName converts the name of an object of any kind.
func (c *converter) objectName(node *pg.Node) ast.Name {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		return relationName(n.RangeVar)
	case *pg.Node_List:
		return c.name(n.List.Items, -1)
	case *pg.Node_TypeName:
		return c.name(n.TypeName.Names, -1)
	}
	return ast.Name{Name: node.GetString_().GetSval()}
}

// definitionOptions converts a list of DefElem nodes.
func (c *converter) definitionOptions(nodes []*pg.Node) []ast.Option {
	var options []ast.Option
	for _, node := range nodes {
		element := node.GetDefElem()
		option := ast.Option{Name: element.Defname, Value: optionText(element.Arg), Bare: element.Arg.GetNode() == nil}
		if element.Defnamespace != "" {
			option.Name = element.Defnamespace + "." + option.Name
		}
		if slices.ContainsFunc(options, func(earlier ast.Option) bool { return earlier.Name == option.Name }) {
			c.fail(element.Location, sqlerr.SyntaxError, "conflicting or redundant options")
		}
		options = append(options, option)
	}
	return options
}

func optionText(node *pg.Node) string {
	switch n := node.GetNode().(type) {
	case *pg.Node_Integer:
		return strconv.Itoa(int(n.Integer.Ival))
	case *pg.Node_Float:
		return n.Float.Fval
	case *pg.Node_Boolean:
		return strconv.FormatBool(n.Boolean.Boolval)
	case *pg.Node_TypeName:
		return strings.Join(identifiers(n.TypeName.Names), ".")
	}
	return node.GetString_().GetSval()
}

func (c *converter) sequenceOptions(nodes []*pg.Node) ast.SequenceOptions {
	var options ast.SequenceOptions
	for i, option := range c.definitionOptions(nodes) {
		switch argument := nodes[i].GetDefElem().Arg; option.Name {
		case "as":
			options.Type = new(c.typeName(argument.GetTypeName()))
		case "owned_by":
			options.OwnedBy = identifiers(argument.GetList().GetItems())
		case "sequence_name":
			options.Name = new(c.objectName(argument))
		default:
			options.Values = append(options.Values, option)
		}
	}
	return options
}

func (c *converter) createView(n *pg.ViewStmt) ast.DDL {
	if n.WithCheckOption > pg.ViewCheckOption_NO_CHECK_OPTION {
		c.unsupported("WITH CHECK OPTION (updatable views)")
	}
	for _, option := range c.definitionOptions(n.Options) {
		c.unsupported("the view option %s", option.Name)
	}
	query := n.Query.GetSelectStmt()
	if firstSelect(query).IntoClause != nil {
		c.fail(-1, sqlerr.FeatureNotSupported, "views must not contain SELECT INTO")
	}
	return &ast.CreateView{NewRelation: newRelation(n.View, false), Columns: identifiers(n.Aliases), Query: c.query(query), Replace: n.Replace}
}

func (c *converter) createSchema(n *pg.CreateSchemaStmt) ast.DDL {
	schema := &ast.CreateSchema{Name: n.Schemaname, IfNotExists: n.IfNotExists}
	if n.Authrole != nil {
		schema.Owner = new(roleName(n.Authrole))
	}
	for _, node := range n.SchemaElts {
		if element, ok := c.statement(node).(ast.DDL); ok {
			schema.Elements = append(schema.Elements, element)
		}
	}
	return schema
}

func (c *converter) comment(n *pg.CommentStmt) ast.DDL {
	comment := &ast.Comment{Kind: c.objectKind("COMMENT ON", n.Objtype), Text: n.Comment}
	if comment.Kind != ast.ColumnObject && comment.Kind != ast.ConstraintObject {
		comment.Name = c.objectName(n.Object)
		return comment
	}
	words := n.Object.GetList().GetItems()
	if len(words) < 2 {
		c.fail(-1, sqlerr.SyntaxError, "column name must be qualified")
		return comment
	}
	comment.Name, comment.Part = c.name(words[:len(words)-1], -1), optionText(words[len(words)-1])
	return comment
}

func (c *converter) vacuum(n *pg.VacuumStmt) ast.DDL {
	v := &ast.Vacuum{Vacuum: n.IsVacuumcmd, Analyze: !n.IsVacuumcmd}
	for _, option := range c.definitionOptions(n.Options) {
		on := !slices.Contains([]string{"false", "off", "0"}, strings.ToLower(option.Value))
		switch name := option.Name; {
		case name == "skip_locked":
			v.SkipLocked = on
		case name == "verbose":
		case v.Vacuum && name == "analyze":
			v.Analyze = on
		case v.Vacuum && name == "full":
			v.Full = on
		case v.Vacuum && slices.Contains(vacuumHints, name):
		default:
			c.fail(-1, sqlerr.SyntaxError, `unrecognized %s option "%s"`, v.Command(), name)
		}
	}
	v.Tables = each(n.Rels, func(node *pg.Node) ast.VacuumTable {
		table := node.GetVacuumRelation()
		if len(table.VaCols) > 0 && !v.Analyze {
			c.fail(-1, sqlerr.FeatureNotSupported, "ANALYZE option must be specified when a column list is provided")
		}
		return ast.VacuumTable{Name: relationName(table.Relation), Columns: identifiers(table.VaCols)}
	})
	return v
}

// vacuumHints steer how PostgreSQL vacuums. None changes what a query can see afterwards.
var vacuumHints = []string{"freeze", "disable_page_skipping", "index_cleanup", "process_toast", "truncate", "parallel"}

func (c *converter) reindex(n *pg.ReindexStmt) ast.DDL {
	for _, option := range c.definitionOptions(n.Params) {
		if option.Name != "verbose" && option.Name != "concurrently" {
			c.unsupported("the REINDEX option %s", option.Name)
		}
	}
	kind := ast.ObjectKind(strings.TrimPrefix(n.Kind.String(), "REINDEX_OBJECT_"))
	if n.Kind == pg.ReindexObjectType_REINDEX_OBJECT_SYSTEM {
		c.unsupported("REINDEX SYSTEM")
	}
	name := relationName(n.Relation)
	name.Name = cmp.Or(name.Name, n.Name)
	return &ast.Reindex{Kind: kind, Name: name}
}
