package executor

import (
	"github.com/ebresdb/ebresdb/executor/spill"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Spool is a list of rows of one width: the first in memory, and those past work_mem on disk.
type Spool struct {
	session *Session
	values  []types.Value
	kept    int64 // rows in values
	size    int
	rest    spill.List
	packed  []byte
}

// NewSpool returns an empty spool.
func (s *Session) NewSpool() *Spool { return &Spool{session: s} }

// Len returns the number of rows.
func (p *Spool) Len() int64 { return p.kept + p.rest.Len() }

// Append copies a row to the end.
func (p *Spool) Append(row []types.Value) error {
	if p.rest.Len() > 0 || p.size > p.session.WorkMem {
		p.rest.Budget = p.session.sortBudget()
		p.packed = packValues(p.packed[:0], row)
		return p.rest.Append(p.packed)
	}
	for _, v := range row {
		if p.size > looseBytes {
			v = v.Clone()
		}
		p.values = append(p.values, v)
		p.size += v.Size()
	}
	p.kept++
	return nil
}

// looseBytes is how much a container holds before it starts to clone values. One that is not cloned
// keeps its whole chunk of the arena alive, which only matters when there are many.
const looseBytes = 8 << 10

// Get copies out the row at a position below Len.
func (p *Spool) Get(position int64, into []types.Value) error {
	if position < p.kept {
		copy(into, p.values[position*int64(len(into)):])
		return nil
	}
	packed, err := p.rest.Get(position - p.kept)
	if err == nil {
		_, err = unpackValues(into, packed, &p.session.Env.Arena)
	}
	return err
}

// Close empties the spool, which may then be used again.
func (p *Spool) Close() {
	if clear(p.values); p.size > looseBytes {
		p.values = nil
	}
	p.values, p.kept, p.size = p.values[:0], 0, 0
	p.rest.Close()
}
