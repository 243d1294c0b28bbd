package heap

import (
	"encoding/binary"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// page is a header, an array of slots numbered from 1, a gap, and versions up to the
// end, with holes where some were pruned. A page of zeros is empty.
type page bufmgr.Page

const (
	slotCountAt   = bufmgr.HeaderSize // 2 bytes
	usedAt        = slotCountAt + 2   // 2 bytes: from the top of the gap to the end
	unusedSlotsAt = usedAt + 2        // 2 bytes
	slotsAt       = unusedSlotsAt + 4

	slotSize = 4
	// granule is the unit of space, so that a page's holes fit a small bitmap.
	granule   = 4
	pageSpace = bufmgr.PageSize - slotsAt
	// maxBody is the longest row that is stored in one piece.
	maxBody = pageSpace - slotSize - headerSize
)

func pageOf(b *bufmgr.Buffer) *page { return (*page)(b.Page()) }

func (p *page) get(at int) int { return int(binary.LittleEndian.Uint16(p[at:])) }
func (p *page) set(at, v int)  { binary.LittleEndian.PutUint16(p[at:], uint16(v)) }

func (p *page) slotCount() uint16 { return uint16(p.get(slotCountAt)) }
func (p *page) slotsEnd() int     { return slotAt(p.slotCount() + 1) }
func (p *page) floor() int        { return bufmgr.PageSize - p.get(usedAt) }
func slotAt(i uint16) int         { return slotsAt + (int(i)-1)*slotSize }
func extent(size int) int         { return (size + granule - 1) &^ (granule - 1) }

// slot is a version's size and, in the high half, its offset. Without a size it is
// unused, dead, or a redirect to the slot in the high half.
type slot uint32

const (
	unusedSlot slot = 0
	deadSlot   slot = 0xffff << 16
)

func storedSlot(offset, size int) slot { return slot(offset<<16 | size) }
func redirectTo(i uint16) slot         { return slot(i) << 16 }

func (s slot) size() int       { return int(s & 0xffff) }
func (s slot) offset() int     { return int(s >> 16) }
func (s slot) stored() bool    { return s.size() != 0 }
func (s slot) redirects() bool { return !s.stored() && s != unusedSlot && s != deadSlot }
func (s slot) target() uint16  { return uint16(s >> 16) }

// slot returns slot i, or an unused one if the page has no such slot.
func (p *page) slot(i uint16) slot {
	if i-1 >= p.slotCount() {
		return unusedSlot
	}
	return slot(binary.LittleEndian.Uint32(p[slotAt(i):]))
}

// version returns what slot i stores, or nil.
func (p *page) version(i uint16) version {
	s := p.slot(i)
	if !s.stored() {
		return nil
	}
	return p[s.offset() : s.offset()+s.size()]
}

// chainStart returns the oldest version of the chain whose root is slot i, or nil.
func (p *page) chainStart(i uint16) (uint16, version) {
	if s := p.slot(i); s.redirects() {
		return s.target(), p.version(s.target())
	}
	if v := p.version(i); v != nil && !v.is(heapOnly|chunk) {
		return i, v
	}
	return 0, nil
}

// chainNext returns the version after v in its chain, or nil (invariant 2).
func (p *page) chainNext(v version) (uint16, version) {
	if !v.was(hotUpdated) {
		return 0, nil
	}
	i := v.next().Slot()
	if next := p.version(i); next != nil && next.xmin() == v.xmax() {
		return i, next
	}
	return 0, nil
}

// rootOf returns the root of the chain that the version in slot i belongs to.
func (p *page) rootOf(i uint16) uint16 {
	for root := uint16(1); p.version(i).is(heapOnly) && root <= p.slotCount(); root++ {
		for at, v := p.chainStart(root); v != nil; at, v = p.chainNext(v) {
			if at == i {
				return root
			}
		}
	}
	return i
}

// copyFrom makes p a copy of source, without its gap.
func (p *page) copyFrom(source *page) {
	copy(p[:source.slotsEnd()], source[:])
	copy(p[source.floor():], source[source.floor():])
}

// editor changes an exclusively latched page within the session's log record.
type editor struct {
	*page
	buffer *bufmgr.Buffer
	change *bufmgr.Change
}

func edit(tx *txn.Txn, b *bufmgr.Buffer) editor { return editor{pageOf(b), b, tx.Buffers.Change()} }

func (e editor) bytes(at, size int) []byte { return e.change.Edit(e.buffer, at, size) }

func (e editor) setField(at, value int) {
	if e.get(at) != value {
		e.bytes(at, 2)
		e.set(at, value)
	}
}

func (e editor) setSlot(i uint16, s slot) {
	binary.LittleEndian.PutUint32(e.bytes(slotAt(i), slotSize), uint32(s))
}

// ending returns the version in slot i, with the fields that end it open to change.
func (e editor) ending(i uint16) version {
	e.bytes(e.slot(i).offset()+xmaxAt, headerSize-xmaxAt)
	return e.version(i)
}

// freeSlots makes the slots in the set unused, and drops unused ones from the end.
func (e editor) freeSlots(set *txn.SlotSet) {
	count, unused := e.slotCount(), e.get(unusedSlotsAt)
	for i := uint16(1); i <= count; i++ {
		if set.Has(i) {
			e.setSlot(i, unusedSlot)
			unused++
		}
	}
	for count > 0 && e.slot(count) == unusedSlot {
		count, unused = count-1, unused-1
	}
	e.setField(slotCountAt, int(count))
	e.setField(unusedSlotsAt, unused)
}
