package btree

import (
	"bytes"
	"encoding/binary"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// node is a page of the tree. After the header comes an array of two-byte offsets,
// in order, to cells that fill the page from its end. A cell is a length in one or
// two bytes, an entry or a separator, and in an inner node a child's page number.
// Child i holds what is not below separator i; separator 0 counts as lowest.
// A page of zeros is an empty leaf.
type node bufmgr.Page

const (
	levelAt    = bufmgr.HeaderSize // 1 byte: 0 for a leaf
	runAt      = levelAt + 1       // 1 byte: how many inserts in a row each followed the last
	countAt    = runAt + 1         // 2 bytes
	usedAt     = countAt + 2       // 2 bytes: from the lowest cell to the end of the page
	nextSlotAt = usedAt + 2        // 2 bytes: the position after the last insert
	slotsAt    = nextSlotAt + 2

	slotSize  = 2
	childSize = 4
	nodeSpace = bufmgr.PageSize - slotsAt
	// packedSpace is how full a build or a run of ascending inserts leaves a node.
	packedSpace = nodeSpace * 9 / 10
)

func nodeOf(b *bufmgr.Buffer) *node { return (*node)(b.Page()) }

func (n *node) get(at int) int { return int(binary.LittleEndian.Uint16(n[at:])) }
func (n *node) set(at, v int)  { binary.LittleEndian.PutUint16(n[at:], uint16(v)) }

func (n *node) level() int       { return int(n[levelAt]) }
func (n *node) count() int       { return n.get(countAt) }
func (n *node) floor() int       { return bufmgr.PageSize - n.get(usedAt) }
func (n *node) gap() int         { return n.floor() - slotAt(n.count()) }
func (n *node) offset(i int) int { return n.get(slotAt(i)) }
func slotAt(i int) int           { return slotsAt + i*slotSize }

// textAt returns the bounds of the entry or separator in the cell at b[at:].
func textAt(b []byte, at int) (start, end int) {
	size := int(b[at])
	if size < 0x80 {
		return at + 1, at + 1 + size
	}
	return at + 2, at + 2 + (size&0x7f<<8 | int(b[at+1]))
}

func (n *node) text(i int) []byte {
	start, end := textAt(n[:], n.offset(i))
	return n[start:end]
}

func (n *node) child(i int) uint32 {
	_, end := textAt(n[:], n.offset(i))
	return binary.LittleEndian.Uint32(n[end:])
}

func (n *node) cell(i int) []byte {
	at := n.offset(i)
	_, end := textAt(n[:], at)
	if n.level() > 0 {
		end += childSize
	}
	return n[at:end]
}

func appendLeafCell(dst, entry []byte) []byte {
	if len(entry) >= 0x80 {
		dst = append(dst, 0x80|byte(len(entry)>>8))
	}
	return append(append(dst, byte(len(entry))), entry...)
}

func appendInnerCell(dst, separator []byte, child uint32) []byte {
	return binary.LittleEndian.AppendUint32(appendLeafCell(dst, separator), child)
}

// search returns the first position from the given one on whose text is not below target.
func (n *node) search(from int, target []byte) (position int, equal bool) {
	for to := n.count(); from < to; {
		middle := int(uint(from+to) >> 1)
		switch order := bytes.Compare(n.text(middle), target); {
		case order < 0:
			from = middle + 1
		case order > 0:
			to = middle
		default:
			return middle, true
		}
	}
	return from, false
}

// liveSpace is what the cells and slots would take without holes.
func (n *node) liveSpace() int {
	space := 0
	for i := range n.count() {
		space += len(n.cell(i)) + slotSize
	}
	return space
}

// hasRoom reports whether a cell fits, if need be after closing the holes. That logs
// most of the page, so it must win enough room to be rare.
func (n *node) hasRoom(cellSize int) bool {
	return n.gap() >= cellSize+slotSize || nodeSpace-n.liveSpace() >= cellSize+slotSize+nodeSpace/16
}

// push adds a last cell to a node that is being built in private memory.
func (n *node) push(cell []byte) {
	at := n.floor() - len(cell)
	copy(n[at:], cell)
	n.set(slotAt(n.count()), at)
	n.set(countAt, n.count()+1)
	n.set(usedAt, bufmgr.PageSize-at)
}

// tail returns a copy of the cells from the given one on, without holes.
func (n *node) tail(from int) *node {
	image := new(node)
	image[levelAt] = n[levelAt]
	for i := from; i < n.count(); i++ {
		image.push(n.cell(i))
	}
	return image
}

// overwrite makes b's page the node image.
func overwrite(change *bufmgr.Change, b *bufmgr.Buffer, image *node) {
	copy(change.Edit(b, levelAt, slotAt(image.count())-levelAt), image[levelAt:])
	if floor := image.floor(); floor < bufmgr.PageSize {
		copy(change.Edit(b, floor, bufmgr.PageSize-floor), image[floor:])
	}
}

func editHeader(change *bufmgr.Change, b *bufmgr.Buffer) {
	change.Edit(b, levelAt, slotsAt-levelAt)
}

// insertCell puts cell at a position of a node that has room for it.
func insertCell(change *bufmgr.Change, b *bufmgr.Buffer, position int, cell []byte) {
	n := nodeOf(b)
	run := n.runAfterInsert(position)
	if n.gap() < len(cell)+slotSize {
		overwrite(change, b, n.tail(0))
	}
	at, count := n.floor()-len(cell), n.count()
	copy(change.Edit(b, at, len(cell)), cell)
	slots := change.Edit(b, slotAt(position), slotAt(count+1)-slotAt(position))
	copy(slots[slotSize:], slots)
	n.set(slotAt(position), at)
	editHeader(change, b)
	n[runAt] = run
	n.set(nextSlotAt, position+1)
	n.set(countAt, count+1)
	n.set(usedAt, bufmgr.PageSize-at)
}

// ascendingRun is how many inserts in a row make us expect more of the same.
const ascendingRun = 4

func (n *node) runAfterInsert(position int) uint8 {
	if position != n.get(nextSlotAt) {
		return 0
	}
	return min(n[runAt]+1, ascendingRun)
}

// deleteCells removes the cells at ascending positions, leaving holes.
func deleteCells(change *bufmgr.Change, b *bufmgr.Buffer, positions []int) {
	n := nodeOf(b)
	kept, count, nextSlot := positions[0], n.count(), n.get(nextSlotAt)
	change.Edit(b, slotAt(kept), slotAt(count)-slotAt(kept))
	for i := kept; i < count; i++ {
		if len(positions) == 0 || positions[0] != i {
			n.set(slotAt(kept), n.offset(i))
			kept++
			continue
		}
		positions = positions[1:]
		if i < n.get(nextSlotAt) {
			nextSlot--
		}
	}
	truncate(change, b, kept)
	n.set(nextSlotAt, nextSlot)
}

// truncate keeps the first count cells, and gives the gap what lies below them.
func truncate(change *bufmgr.Change, b *bufmgr.Buffer, count int) {
	n, floor := nodeOf(b), bufmgr.PageSize
	for i := range count {
		floor = min(floor, n.offset(i))
	}
	editHeader(change, b)
	n.set(countAt, count)
	n.set(usedAt, bufmgr.PageSize-floor)
}

// separator returns the shortest prefix of right that is above left.
func separator(left, right []byte) []byte {
	i := 0
	for i < len(left) && left[i] == right[i] {
		i++
	}
	return right[:i+1]
}

// successor turns a prefix into the lowest string above all that start with it, in
// place. It is empty if there is none.
func successor(prefix []byte) []byte {
	for i := len(prefix) - 1; i >= 0; i-- {
		if prefix[i] != 0xff {
			prefix[i]++
			return prefix[:i+1]
		}
	}
	return prefix[:0]
}
