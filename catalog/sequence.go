package catalog

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Sequence hands out numbers. Its position is not in the descriptor but on the one page of its file, where
// each step is logged like any change to a page and is never rolled back. So a crash leaves no gap.
type Sequence struct {
	Header
	Type    *types.Type `json:"-"`
	TypeOID uint32      // set by Put

	Start, Increment, Min, Max int64
	Cache                      int64 // only reported: every session draws straight from the page
	Cycle                      bool

	OwnedBy  ColumnAddress // the column that it is dropped with, if Table is not 0
	Identity bool          `json:",omitempty"` // that column is an identity column
	File     uint32

	counter *bufmgr.File
}

// ColumnAddress is a column of a table.
type ColumnAddress struct {
	Table  uint32
	Column int
}

// Position is where a sequence stands. Unless Called, the next value is Last itself.
type Position struct {
	Last   int64
	Called bool
}

// The page holds a Position: Last in eight little-endian bytes, and Called in one.
const (
	positionOffset = bufmgr.HeaderSize
	positionSize   = 9
)

var sequenceColumns = declareColumns("last_value int8, log_cnt int8, is_called bool")

// Kind returns "sequence".
func (*Sequence) Kind() string { return "sequence" }

// Attributes returns the columns that a SELECT from the sequence has.
func (*Sequence) Attributes() []Column { return sequenceColumns }

// AsVirtual returns the sequence as a relation of one row.
func (q *Sequence) AsVirtual() *Virtual {
	return &Virtual{Header: q.Header, Columns: sequenceColumns, Rows: func(s *Session, _ *types.Env) ([][]types.Value, error) {
		at, err := s.SequencePosition(q)
		return [][]types.Value{{types.NewInt(at.Last), types.NewInt(0), types.NewBool(at.Called)}}, err
	}}
}

// OwnedSequences returns the sequences that columns of the table own.
func (s *Session) OwnedSequences(table uint32) []*Sequence {
	var owned []*Sequence
	for _, o := range s.Dependents(table) {
		if q, ok := o.(*Sequence); ok {
			owned = append(owned, q)
		}
	}
	return owned
}

// OwnedSequence returns the sequence of a serial or identity column, or nil.
func (s *Session) OwnedSequence(column ColumnAddress) *Sequence {
	var found *Sequence
	for _, q := range s.OwnedSequences(column.Table) {
		if q.OwnedBy == column && (found == nil || q.Identity) {
			found = q
		}
	}
	return found
}

// NewCounter puts q, which has not been Put yet, at a position. It does so in a new file, so that a
// rollback goes back to the old position.
func (s *Session) NewCounter(q *Sequence, at Position) error {
	file, err := s.newFile()
	if err != nil {
		return err
	}
	q.File, q.counter = file.ID(), file
	page, err := s.tx.Buffers.Extend(file, bufmgr.Hint{Write: true})
	if err != nil {
		return err
	}
	defer s.tx.Buffers.Release(page)
	return s.writePosition(page, at)
}

func readPosition(page *bufmgr.Buffer) Position {
	stored := page.Page()[positionOffset:]
	return Position{int64(binary.LittleEndian.Uint64(stored)), stored[8] != 0}
}

func (s *Session) writePosition(page *bufmgr.Buffer, at Position) error {
	edit := s.tx.Buffers.Change()
	stored := edit.Edit(page, positionOffset, positionSize)
	binary.LittleEndian.PutUint64(stored, uint64(at.Last))
	if stored[8] = 0; at.Called {
		stored[8] = 1
	}
	return edit.Commit()
}

// SequencePosition locks q against DROP and returns where it stands.
func (s *Session) SequencePosition(q *Sequence) (Position, error) {
	q, err := Latest(s, q, txn.RowShare)
	if err != nil {
		return Position{}, err
	}
	page, err := s.tx.Buffers.Pin(q.counter, 0, bufmgr.Hint{})
	if err != nil {
		return Position{}, err
	}
	s.tx.Buffers.Latch(page, bufmgr.Shared)
	defer s.tx.Buffers.Release(page)
	return readPosition(page), nil
}

