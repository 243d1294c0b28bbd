package bind

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// The positions of the system columns, one below their attribute numbers like any other.
const (
	ctidPosition     = -2
	tableOIDPosition = -7
)

func (b *binder) columnRef(e *ast.ColumnRef) logical.Expr {
	if b.scope.clause == kinds[Default].clause {
		b.fail(e.Pos, sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression")
	}
	if e.Star {
		it, owner := b.qualifier(e.Names, e.Pos)
		return b.wholeRow(e, it, owner)
	}
	last := len(e.Names) - 1
	name := e.Names[last]
	if last > 0 {
		it, owner := b.qualifier(e.Names[:last], e.Pos)
		c := b.columnOf(it, name, e.Pos)
		if c == nil {
			b.undefinedColumn(e.Pos, name, it.alias+"."+name)
		}
		b.noteColumn(e, c)
		return b.use(c, owner, e.Pos)
	}
	for q := b.scope; q != nil; q = q.parent {
		if c := b.columnIn(q, name, e.Pos); c != nil {
			b.noteColumn(e, c)
			return b.use(c, q, e.Pos)
		}
	}
	it, owner := b.findItem("", name, e.Pos)
	if it == nil {
		b.undefinedColumn(e.Pos, name, `"`+name+`"`)
	}
	return b.wholeRow(e, it, owner)
}

func (b *binder) undefinedColumn(at ast.Pos, name, written string) {
	switch name {
	case "xmin", "xmax", "cmin", "cmax":
		b.raise(at, sqlerr.Unsupported("system column %s", name))
	}
	b.fail(at, sqlerr.UndefinedColumn, "column %s does not exist", written)
}

// columnIn looks an unqualified name up in one query level.
func (b *binder) columnIn(q *scope, name string, at ast.Pos) *column {
	var found *column
	for _, it := range q.items {
		if it.columnsHidden {
			continue
		}
		if c := b.columnOf(it, name, at); c != nil {
			if found != nil {
				b.fail(at, sqlerr.AmbiguousColumn, "column reference %q is ambiguous", name)
			}
			found = c
			b.checkReachable(it, at)
		}
	}
	return found
}

func (b *binder) columnOf(it *item, name string, at ast.Pos) *column {
	var found *column
	for i := range it.columns {
		if it.columns[i].name == name {
			if found != nil {
				b.fail(at, sqlerr.AmbiguousColumn, "column reference %q is ambiguous", name)
			}
			found = &it.columns[i]
		}
	}
	if found != nil || it.relation == nil {
		return found
	}
	_, isView := it.relation.(*catalog.View)
	system := func(id logical.ColumnID, position int) *column {
		return &column{name: name, id: id, item: it, position: position, origin: origin{it.relation.Head().OID, int16(position + 1)}}
	}
	switch {
	case name == "ctid" && it.scan != nil:
		return system(it.scan.TID, ctidPosition)
	case name == "tableoid" && !isView:
		return system(logical.NoColumn, tableOIDPosition)
	}
	return nil
}

func (b *binder) checkReachable(it *item, at ast.Pos) {
	if it.offLimits {
		b.fail(at, sqlerr.InvalidColumnReference, "invalid reference to FROM-clause entry for table %q", it.alias)
	}
}

// use returns the value of a column that belongs to the query owner.
func (b *binder) use(c *column, owner *scope, at ast.Pos) logical.Expr {
	it := c.item
	if it.needsSelect {
		b.authorize(it.relation, catalog.Select)
		it.needsSelect = false
	}
	b.noteRead(c)
	if c.position == tableOIDPosition {
		return b.unlessPadded(it, owner, at, constant(types.OID, types.NewInt(int64(c.origin.table))))
	}
	ref := b.read(c.id)
	b.references = append(b.references, reference{
		ref: ref, column: c, owner: owner, at: at,
		fromSubquery: owner != b.scope, beforeGrouping: owner.clause.allows&aggregates == 0,
	})
	return ref
}

// qualifier resolves the names before a column's name or a star.
func (b *binder) qualifier(names []string, at ast.Pos) (*item, *scope) {
	name, ok := ast.NewName(at, names)
	if !ok {
		b.fail(at, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(names, "."))
	}
	b.checkDatabase(name)
	it, owner := b.findItem(name.Schema, name.Name, at)
	if it == nil {
		b.raise(at, b.missingItem(name.Name))
	}
	return it, owner
}

func (b *binder) missingItem(name string) error {
	for _, it := range b.scope.items {
		if it.aliased && it.relation != nil && it.relation.Head().Name == name {
			return sqlerr.New(sqlerr.UndefinedTable, "invalid reference to FROM-clause entry for table %q", name).
				WithHint("Perhaps you meant to reference the table alias %q.", it.alias)
		}
	}
	return sqlerr.New(sqlerr.UndefinedTable, "missing FROM-clause entry for table %q", name)
}

func (b *binder) checkDatabase(name ast.Name) {
	if name.Database != "" && name.Database != b.session.Database().Name {
		b.fail(name.Pos, sqlerr.FeatureNotSupported, "cross-database references are not implemented: %s", name)
	}
}

func (b *binder) findItem(schema, name string, at ast.Pos) (*item, *scope) {
	for q := b.scope; q != nil; q = q.parent {
		var found *item
		for _, it := range q.items {
			if it.alias != name || schema != "" && (it.aliased || it.relation == nil || b.session.SchemaName(it.relation) != schema) {
				continue
			}
			if found != nil {
				b.fail(at, sqlerr.AmbiguousAlias, "table reference %q is ambiguous", name)
			}
			found = it
		}
		if found != nil {
			b.checkReachable(found, at)
			return found, q
		}
	}
	return nil, nil
}

func (b *binder) wholeRow(e *ast.ColumnRef, it *item, owner *scope) logical.Expr {
	if it.scalar {
		b.noteColumn(e, &it.columns[0])
		return b.use(&it.columns[0], owner, e.Pos)
	}
	b.noteWholeRow(e, it)
	fields := make([]namedExpr, len(it.columns))
	for i := range it.columns {
		c := &it.columns[i]
		fields[i] = namedExpr{c.name, b.use(c, owner, e.Pos)}
		// Aliases do not change a relation's row type.
		if it.relation != nil && it.relation.Attributes()[c.position].Name != c.name {
			fields[i].name = it.relation.Attributes()[c.position].Name
			if b.aliasedRows == nil {
				b.aliasedRows = map[ast.Expr]*item{}
			}
			b.aliasedRows[e] = it
		}
	}
	return b.unlessPadded(it, owner, e.Pos, rowOf(fields))
}

// unlessPadded makes a value that stands for a whole row NULL where an outer join found no row.
func (b *binder) unlessPadded(it *item, owner *scope, at ast.Pos, value logical.Expr) logical.Expr {
	if it.padded == nil {
		return value
	}
	present := &column{name: "*", item: it, position: ctidPosition}
	switch {
	case it.scan != nil:
		present.id = it.scan.TID
	case it.marker != nil:
		present.id = *it.marker
	default:
		def := b.define("present", constant(types.Bool, types.NewBool(true)))
		*it.padded = project(*it.padded, []logical.Def{def})
		it.marker, present.id = &def.Column, def.Column
	}
	condition := &logical.Is{Arg: b.use(present, owner, at), Negated: true}
	return &logical.Case{Typed: typed(value.Type()), Subject: logical.NoColumn, Whens: []logical.When{{Condition: condition, Result: value}}}
}

// namedExpr is a field of a row, or what a star stands for.
type namedExpr struct {
	name string
	expr logical.Expr
}

// expandStar returns what `*`, `t.*` or `(x).*` stands for, and false for any other expression.
func (b *binder) expandStar(e ast.Expr) (fields []namedExpr, ok bool) {
	if field, isField := e.(*ast.Field); isField && field.Name == "" {
		return b.allFields(field), true
	}
	star, isRef := e.(*ast.ColumnRef)
	if !isRef || !star.Star {
		return nil, false
	}
	var columns []*column
	add := func(it *item, owner *scope) {
		for i := range it.columns {
			c := &it.columns[i]
			columns = append(columns, c)
			fields = append(fields, namedExpr{c.name, b.use(c, owner, star.Pos)})
		}
	}
	switch {
	case len(star.Names) > 0:
		add(b.qualifier(star.Names, star.Pos))
	case len(b.scope.items) == 0:
		b.fail(star.Pos, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid")
	default:
		for _, it := range b.scope.items {
			if !it.columnsHidden {
				add(it, b.scope)
			}
		}
	}
	b.noteStar(star, columns)
	return fields, true
}

// outputName names an output that has no alias. A weak name gives way to that of an enclosing cast or CASE.
func (b *binder) outputName(e ast.Expr) (name string, strong bool) {
	switch e := e.(type) {
	case *ast.ColumnRef:
		return e.Names[len(e.Names)-1], true
	case *ast.Field:
		return e.Name, true
	case *ast.Call:
		return e.Name.Name, true
	case *ast.Conditional:
		return e.Name, true
	case *ast.SessionValue:
		return e.Name, true
	case *ast.Grouping:
		return "grouping", true
	case *ast.Array:
		return "array", true
	case *ast.Row:
		return "row", true
	case *ast.Subscript:
		return b.outputName(e.Arg)
	case *ast.Collate:
		return b.outputName(e.Arg)
	case *ast.Cast:
		return b.outputNameOr(e.Arg, e.Type.Name.Name)
	case *ast.Case:
		return b.outputNameOr(e.Else, "case")
	case *ast.Subquery:
		switch e.Kind {
		case ast.ExistsSubquery:
			return "exists", true
		case ast.ArraySubquery:
			return "array", true
		case ast.ScalarSubquery:
			return b.subqueryNames[e], true
		}
	}
	return "?column?", false
}

func (b *binder) outputNameOr(e ast.Expr, fallback string) (name string, strong bool) {
	if name, strong = b.outputName(e); strong {
		return name, true
	}
	return fallback, false
}
