package session

import (
	"errors"
	"fmt"
	"io"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/copyfmt"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// copyLoad is a COPY FROM under way.
type copyLoad struct {
	*Session
	table   *catalog.Table
	columns []catalog.Column // those that the data has
	reader  *copyfmt.Reader
	filter  *executor.Statement // nil without WHERE
	values  []types.Value
}

func (s *Session) copyIn(t *ast.Copy) (int64, error) {
	table, positions, err := s.copyTarget(t, txn.RowExclusive)
	if err != nil {
		return 0, err
	}
	load, err := s.planLoad(t, table, positions)
	if err != nil {
		return 0, err
	}
	loader, err := s.exec.NewLoader(table, positions)
	if err != nil {
		return 0, err
	}
	defer loader.Close()
	s.conn.CopyResponse('G', load.reader.Format == copyfmt.Binary, len(positions))
	if err := s.conn.Flush(); err != nil {
		return 0, err
	}
	for {
		wanted, err := load.next()
		if err == io.EOF {
			return loader.Finish()
		}
		if err != nil {
			return 0, err
		}
		if !wanted {
			continue
		}
		if err := loader.Add(load.values); err != nil {
			// The loader works in batches, so the row at fault may be an earlier one than the last read.
			return 0, within(err, "COPY "+table.Name)
		}
	}
}

func (s *Session) planLoad(t *ast.Copy, table *catalog.Table, positions []int) (*copyLoad, error) {
	if err := s.catalog.Check(table, catalog.Insert); err != nil {
		return nil, err
	}
	if s.modes.readOnly && !table.Temporary {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute COPY FROM in a read-only transaction")
	}
	load := &copyLoad{Session: s, table: table, values: make([]types.Value, len(positions))}
	var names []string
	for _, i := range positions {
		load.columns, names = append(load.columns, table.Columns[i]), append(names, table.Columns[i].Name)
	}
	options, err := s.copyOptions(t, names)
	if err != nil {
		return nil, err
	}
	load.reader = copyfmt.NewReader(&copyStream{session: s}, options)
	if t.Where != nil {
		err = load.planFilter(t.Where)
	}
	return load, err
}

// planFilter turns WHERE into a query that has a row if its parameters, the values read, pass.
func (l *copyLoad) planFilter(where ast.Expr) (err error) {
	row := &ast.Select{}
	var params []*types.Type
	for i, column := range l.columns {
		row.Targets = append(row.Targets, ast.Target{Expr: &ast.Param{Number: i + 1}, Alias: column.Name})
		params = append(params, column.Type)
	}
	query := &ast.Select{From: []ast.TableExpr{&ast.Derived{Query: row, Alias: ast.Alias{Name: l.table.Name}}}, Where: where}
	if l.filter, err = l.exec.Prepare(query, params); err == nil && len(l.filter.Params) > len(params) {
		return errNoParameters
	}
	return err
}

// next reads a row into values, and reports whether it passes the filter.
func (l *copyLoad) next() (bool, error) {
	if err := l.tx.Interrupted(); err != nil {
		return false, err
	}
	fields, err := l.reader.Next()
	if err != nil {
		if err == io.EOF || errors.As(err, new(fatal)) {
			return false, err
		}
		return false, within(err, l.place())
	}
	for i, field := range fields {
		if l.values[i], err = l.convert(&l.columns[i], field); err != nil {
			return false, within(err, l.place()+", column "+l.columns[i].Name)
		}
	}
	if l.filter == nil {
		return true, nil
	}
	rows, err := l.filter.Start(l.values)
	if err != nil {
		return false, err
	}
	defer rows.Close()
	row, err := rows.Next()
	return row != nil, err
}

func (l *copyLoad) place() string {
	return fmt.Sprintf("COPY %s, line %d", l.table.Name, l.reader.Line())
}

func (l *copyLoad) convert(column *catalog.Column, field []byte) (value types.Value, err error) {
	if field == nil || l.reader.Format == copyfmt.Binary {
		value, err = l.parseValue(column.Type, field, true)
	} else {
		value, err = column.Type.ParseBytes(&l.env, field)
	}
	if err != nil || column.Typmod < 0 {
		return value, err
	}
	return column.Type.ApplyTypmod(&l.env, value, column.Typmod, false)
}

// copyStream joins the CopyData messages up to CopyDone into one stream.
type copyStream struct {
	session *Session
	done    bool
}

// Read goes on while messages are at hand, since some clients send one for each row.
func (c *copyStream) Read(p []byte) (n int, err error) {
	conn := c.session.conn
	for n < len(p) && !c.done && (n == 0 || conn.Buffered() > 0) {
		got, err := conn.ReadCopyData(p[n:])
		if err != nil {
			return n, fatal{err}
		}
		if n += got; got == 0 {
			if err := c.nextMessage(); err != nil {
				return n, err
			}
		}
	}
	if c.done {
		return n, io.EOF
	}
	return n, nil
}

func (c *copyStream) nextMessage() error {
	kind, body, err := c.session.read()
	if err != nil {
		return err
	}
	switch kind {
	case wire.CopyData, wire.Flush, wire.Sync: // a client may have sent Sync before it knew of the COPY
		return nil
	case wire.CopyDone:
		c.done = true
		return nil
	case wire.CopyFail:
		reason, _ := wire.DecodeText(body)
		return sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", reason)
	}
	return fatal{sqlerr.New(sqlerr.ProtocolViolation, "unexpected message type 0x%02X during COPY from stdin", kind)}
}
