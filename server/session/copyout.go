package session

import (
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/copyfmt"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

func (s *Session) copy(t *ast.Copy) (int64, error) {
	if t.From {
		return s.copyIn(t)
	}
	return s.copyOut(t)
}

func (s *Session) copyOptions(t *ast.Copy, columns []string) (*copyfmt.Options, error) {
	list := make([]copyfmt.Option, len(t.Options))
	for i, option := range t.Options {
		list[i] = copyfmt.Option(option)
	}
	return copyfmt.ParseOptions(list, columns, t.From, s.options.encoding)
}

// copyTarget locks a COPY's table, and returns the positions of its columns.
func (s *Session) copyTarget(t *ast.Copy, mode txn.LockMode) (*catalog.Table, []int, error) {
	relation, err := s.catalog.OpenRelation(t.Table.Schema, t.Table.Name, mode)
	if err != nil {
		return nil, nil, err
	}
	table, ok := relation.(*catalog.Table)
	if !ok {
		return nil, nil, sqlerr.New(sqlerr.WrongObjectType, "cannot copy %q, which is not a table", t.Table.Name).
			WithHint("Try the COPY (SELECT ...) TO variant.")
	}
	var positions []int
	for i, column := range table.Columns {
		if t.Columns == nil && !column.Dropped && column.Generated == nil {
			positions = append(positions, i)
		}
	}
	named := map[int]bool{}
	for _, name := range t.Columns {
		i, ok := table.Column(name)
		switch {
		case !ok:
			return nil, nil, sqlerr.New(sqlerr.UndefinedColumn, "column %q of relation %q does not exist", name, table.Name)
		case named[i]:
			return nil, nil, sqlerr.New(sqlerr.DuplicateColumn, "column %q specified more than once", name)
		case table.Columns[i].Generated != nil:
			return nil, nil, sqlerr.New(sqlerr.InvalidColumnReference, "column %q is a generated column", name)
		}
		named[i], positions = true, append(positions, i)
	}
	return table, positions, nil
}

func (s *Session) copyQuery(t *ast.Copy) (*prepared, error) {
	query := t.Query
	if query == nil {
		table, positions, err := s.copyTarget(t, txn.AccessShare)
		if err != nil {
			return nil, err
		}
		all := &ast.Select{From: []ast.TableExpr{&ast.Table{Name: t.Table}}}
		for _, i := range positions {
			all.Targets = append(all.Targets, ast.Target{Expr: &ast.ColumnRef{Names: []string{table.Columns[i].Name}}})
		}
		query = all
	}
	p, err := s.prepare(s.source, query, nil)
	switch {
	case err != nil:
		return nil, err
	case len(p.params) > 0:
		return nil, errNoParameters
	case p.result == nil:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "COPY query must be a SELECT or have a RETURNING clause")
	}
	return p, nil
}

func (s *Session) copyOut(t *ast.Copy) (int64, error) {
	p, err := s.copyQuery(t)
	if err != nil {
		return 0, err
	}
	names := make([]string, len(p.result.fields))
	for i, field := range p.result.fields {
		names[i] = field.Name
	}
	options, err := s.copyOptions(t, names)
	if err != nil {
		return 0, err
	}
	rows, err := p.plan.Start(nil)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	w := copyWriter{Session: s, format: options, rows: rows, types: p.result.types, fields: make([][]byte, len(names)), values: make([]byte, 0, 256)}
	s.conn.CopyResponse('H', options.Format == copyfmt.Binary, len(names))
	if err := w.emit(options.AppendHeader); err != nil {
		return 0, err
	}
	for count := int64(0); ; count++ {
		row, err := rows.Next()
		if err != nil {
			return 0, err
		}
		if row == nil {
			return count, w.finish()
		}
		if err := w.write(row); err != nil {
			return 0, err
		}
	}
}

// copyWriter sends one CopyData for each row, as clients expect.
type copyWriter struct {
	*Session
	format *copyfmt.Options
	rows   *executor.Rows
	types  []*types.Type
	fields [][]byte
	values []byte // what fields point into; never nil, since that would read as NULL
}

func (w *copyWriter) write(row []types.Value) (err error) {
	isBinary := w.format.Format == copyfmt.Binary
	w.values = w.values[:0]
	for i, t := range w.types {
		if w.fields[i] = nil; row[i].IsNull() {
			continue
		}
		start := len(w.values)
		w.values = w.appendValue(w.values, t, row[i], isBinary)
		if isBinary && w.options.encoding.Converts() {
			if w.values, err = w.encodeValue(w.values, start, t, true); err != nil {
				return err
			}
		}
		w.fields[i] = w.values[start:]
	}
	return w.emit(func(dst []byte) ([]byte, error) { return w.format.AppendRow(dst, w.fields) })
}

func (w *copyWriter) finish() error {
	err := w.emit(func(dst []byte) ([]byte, error) { return w.format.AppendTrailer(dst), nil })
	w.conn.Signal(wire.CopyOutDone)
	return err
}

// emit sends what build appends, if anything.
func (w *copyWriter) emit(build func([]byte) ([]byte, error)) error {
	w.conn.Begin(wire.CopyData)
	out, err := build(w.conn.Out)
	if err != nil || len(out) == len(w.conn.Out) {
		w.conn.Abandon()
		return err
	}
	w.conn.Out = out
	w.conn.End()
	return w.flushIfFull(w.rows)
}
