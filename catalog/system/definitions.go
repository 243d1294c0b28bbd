package system

import (
	"regexp"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/types"
)

func init() {
	for _, signature := range []string{"pg_get_expr(pg_node_tree, oid) text", "pg_get_expr(pg_node_tree, oid, bool) text"} {
		function(signature, getExpression)
	}
	for _, signature := range []string{"pg_get_indexdef(oid) text", "pg_get_indexdef(oid, int4, bool) text"} {
		function(signature, about(getIndexDefinition))
	}
	for _, signature := range []string{"pg_get_constraintdef(oid) text", "pg_get_constraintdef(oid, bool) text"} {
		function(signature, func(c *caller, args []types.Value) types.Value {
			if t, k := c.findConstraint(oid(args[0])); t != nil {
				return text(c.constraintDefinition(t, k, isPretty(args)))
			}
			return types.Null
		})
	}
	for _, arguments := range []string{"oid", "oid, bool", "oid, int4", "text", "text, bool"} {
		function("pg_get_viewdef("+arguments+") text", func(c *caller, args []types.Value) types.Value {
			return c.viewDefinition(c.resolve("table", args[0]), len(args) > 1 && (args[1].Kind() == types.KindInt || args[1].Bool()))
		})
	}
	for _, signature := range []string{"pg_get_ruledef(oid) text", "pg_get_ruledef(oid, bool) text"} {
		function(signature, getRuleDefinition)
	}
}

// isPretty reads the optional last argument of the pg_get functions.
func isPretty(args []types.Value) bool {
	return len(args) > 0 && args[len(args)-1].Kind() == types.KindBool && args[len(args)-1].Bool()
}

// expression prints stored SQL. It takes no lock, so DDL may have changed what the SQL names: then the
// stored form itself is the best that can be said.
func (c *caller) expression(t *catalog.Table, sql string, pretty bool) string {
	shown, err := catalog.Print().Expression(c.env, t, sql, pretty)
	return choose(err == nil, shown, sql)
}

func getExpression(c *caller, args []types.Value) types.Value {
	t, list := c.Table(oid(args[1])), []string{args[0].Text()}
	if t == nil && oid(args[1]) != 0 {
		return types.Null
	}
	if t != nil {
		for _, x := range t.Indexes {
			if keys := keyExpressions(x); strings.Join(keys, ", ") == args[0].Text() {
				list = keys
			}
		}
	}
	for i, sql := range list {
		list[i] = c.expression(t, sql, isPretty(args))
	}
	return text(strings.Join(list, ", "))
}

// viewDefinition is NULL for anything but a user's view.
func (c *caller) viewDefinition(o catalog.Object, pretty bool) types.Value {
	v, ok := o.(*catalog.View)
	if !ok || c.IsForeign(v) {
		return types.Null
	}
	definition, err := catalog.Print().View(c.env, v, pretty)
	if c.Object(v.OID) == nil {
		return types.Null
	}
	c.fail(err)
	return text(definition)
}

func getRuleDefinition(c *caller, args []types.Value) types.Value {
	for _, v := range catalog.List[*catalog.View](c.Session) {
		if v.Rule == oid(args[0]) {
			return text(`CREATE RULE "_RETURN" AS` + "\n    ON SELECT TO " + c.FullName(v) + " DO INSTEAD " + c.viewDefinition(v, isPretty(args)).Text())
		}
	}
	return types.Null
}

func getIndexDefinition(c *caller, x *catalog.Index, args []types.Value) types.Value {
	t := c.Table(x.Table)
	if t == nil {
		return types.Null
	}
	if len(args) == 0 || args[0].Int() == 0 {
		return text(c.indexDefinition(t, x, isPretty(args)))
	}
	switch n := int(args[0].Int()) - 1; {
	case n < 0 || n >= len(x.Columns):
		return text("")
	case n < len(x.Keys):
		return text(c.keyTerm(t, x.Keys[n], isPretty(args)))
	default:
		return text(columnList(t, x.Include[n-len(x.Keys):][:1]))
	}
}

