package bind

import (
	"sync"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// parseCache spares each INSERT the parsing of its table's defaults, and each query that of its views.
type parseCache[Tree any] struct {
	mu    sync.Mutex
	trees map[string]Tree
	bytes int
}

const maxCachedText = 1 << 20

func (c *parseCache[Tree]) get(text string, parse func(string) (Tree, error)) (Tree, error) {
	c.mu.Lock()
	tree, ok := c.trees[text]
	c.mu.Unlock()
	if ok {
		return tree, nil
	}
	tree, err := parse(text)
	if err != nil {
		return tree, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.trees == nil || c.bytes > maxCachedText {
		c.trees, c.bytes = map[string]Tree{}, 0
	}
	c.trees[text], c.bytes = tree, c.bytes+len(text)
	return tree, nil
}

var (
	parsedExprs   parseCache[ast.Expr]
	parsedQueries parseCache[*ast.Select]
)

func storedExpr(text string) (ast.Expr, error) { return parsedExprs.get(text, parser.ParseExpr) }

func storedQuery(text string) (*ast.Select, error) {
	return parsedQueries.get(text, func(text string) (*ast.Select, error) {
		statement, err := parser.ParseOne(text)
		query, ok := statement.(*ast.Select)
		if err == nil && !ok {
			err = sqlerr.New(sqlerr.DataCorrupted, "a view's stored text is not a query")
		}
		return query, err
	})
}

// enterStored hides the statement from the stored text that is about to be bound, until the
// function returned is called.
func (b *binder) enterStored(view, role uint32) (leave func()) {
	outerScope, outerRole, outerNotes := b.scope, b.role, b.notes
	b.scope, b.role, b.notes = &scope{level: outerScope.level, firstReference: len(b.references)}, role, nil
	b.stored = append(b.stored, view)
	endTrust := b.session.Trust()
	return func() {
		endTrust()
		b.scope, b.role, b.notes = outerScope, outerRole, outerNotes
		b.stored = b.stored[:len(b.stored)-1]
	}
}

// tableExpression binds stored text over a table whose columns, by position, have the given ids.
func (b *binder) tableExpression(stored *catalog.Expression, options ExprOptions, columns []logical.ColumnID) logical.Expr {
	defer b.enterStored(0, b.role)()
	e, err := storedExpr(stored.SQL)
	b.check(0, err)
	return b.standalone(e, options, columns)
}

// columnDefault returns NULL for a column that has no default.
func (b *binder) columnDefault(c *catalog.Column) logical.Expr {
	if c.Default == nil {
		return constant(c.Type, types.Null)
	}
	return b.tableExpression(c.Default, ExprOptions{Kind: Default, Type: c.Type, Typmod: c.Typmod, Column: c.Name}, nil)
}

func (b *binder) indexRule(index *catalog.Index, t *catalog.Table, columns []logical.ColumnID) logical.IndexRule {
	rule := logical.IndexRule{Index: index, Keys: mapSlice(index.Keys, func(key catalog.IndexKey) logical.Expr {
		if key.Expression == nil {
			return b.read(columns[key.Column])
		}
		return b.tableExpression(key.Expression, ExprOptions{Kind: IndexKey, Table: t}, columns)
	})}
	if index.Predicate != nil {
		rule.Predicate = b.tableExpression(index.Predicate, ExprOptions{Kind: IndexPredicate, Table: t}, columns)
	}
	return rule
}

// positionalColumns makes the binder's first columns those of a table, which may be nil.
func (b *binder) positionalColumns(t *catalog.Table) []logical.ColumnID {
	if t == nil {
		return nil
	}
	return mapSlice(t.Columns, func(c catalog.Column) logical.ColumnID { return b.newColumn(c.Name, t.Name, c.Type, c.Typmod) })
}

// TableRules binds all the expressions stored with a table, which need not be in the catalog yet.
func TableRules(s *catalog.Session, env *types.Env, t *catalog.Table) (_ *logical.Rules, err error) {
	defer rescue(&err)
	b := newBinder(s, env)
	columns := b.positionalColumns(t)
	rules := &logical.Rules{Defaults: make([]logical.Expr, len(columns)), Generated: make([]logical.Expr, len(columns))}
	for i := range t.Columns {
		switch c := &t.Columns[i]; {
		case c.Dropped:
		case c.Generated != nil:
			options := ExprOptions{Kind: Generated, Table: t, Type: c.Type, Typmod: c.Typmod, Column: c.Name}
			rules.Generated[i] = b.tableExpression(c.Generated, options, columns)
		case c.Default != nil:
			rules.Defaults[i] = b.columnDefault(c)
		}
	}
	for _, check := range t.Checks {
		condition := b.tableExpression(check.Condition, ExprOptions{Kind: Check, Table: t}, columns)
		rules.Checks = append(rules.Checks, logical.Check{Name: check.Name, Condition: condition})
	}
	rules.Indexes = mapSlice(t.Indexes, func(index *catalog.Index) logical.IndexRule { return b.indexRule(index, t, columns) })
	rules.Columns = b.columns
	return rules, nil
}
