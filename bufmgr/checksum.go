package bufmgr

import "encoding/binary"

// A page's header is its LSN and its checksum, each 8 little-endian bytes. The
// checksum is the sum of one term for each 8-byte word after the header, and a
// seal that ties those words to the LSN and to the page's place. A change
// updates it from the words that it touched, without reading the rest.
const (
	wordSize    = 8
	pageWords   = PageSize / wordSize
	headerWords = HeaderSize / wordSize
)

// wordKeys are part of the stored format.
var wordKeys = func() (keys [pageWords]uint64) {
	for i := range keys {
		keys[i] = scramble(uint64(i)) | 1
	}
	return keys
}()

// scramble is one step of the SplitMix64 generator.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func word(page *Page, i int) uint64 { return binary.LittleEndian.Uint64(page[i*wordSize:]) }

// term is what the value adds to the sum as word i. Zero adds nothing. Each
// step can be undone, so damage within one word always changes the sum.
func term(i int, value uint64) uint64 {
	value *= wordKeys[i]
	return (value ^ value>>32) * wordKeys[i]
}

// seal is odd, so that a page of zeros, as a lost write leaves, is never valid.
func seal(key pageKey, lsn uint64) uint64 { return scramble(scramble(uint64(key))^lsn) | 1 }

func pageLSN(page *Page) uint64 { return word(page, 0) }

// storedSum returns the sum of the terms, as the header has it.
func storedSum(page *Page, key pageKey) uint64 { return word(page, 1) - seal(key, pageLSN(page)) }

func stamp(page *Page, key pageKey, lsn, sum uint64) {
	binary.LittleEndian.PutUint64(page[:], lsn)
	binary.LittleEndian.PutUint64(page[wordSize:], sum+seal(key, lsn))
}

func intact(page *Page, key pageKey) bool {
	var sum uint64
	for i := headerWords; i < pageWords; i += 2 {
		sum += term(i, word(page, i)) + term(i+1, word(page, i+1))
	}
	return sum == storedSum(page, key)
}