func (c *caller) indexDefinition(t *catalog.Table, x *catalog.Index, pretty bool) string {
	terms := make([]string, len(x.Keys))
	for i, key := range x.Keys {
		terms[i] = c.keyTerm(t, key, pretty) + clause(key.Class != "", key.Class) + clause(key.Order.Desc, "DESC") +
			clause(key.Order.Desc != key.Order.NullsFirst, choose(key.Order.NullsFirst, "NULLS FIRST", "NULLS LAST"))
	}
	definition := "CREATE" + clause(x.Unique, "UNIQUE") + " INDEX " + types.QuoteIdent(x.Name) + " ON " + choose(pretty, c.ShortName, c.FullName)(t) +
		" USING btree (" + strings.Join(terms, ", ") + ")" + included(t, x) + clause(x.NullsNotDistinct, "NULLS NOT DISTINCT") + parameters(x.Options)
	if x.Predicate != nil {
		definition += " WHERE " + c.expression(t, x.Predicate.SQL, pretty)
	}
	return definition
}

var (
	quotedText = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	callStart  = regexp.MustCompile(`^[\w.]+\(`)
)

// keyTerm writes a key of an index. Only a column or a function call may go without parentheses.
func (c *caller) keyTerm(t *catalog.Table, key catalog.IndexKey, pretty bool) string {
	if key.Expression == nil {
		return columnList(t, []int{key.Column})
	}
	sql := c.expression(t, key.Expression.SQL, pretty)
	return choose(isCall(sql), sql, "("+sql+")")
}

// isCall reports whether sql is a name whose opening parenthesis is closed by the last character.
func isCall(sql string) bool {
	bare, depth := quotedText.ReplaceAllString(sql, "x"), 0
	for i, r := range bare {
		switch r {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return i == len(bare)-1 && callStart.MatchString(bare)
			}
		}
	}
	return false
}

// clause returns words with a space before them, or nothing if they do not apply.
func clause(applies bool, words string) string { return choose(applies, " "+words, "") }

func columnList(t *catalog.Table, positions []int) string {
	names := make([]string, len(positions))
	for i, at := range positions {
		names[i] = types.QuoteIdent(t.Columns[at].Name)
	}
	return strings.Join(names, ", ")
}

func included(t *catalog.Table, x *catalog.Index) string {
	return clause(len(x.Include) > 0, "INCLUDE ("+columnList(t, x.Include)+")")
}

func parameters(options []string) string {
	list := make([]string, len(options))
	for i, option := range options {
		name, value, _ := strings.Cut(option, "=")
		list[i] = types.QuoteIdent(name) + "=" + types.QuoteLiteral(value)
	}
	return clause(len(list) > 0, "WITH ("+strings.Join(list, ", ")+")")
}

// findConstraint returns a nil table if no constraint has the OID.
func (c *caller) findConstraint(oid uint32) (*catalog.Table, catalog.Constraint) {
	if t, ok := c.Holder(oid).(*catalog.Table); ok {
		for _, k := range t.Constraints() {
			if k.OID == oid {
				return t, k
			}
		}
	}
	return nil, catalog.Constraint{}
}

func (c *caller) constraintDefinition(t *catalog.Table, k catalog.Constraint, pretty bool) string {
	if x := k.Index; x != nil {
		return choose(x.Primary, "PRIMARY KEY", "UNIQUE") + clause(x.NullsNotDistinct, "NULLS NOT DISTINCT") + " (" + columnList(t, k.Columns) + ")" + included(t, x)
	}
	if k.Check != nil {
		return "CHECK (" + c.expression(t, k.Check.Condition.SQL, pretty) + ")" + clause(k.Check.NotValid, "NOT VALID")
	}
	key := k.ForeignKey
	definition := "FOREIGN KEY (" + columnList(t, key.Columns) + ") REFERENCES " + c.RelationName(key.Parent)
	if parent := c.Table(key.Parent); parent != nil {
		definition += "(" + columnList(parent, key.ParentColumns) + ")"
	}
	return definition + clause(key.MatchFull, "MATCH FULL") +
		clause(key.OnUpdate != catalog.NoAction, "ON UPDATE "+key.OnUpdate.String()) + clause(key.OnDelete != catalog.NoAction, "ON DELETE "+key.OnDelete.String()) +
		clause(key.Deferrable, "DEFERRABLE") + clause(key.InitiallyDeferred, "INITIALLY DEFERRED") + clause(key.NotValid, "NOT VALID")
}
