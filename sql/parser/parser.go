// Package parser turns SQL text into the trees of package ast. It is the only package that
// touches PostgreSQL's own parser. Whatever that parser accepts and ast cannot express is
// error 0A000, never dropped.
//
// It is part of the engine's inside, not of the offered Go API.
package parser

import (
	"errors"
	"fmt"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"
	cparser "github.com/pganalyze/pg_query_go/v5/parser"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Parsed is one statement of a query string.
type Parsed struct {
	Statement ast.Statement
	// Text is the statement's own part of the string. Positions count from the whole string's start.
	Text string
	// Err is set in place of Statement if the statement is well formed but cannot run. It is to be
	// raised in the statement's turn, after those before it have run.
	Err error
}

// Parse splits text into statements. It returns none if there are only comments and semicolons.
func Parse(text string) ([]Parsed, error) {
	if insert := parseBulkInsert(text); insert != nil {
		return []Parsed{{Statement: insert, Text: text}}, nil
	}
	return parseWithGrammar(text)
}

func parseWithGrammar(text string) ([]Parsed, error) {
	if strings.IndexByte(text, 0) >= 0 {
		return nil, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x00`)
	}
	if err := checkDepth(text); err != nil {
		return nil, err
	}
	tree, err := pg.Parse(text)
	if err != nil {
		return nil, grammarError(text, err)
	}
	parsed := make([]Parsed, len(tree.Stmts))
	for i, raw := range tree.Stmts {
		own := text[raw.StmtLocation:]
		if raw.StmtLen > 0 {
			own = own[:raw.StmtLen]
		}
		c := converter{}
		statement := c.statement(raw.Stmt)
		if c.err != nil {
			statement = nil
		}
		parsed[i] = Parsed{Statement: statement, Text: strings.TrimSpace(own), Err: c.err}
	}
	return parsed, nil
}

// ParseOne parses text that must hold exactly one statement.
func ParseOne(text string) (ast.Statement, error) {
	parsed, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if len(parsed) != 1 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one statement, found %d", len(parsed))
	}
	return parsed[0].Statement, parsed[0].Err
}

// ParseExpr parses a lone expression, such as a stored default.
func ParseExpr(text string) (ast.Expr, error) {
	statement, err := ParseOne("SELECT (" + text + "\n)")
	if err != nil {
		return nil, withoutPosition(err)
	}
	if query, ok := statement.(*ast.Select); ok && len(query.Targets) == 1 && query.From == nil {
		return query.Targets[0].Expr, nil
	}
	return nil, sqlerr.New(sqlerr.SyntaxError, "invalid expression %q", text)
}

// ParseType parses a type's name, as the input of regtype does.
func ParseType(text string) (ast.TypeName, error) {
	expr, err := ParseExpr("NULL::" + text)
	if err != nil {
		return ast.TypeName{}, err
	}
	if cast, ok := expr.(*ast.Cast); ok {
		if _, direct := cast.Arg.(*ast.Literal); direct {
			cast.Type.Pos = 0
			return cast.Type, nil
		}
	}
	return ast.TypeName{}, sqlerr.New(sqlerr.SyntaxError, "invalid type name %q", text)
}

func withoutPosition(err error) error {
	known := sqlerr.From(err)
	known.Position = 0
	return known
}

// grammarCodes restores the SQLSTATEs, other than 42601, that the C library leaves behind.
var grammarCodes = []struct {
	phrase string
	code   sqlerr.Code
}{
	{"syntax error", sqlerr.SyntaxError},
	{"memory exhausted", sqlerr.StatementTooComplex},
	{"frame start", sqlerr.WindowingError},
	{"frame end", sqlerr.WindowingError},
	{"precision for type float", sqlerr.InvalidParameterValue},
	{"invalid byte sequence", sqlerr.CharacterNotInRepertoire},
	{"role name", sqlerr.ReservedName},
	{"LIMIT #,#", sqlerr.SyntaxError},
	{"not yet implemented", sqlerr.FeatureNotSupported},
	{"not implemented", sqlerr.FeatureNotSupported},
	{"not supported", sqlerr.FeatureNotSupported},
	{"no longer supported", sqlerr.FeatureNotSupported},
	{"constraints cannot be marked", sqlerr.FeatureNotSupported},
}

func grammarError(text string, err error) error {
	var failure *cparser.Error
	if !errors.As(err, &failure) {
		// The tree was built but could not be decoded, which only a malformed string causes.
		return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
	}
	result := &sqlerr.Error{Code: sqlerr.SyntaxError, Message: failure.Message}
	for _, known := range grammarCodes {
		if strings.Contains(failure.Message, known.phrase) {
			result.Code = known.code
			break
		}
	}
	if failure.Cursorpos > 0 {
		result.Position = byteOffset(text, failure.Cursorpos-1) + 1
	}
	return result
}

func byteOffset(text string, characters int) int {
	for offset := range text {
		if characters == 0 {
			return offset
		}
		characters--
	}
	return len(text)
}

// converter builds ast nodes from the C parser's. It keeps the first error and carries on,
// so that conversions read as plain constructors.
type converter struct {
	err error
}

// fail records an error at a location of the C parser's, which is -1 if unknown.
func (c *converter) fail(location int32, code sqlerr.Code, format string, args ...any) {
	if c.err == nil {
		err := sqlerr.New(code, format, args...)
		err.Position = int(pos(location))
		c.err = err
	}
}

// unsupported records error 0A000 for the named feature.
func (c *converter) unsupported(format string, args ...any) {
	if c.err == nil {
		c.err = sqlerr.Unsupported(format, args...)
	}
}

func pos(location int32) ast.Pos { return ast.Pos(location + 1) }

// each converts a list of nodes.
func each[T any](nodes []*pg.Node, convert func(*pg.Node) T) []T {
	if len(nodes) == 0 {
		return nil
	}
	converted := make([]T, len(nodes))
	for i, node := range nodes {
		converted[i] = convert(node)
	}
	return converted
}

func (c *converter) statement(node *pg.Node) ast.Statement {
	switch n := node.GetNode().(type) {
	case *pg.Node_SelectStmt:
		if firstSelect(n.SelectStmt).IntoClause == nil {
			return c.query(n.SelectStmt)
		}
	case *pg.Node_InsertStmt:
		return c.insert(n.InsertStmt)
	case *pg.Node_UpdateStmt:
		return c.update(n.UpdateStmt)
	case *pg.Node_DeleteStmt:
		return c.delete(n.DeleteStmt)
	}
	if statement := c.utility(node); statement != nil {
		return statement
	}
	if statement := c.ddl(node); statement != nil {
		return statement
	}
	c.unsupported("%s", featureName(node))
	return nil
}

// nodeName is the C parser's name for the node's type, such as CreateTrigStmt.
func nodeName(node *pg.Node) string {
	_, name, _ := strings.Cut(fmt.Sprintf("%T", node.GetNode()), "Node_")
	return name
}
