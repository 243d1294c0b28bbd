package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// targetRows joins the target with the other tables of an UPDATE or DELETE, and filters them.
func (b *binder) targetRows(target *destination, others []ast.TableExpr, where ast.Expr) logical.Node {
	b.scope.items, target.item.offLimits = []*item{target.item}, true
	node := b.from(target.rows, others)
	target.item.offLimits = false
	return filter(node, b.condition(where, inWhere))
}

func (b *binder) delete(s *ast.Delete) *relation {
	defer b.leave(b.enter())
	b.with(s.With)
	target := b.destination(&s.Table, catalog.Delete)
	return b.returning(target, &logical.Delete{Target: target.scan, Input: b.targetRows(target, s.Using, s.Where)}, s.Returning)
}

func (b *binder) update(s *ast.Update) *relation {
	defer b.leave(b.enter())
	b.with(s.With)
	target := b.destination(&s.Table, catalog.Update)
	input := b.targetRows(target, s.From, s.Where)
	set := assigner{binder: b, target: target, canDefine: true}
	set.bind(s.Set)
	return b.returning(target, &logical.Update{Target: target.scan, Input: project(input, set.defs), Set: set.assignments}, s.Returning)
}

// assigner binds a SET list.
type assigner struct {
	*binder
	target      *destination
	assignments []logical.Assignment
	whole       []int // the positions that were assigned without subscripts
	// defs hold the rows of `(a, b) = (SELECT ...)`, if the statement has a place to compute them.
	defs      []logical.Def
	canDefine bool
}

func (a *assigner) bind(list []ast.Assignment) {
	defer a.within(inUpdate)()
	for _, s := range list {
		if name := s.Columns[0]; s.Field != "" {
			t := a.target.scan.Table.Columns[a.position(a.target, name)].Type
			a.fail(name.Pos, sqlerr.DatatypeMismatch, "cannot assign to field %q of column %q because its type %s is not a composite type", s.Field, name.Name, t)
		}
		if !s.Multiple {
			a.setFrom(s.Columns[0], s.Indexes, s.Value)
			continue
		}
		if row, ok := s.Value.(*ast.Row); ok && !slices.ContainsFunc(row.Fields, isStar) {
			a.requireWidth(s, len(row.Fields))
			for i, name := range s.Columns {
				a.setFrom(name, nil, row.Fields[i])
			}
			continue
		}
		for i, value := range a.rowValues(s) {
			a.set(s.Columns[i], nil, value, s.Value)
		}
	}
	slices.SortFunc(a.assignments, func(x, y logical.Assignment) int { return x.Position - y.Position })
}

func isStar(e ast.Expr) bool {
	ref, isRef := e.(*ast.ColumnRef)
	field, isField := e.(*ast.Field)
	return isRef && ref.Star || isField && field.Name == ""
}

func (a *assigner) requireWidth(s ast.Assignment, values int) {
	if values != len(s.Columns) {
		a.fail(ast.Start(s.Value), sqlerr.SyntaxError, "number of columns does not match number of values")
	}
}

func (a *assigner) rowValues(s ast.Assignment) []logical.Expr {
	if isRow(s.Value) {
		fields := a.operands(s.Value)
		a.requireWidth(s, len(fields))
		return mapSlice(fields, func(field operand) logical.Expr { return field() })
	}
	sub, ok := s.Value.(*ast.Subquery)
	if !ok || sub.Kind != ast.ScalarSubquery {
		a.fail(ast.Start(s.Value), sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression")
	}
	record := operand(func() logical.Expr {
		inner := a.innerQuery(sub)
		a.requireWidth(s, len(inner.columns))
		return a.scalarOver(inner, rowOf(mapSlice(inner.columns, func(c column) namedExpr { return namedExpr{c.name, a.read(c.id)} })))
	})
	if a.canDefine {
		def := a.define("row", record())
		a.defs, record = append(a.defs, def), fixed(a.read(def.Column))
	}
	values := make([]logical.Expr, len(s.Columns))
	for i := range values {
		values[i] = fieldOf(record(), i)
	}
	return values
}

func (a *assigner) setFrom(name ast.Ident, indexes []ast.Index, e ast.Expr) {
	if _, isDefault := e.(*ast.Default); !isDefault {
		a.offerAllForLifting(e)
		a.set(name, indexes, a.expr(e), e)
		return
	}
	if indexes != nil {
		a.fail(name.Pos, sqlerr.FeatureNotSupported, "cannot set an array element to DEFAULT")
	}
	a.set(name, nil, nil, e)
}

// set records an assignment. A nil value is DEFAULT.
func (a *assigner) set(name ast.Ident, indexes []ast.Index, value logical.Expr, source ast.Expr) {
	table := a.target.scan.Table
	position := a.position(a.target, name)
	c := &table.Columns[position]
	earlier := slices.IndexFunc(a.assignments, func(s logical.Assignment) bool { return s.Position == position })
	switch {
	case earlier >= 0 && (indexes == nil || slices.Contains(a.whole, position)):
		a.fail(0, sqlerr.SyntaxError, "multiple assignments to same column %q", c.Name)
	case value == nil:
		value = a.columnDefault(c)
	case c.Generated != nil || c.Identity == catalog.IdentityAlways:
		a.fail(0, sqlerr.GeneratedAlways, "column %q can only be updated to DEFAULT", c.Name)
	}
	switch {
	case indexes == nil:
		a.whole = append(a.whole, position)
	case earlier >= 0:
		value = a.storeInArray(a.assignments[earlier].Value, indexes, value, name)
		a.assignments = slices.Delete(a.assignments, earlier, earlier+1)
	default:
		value = a.storeInArray(a.read(a.target.scan.Columns[position]), indexes, value, name)
	}
	a.assignments = append(a.assignments, logical.Assignment{Position: position, Value: a.assign(value, c, source)})
}
