package bind

import (
	"strconv"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

func (b *binder) arms(op *ast.SetOperation) (left, right *relation) {
	arm := func(s *ast.Select, barred bool) *relation {
		if s.Locking != nil {
			b.fail(0, sqlerr.FeatureNotSupported, "%s is not allowed with UNION/INTERSECT/EXCEPT", s.Locking[0].Strength)
		}
		if barred {
			defer b.barRecursion(op.Op.String())()
		}
		return b.query(s, queryOptions{keepUntyped: true})
	}
	multiset := op.All && op.Op != ast.Union
	return arm(op.Left, multiset), arm(op.Right, multiset || op.Op == ast.Except)
}

// valueOf returns an expression for a query's output.
func (b *binder) valueOf(c column) logical.Expr {
	if c.untyped != nil {
		return c.untyped
	}
	return b.read(c.id)
}

// convertedArm collects one side of a set operation with its columns in the result's types.
type convertedArm struct {
	defs    []logical.Def
	columns []logical.ColumnID
}

func (b *binder) addToArm(arm *convertedArm, name string, value logical.Expr) {
	if ref, ok := value.(*logical.ColumnRef); ok {
		arm.columns = append(arm.columns, ref.ID)
		return
	}
	def := b.define(name, value)
	arm.defs, arm.columns = append(arm.defs, def), append(arm.columns, def.Column)
}

func (b *binder) combine(op *ast.SetOperation, left, right *relation) *relation {
	if len(left.columns) != len(right.columns) {
		b.fail(firstTarget(op.Right, 0), sqlerr.SyntaxError, "each %s query must have the same number of columns", op.Op)
	}
	var leftArm, rightArm convertedArm
	columns := make([]column, len(left.columns))
	for i, c := range left.columns {
		at := firstTarget(op.Right, i)
		pair := []logical.Expr{b.valueOf(c), b.valueOf(right.columns[i])}
		t := b.unify(pair, []ast.Expr{firstTarget(op.Left, i), at}, op.Op.String())
		if op.Op != ast.Union || !op.All {
			b.requireComparable(t, "an equality", at)
		}
		b.addToArm(&leftArm, c.name, pair[0])
		b.addToArm(&rightArm, c.name, pair[1])
		columns[i] = column{name: c.name, id: b.newColumn(c.name, "", t, b.commonTypmod(pair))}
	}
	node := &logical.SetOp{
		Op:   [...]logical.SetOperator{ast.Union: logical.Union, ast.Intersect: logical.Intersect, ast.Except: logical.Except}[op.Op],
		All:  op.All,
		Left: project(left.node, leftArm.defs), LeftColumns: leftArm.columns,
		Right: project(right.node, rightArm.defs), RightColumns: rightArm.columns,
		Columns: ids(columns),
	}
	return &relation{node: node, columns: columns, unlockable: "UNION/INTERSECT/EXCEPT"}
}

// firstTarget returns the position of a query's i-th output as written, or 0.
func firstTarget(s *ast.Select, i int) ast.Pos {
	if i < len(s.Targets) {
		return s.Targets[i].Pos
	}
	return 0
}

func (b *binder) valuesRow(row []ast.Expr) []logical.Expr {
	values := make([]logical.Expr, 0, len(row))
	for _, e := range row {
		fields, expands := b.expandStar(e)
		if !expands {
			values = append(values, b.expr(e))
		}
		for _, field := range fields {
			values = append(values, field.expr)
		}
	}
	return values
}

func (b *binder) values(rows [][]ast.Expr) *relation {
	defer b.within(inValues)()
	node := &logical.Values{Rows: mapSlice(rows, b.valuesRow)}
	width := len(node.Rows[0])
	for i, row := range node.Rows {
		if len(row) != width {
			b.fail(ast.Start(rows[i][0]), sqlerr.SyntaxError, "VALUES lists must all be the same length")
		}
	}
	if width > maxTargets {
		b.fail(0, sqlerr.TooManyColumns, "VALUES lists can have at most %d entries", maxTargets)
	}
	columns := make([]column, width)
	for i := range columns {
		name := "column" + strconv.Itoa(i+1)
		t, typmod := b.unifyColumn(node.Rows, rows, i)
		columns[i] = column{name: name, id: b.newColumn(name, "*VALUES*", t, typmod)}
	}
	node.Columns = ids(columns)
	return &relation{node: node, columns: columns}
}

func (b *binder) unifyColumn(rows [][]logical.Expr, written [][]ast.Expr, i int) (*types.Type, int32) {
	values := mapSlice(rows, func(row []logical.Expr) logical.Expr { return row[i] })
	sources := mapSlice(written, func(row []ast.Expr) ast.Expr { return row[min(i, len(row)-1)] })
	t := b.unify(values, sources, "VALUES")
	for r, row := range rows {
		row[i] = values[r]
	}
	return t, b.commonTypmod(values)
}
