package parser

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
)

func (c *converter) alter(node *pg.Node) ast.DDL {
	switch n := node.GetNode().(type) {
	case *pg.Node_AlterTableStmt:
		s := n.AlterTableStmt
		return c.alterObject(s.Objtype, s.Relation, nil, s.MissingOk, each(s.Cmds, c.alterAction)...)
	case *pg.Node_RenameStmt:
		return c.rename(n.RenameStmt)
	case *pg.Node_AlterObjectSchemaStmt:
		s := n.AlterObjectSchemaStmt
		return c.alterObject(s.ObjectType, s.Relation, s.Object, s.MissingOk, &ast.SetSchema{Schema: s.Newschema})
	case *pg.Node_AlterOwnerStmt:
		s := n.AlterOwnerStmt
		return c.alterObject(s.ObjectType, s.Relation, s.Object, false, &ast.SetOwner{Owner: roleName(s.Newowner)})
	case *pg.Node_AlterSeqStmt:
		s := n.AlterSeqStmt
		return c.alterObject(pg.ObjectType_OBJECT_SEQUENCE, s.Sequence, nil, s.MissingOk, &ast.SetSequence{Options: c.sequenceOptions(s.Options)})
	case *pg.Node_AlterEnumStmt:
		s := n.AlterEnumStmt
		var action ast.Action = &ast.AddLabel{Label: s.NewVal, Neighbour: s.NewValNeighbor, After: s.NewValIsAfter, IfNotExists: s.SkipIfNewValExists}
		if s.OldVal != "" {
			action = &ast.RenameLabel{Label: s.OldVal, To: s.NewVal}
		}
		return &ast.Alter{Kind: ast.TypeObject, Name: c.name(s.TypeName, -1), Actions: []ast.Action{action}}
	case *pg.Node_AlterDatabaseStmt:
		return alterDatabase(n.AlterDatabaseStmt.Dbname, &ast.SetOptions{Options: c.definitionOptions(n.AlterDatabaseStmt.Options)})
	case *pg.Node_AlterDatabaseSetStmt:
		return alterDatabase(n.AlterDatabaseSetStmt.Dbname, c.defaultSetting(n.AlterDatabaseSetStmt.Setstmt))
	}
	return nil
}

func alterDatabase(name string, action ast.Action) *ast.Alter {
	return &ast.Alter{Kind: ast.DatabaseObject, Name: ast.Name{Name: name}, Actions: []ast.Action{action}}
}

// alterObject takes the object's name from relation if that is set, and otherwise from object.
func (c *converter) alterObject(kind pg.ObjectType, relation *pg.RangeVar, object *pg.Node, ifExists bool, actions ...ast.Action) *ast.Alter {
	alter := &ast.Alter{Kind: c.objectKind("ALTER", kind), Name: relationName(relation), IfExists: ifExists, Actions: actions}
	if relation == nil {
		alter.Name = c.objectName(object)
	}
	return alter
}

func (c *converter) rename(n *pg.RenameStmt) ast.DDL {
	switch n.RenameType {
	case pg.ObjectType_OBJECT_COLUMN:
		return c.alterObject(n.RelationType, n.Relation, nil, n.MissingOk, &ast.RenameColumn{Column: n.Subname, To: n.Newname})
	case pg.ObjectType_OBJECT_TABCONSTRAINT:
		return c.alterObject(pg.ObjectType_OBJECT_TABLE, n.Relation, nil, n.MissingOk, &ast.RenameConstraint{Name: n.Subname, To: n.Newname})
	}
	alter := c.alterObject(n.RenameType, n.Relation, n.Object, n.MissingOk, &ast.Rename{To: n.Newname})
	if alter.Name.Name == "" {
		alter.Name.Name = n.Subname
	}
	return alter
}

func (c *converter) alterAction(node *pg.Node) ast.Action {
	n := node.GetAlterTableCmd()
	switch n.Subtype {
	case pg.AlterTableType_AT_AddConstraint:
		return &ast.AddConstraint{Constraint: c.constraint(n.Def.GetConstraint())}
	case pg.AlterTableType_AT_DropConstraint:
		return &ast.DropConstraint{Name: n.Name, IfExists: n.MissingOk, Cascade: cascades(n.Behavior)}
	case pg.AlterTableType_AT_ValidateConstraint:
		return &ast.ValidateConstraint{Name: n.Name}
	case pg.AlterTableType_AT_AlterConstraint:
		constraint := n.Def.GetConstraint()
		return &ast.SetDeferral{Name: constraint.Conname, Deferrable: constraint.Deferrable, InitiallyDeferred: constraint.Initdeferred}
	case pg.AlterTableType_AT_ChangeOwner:
		return &ast.SetOwner{Owner: roleName(n.Newowner)}
	case pg.AlterTableType_AT_SetRelOptions, pg.AlterTableType_AT_ResetRelOptions:
		return &ast.SetOptions{Options: c.definitionOptions(n.Def.GetList().GetItems()), Reset: n.Subtype == pg.AlterTableType_AT_ResetRelOptions}
	}
	return c.columnAction(n)
}

