package btree

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// The free list's head and each free page hold the number of the next free page,
// or zero, where a node has its first slots.
const (
	nextFreeAt = slotsAt
	freeLevel  = 0xff
)

func (n *node) nextFree() uint32 { return binary.LittleEndian.Uint32(n[nextFreeAt:]) }

func setNextFree(change *bufmgr.Change, b *bufmgr.Buffer, page uint32) {
	binary.LittleEndian.PutUint32(change.Edit(b, nextFreeAt, childSize), page)
}

func (v *visit) latchFreeList() (*bufmgr.Buffer, error) { return v.latch(freeListPage, 1, true) }

// withNewPage takes a page from the free list, or else the end of the file, in one
// record with what fill does.
func (v *visit) withNewPage(level int, fill func(*bufmgr.Change, *bufmgr.Buffer)) error {
	if !v.noFreePages.Load() {
		if reused, err := v.withFreePage(level, fill); reused || err != nil {
			return err
		}
	}
	b, err := v.tx.Buffers.Extend(v.file, v.hintFor(level, true))
	if err != nil {
		return err
	}
	defer v.release(b)
	change := v.tx.Buffers.Change()
	fill(change, b)
	return change.Commit()
}

func (v *visit) withFreePage(level int, fill func(*bufmgr.Change, *bufmgr.Buffer)) (reused bool, err error) {
	head, err := v.latchFreeList()
	if err != nil {
		return false, err
	}
	defer v.release(head)
	if nodeOf(head).nextFree() == 0 {
		v.noFreePages.Store(true)
		return false, nil
	}
	page, err := v.latch(nodeOf(head).nextFree(), level, true)
	if err != nil {
		return false, err
	}
	defer v.release(page)
	if nodeOf(page).level() != freeLevel {
		return false, v.corrupt(page.Number(), "it is on the free list but in use")
	}
	change := v.tx.Buffers.Change()
	setNextFree(change, head, nodeOf(page).nextFree())
	fill(change, page)
	return true, change.Commit()
}

// removeEmptyLeaf frees the leaf that covers target if it is still empty, with the
// ancestors that have no other child. The tree's last leaf stays.
func (v *visit) removeEmptyLeaf(target []byte) error {
	for level := 1; ; level++ {
		g := goal{target: target, level: level, exclusive: true}
		top, err := v.descend(g)
		if err != nil {
			return err
		}
		if n := nodeOf(top); n.level() == level && n.count() > 1 {
			defer v.release(top)
			return v.removeBranch(top, g.choose(n))
		}
		isRoot := top.Number() == rootPage
		v.release(top)
		if isRoot {
			return nil
		}
	}
}

// removeBranch frees child i of top if it leads to nothing but one empty leaf.
func (v *visit) removeBranch(top *bufmgr.Buffer, i int) error {
	var branch []*bufmgr.Buffer
	defer func() {
		for _, l := range branch {
			v.release(l)
		}
	}()
	for page, level := nodeOf(top).child(i), nodeOf(top).level()-1; level >= 0; level-- {
		l, err := v.latch(page, level, true)
		if err != nil {
			return err
		}
		branch = append(branch, l)
		if nodeOf(l).count() > min(level, 1) {
			return nil
		}
		if level > 0 {
			page = nodeOf(l).child(0)
		}
	}
	head, err := v.latchFreeList()
	if err != nil {
		return err
	}
	defer v.release(head)
	change := v.tx.Buffers.Change()
	deleteCells(change, top, []int{i})
	for _, l := range branch {
		change.Edit(l, levelAt, 1)[0] = freeLevel
		setNextFree(change, l, nodeOf(head).nextFree())
		setNextFree(change, head, l.Number())
	}
	v.noFreePages.Store(false)
	return change.Commit()
}
