package heap

import (
	"math/bits"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// hole is free space within a page. The first is always the gap after the slots,
// even if that is empty.
type hole struct{ start, end uint16 }

func (h hole) size() int { return int(h.end - h.start) }

// holeList has room for the holes of any page.
type holeList [txn.MaxSlot + 1]hole

// holes lists the free space in ascending order. Each version flips the bits at both
// its ends, so those between neighbours cancel and the edges of holes remain.
func (p *page) holes(room *holeList) []hole {
	var edges [bufmgr.PageSize/granule/64 + 1]uint64
	flip := func(at int) { edges[uint(at)/granule/64] ^= 1 << (uint(at) / granule % 64) }
	flip(bufmgr.PageSize)
	for i, count := uint16(1), p.slotCount(); i <= count; i++ {
		if s := p.slot(i); s.stored() {
			flip(s.offset())
			flip(s.offset() + extent(s.size()))
		}
	}
	list, start, free := room[:0], uint16(p.slotsEnd()), true
	for i, word := range edges {
		for ; word != 0; word &= word - 1 {
			at := uint16((i*64 + bits.TrailingZeros64(word)) * granule)
			if free {
				list = append(list, hole{start, at})
			}
			start, free = at, !free
		}
	}
	return list
}

// slotCost is the space that a slot for one more version takes, or all of it if the
// page has too many.
func (p *page) slotCost() int {
	switch {
	case p.get(unusedSlotsAt) > 0:
		return 0
	case p.slotCount() < txn.MaxSlot:
		return slotSize
	}
	return bufmgr.PageSize
}

func totalSize(holes []hole) (size int) {
	for _, h := range holes {
		size += h.size()
	}
	return size
}

// freeSpace is the size of the largest version that the page can take.
func (p *page) freeSpace() int {
	var room holeList
	return max(totalSize(p.holes(&room))-p.slotCost(), 0)
}

// add stores d and returns its slot, or zero if that would leave less than reserve free.
func (e editor) add(d *draft, reserve int) uint16 {
	if e.slotCount() == 0 {
		reserve = 0
	}
	at, ok := e.allocate(extent(d.size()), reserve)
	if !ok {
		return 0
	}
	d.writeTo(e.bytes(at, d.size()))
	i := e.takeSlot()
	e.setSlot(i, storedSlot(at, d.size()))
	return i
}

func (e editor) takeSlot() uint16 {
	unused := e.get(unusedSlotsAt)
	if unused == 0 {
		e.setField(slotCountAt, int(e.slotCount())+1)
		return e.slotCount()
	}
	e.setField(unusedSlotsAt, unused-1)
	i := uint16(1)
	for e.slot(i) != unusedSlot {
		i++
	}
	return i
}

// allocate finds size bytes and room for a slot. Every byte moved is logged, so it
// prefers the gap or a hole, and otherwise joins the holes that lie closest.
func (e editor) allocate(size, reserve int) (at int, ok bool) {
	slotCost := e.slotCost()
	if at = e.floor() - size; at-e.slotsEnd() >= slotCost+reserve {
		e.setField(usedAt, bufmgr.PageSize-at)
		return at, true
	}
	var room holeList
	holes := e.holes(&room)
	if totalSize(holes) < size+slotCost+reserve {
		return 0, false
	}
	first, last := closestHoles(holes, size, slotCost)
	at = e.join(holes[first:last+1]) - size
	floor := int(holes[0].end)
	if first == 0 {
		floor = at
	}
	e.setField(usedAt, bufmgr.PageSize-floor)
	return at, true
}

// closestHoles returns the run of holes that gives size bytes for the fewest moved,
// and then with the least to spare. A new slot must come out of the gap.
func closestHoles(holes []hole, size, slotCost int) (first, last int) {
	starts := len(holes)
	if holes[0].size() < slotCost {
		starts = 1
	}
	best, free, end := int(^uint(0)>>1), -slotCost, 0
	for start := range starts {
		for ; end < len(holes) && (free < size || end <= start); end++ {
			free += holes[end].size()
		}
		if free < size {
			break
		}
		if start == 0 {
			free += slotCost
		}
		moved := int(holes[end-1].end-holes[start].start) - free
		if cost := moved*bufmgr.PageSize + free; cost < best {
			best, first, last = cost, start, end-1
		}
		free -= holes[start].size()
	}
	return first, last
}

// join slides the versions between the holes up, and returns the end of the one hole
// that this leaves.
func (e editor) join(holes []hole) (end int) {
	end = int(holes[len(holes)-1].end)
	if len(holes) == 1 {
		return end
	}
	low := int(holes[0].start) + totalSize(holes)
	e.bytes(low, end-low)
	for i := len(holes) - 1; i > 0; i-- {
		run := e.page[holes[i-1].end:holes[i].start]
		end -= len(run)
		copy(e.page[end:], run)
	}
	for i, count := uint16(1), e.slotCount(); i <= count; i++ {
		s := e.slot(i)
		if !s.stored() || s.offset() < int(holes[0].end) {
			continue
		}
		shift := 0
		for j := len(holes) - 1; int(holes[j].start) > s.offset(); j-- {
			shift += holes[j].size()
		}
		if shift > 0 {
			e.setSlot(i, storedSlot(s.offset()+shift, s.size()))
		}
	}
	return end
}
