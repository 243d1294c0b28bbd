package executor

import (
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// slots moves the values of some columns between the registers and storage.
type slots struct {
	registers []types.Value
	columns   []logical.ColumnID
	arena     *types.Arena
	bytes     []byte
	values    []types.Value
}

func (m *machine) slots(columns []logical.ColumnID) *slots {
	return &slots{registers: m.Registers, columns: columns, arena: &m.Frame.Env.Arena, values: make([]types.Value, len(columns))}
}

// get returns the values, in a slice that is reused.
func (s *slots) get() []types.Value {
	for i, column := range s.columns {
		s.values[i] = s.registers[column]
	}
	return s.values
}

func (s *slots) set(values []types.Value) {
	for i, column := range s.columns {
		if column != logical.NoColumn {
			s.registers[column] = values[i]
		}
	}
}

func (s *slots) setNull() {
	for _, column := range s.columns {
		s.registers[column] = types.Null
	}
}

// pack returns the values encoded after prefix, in bytes that are reused.
func (s *slots) pack(prefix ...byte) []byte {
	s.bytes = append(s.bytes[:0], prefix...)
	for _, column := range s.columns {
		s.bytes = types.AppendValue(s.bytes, s.registers[column])
	}
	return s.bytes
}

func (s *slots) unpack(packed []byte) (err error) {
	for _, column := range s.columns {
		if s.registers[column], packed, err = types.ReadValue(packed, s.arena); err != nil {
			return err
		}
	}
	return nil
}

// load sets the columns to a row of a spool.
func (s *slots) load(spool *Spool, position int64) error {
	err := spool.Get(position, s.values)
	s.set(s.values)
	return err
}

func (m *machine) columnKey(columns []logical.ColumnID) *eval.Key {
	refs := make([]logical.Expr, len(columns))
	for i, column := range columns {
		refs[i] = &logical.ColumnRef{ID: column}
	}
	return m.Key(refs)
}

func packValues(dst []byte, values []types.Value) []byte {
	for _, v := range values {
		dst = types.AppendValue(dst, v)
	}
	return dst
}

func unpackValues(into []types.Value, packed []byte, arena *types.Arena) (rest []byte, err error) {
	for i := range into {
		if into[i], packed, err = types.ReadValue(packed, arena); err != nil {
			return nil, err
		}
	}
	return packed, nil
}
