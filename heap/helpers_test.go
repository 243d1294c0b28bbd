package heap

import (
	"slices"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/txn/txntest"
)

var noHint bufmgr.Hint

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type fixture struct {
	*txntest.Engine
	t     testing.TB
	table *Table
}

func newFixture(t testing.TB) *fixture {
	e := txntest.New(t, 256)
	f := &fixture{e, t, Open(e.NewFile())}
	checker := f.begin()
	t.Cleanup(func() { must(t, f.table.Check(checker)) })
	return f
}

func (f *fixture) begin() *txn.Txn { return f.Begin(txn.ReadCommitted) }

func (f *fixture) insert(tx *txn.Txn, row string) TID {
	tid, err := f.table.Insert(tx, []byte(row), noHint)
	must(f.t, err)
	return tid
}

// seed commits one row.
func (f *fixture) seed(row string) TID {
	tx := f.begin()
	tid := f.insert(tx, row)
	must(f.t, tx.Commit())
	return tid
}

// cursor starts a statement, whose snapshot lasts as long as the transaction.
func (f *fixture) cursor(tx *txn.Txn) *Cursor {
	snap, err := tx.Snapshot()
	must(f.t, err)
	c := new(Cursor)
	c.Open(f.table, tx, snap, noHint)
	f.t.Cleanup(c.Release)
	return c
}

// on starts a statement that stands on a row.
func (f *fixture) on(tx *txn.Txn, root TID) *Cursor {
	f.t.Helper()
	c := f.cursor(tx)
	if found, err := c.Fetch(root); found != Visible {
		f.t.Fatalf("row %v is not visible: %v", root, err)
	}
	return c
}

func (f *fixture) update(tx *txn.Txn, root TID, row string, change Change) Updated {
	f.t.Helper()
	c := f.on(tx, root)
	defer c.Release()
	u, err := c.Update([]byte(row), change)
	f.is(Done)(u.Outcome, err)
	return u
}

func (f *fixture) is(want Outcome) func(Outcome, error) {
	return func(got Outcome, err error) {
		f.t.Helper()
		if got != want || err != nil {
			f.t.Errorf("outcome %d, error %v; want outcome %d", got, err, want)
		}
	}
}

func (f *fixture) rows(c *Cursor) (rows []string) {
	for {
		more, err := c.Next()
		if must(f.t, err); !more {
			slices.Sort(rows)
			return rows
		}
		rows = append(rows, string(c.Row()))
	}
}

func (f *fixture) expect(c *Cursor, want ...string) {
	f.t.Helper()
	if got := f.rows(c); !slices.Equal(got, want) {
		f.t.Errorf("rows %.20q, want %.20q", got, want)
	}
}

func (f *fixture) vacuum() {
	must(f.t, f.table.Vacuum(f.begin(), func(func(TID) bool) error { return nil }))
}
