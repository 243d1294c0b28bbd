package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/builtin"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Kind is the use of an expression that stands outside any query.
type Kind uint8

// The uses of a standalone expression.
const (
	Default Kind = iota
	Check
	IndexKey
	IndexPredicate
	Generated
	Using    // of ALTER COLUMN TYPE
	Argument // of EXECUTE
)

var kinds = [...]struct {
	clause    clause
	boolean   string // the keyword that wants a boolean
	immutable bool
}{
	Default:        {clause: clause{name: "DEFAULT expression"}},
	Check:          {clause: clause{name: "check constraint"}, boolean: "CHECK"},
	IndexKey:       {clause: clause{name: "index expression"}, immutable: true},
	IndexPredicate: {clause: clause{name: "index predicate"}, boolean: "WHERE", immutable: true},
	Generated:      {clause: clause{name: "column generation expression"}, immutable: true},
	Using:          {clause: clause{name: "transform expression"}},
	Argument:       {clause: clause{name: "EXECUTE parameter"}},
}

// ExprOptions says what an expression may use and what it must yield.
type ExprOptions struct {
	Kind  Kind
	Table *catalog.Table // whose columns it may use; may be nil, and need not be in the catalog yet
	// If Type is set, the value is converted as for storing it in the named Column.
	Type   *types.Type
	Typmod int32
	Column string
}

// Bound is a bound standalone expression. In it, ColumnID i is the table's column at position i.
type Bound struct {
	Expr     logical.Expr
	Slots    int // the number of ColumnIDs in use
	Typmod   int32
	Name     string // as a select list would name it
	Volatile bool
	Columns  []int    // the positions of the columns that it reads, ascending
	Uses     []uint32 // the relations and enums that it names

	binder *binder
}

// Expression binds a default, a check, a part of an index or the like.
func Expression(s *catalog.Session, env *types.Env, e ast.Expr, options ExprOptions) (_ *Bound, err error) {
	defer rescue(&err)
	b := newBinder(s, env)
	b.notes = newNotes()
	value := b.standalone(e, options, b.positionalColumns(options.Table))
	bound := &Bound{Expr: value, Slots: len(b.columns), Typmod: b.typmod(value), Volatile: isVolatile(value), binder: b}
	bound.Name, _ = b.outputName(e)
	for _, r := range b.references {
		bound.Columns = append(bound.Columns, r.column.position)
	}
	slices.Sort(bound.Columns)
	bound.Columns, bound.Uses = slices.Compact(bound.Columns), b.notes.uses
	return bound, nil
}

// Stored is Expression for text that Bound.SQL wrote.
func Stored(s *catalog.Session, env *types.Env, sql string, options ExprOptions) (*Bound, error) {
	defer s.Trust()()
	e, err := storedExpr(sql)
	if err != nil {
		return nil, err
	}
	bound, err := Expression(s, env, e, options)
	if err != nil {
		unplaced := *sqlerr.From(err)
		unplaced.Position = 0
		return nil, &unplaced
	}
	return bound, nil
}

// SQL prints the expression with the names that t's columns and the catalog's objects have now.
func (e *Bound) SQL(t *catalog.Table, style Style) string {
	d := deparser{namer: namer{e.binder.session, e.binder.env, style}, column: func(id logical.ColumnID) string {
		if t == nil {
			return types.QuoteIdent(e.binder.columns[id].Name)
		}
		return types.QuoteIdent(t.Columns[id].Name)
	}}
	return d.top(e.Expr)
}

func (b *binder) standalone(e ast.Expr, options ExprOptions, columns []logical.ColumnID) logical.Expr {
	kind, first := kinds[options.Kind], len(b.references)
	b.scope.clause = kind.clause
	if t := options.Table; t != nil && options.Kind != Default {
		b.scope.items = []*item{tableItem(t, columns)}
	}
	value := b.expr(e)
	if kind.immutable && len(b.stored) == 0 && logical.Contains(value, isMutable) {
		b.fail(0, sqlerr.InvalidObjectDefinition, "functions in %s must be marked IMMUTABLE", kind.clause.name)
	}
	for _, r := range b.references[first:] {
		if options.Kind == Generated && options.Table.Columns[r.column.position].Generated != nil {
			b.fail(r.at, sqlerr.InvalidObjectDefinition, "cannot use generated column %q in column generation expression", r.column.name)
		}
	}
	switch {
	case kind.boolean != "":
		return b.require(value, types.Bool, kind.boolean, e)
	case options.Type == nil:
		return b.known(value)
	case options.Kind == Argument && !castable(value.Type(), options.Type, builtin.Assignment):
		b.fail(ast.Start(e), sqlerr.DatatypeMismatch, "parameter of type %s cannot be coerced to the expected type %s", value.Type(), options.Type)
	}
	return b.assign(value, &catalog.Column{Name: options.Column, Type: options.Type, Typmod: options.Typmod}, nil)
}

// tableItem offers a table's columns under ids that exist already.
func tableItem(t *catalog.Table, columns []logical.ColumnID) *item {
	it := &item{alias: t.Name, relation: t}
	for position, c := range t.Columns {
		if !c.Dropped {
			it.columns = append(it.columns, column{name: c.Name, id: columns[position], item: it, position: position})
		}
	}
	return it
}

func isMutable(e logical.Expr) bool {
	switch e := e.(type) {
	case *logical.Call:
		return e.Func.Volatility != builtin.Immutable
	case *logical.Cast:
		return e.Stable
	}
	return false
}
