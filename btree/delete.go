package btree

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/txn"
)

// BulkDelete removes every entry whose TID is dead, and frees the leaves left empty.
func (t *Tree) BulkDelete(tx *txn.Txn, dead func(txn.TID) bool) error {
	defer t.bulkDeletes.Add(1)
	if !t.hasRoot() {
		return nil
	}
	v := visit{t, tx, bufmgr.Hint{Pattern: policy.Vacuum}}
	var (
		from      []byte
		bounds    fences
		positions []int
	)
	for {
		if err := tx.Interrupted(); err != nil {
			return err
		}
		leaf, err := v.descend(goal{target: from, exclusive: true, fences: &bounds})
		if err != nil {
			return err
		}
		positions = positions[:0]
		for i := range nodeOf(leaf).count() {
			if dead(tidOf(nodeOf(leaf).text(i))) {
				positions = append(positions, i)
			}
		}
		if err := v.deleteAndRelease(leaf, positions, from); err != nil || len(bounds.high) == 0 {
			return err
		}
		from = append(from[:0], bounds.high...)
	}
}

// deleteAndRelease removes entries from the leaf that covers target, and then the
// leaf itself if it is empty.
func (v *visit) deleteAndRelease(leaf *bufmgr.Buffer, positions []int, target []byte) (err error) {
	if len(positions) > 0 {
		change := v.tx.Buffers.Change()
		deleteCells(change, leaf, positions)
		err = change.Commit()
	}
	empty := nodeOf(leaf).count() == 0 && leaf.Number() != rootPage
	v.release(leaf)
	if err != nil || !empty {
		return err
	}
	return v.removeEmptyLeaf(target)
}
