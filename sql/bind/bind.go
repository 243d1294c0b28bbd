package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The parser bounds one statement's depth. These bound what views, and forms that repeat an
// operand, can multiply it into.
const (
	maxQueryDepth  = 1100
	maxExpressions = 2_000_000
	queryCost      = 50 // in expressions
	maxColumns     = 2_000_000
	maxListLength  = 2000
	maxParams      = 65535
)

// binder holds the state of one statement's binding.
type binder struct {
	session *catalog.Session
	env     *types.Env
	role    uint32 // whose privileges count: inside a view, its owner's
	// unchecked is set for a view's definition, whose privileges are checked when it is used.
	unchecked bool
	writes    bool

	scope      *scope
	columns    []logical.Column
	references []reference
	locks      []logical.RelationLock
	openCTEs   []*commonTable // being bound, outermost first

	params      []*types.Type // nil where not yet known
	allowParams bool
	// untyped finds the source of each expression of type unknown.
	untyped map[logical.Expr]ast.Expr
	// subqueryNames holds the name of each scalar subquery's column.
	subqueryNames map[*ast.Subquery]string
	// aliasedRows finds the item of each whole-row reference to a relation whose columns have aliases.
	aliasedRows map[ast.Expr]*item

	// stored lists the views, and with 0 the table expressions, whose stored text is being bound.
	stored      []uint32
	depth       int
	expressions int

	lifter *lifter // set when literals become parameters
	notes  *notes  // set when the statement is to be printed back
}

func newBinder(s *catalog.Session, env *types.Env) *binder {
	return &binder{session: s, env: env, role: s.User().OID, scope: &scope{}}
}

// Statement binds a query, INSERT, UPDATE or DELETE. It locks the relations used and checks
// privileges. The types of parameters that are nil or missing in params are inferred.
func Statement(s *catalog.Session, env *types.Env, stmt ast.Statement, params []*types.Type) (_ *logical.Statement, err error) {
	defer rescue(&err)
	b := newBinder(s, env)
	b.allowParams, b.params = true, slices.Clone(params)
	for i, t := range b.params {
		if t == types.Unknown {
			b.params[i] = nil
		}
	}
	return b.topStatement(stmt), nil
}

func (b *binder) topStatement(stmt ast.Statement) *logical.Statement {
	result, command := b.statement(stmt)
	if i := slices.Index(b.params, nil); i >= 0 {
		b.fail(0, sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	bound := &logical.Statement{
		Root: result.node, Columns: b.columns, Params: b.params, Locks: b.locks,
		Command: command, ReturnsRows: command == "SELECT" || len(result.columns) > 0,
		Output: make([]logical.Output, len(result.columns)),
	}
	for i, c := range result.columns {
		bound.Output[i] = logical.Output{
			Column: c.id, Name: c.name, Type: b.columns[c.id].Type, Typmod: b.columns[c.id].Typmod,
			TableOID: c.origin.table, Attribute: c.origin.attribute,
		}
	}
	return bound
}

func (b *binder) statement(stmt ast.Statement) (result *relation, command string) {
	switch stmt := stmt.(type) {
	case *ast.Select:
		return b.query(stmt, queryOptions{}), "SELECT"
	case *ast.Insert:
		return b.insert(stmt), "INSERT"
	case *ast.Update:
		return b.update(stmt), "UPDATE"
	case *ast.Delete:
		return b.delete(stmt), "DELETE"
	}
	b.raise(0, sqlerr.Unsupported("a utility statement in place of a query"))
	return nil, ""
}

// limitList bounds the lists of a query whose entries are compared with each other.
func (b *binder) limitList(length int, what string) {
	if length > maxListLength {
		b.fail(0, sqlerr.StatementTooComplex, "a query can have at most %d %s", maxListLength, what)
	}
}

// spend counts expressions against the statement's limit.
func (b *binder) spend(expressions int) {
	if b.expressions += expressions; b.expressions > maxExpressions {
		b.fail(0, sqlerr.StatementTooComplex, "statement expands to more than %d expressions", maxExpressions)
	}
}

func (b *binder) newColumn(name, table string, t *types.Type, typmod int32) logical.ColumnID {
	if len(b.columns) == maxColumns {
		b.fail(0, sqlerr.StatementTooComplex, "statement has more than %d columns in all", maxColumns)
	}
	b.columns = append(b.columns, logical.Column{Name: name, Table: table, Type: t, Typmod: typmod})
	return logical.ColumnID(len(b.columns) - 1)
}

// define makes a column that holds e.
func (b *binder) define(name string, e logical.Expr) logical.Def {
	return logical.Def{Column: b.newColumn(name, "", e.Type(), b.typmod(e)), Expr: e}
}

// read returns a use of a column that grouping need not know about.
func (b *binder) read(id logical.ColumnID) *logical.ColumnRef {
	return &logical.ColumnRef{Typed: typed(b.columns[id].Type), ID: id}
}

func typed(t *types.Type) logical.Typed { return logical.Typed{Of: t} }

func constant(t *types.Type, v types.Value) *logical.Const {
	return &logical.Const{Typed: typed(t), Value: v}
}

func project(input logical.Node, defs []logical.Def) logical.Node {
	if len(defs) == 0 {
		return input
	}
	return &logical.Project{Input: input, Defs: defs}
}

func filter(input logical.Node, condition logical.Expr) logical.Node {
	if condition == nil {
		return input
	}
	return &logical.Filter{Input: input, Condition: condition}
}

func oneRow() logical.Node { return &logical.Values{Rows: [][]logical.Expr{nil}} }

func mapSlice[From, To any](list []From, change func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	result := make([]To, len(list))
	for i, element := range list {
		result[i] = change(element)
	}
	return result
}
