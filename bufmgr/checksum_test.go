package bufmgr

import (
	"bytes"
	"testing"
)

// The checksum is a stored format.
func TestChecksumIsStable(t *testing.T) {
	var sum uint64
	for i := headerWords; i < pageWords; i++ {
		sum += term(i, uint64(i)*0x0101010101010101)
	}
	if got := sum + seal(keyOf(3, 4), 5); got != 0x3064e0b2efd720f9 {
		t.Errorf("got %#x", got)
	}
}

// Padding and erased flash are runs of one byte, and failing memory flips single bits.
func TestCommonWordsHaveTermsOfTheirOwn(t *testing.T) {
	var values []uint64
	for b := range uint64(255) {
		values = append(values, (b+1)*0x0101010101010101)
	}
	for bit := range 64 {
		values = append(values, 1<<bit)
	}
	seen := map[uint64]bool{0: true}
	for i := headerWords; i < pageWords; i++ {
		for _, value := range values {
			sum := term(i, value)
			if seen[sum] || seen[-sum] {
				t.Fatalf("%#x as word %d can stand for, or cancel, another", value, i)
			}
			seen[sum] = true
		}
	}
}

// FuzzPage overwrites part of a valid page. The checksum must notice exactly
// when that made a difference.
func FuzzPage(f *testing.F) {
	f.Add([]byte("some rows"), uint16(20), []byte{0})
	f.Add([]byte{}, uint16(0), make([]byte, 512))
	f.Add(bytes.Repeat([]byte{0xff}, 64), uint16(HeaderSize), make([]byte, 16))
	f.Fuzz(func(t *testing.T, contents []byte, offset uint16, damage []byte) {
		var page Page
		var sum uint64
		copy(page[HeaderSize:], contents)
		for i := headerWords; i < pageWords; i++ {
			sum += term(i, word(&page, i))
		}
		stamp(&page, keyOf(1, 2), 3, sum)
		damaged := page
		copy(damaged[offset%PageSize:], damage)
		if intact(&damaged, keyOf(1, 2)) != (damaged == page) {
			t.Errorf("intact is %v", damaged != page)
		}
	})
}
