package executor

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// decoder puts the wanted columns of a stored row into the registers.
type decoder struct {
	columns   *types.RowReader // nil if none is wanted
	registers []types.Value
	arena     *types.Arena
	tid       *types.Value // nil unless it is wanted
}

func (m *machine) decoder(read *plan.TableRead) decoder {
	d := decoder{registers: m.Registers, arena: &m.Frame.Env.Arena}
	if len(read.Positions) > 0 {
		slots := make([]int, len(read.Positions))
		for i, position := range read.Positions {
			slots[i] = int(read.Scan.Columns[position])
		}
		d.columns = read.Scan.Table.Codec.Reader(read.Positions, slots)
	}
	if read.WantsTID {
		d.tid = &m.Registers[read.Scan.TID]
	}
	return d
}

func (d *decoder) decode(row []byte, tid heap.TID) error {
	if d.tid != nil {
		*d.tid = types.NewTID(tid.Page(), tid.Slot())
	}
	if d.columns == nil {
		return nil
	}
	return d.columns.Read(row, d.registers, d.arena)
}

// tableReader is the part of a scan that stands on rows, decodes them and filters them.
type tableReader struct {
	m      *machine
	table  *catalog.Table
	hint   bufmgr.Hint
	cursor heap.Cursor
	decoder
	filter   eval.Test // may be nil
	standing bool      // on the row last yielded, or on a newer version of it
}

func (m *machine) initReader(r *tableReader, read *plan.TableRead, hint bufmgr.Hint) {
	r.m, r.table, r.hint, r.decoder = m, read.Scan.Table, hint, m.decoder(read)
	if len(read.Filter) > 0 {
		r.filter = m.Test(read.Filter...)
	}
	m.cursors, m.scans[read.Scan] = append(m.cursors, &r.cursor), r
}

func (r *tableReader) pageHint() bufmgr.Hint { return r.hint }

// accept reports whether the cursor's row is one to yield.
func (r *tableReader) accept() (ok bool, err error) {
	if err := r.decode(r.cursor.Row(), r.cursor.TID()); err != nil {
		return false, err
	}
	if r.filter != nil {
		if ok, err := r.filter(); !ok {
			return false, err
		}
	}
	r.standing = true
	return true, nil
}

type seqScan struct{ tableReader }

func (m *machine) seqScan(op *plan.SeqScan) operator {
	pattern := policy.Scan
	if op.Repeated {
		pattern = policy.Loop
	}
	// Even under an UPDATE most of a scan's pages are only read, so it declares no intent to write.
	s := &seqScan{}
	m.initReader(&s.tableReader, &op.TableRead, m.tags.hint(pattern, false))
	return s
}

func (s *seqScan) Open() error {
	s.standing = false
	s.cursor.Open(s.table.Heap, s.m.Txn, s.m.snapshot, s.hint)
	return nil
}

func (s *seqScan) Next() (bool, error) {
	s.standing = false
	for {
		if ok, err := s.cursor.Next(); !ok {
			return false, err
		}
		if ok, err := s.accept(); ok || err != nil {
			return ok, err
		}
	}
}

func tidOf(v types.Value) heap.TID { return txn.MakeTID(v.TID()) }
