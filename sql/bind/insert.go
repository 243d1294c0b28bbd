package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// inserter binds the rows of an INSERT.
type inserter struct {
	*binder
	stmt      *ast.Insert
	target    *destination
	node      *logical.Insert
	positions []int          // of the columns that the rows give values for
	defaults  []logical.Expr // by position, once bound
}

func (b *binder) insert(s *ast.Insert) *relation {
	q := b.enter()
	defer b.leave(q)
	b.with(s.With)
	target := b.destination(&s.Table, catalog.Insert)
	table := target.scan.Table
	node := &logical.Insert{Table: table, Values: make([]logical.Expr, len(table.Columns)), Row: target.scan.Columns, TID: target.scan.TID}
	in := &inserter{binder: b, stmt: s, target: target, node: node, defaults: make([]logical.Expr, len(table.Columns))}
	in.resolveColumns(s.Columns)
	switch source := s.Source; {
	case source == nil:
		node.Input = oneRow()
	case !isPlainValues(source):
		in.fromQuery(source)
	case len(source.Values) == 1:
		in.fromRow(source.Values[0])
	default:
		in.fromRows(source.Values)
	}
	for position, value := range node.Values {
		if c := &table.Columns[position]; value == nil && c.Default != nil && !c.Dropped {
			node.Values[position] = in.defaultAt(position)
		}
	}
	q.items = []*item{target.item}
	if s.OnConflict != nil {
		node.OnConflict = b.onConflict(s.OnConflict, target)
	}
	return b.returning(target, node, s.Returning)
}

// isPlainValues reports whether each value can take its type from its own column.
func isPlainValues(s *ast.Select) bool {
	return s.Values != nil && s.With == nil && s.OrderBy == nil && s.Limit == nil && s.Offset == nil && s.Locking == nil
}

func (in *inserter) resolveColumns(names []ast.Ident) {
	for _, name := range names {
		position := in.position(in.target, name)
		if slices.Contains(in.positions, position) {
			in.fail(name.Pos, sqlerr.DuplicateColumn, "column %q specified more than once", name.Name)
		}
		in.positions = append(in.positions, position)
	}
}

// setWidth takes the number of values in a row, and the position of the first one too many.
// Without a list of columns, the values are for the destination's first ones.
func (in *inserter) setWidth(width int, extra func(int) ast.Pos) {
	if all := in.target.item.columns; in.stmt.Columns == nil {
		in.resolveColumns(mapSlice(all[:min(width, len(all))], func(c column) ast.Ident { return ast.Ident{Name: c.name} }))
	}
	switch wanted := len(in.positions); {
	case width > wanted:
		in.fail(extra(wanted), sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	case width < wanted:
		in.fail(in.stmt.Columns[width].Pos, sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
}

func (in *inserter) defaultAt(position int) logical.Expr {
	if in.defaults[position] == nil {
		in.defaults[position] = in.columnDefault(&in.node.Table.Columns[position])
	}
	return in.defaults[position]
}

// stored returns what a column gets when a row gives it a value.
func (in *inserter) stored(position int, value logical.Expr, source ast.Expr) logical.Expr {
	if value == nil {
		return in.defaultAt(position)
	}
	c := &in.node.Table.Columns[position]
	converted := in.assign(value, c, source)
	switch {
	case c.Identity != catalog.NoIdentity && in.stmt.Overriding == ast.OverridingUser:
		return in.defaultAt(position)
	case c.Generated != nil:
		in.raise(0, sqlerr.New(sqlerr.GeneratedAlways, "cannot insert a non-DEFAULT value into column %q", c.Name).
			WithDetail("Column %q is a generated column.", c.Name))
	case c.Identity == catalog.IdentityAlways && in.stmt.Overriding != ast.OverridingSystem:
		in.raise(0, sqlerr.New(sqlerr.GeneratedAlways, "cannot insert a non-DEFAULT value into column %q", c.Name).
			WithDetail("Column %q is an identity column defined as GENERATED ALWAYS.", c.Name).
			WithHint("Use OVERRIDING SYSTEM VALUE to override."))
	}
	return converted
}

// given returns nil for DEFAULT.
func (in *inserter) given(e ast.Expr) logical.Expr {
	if _, isDefault := e.(*ast.Default); isDefault {
		return nil
	}
	return in.expr(e)
}

var inSingleRow = clause{"VALUES", subqueries | setFunctions | liftedLiterals}

func (in *inserter) fromRow(row []ast.Expr) {
	defer in.within(inSingleRow)()
	in.setWidth(len(row), func(i int) ast.Pos { return ast.Start(row[i]) })
	in.offerAllForLifting(row...)
	// All are bound before any is converted, so that a parameter used for two types is caught.
	values := mapSlice(row, in.given)
	for i, e := range row {
		in.node.Values[in.positions[i]] = in.stored(in.positions[i], values[i], e)
	}
	in.node.Input = joinSetCalls(oneRow(), in.scope.setCalls)
}

func (in *inserter) fromRows(rows [][]ast.Expr) {
	defer in.within(inValues)()
	width := len(rows[0])
	in.setWidth(width, func(i int) ast.Pos { return ast.Start(rows[0][i]) })
	values := &logical.Values{Rows: make([][]logical.Expr, len(rows))}
	cells, constants := make([]logical.Expr, len(rows)*width), make([]logical.Const, len(rows)*width)
	for r, row := range rows {
		if len(row) != width {
			in.fail(ast.Start(row[0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
		for i, e := range row {
			cell := r*width + i
			if in.convertLiteral(&constants[cell], e, in.positions[i]) {
				cells[cell] = &constants[cell]
			} else {
				cells[cell] = in.stored(in.positions[i], in.given(e), e)
			}
		}
		values.Rows[r] = cells[r*width : (r+1)*width : (r+1)*width]
	}
	for _, position := range in.positions {
		c := &in.node.Table.Columns[position]
		id := in.newColumn(c.Name, "*VALUES*", c.Type, c.Typmod)
		values.Columns, in.node.Values[position] = append(values.Columns, id), in.read(id)
	}
	in.node.Input = values
}

// convertLiteral is the short way for the cells of a bulk load. It reports false for whatever
// is not a literal that converts without error, which is then left to the general way.
func (in *inserter) convertLiteral(cell *logical.Const, e ast.Expr, position int) bool {
	c := &in.node.Table.Columns[position]
	literal, ok := e.(*ast.Literal)
	if !ok || c.Generated != nil || c.Identity != catalog.NoIdentity {
		return false
	}
	t, value, err := literalValue(in.env, literal)
	switch {
	case err != nil || value.IsNull() || t == c.Type:
	case t == types.Unknown:
		value, err = c.Type.Parse(in.env, literal.Text)
		in.lifter.sawConstant(c.Type)
	case t == types.Int4 && (c.Type == types.Int2 || c.Type == types.Int8 || c.Type == types.Numeric):
		value, err = c.Type.Parse(in.env, literal.Text)
	default:
		return false
	}
	if err == nil {
		value, err = c.Type.ApplyTypmod(in.env, value, c.Typmod, false)
	}
	cell.Of, cell.Value = c.Type, value
	return err == nil
}

func (in *inserter) fromQuery(s *ast.Select) {
	source := in.query(s, queryOptions{keepUntyped: true})
	in.setWidth(len(source.columns), func(i int) ast.Pos { return firstTarget(s, i) })
	for i, c := range source.columns {
		in.node.Values[in.positions[i]] = in.stored(in.positions[i], in.valueOf(c), firstTarget(s, i))
	}
	in.node.Input = source.node
}
