package parser

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// wordOf returns the text of an option's or a setting's value.
func wordOf(node *pg.Node) string {
	switch n := node.GetNode().(type) {
	case *pg.Node_String_:
		return n.String_.Sval
	case *pg.Node_Integer:
		return strconv.Itoa(int(n.Integer.Ival))
	case *pg.Node_Float:
		return n.Float.Fval
	case *pg.Node_Boolean:
		return strconv.FormatBool(n.Boolean.Boolval)
	case *pg.Node_AStar:
		return "*"
	case *pg.Node_AConst:
		if integer := n.AConst.GetIval(); integer != nil {
			return strconv.Itoa(int(integer.Ival))
		}
		return n.AConst.GetFval().GetFval() + n.AConst.GetSval().GetSval()
	}
	return ""
}

func copyOption(node *pg.Node) ast.CopyOption {
	option := node.GetDefElem()
	return ast.CopyOption{
		Name: option.Defname, Value: wordOf(option.Arg), HasValue: option.Arg != nil,
		Columns: identifiers(option.Arg.GetList().GetItems()),
	}
}

func (c *converter) copyStatement(n *pg.CopyStmt) ast.Statement {
	if n.IsProgram || n.Filename != "" {
		// SQL reaches no file outside the data directory.
		c.unsupported(`COPY with a file or a program on the server (use STDIN, STDOUT or psql's \copy)`)
	}
	statement := &ast.Copy{From: n.IsFrom, Columns: identifiers(n.Attlist), Where: c.expr(n.WhereClause), Options: each(n.Options, copyOption)}
	if n.Query != nil {
		statement.Query = c.statement(n.Query)
	} else {
		statement.Table = relationName(n.Relation)
	}
	return statement
}

func (c *converter) explain(n *pg.ExplainStmt) ast.Statement {
	e := &ast.Explain{Statement: c.statement(n.Query), Costs: true, Format: "text"}
	flags := map[string]*bool{
		"analyze": &e.Analyze, "buffers": &e.Buffers, "verbose": &e.Verbose, "costs": &e.Costs, "timing": &e.Timing, "summary": &e.Summary,
	}
	given := map[string]bool{}
	for _, option := range each(n.Options, copyOption) {
		given[option.Name] = true
		switch flag := flags[option.Name]; {
		case flag != nil:
			*flag = c.switchedOn(option)
		case option.Name == "format":
			e.Format = option.Value
		case option.Name != "settings" && option.Name != "wal":
			c.fail(-1, sqlerr.SyntaxError, "unrecognized EXPLAIN option %q", option.Name)
		case c.switchedOn(option):
			c.unsupported("EXPLAIN (%s)", strings.ToUpper(option.Name))
		}
	}
	if !slices.Contains([]string{"text", "json", "yaml", "xml"}, e.Format) {
		c.fail(-1, sqlerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": %q`, e.Format)
	}
	if e.Timing && !e.Analyze {
		c.fail(-1, sqlerr.InvalidParameterValue, "EXPLAIN option TIMING requires ANALYZE")
	}
	e.Timing = e.Timing || (e.Analyze && !given["timing"])
	e.Summary = e.Summary || (e.Analyze && !given["summary"])
	return e
}

func (c *converter) switchedOn(option ast.CopyOption) bool {
	switch strings.ToLower(option.Value) {
	case "true", "on", "1":
		return true
	case "false", "off", "0":
		return false
	}
	if option.HasValue {
		c.fail(-1, sqlerr.SyntaxError, "%s requires a Boolean value", option.Name)
	}
	return true
}
