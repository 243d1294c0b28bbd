package system

import (
	"regexp"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Each inquiry comes with and without a role, and takes roles and objects by name or by OID.
func init() {
	for _, role := range []string{"", "name, ", "oid, "} {
		for _, object := range []string{"text, ", "oid, "} {
			for _, kind := range []string{"table", "sequence", "schema", "database", "type"} {
				function("has_"+kind+"_privilege("+role+object+"text) bool", inquiry(kind, 2, hasPrivilege))
			}
			// Privileges are on whole tables, so a column has its table's.
			function("has_any_column_privilege("+role+object+"text) bool", inquiry("table", 2, hasPrivilege))
			for _, column := range []string{"text, ", "int2, "} {
				function("has_column_privilege("+role+object+column+"text) bool", inquiry("table", 3, hasPrivilege))
			}
		}
		for _, group := range []string{"name, ", "oid, "} {
			function("pg_has_role("+role+group+"text) bool", inquiry("role", 2, hasRole))
		}
	}
	function("acldefault(char, oid) _aclitem", defaultAccessList)
	setFunction("aclexplode(_aclitem) record", []types.Field{
		{Name: "grantor", Type: types.OID}, {Name: "grantee", Type: types.OID},
		{Name: "privilege_type", Type: types.Text}, {Name: "is_grantable", Type: types.Bool},
	}, explodeAccessList)
}

// resolve finds an object that is given by its OID, or nil, or one that is given by its name and must exist.
func (c *caller) resolve(kind string, reference types.Value) catalog.Object {
	if reference.Kind() == types.KindInt {
		return c.Object(oid(reference))
	}
	name := reference.Text()
	var found uint32
	var err error
	switch kind {
	case "database":
		if database := c.FindDatabase(name); database != nil {
			return database
		}
		err = catalog.UndefinedDatabase(name)
	case "role":
		found, err = c.ObjectOID(types.RegRole, types.QuoteIdent(name))
	case "schema":
		found, err = c.ObjectOID(types.RegNamespace, types.QuoteIdent(name))
	case "type":
		found, err = c.ObjectOID(types.RegType, name)
	default:
		found, err = c.ObjectOID(types.RegClass, name)
	}
	c.fail(err)
	return c.Object(found)
}

// question answers whether a role has a right to an object, or may pass it on.
type question func(c *caller, role uint32, o catalog.Object, right string, toGrant bool) bool

var withOption = regexp.MustCompile(` WITH (GRANT|ADMIN) OPTION$`)

// inquiry makes a function whose arguments are perhaps a role, and then count more, from the object to a
// list of rights of which one is enough.
func inquiry(kind string, count int, ask question) body {
	return func(c *caller, args []types.Value) types.Value {
		role := c.User().OID
		if len(args) > count {
			role, args = c.inquirer(args[0]), args[1:]
		}
		o := c.resolve(kind, args[0])
		if kind == "type" && o == nil && c.err == nil {
			o = &catalog.Enum{Header: catalog.Header{Owner: catalog.PostgresRole}} // a built-in type has the default privileges
		}
		if o == nil || count == 3 && !c.hasColumn(o, args[1]) {
			return types.Null
		}
		answer := false
		for right := range strings.SplitSeq(strings.ToUpper(args[count-1].Text()), ",") {
			right = strings.TrimSpace(right)
			answer = ask(c, role, o, withOption.ReplaceAllString(right, ""), withOption.MatchString(right)) || answer
		}
		return flag(answer)
	}
}

func (c *caller) inquirer(reference types.Value) uint32 {
	if reference.Kind() != types.KindInt && reference.Text() == "public" {
		return catalog.Public
	}
	if role := c.resolve("role", reference); role != nil {
		return role.Head().OID
	}
	return catalog.Public
}

func (c *caller) hasColumn(o catalog.Object, column types.Value) bool {
	relation, ok := o.(catalog.Relation)
	if !ok {
		return false
	}
	if column.Kind() != types.KindInt {
		return c.column(relation, column.Text()) >= 0
	}
	n := int(column.Int())
	return 1 <= n && n <= len(relation.Attributes()) && !relation.Attributes()[n-1].Dropped
}

func unrecognizedRight(right string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, right)
}

