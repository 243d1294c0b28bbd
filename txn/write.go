package txn

import (
	"math"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Stamp is what a write leaves on a row version.
type Stamp struct {
	XID     XID
	Command Command
}

// Write prepares for writing to a heap file. It returns the stamp to use, and the
// tally in which to count the rows; that is valid until the next call.
func (t *Txn) Write(file uint32, counts *RowCounts) (Stamp, *Tally, error) {
	if t.commands.current == math.MaxUint32 {
		return Stamp{}, nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "cannot have more than 2^32-2 commands in a transaction")
	}
	since := t.innermost()
	for len(t.xids) <= since.xids {
		if err := t.addXID(); err != nil {
			return Stamp{}, nil, err
		}
	}
	t.dependent, t.commands.used = true, true
	stamp := Stamp{t.xids[len(t.xids)-1], t.commands.current}
	for i := len(t.written) - 1; i >= since.written; i-- {
		if t.written[i].file == file {
			return stamp, &t.written[i], nil
		}
	}
	t.written = append(t.written, Tally{file: file, counts: counts})
	return stamp, &t.written[len(t.written)-1], nil
}

// RowCounts are a table's counters, which each transaction adds to as it ends.
type RowCounts struct {
	Live, Dead                             atomic.Int64
	Inserted, Updated, HotUpdated, Deleted atomic.Int64 // rolled back or not
	ChangedSinceAnalyze                    atomic.Int64
	InsertedSinceVacuum                    atomic.Int64
}

// Tally counts the rows that one transaction wrote to one table.
type Tally struct {
	Inserted, Updated, HotUpdated, Deleted int64
	Overflow                               int64 // chunks of long rows deleted, which count as dead rows

	file   uint32
	counts *RowCounts
}

func (w *Tally) commit() {
	w.addActions()
	add(&w.counts.Live, w.Inserted-w.Deleted)
	add(&w.counts.Dead, w.Updated+w.Deleted+w.Overflow)
	add(&w.counts.ChangedSinceAnalyze, w.Inserted+w.Updated+w.Deleted)
	add(&w.counts.InsertedSinceVacuum, w.Inserted)
}

func (w *Tally) abort() {
	w.addActions()
	add(&w.counts.Dead, w.Inserted+w.Updated)
}

func (w *Tally) addActions() {
	add(&w.counts.Inserted, w.Inserted)
	add(&w.counts.Updated, w.Updated)
	add(&w.counts.HotUpdated, w.HotUpdated)
	add(&w.counts.Deleted, w.Deleted)
}

func add(counter *atomic.Int64, n int64) {
	if n != 0 {
		counter.Add(n)
	}
}

// commands numbers a transaction's statements. A row version has room for one
// number, so one that is both made and ended here carries the number of a Lifetime.
type commands struct {
	current   Command
	used      bool // something was stamped with current
	lifetimes []Lifetime
	numbers   map[Lifetime]Command
}

// Lifetime is the commands that made and ended a row version within one transaction.
type Lifetime struct{ Made, Ended Command }

func (c *commands) advance() Command {
	if c.used {
		c.current, c.used = c.current+1, false
	}
	return c.current
}

func (c *commands) reset() {
	const keep = 64
	if len(c.lifetimes) > keep {
		c.lifetimes, c.numbers = nil, nil
	}
	clear(c.numbers)
	c.current, c.used, c.lifetimes = 0, false, c.lifetimes[:0]
}

// PackLifetime returns a number that stands for l until the transaction ends.
func (t *Txn) PackLifetime(l Lifetime) Command {
	c := &t.commands
	number, ok := c.numbers[l]
	if !ok {
		if c.numbers == nil {
			c.numbers = map[Lifetime]Command{}
		}
		number = Command(len(c.lifetimes))
		c.lifetimes, c.numbers[l] = append(c.lifetimes, l), number
	}
	return number
}

// UnpackLifetime undoes PackLifetime.
func (t *Txn) UnpackLifetime(number Command) Lifetime { return t.commands.lifetimes[number] }