// openSequence locks a sequence on which the user must have one of the privileges.
func (s *Session) openSequence(oid uint32, anyOf Privilege) (*Sequence, error) {
	if err := s.Lock(oid, txn.RowExclusive); err != nil {
		return nil, err
	}
	o := s.Object(oid)
	q, ok := o.(*Sequence)
	switch {
	case o == nil || !s.Reaches(o):
		return nil, sqlerr.New(sqlerr.UndefinedTable, "could not open relation with OID %d", oid)
	case !ok:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, o.Head().Name)
	case s.IsForeign(q):
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot access temporary tables of other sessions")
	}
	if held, _ := s.Privileges(s.currentRole, q); held&anyOf != 0 {
		return q, nil
	}
	// Whoever may write the table may fill its identity column.
	if q.Identity && anyOf == Usage|Update {
		if held, _ := s.Privileges(s.currentRole, s.Table(q.OwnedBy.Table)); held&(Insert|Update) != 0 {
			return q, nil
		}
	}
	return nil, PermissionDenied(q)
}

// move replaces q's position by what step makes of it.
func (s *Session) move(q *Sequence, function string, step func(Position) (Position, error)) (int64, error) {
	if !q.Temporary {
		if s.tx.ReadOnly {
			return 0, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s() in a read-only transaction", function)
		}
		// With an id, the transaction's commit waits for the log, and so for this step.
		if _, err := s.tx.AssignXID(); err != nil {
			return 0, err
		}
	}
	page, err := s.tx.Buffers.Pin(q.counter, 0, bufmgr.Hint{Write: true})
	if err != nil {
		return 0, err
	}
	s.tx.Buffers.Latch(page, bufmgr.Exclusive)
	defer s.tx.Buffers.Release(page)
	at, err := step(readPosition(page))
	if err == nil {
		err = s.writePosition(page, at)
	}
	if err == nil && at.Called {
		if s.drawn == nil {
			s.drawn = map[uint32]int64{}
		}
		s.drawn[q.OID] = at.Last
	}
	return at.Last, err
}

// NextValue is nextval.
func (s *Session) NextValue(oid uint32) (int64, error) {
	q, err := s.openSequence(oid, Usage|Update)
	if err != nil {
		return 0, err
	}
	value, err := s.move(q, "nextval", q.next)
	if err == nil {
		s.lastSequence = oid
	}
	return value, err
}

func (q *Sequence) next(at Position) (Position, error) {
	if !at.Called {
		return Position{at.Last, true}, nil
	}
	// The distances are unsigned, since they may not fit in an int64.
	room, stride, edge, limit, wrapped := uint64(q.Max-at.Last), uint64(q.Increment), "maximum", q.Max, q.Min
	if q.Increment < 0 {
		room, stride, edge, limit, wrapped = uint64(at.Last-q.Min), uint64(-q.Increment), "minimum", q.Min, q.Max
	}
	switch {
	case stride <= room:
		return Position{at.Last + q.Increment, true}, nil
	case q.Cycle:
		return Position{wrapped, true}, nil
	}
	return at, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded, `nextval: reached %s value of sequence "%s" (%d)`, edge, q.Name, limit)
}

// SetValue is setval.
func (s *Session) SetValue(oid uint32, to Position) error {
	q, err := s.openSequence(oid, Update)
	if err != nil {
		return err
	}
	if to.Last < q.Min || to.Last > q.Max {
		return sqlerr.New(sqlerr.NumericValueOutOfRange, `setval: value %d is out of bounds for sequence "%s" (%d..%d)`, to.Last, q.Name, q.Min, q.Max)
	}
	_, err = s.move(q, "setval", func(Position) (Position, error) { return to, nil })
	return err
}

// CurrentValue is currval.
func (s *Session) CurrentValue(oid uint32) (int64, error) {
	q, err := s.openSequence(oid, Usage|Select)
	if err != nil {
		return 0, err
	}
	value, ok := s.drawn[oid]
	if !ok {
		return 0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, q.Name)
	}
	return value, nil
}

// LastValue is lastval.
func (s *Session) LastValue() (int64, error) {
	if s.Object(s.lastSequence) == nil {
		return 0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return s.CurrentValue(s.lastSequence)
}

// ForgetSequences is DISCARD SEQUENCES.
func (s *Session) ForgetSequences() { s.drawn, s.lastSequence = nil, 0 }