func hasPrivilege(c *caller, role uint32, o catalog.Object, right string, toGrant bool) bool {
	p, _ := catalog.ParsePrivilege(right)
	valid := catalog.AllPrivileges(o)
	if _, ok := o.(*catalog.Sequence); ok {
		valid |= catalog.AllPrivileges(&catalog.Table{}) // has_table_privilege takes any relation
	}
	if p&valid == 0 {
		c.fail(unrecognizedRight(right))
	}
	held, grantable := c.Privileges(role, o)
	return choose(toGrant, grantable, held)&p != 0
}

func hasRole(c *caller, role uint32, group catalog.Object, right string, toGrant bool) bool {
	switch oid := group.Head().OID; {
	case right != "USAGE" && right != "MEMBER":
		c.fail(unrecognizedRight(right))
		return false
	case toGrant:
		return c.Administers(role, oid)
	default:
		return choose(right == "USAGE", c.ActsAs, c.IsMember)(role, oid)
	}
}

// accessList is NULL for an object that has the default privileges.
func (c *caller) accessList(grants []catalog.Grant) types.Value {
	if grants == nil {
		return types.Null
	}
	return types.NewArray(values(grants, func(g catalog.Grant) types.Value { return c.accessItem(g.Grantee, g.Letters(), g.Grantor) }))
}

var plainRoleName = regexp.MustCompile(`^\w+$`)

func (c *caller) accessItem(grantee uint32, letters string, grantor uint32) types.Value {
	spell := func(role uint32) string {
		name := c.RoleName(role)
		return choose(plainRoleName.MatchString(name), name, `"`+strings.ReplaceAll(name, `"`, `""`)+`"`)
	}
	return text(choose(grantee == catalog.Public, "", spell(grantee)) + "=" + letters + "/" + spell(grantor))
}

// defaultLetters holds, for each of acldefault's kinds of object, the privileges of everybody and of the owner.
var defaultLetters = map[string][2]string{
	"r": {"", "arwdDxt"}, "s": {"", "rwU"}, "n": {"", "UC"}, "d": {"Tc", "CTc"}, "T": {"U", "U"}, "c": {},
	"f": {"X", "X"}, "l": {"U", "U"}, "L": {"", "rw"}, "t": {"", "C"}, "F": {"", "U"}, "S": {"", "U"}, "p": {"", "sA"},
}

func defaultAccessList(c *caller, args []types.Value) types.Value {
	letters, known := defaultLetters[args[0].Text()]
	if !known {
		c.fail(sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized object type abbreviation: %s", args[0].Text()))
	}
	var items []types.Value
	for i, grantee := range []uint32{catalog.Public, oid(args[1])} {
		if letters[i] != "" {
			items = append(items, c.accessItem(grantee, letters[i], oid(args[1])))
		}
	}
	return types.NewArray(items)
}

var accessItemForm = regexp.MustCompile(`^(\w*|"(?:[^"]|"")+")=([A-Za-z*]*)/(.+)$`)

func explodeAccessList(c *caller, args []types.Value) (rows [][]types.Value) {
	role := func(spelled string) types.Value {
		if spelled == "" {
			return number(catalog.Public)
		}
		found, err := c.ObjectOID(types.RegRole, choose(spelled[0] == '"', spelled, `"`+spelled+`"`))
		c.fail(err)
		return number(found)
	}
	for _, item := range args[0].Elems() {
		fields := accessItemForm.FindStringSubmatch(item.Text())
		if fields == nil {
			c.fail(sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid aclitem "%s"`, item.Text()))
			return nil
		}
		privileges, grantable := catalog.ParseLetters(fields[2])
		for _, p := range privileges.Each() {
			rows = append(rows, []types.Value{role(fields[3]), role(fields[1]), text(p.String()), flag(grantable&p != 0)})
		}
	}
	return rows
}