func (c *converter) columnAction(n *pg.AlterTableCmd) ast.Action {
	switch n.Subtype {
	case pg.AlterTableType_AT_AddColumn:
		return &ast.AddColumn{Column: c.columnDefinition(n.Def.GetColumnDef()), IfNotExists: n.MissingOk}
	case pg.AlterTableType_AT_DropColumn:
		return &ast.DropColumn{Column: n.Name, IfExists: n.MissingOk, Cascade: cascades(n.Behavior)}
	case pg.AlterTableType_AT_AlterColumnType:
		column := n.Def.GetColumnDef()
		c.byteOrderCollation(column.CollClause.GetCollname())
		return &ast.SetColumnType{Column: n.Name, Type: c.typeName(column.TypeName), Using: c.expr(column.RawDefault)}
	case pg.AlterTableType_AT_ColumnDefault:
		return &ast.SetColumnDefault{Column: n.Name, Default: c.expr(n.Def)}
	case pg.AlterTableType_AT_SetNotNull, pg.AlterTableType_AT_DropNotNull:
		return &ast.SetNotNull{Column: n.Name, NotNull: n.Subtype == pg.AlterTableType_AT_SetNotNull}
	case pg.AlterTableType_AT_AddIdentity:
		return &ast.AddIdentity{Column: n.Name, Identity: c.identity(n.Def.GetConstraint())}
	case pg.AlterTableType_AT_SetIdentity:
		return c.setIdentity(n)
	case pg.AlterTableType_AT_DropIdentity:
		return &ast.DropIdentity{Column: n.Name, IfExists: n.MissingOk}
	case pg.AlterTableType_AT_DropExpression:
		return &ast.DropExpression{Column: n.Name, IfExists: n.MissingOk}
	}
	c.unsupported("%s in ALTER TABLE", alterFeature(n.Subtype))
	return nil
}

func (c *converter) setIdentity(n *pg.AlterTableCmd) ast.Action {
	action := &ast.SetIdentity{Column: n.Name, Options: c.sequenceOptions(n.Def.GetList().GetItems())}
	action.Options.Values = slices.DeleteFunc(action.Options.Values, func(option ast.Option) bool {
		if option.Name == "generated" {
			action.Always = new(option.Value == strconv.Itoa('a'))
		}
		return option.Name == "generated"
	})
	return action
}

// alterFeatures maps a word in the C parser's name for an action to the feature that the action is of.
var alterFeatures = []struct{ word, feature string }{
	{"Trig", "ENABLE or DISABLE TRIGGER (triggers)"},
	{"Rule", "ENABLE or DISABLE RULE"},
	{"Partition", "partitioning"},
	{"Inherit", "table inheritance"},
	{"RowSecurity", "row-level security"},
	{"ReplicaIdentity", "REPLICA IDENTITY (replication)"},
	{"Cluster", "CLUSTER"},
	{"Logged", "SET LOGGED or UNLOGGED"},
	{"TableSpace", "SET TABLESPACE"},
	{"AccessMethod", "SET ACCESS METHOD"},
	{"Statistics", "SET STATISTICS"},
	{"Storage", "SET STORAGE"},
	{"Compression", "SET COMPRESSION"},
	{"Options", "setting a column's options"},
	{"Oids", "SET WITHOUT OIDS"},
}

func alterFeature(action pg.AlterTableType) string {
	for _, known := range alterFeatures {
		if strings.Contains(action.String(), known.word) {
			return known.feature
		}
	}
	return "OF (composite types)"
}

// defaultSetting converts the SET or RESET of ALTER ROLE and ALTER DATABASE.
func (c *converter) defaultSetting(n *pg.VariableSetStmt) ast.Action {
	if n.Kind == pg.VariableSetKind_VAR_SET_CURRENT || n.Kind == pg.VariableSetKind_VAR_SET_MULTI {
		c.unsupported("this form of SET for a role or database")
	}
	return &ast.SetSetting{Name: strings.ToLower(n.Name), Values: each(n.Args, func(node *pg.Node) string {
		if literal, ok := c.expr(node).(*ast.Literal); ok {
			return literal.Text
		}
		c.unsupported("an interval as a role's or database's time zone")
		return ""
	})}
}
