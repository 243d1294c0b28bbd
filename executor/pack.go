package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/txn"
)

// packBatch is how many rows one transaction moves, and so keeps locked at most.
const packBatch = 200

// Pack moves rows, given by their roots, onto fresh pages in that order, and returns how many. It commits
// as it goes, in transactions of its own, and passes over rows that are locked or have moved. The session's
// transaction holds ShareUpdateExclusive on t, and has written nothing that t depends on.
func (s *Session) Pack(t *catalog.Table, roots []heap.TID) (moved int64, err error) {
	frame, err := s.frameFor(t)
	if err != nil {
		return 0, err
	}
	p := packer{table: t.Heap, indexes: frame.indexers(), tx: s.Txn.Sibling()}
	defer p.tx.Close()
	indexed := frame.positionsIn()
	for _, x := range p.indexes {
		indexed.add(x.columns...)
	}
	p.readKeys = frame.reader(indexed.list())
	for batch := range slices.Chunk(roots, packBatch) {
		if err := s.Txn.Interrupted(); err != nil {
			return 0, err
		}
		if err := p.moveAll(batch); err != nil {
			return 0, err
		}
	}
	return p.moved, nil
}

type packer struct {
	tx        *txn.Txn
	table     *heap.Table
	indexes   []*indexer
	readKeys  func(stored []byte) error
	cursor    heap.Cursor
	placement heap.Placement
	moved     int64
}

func (p *packer) moveAll(roots []heap.TID) error {
	p.tx.Begin(txn.ReadCommitted)
	p.tx.Shuffle(p.table.File().ID())
	p.cursor.Open(p.table, p.tx, p.tx.LatestSnapshot(), bufmgr.Hint{Write: true})
	defer p.cursor.Release()
	for _, root := range roots {
		if err := p.move(root); err != nil {
			return err
		}
	}
	return p.tx.Commit()
}

func (p *packer) move(root heap.TID) error {
	if found, err := p.cursor.Find(root); found != heap.Visible || err != nil {
		return err
	}
	if outcome, err := p.cursor.Lock(txn.ForNoKeyUpdate, txn.SkipLocked); outcome > heap.Moved || err != nil {
		return err
	}
	updated, err := p.cursor.Relocate(&p.placement)
	if updated.Outcome != heap.Done || err != nil {
		return err
	}
	if err := p.readKeys(p.cursor.Row()); err != nil {
		return err
	}
	for _, x := range p.indexes {
		key, _, err := x.entry()
		if key != nil && err == nil {
			err = x.Tree.Insert(p.tx, key, updated.TID, bufmgr.Hint{Write: true})
		}
		if err != nil {
			return err
		}
	}
	p.moved++
	return nil
}
