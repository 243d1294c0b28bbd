package executor

import (
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// tableFrame holds one row of a table, in the registers in which its rules expect it.
type tableFrame struct {
	*eval.Frame
	session *Session
	table   *catalog.Table
	rules   *logical.Rules
	row     []types.Value
}

func (s *Session) newTableFrame(t *catalog.Table, rules *logical.Rules) *tableFrame {
	frame := s.newFrame(max(len(rules.Columns), len(t.Columns)))
	return &tableFrame{frame, s, t, rules, frame.Registers[:len(t.Columns)]}
}

// positionsIn returns the table's columns that the expressions read.
func (f *tableFrame) positionsIn(exprs ...logical.Expr) (positions plainSet) {
	positions = make(plainSet, len(f.row))
	for _, e := range exprs {
		logical.Walk(e, func(e logical.Expr) bool {
			if ref, ok := e.(*logical.ColumnRef); ok && int(ref.ID) < len(f.row) {
				positions[ref.ID] = true
			}
			return true
		})
	}
	return positions
}

// plainSet is a set of a table's column positions.
type plainSet []bool

func (s plainSet) list() (positions []int) {
	for position, member := range s {
		if member {
			positions = append(positions, position)
		}
	}
	return positions
}

func (s plainSet) add(positions ...int) {
	for _, position := range positions {
		s[position] = true
	}
}

// reader decodes the columns into the frame's row.
func (f *tableFrame) reader(positions []int) func(stored []byte) error {
	reader := f.table.Codec.Reader(positions, positions)
	return func(stored []byte) error { return reader.Read(stored, f.row, &f.Env.Arena) }
}

// indexer makes an index's key from the frame's row.
type indexer struct {
	*catalog.Index
	frame   *tableFrame
	terms   []logical.Expr
	key     *eval.Key
	covers  eval.Test
	columns []int // those that decide the key, and whether there is one
}

func (f *tableFrame) indexers() []*indexer {
	indexers := make([]*indexer, len(f.rules.Indexes))
	for i, rule := range f.rules.Indexes {
		orders := make([]types.Order, len(rule.Keys))
		for k, key := range rule.Index.Keys {
			orders[k] = key.Order
		}
		indexers[i] = &indexer{
			Index: rule.Index, frame: f, terms: rule.Keys, key: f.OrderedKey(rule.Keys, orders), covers: f.Test(rule.Predicate),
			columns: f.positionsIn(append([]logical.Expr{rule.Predicate}, rule.Keys...)...).list(),
		}
	}
	return indexers
}

// entry returns the row's key, or nil if a partial index leaves the row out. Exclusive says that no other
// live row may have that key.
func (x *indexer) entry() (key []byte, exclusive bool, err error) {
	if ok, err := x.covers(); !ok {
		return nil, false, err
	}
	if key, err = x.key.Eval(); err != nil {
		return nil, false, err
	}
	return key, x.Unique && (x.NullsNotDistinct || !x.key.HasNull()), nil
}

// describeKey prints the key of a stored row as "(a, b)=(1, 2)".
func (x *indexer) describeKey(stored []byte) string {
	f := x.frame
	if err := f.reader(x.columns)(stored); err != nil {
		return ""
	}
	if _, err := x.key.Eval(); err != nil {
		return ""
	}
	names, values := make([]string, len(x.terms)), make([]string, len(x.terms))
	for i, term := range x.terms {
		names[i] = bind.Deparse(f.session.Catalog, f.Env, term, func(id logical.ColumnID) string { return f.rules.Columns[id].Name })
		values[i] = show(f.Env, term.Type(), x.key.Values()[i])
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(values, ", ") + ")"
}

func (x *indexer) duplicate(stored []byte) error {
	err := x.frame.violation(sqlerr.UniqueViolation, x.Name, "duplicate key value violates unique constraint %q", x.Name)
	return x.frame.reveal(err, "Key %s already exists.", x.describeKey(stored))
}
