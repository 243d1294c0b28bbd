package sweep

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// pageSet holds the distinct pages of a trace, 64 neighbours to a word.
type pageSet struct {
	words map[policy.PageID]uint64 // by the first of the 64 pages
	count int64
}

func (s *pageSet) add(page policy.PageID) {
	if s.words == nil {
		s.words = map[policy.PageID]uint64{}
	}
	bit := uint64(1) << (page.Page % 64)
	page.Page -= page.Page % 64
	if word := s.words[page]; word&bit == 0 {
		s.words[page] = word | bit
		s.count++
	}
}

func (s *pageSet) sorted() []policy.PageID {
	pages := make([]policy.PageID, 0, s.count)
	for first, word := range s.words {
		for ; word != 0; word &= word - 1 {
			pages = append(pages, policy.PageID{File: first.File, Page: first.Page + uint64(bits.TrailingZeros64(word))})
		}
	}
	slices.SortFunc(pages, comparePages)
	return pages
}

func comparePages(a, b policy.PageID) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Page, b.Page))
}
