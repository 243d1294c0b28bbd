package heap

import (
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// TID is the address of a row version.
type TID = txn.TID

// Table is a heap. A file has one Table, which all sessions share.
type Table struct {
	file    *bufmgr.File
	reserve atomic.Int32 // bytes of each page that inserts leave for updates

	target   atomic.Uint32 // one more than the page that inserts try first; 0 for none
	targetMu sync.Mutex    // for choosing the next one
	free     freeSpaceMap
	settled  pageSet // pages that vacuum would find nothing to do on
	counters
}

// Open returns the table in file. An empty file is an empty table.
func Open(file *bufmgr.File) *Table {
	t := &Table{file: file}
	t.target.Store(file.Pages())
	t.exact = file.Pages() == 0
	t.counted.Store(t.exact)
	return t
}

func (t *Table) File() *bufmgr.File { return t.file }
func (t *Table) Pages() uint32      { return t.file.Pages() }

// SetFillFactor sets how full inserts make a page, from 10 to 100 percent.
func (t *Table) SetFillFactor(percent int) {
	t.reserve.Store(int32(bufmgr.PageSize * (100 - percent) / 100))
}

func (t *Table) corrupt(page uint32, problem string) error {
	return sqlerr.New(sqlerr.DataCorrupted, "table file %d, page %d: %s", t.file.ID(), page, problem)
}

func reading(h bufmgr.Hint) bufmgr.Hint {
	h.Kind = policy.Heap
	return h
}

func writing(h bufmgr.Hint) bufmgr.Hint {
	h.Kind, h.Write = policy.Heap, true
	return h
}

// readPage calls read with the page pinned and latched for sharing.
func (t *Table) readPage(tx *txn.Txn, number uint32, hint bufmgr.Hint, read func(*page) error) error {
	b, err := tx.Buffers.Pin(t.file, number, hint)
	if err != nil {
		return err
	}
	tx.Buffers.Latch(b, bufmgr.Shared)
	defer tx.Buffers.Release(b)
	return read(pageOf(b))
}

// editPage calls change with the page pinned and latched exclusively.
func (t *Table) editPage(tx *txn.Txn, number uint32, hint bufmgr.Hint, change func(editor) error) error {
	b, err := tx.Buffers.Pin(t.file, number, hint)
	if err != nil {
		return err
	}
	tx.Buffers.Latch(b, bufmgr.Exclusive)
	defer tx.Buffers.Release(b)
	return change(edit(tx, b))
}

// commit logs a write that leaves work for vacuum, whether it commits or aborts.
func (t *Table) commit(e editor) error {
	t.settled.remove(e.buffer.Number())
	return e.change.Commit()
}
