package catalog

import (
	"math"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, disk vfs.FS) *Catalog {
	store, err := storage.Open(storage.Config{Dir: "db", FS: disk, Frames: 64})
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	c, err := Open(store)
	must(t, err)
	return c
}

func connect(t *testing.T, c *Catalog) *Session {
	buffers := c.store.Pool().NewSession()
	tx := c.store.Txns().NewTxn(int32(c.nextSession.Load()+1), buffers)
	s, err := c.Connect("postgres", "postgres", tx)
	must(t, err)
	t.Cleanup(func() {
		must(t, s.Close())
		tx.Close()
		buffers.Close()
	})
	return s
}

func createTable(t *testing.T, s *Session, name string) *Table {
	schema, err := s.TargetSchema("", false)
	must(t, err)
	table := &Table{Header: s.NewHeader(schema, name), RowType: s.NewOID(), Columns: []Column{{Name: "a", Type: types.Int4, Typmod: -1}}}
	must(t, s.NewFiles(table))
	must(t, s.Put(table))
	return table
}

func TestChangesAreSeenByOthersOnlyAfterCommit(t *testing.T) {
	c := open(t, vfs.NewMem())
	writer, reader := connect(t, c), connect(t, c)
	version := reader.Version()
	writer.tx.Begin(txn.ReadCommitted)
	kept := createTable(t, writer, "kept")
	savepoint := writer.tx.Savepoint()
	undone := createTable(t, writer, "undone")
	writer.tx.RollbackTo(savepoint)
	if writer.Table(kept.OID) == nil || writer.Table(undone.OID) != nil || reader.Table(kept.OID) != nil || reader.Version() != version {
		t.Fatal("the open transaction's changes are seen wrongly")
	}
	must(t, writer.Commit())
	if reader.Table(kept.OID) == nil || reader.Table(undone.OID) != nil || reader.Version() == version {
		t.Fatal("the commit is seen wrongly")
	}
}

func TestFilesLastAsLongAsTheirOwners(t *testing.T) {
	disk := vfs.NewMem()
	c := open(t, disk)
	s := connect(t, c)
	exists := func(c *Catalog, table *Table) bool {
		_, err := c.store.File(table.File)
		return err == nil
	}
	s.tx.Begin(txn.ReadCommitted)
	original := createTable(t, s, "t")
	must(t, s.Commit())

	s.tx.Begin(txn.ReadCommitted)
	must(t, s.Truncate(original))
	undone := s.Table(original.OID)
	s.tx.Rollback()
	if !exists(c, original) || exists(c, undone) {
		t.Error("a rollback must keep the old file alone")
	}

	s.tx.Begin(txn.ReadCommitted)
	must(t, s.Truncate(original))
	passing := s.Table(original.OID)
	must(t, s.Truncate(original))
	must(t, s.Commit())
	final := s.Table(original.OID)
	if exists(c, original) || exists(c, passing) || !exists(c, final) {
		t.Error("a commit must keep the last file alone")
	}

	s.tx.Begin(txn.ReadCommitted)
	orphan := createTable(t, s, "orphan")
	must(t, c.store.Checkpoint())
	if restarted := open(t, disk.Kill()); exists(restarted, orphan) || !exists(restarted, final) {
		t.Error("a start must keep the committed files alone")
	}
}

func TestOldDescriptorsAreReclaimed(t *testing.T) {
	c := open(t, vfs.NewMem())
	s := connect(t, c)
	for range 2000 {
		s.tx.Begin(txn.ReadCommitted)
		database, err := Edit(s, s.Database(), 0)
		must(t, err)
		database.Comment = strings.Repeat("x", 1000)
		must(t, s.Put(database))
		must(t, s.Commit())
	}
	if pages := c.heap.Pages(); pages > 40 {
		t.Errorf("three descriptors take %d pages", pages)
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	for encoded, want := range map[string]string{
		`{"Version":2,"Kind":"table","Object":{}}`:          "version 2 is newer",
		`{"Version":1,"Kind":"trigger","Object":{}}`:        `unknown kind "trigger"`,
		`{"Version":1,"Kind":"table","Object":{"OID":"x"}}`: "invalid catalog row for a table",
		`{"Vers`: "invalid catalog row",
	} {
		if _, _, err := decodeRow([]byte(encoded)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", encoded, err, want)
		}
	}
}

func TestSequenceSteps(t *testing.T) {
	for _, c := range []struct {
		q          Sequence
		from, want int64
		exhausted  bool
	}{
		{q: Sequence{Increment: math.MaxInt64, Min: math.MinInt64, Max: math.MaxInt64}, from: math.MinInt64, want: -1},
		{q: Sequence{Increment: math.MinInt64, Min: math.MinInt64, Max: math.MaxInt64}, from: 0, want: math.MinInt64},
		{q: Sequence{Increment: math.MinInt64, Min: math.MinInt64, Max: math.MaxInt64}, from: -1, exhausted: true},
		{q: Sequence{Increment: 2, Min: 1, Max: math.MaxInt64}, from: math.MaxInt64 - 1, exhausted: true},
		{q: Sequence{Increment: 2, Min: 1, Max: 4, Cycle: true}, from: 3, want: 1},
		{q: Sequence{Increment: -2, Min: 1, Max: 4, Cycle: true}, from: 2, want: 4},
	} {
		got, err := c.q.next(Position{c.from, true})
		if c.exhausted != sqlerr.Is(err, sqlerr.SequenceGeneratorLimitExceeded) || !c.exhausted && got.Last != c.want {
			t.Errorf("%d by %d: got %d, %v", c.from, c.q.Increment, got.Last, err)
		}
	}
}

func TestVerifiers(t *testing.T) {
	first, err := NewVerifier("pencil")
	must(t, err)
	second, err := NewVerifier("pencil")
	must(t, err)
	if v, err := ParseVerifier(first); err != nil || v.Iterations != scramIterations || len(v.Salt) != scramSaltSize || first == second {
		t.Errorf("got %s and %s: %v", first, second, err)
	}
	for _, bad := range []string{"", "pencil", "SCRAM-SHA-256$0:AA==$AA==:AA==", "SCRAM-SHA-256$4096:AA==$AA==:AA==", first[:len(first)-3]} {
		if _, err := ParseVerifier(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
