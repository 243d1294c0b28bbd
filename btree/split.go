package btree

import "github.com/ebresdb/ebresdb/bufmgr"

// split takes one step towards room for a cell of the given size in the node that
// covers target at a level: it splits that node or, first, an ancestor. The caller
// then tries its insert again.
func (v *visit) split(level int, target []byte, cellSize int) error {
	g := goal{target: target, level: level + 1, exclusive: true}
	parent, err := v.descend(g)
	if err != nil {
		return err
	}
	if nodeOf(parent).level() == level {
		defer v.release(parent)
		return v.addLevel(parent, cellSize)
	}
	blocked, err := v.splitChild(parent, g.choose(nodeOf(parent)), target, cellSize)
	v.release(parent)
	if blocked == nil {
		return err
	}
	return v.split(level+1, blocked, len(appendInnerCell(nil, blocked, 0)))
}

// addLevel moves a full root's cells to a new page, which becomes its only child.
func (v *visit) addLevel(root *bufmgr.Buffer, cellSize int) error {
	old := nodeOf(root)
	if old.hasRoom(cellSize) {
		return nil
	}
	return v.withNewPage(old.level(), func(change *bufmgr.Change, child *bufmgr.Buffer) {
		overwrite(change, child, old)
		image := new(node)
		image[levelAt] = old[levelAt] + 1
		image.push(appendInnerCell(nil, nil, child.Number()))
		overwrite(change, root, image)
	})
}

// splitChild splits child i of parent. If the parent has no room for the separator,
// it returns that instead.
func (v *visit) splitChild(parent *bufmgr.Buffer, i int, target []byte, cellSize int) (blocked []byte, err error) {
	level := nodeOf(parent).level() - 1
	left, err := v.latch(nodeOf(parent).child(i), level, true)
	if err != nil {
		return nil, err
	}
	defer v.release(left)
	n := nodeOf(left)
	if n.hasRoom(cellSize) {
		return nil, nil // another session has split it
	}
	at, fence := n.splitPoint(target)
	if !nodeOf(parent).hasRoom(len(appendInnerCell(nil, fence, 0))) {
		return append([]byte(nil), fence...), nil
	}
	return nil, v.withNewPage(level, func(change *bufmgr.Change, right *bufmgr.Buffer) {
		image := n.tail(at)
		if next := n.get(nextSlotAt); next > at {
			image[runAt] = n[runAt]
			image.set(nextSlotAt, next-at)
		}
		overwrite(change, right, image)
		insertCell(change, parent, i+1, appendInnerCell(nil, fence, right.Number()))
		truncate(change, left, at)
	})
}

// splitPoint returns the first cell to move right, and the separator before it.
//
// In a run of ascending inserts the cells after target belong to other key prefixes,
// so the split falls there and the run gets a page to itself; when it has filled
// that, it leaves the page nearly full behind it. Any other split is even.
func (n *node) splitPoint(target []byte) (at int, fence []byte) {
	position, _ := n.search(min(n.level(), 1), target)
	limit, space := n.count()-1, n.liveSpace()/2
	if n.runAfterInsert(position) == ascendingRun {
		limit, space = min(limit, position), n.liveSpace()*packedSpace/nodeSpace
	}
	for at = 1; at < limit; at++ {
		if space -= len(n.cell(at-1)) + slotSize; space < len(n.cell(at)) {
			break
		}
	}
	switch {
	case n.level() > 0:
		return at, n.text(at)
	case at == position && string(target) != string(n.text(at)):
		return at, separator(target, n.text(at))
	}
	return at, separator(n.text(at-1), n.text(at))
}
