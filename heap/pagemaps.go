package heap

import (
	"slices"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// freeSpaceMap remembers the room that vacuum found, a byte for each page. It lives
// in memory alone, and the first vacuum after a start rebuilds it. Table.targetMu
// guards it.
type freeSpaceMap struct {
	room   []uint8 // in roomUnits, rounded down
	blocks []uint8 // for each mapBlock pages, at least their highest room
}

const (
	roomUnit = bufmgr.PageSize / 256
	mapBlock = 512
	// minRoom is the least that is worth reading and dirtying an old page for.
	// Less is left to the page's own updates.
	minRoom = bufmgr.PageSize / 16
)

func (m *freeSpaceMap) record(page uint32, size int) {
	room := uint8(size / roomUnit)
	if size < minRoom {
		room = 0
	}
	if int(page) >= len(m.room) {
		if room == 0 {
			return
		}
		blocks := int(page)/mapBlock + 1
		m.room = append(m.room, make([]uint8, blocks*mapBlock-len(m.room))...)
		m.blocks = append(m.blocks, make([]uint8, blocks-len(m.blocks))...)
	}
	m.room[page] = room
	m.blocks[page/mapBlock] = max(m.blocks[page/mapBlock], room)
}

// exchange takes back a page that had no room for size bytes, and hands out the
// first that had.
func (m *freeSpaceMap) exchange(full attempt, size int) (page uint32, ok bool) {
	// The last class stands for an empty page, which takes any version.
	need := uint8(min((size+roomUnit-1)/roomUnit, (pageSpace-slotSize)/roomUnit))
	if full.target != 0 {
		m.record(full.target-1, min(full.room, int(need-1)*roomUnit))
	}
	for block, highest := range m.blocks {
		if highest < need {
			continue
		}
		pages := m.room[block*mapBlock:][:mapBlock]
		if i := slices.IndexFunc(pages, func(room uint8) bool { return room >= need }); i >= 0 {
			pages[i] = 0
			return uint32(block*mapBlock + i), true
		}
		m.blocks[block] = slices.Max(pages)
	}
	return 0, false
}

// pageSet is a bitmap of pages in which only one goroutine adds, while any removes.
type pageSet struct {
	chunks atomic.Pointer[[]*pageSetChunk]
}

type pageSetChunk [pageSetChunkPages / 64]atomic.Uint64

const pageSetChunkPages = 4096

func (s *pageSet) word(page uint32) *atomic.Uint64 {
	chunks := s.chunks.Load()
	if chunks == nil || int(page/pageSetChunkPages) >= len(*chunks) {
		return nil
	}
	return &(*chunks)[page/pageSetChunkPages][page%pageSetChunkPages/64]
}

func (s *pageSet) has(page uint32) bool {
	word := s.word(page)
	return word != nil && word.Load()&(1<<(page%64)) != 0
}

func (s *pageSet) add(page uint32) {
	for s.word(page) == nil {
		var grown []*pageSetChunk
		if chunks := s.chunks.Load(); chunks != nil {
			grown = *chunks
		}
		s.chunks.Store(new(append(grown, new(pageSetChunk))))
	}
	s.word(page).Or(1 << (page % 64))
}

func (s *pageSet) remove(page uint32) {
	if s.has(page) {
		s.word(page).And(^uint64(1 << (page % 64)))
	}
}
