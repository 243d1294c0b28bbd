package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func (c *converter) roleStatement(node *pg.Node) ast.DDL {
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateRoleStmt:
		s := n.CreateRoleStmt
		return &ast.CreateRole{Name: s.Role, Login: s.StmtType == pg.RoleStmtType_ROLESTMT_USER, Options: c.roleOptions(s.Options)}
	case *pg.Node_AlterRoleStmt:
		return c.alterRole(n.AlterRoleStmt)
	case *pg.Node_AlterRoleSetStmt:
		s := n.AlterRoleSetStmt
		if s.Role == nil || s.Database != "" {
			c.unsupported("ALTER ROLE ALL or ALTER ROLE IN DATABASE")
		}
		return &ast.Alter{Kind: ast.RoleObject, Role: new(roleName(s.Role)), Actions: []ast.Action{c.defaultSetting(s.Setstmt)}}
	case *pg.Node_DropRoleStmt:
		return &ast.Drop{Kind: ast.RoleObject, Names: each(n.DropRoleStmt.Roles, c.droppedRole), IfExists: n.DropRoleStmt.MissingOk}
	case *pg.Node_GrantStmt:
		return c.grant(n.GrantStmt)
	case *pg.Node_GrantRoleStmt:
		return c.grantRole(n.GrantRoleStmt)
	case *pg.Node_DropOwnedStmt:
		return &ast.DropOwned{Roles: roleNames(n.DropOwnedStmt.Roles), Cascade: cascades(n.DropOwnedStmt.Behavior)}
	case *pg.Node_ReassignOwnedStmt:
		return &ast.ReassignOwned{Roles: roleNames(n.ReassignOwnedStmt.Roles), To: roleName(n.ReassignOwnedStmt.Newrole)}
	}
	return nil
}

var specialRoles = map[pg.RoleSpecType]ast.SpecialRole{
	pg.RoleSpecType_ROLESPEC_CURRENT_ROLE: ast.CurrentRole,
	pg.RoleSpecType_ROLESPEC_CURRENT_USER: ast.CurrentRole,
	pg.RoleSpecType_ROLESPEC_SESSION_USER: ast.SessionRole,
	pg.RoleSpecType_ROLESPEC_PUBLIC:       ast.PublicRole,
}

func roleName(n *pg.RoleSpec) ast.RoleName {
	return ast.RoleName{Name: n.GetRolename(), Special: specialRoles[n.GetRoletype()]}
}

func roleNames(nodes []*pg.Node) []ast.RoleName {
	return each(nodes, func(node *pg.Node) ast.RoleName { return roleName(node.GetRoleSpec()) })
}

func (c *converter) droppedRole(node *pg.Node) ast.Name {
	role := roleName(node.GetRoleSpec())
	if role.Special != ast.NamedRole {
		c.fail(-1, sqlerr.InvalidParameterValue, "cannot use special role specifier in DROP ROLE")
	}
	return ast.Name{Name: role.Name}
}

func (c *converter) roleOptions(nodes []*pg.Node) ast.RoleOptions {
	var options ast.RoleOptions
	for i, option := range c.definitionOptions(nodes) {
		switch listed := roleNames(nodes[i].GetDefElem().Arg.GetList().GetItems()); option.Name {
		case "addroleto":
			options.InRoles = listed
		case "rolemembers":
			options.Members = listed
		case "adminmembers":
			options.Admins = listed
		default:
			options.Values = append(options.Values, option)
		}
	}
	return options
}

func (c *converter) alterRole(n *pg.AlterRoleStmt) ast.DDL {
	options := c.roleOptions(n.Options)
	if n.Action < 0 { // ALTER GROUP DROP USER
		return &ast.GrantRole{Revoke: true, Roles: []string{n.Role.Rolename}, Members: options.Members}
	}
	return &ast.Alter{Kind: ast.RoleObject, Role: new(roleName(n.Role)), Actions: []ast.Action{&ast.SetRoleOptions{Options: options}}}
}

func (c *converter) grant(n *pg.GrantStmt) ast.DDL {
	if n.Grantor != nil {
		c.unsupported("GRANTED BY")
	}
	return &ast.Grant{
		Revoke: !n.IsGrant, Privileges: each(n.Privileges, c.privilegeName), Kind: c.objectKind("a privilege on a", n.Objtype),
		Names: each(n.Objects, c.objectName), InSchemas: n.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA,
		Grantees: roleNames(n.Grantees), GrantOption: n.GrantOption, Cascade: cascades(n.Behavior),
	}
}

func (c *converter) privilegeName(node *pg.Node) string {
	if len(node.GetAccessPriv().Cols) > 0 {
		c.unsupported("a privilege on columns")
	}
	return node.GetAccessPriv().PrivName
}

// grantRole leaves out GRANTED BY, which pg_dumpall writes: the grantor of a membership has no effect.
func (c *converter) grantRole(n *pg.GrantRoleStmt) ast.DDL {
	grant := &ast.GrantRole{Revoke: !n.IsGrant, Roles: each(n.GrantedRoles, c.privilegeName), Members: roleNames(n.GranteeRoles)}
	for _, option := range c.definitionOptions(n.Opt) {
		if option.Name != "admin" {
			c.unsupported("the membership option %s", option.Name)
		}
		grant.Admin = grant.Revoke || option.Value == "true"
	}
	return grant
}
