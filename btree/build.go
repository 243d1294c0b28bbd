package btree

import (
	"bytes"
	"errors"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/txn"
)

// Builder loads an empty tree from the bottom up. It bypasses the log, so the file
// must be one that the open transaction made.
type Builder struct {
	visit
	levels            []*openNode // leaves first
	entry, last, cell []byte
}

// openNode is the node that a level is filling, and the separator before it.
type openNode struct {
	image node
	fence []byte
}

// NewBuilder starts loading t, which nobody else may use until Finish.
func (t *Tree) NewBuilder(tx *txn.Txn) *Builder {
	return &Builder{visit: visit{t, tx, bufmgr.Hint{Pattern: policy.Bulk}}}
}

// Add takes the next entry in order of key, then TID.
func (b *Builder) Add(key []byte, tid txn.TID) error {
	if err := checkKeySize(key); err != nil {
		return err
	}
	b.last, b.entry = b.entry, appendEntry(b.last[:0], key, tid)
	if len(b.levels) == 0 {
		if err := b.start(); err != nil {
			return err
		}
	} else if bytes.Compare(b.last, b.entry) >= 0 {
		return errors.New("index entries are not in ascending order")
	}
	b.cell = appendLeafCell(b.cell[:0], b.entry)
	return b.push(0, b.cell, func() []byte { return separator(b.last, b.entry) })
}

func (b *Builder) start() error {
	if b.hasRoot() {
		return errors.New("an index build needs an empty file")
	}
	b.file.BeginUnlogged()
	return b.createRoot()
}

// push adds a cell to a level. If it starts a node, fence gives the separator before it.
func (b *Builder) push(level int, cell []byte, fence func() []byte) error {
	if level == len(b.levels) {
		b.levels = append(b.levels, new(openNode))
		b.levels[level].image[levelAt] = byte(level)
	}
	open := b.levels[level]
	if nodeSpace-open.image.gap()+len(cell)+slotSize > packedSpace {
		if err := b.closeNode(level); err != nil {
			return err
		}
		open.fence = append(open.fence[:0], fence()...)
	}
	open.image.push(cell)
	return nil
}

// closeNode writes a level's node to a new page and enters it in the level above.
func (b *Builder) closeNode(level int) error {
	if err := b.tx.Interrupted(); err != nil {
		return err
	}
	open := b.levels[level]
	page, err := b.tx.Buffers.Extend(b.file, b.hintFor(level, true))
	if err != nil {
		return err
	}
	cell := appendInnerCell(nil, open.fence, page.Number())
	if err := b.write(page, &open.image); err != nil {
		return err
	}
	b.file.WriteBehind()
	open.image.set(countAt, 0)
	open.image.set(usedAt, 0)
	return b.push(level+1, cell, func() []byte { return open.fence })
}

func (b *Builder) write(page *bufmgr.Buffer, image *node) error {
	defer b.release(page)
	change := b.tx.Buffers.Change()
	overwrite(change, page, image)
	return change.Commit()
}

// Finish completes the tree and syncs its file.
func (b *Builder) Finish() error {
	if len(b.levels) == 0 {
		return nil
	}
	for level := 0; level < len(b.levels)-1; level++ {
		if err := b.closeNode(level); err != nil {
			return err
		}
	}
	top := len(b.levels) - 1
	root, err := b.latch(rootPage, top, true)
	if err != nil {
		return err
	}
	if err := b.write(root, &b.levels[top].image); err != nil {
		return err
	}
	b.rootLevel.Store(int32(top))
	return b.file.EndUnlogged()
}
