package spill

import (
	"bytes"
	"hash/maphash"
)

const hashEntrySize = 16

var seed = maphash.MakeSeed()

// Set numbers distinct keys from 0 in the order they come. It lives in memory: its user watches Size.
// The zero value is empty.
type Set struct {
	keys    []byte
	entries []hashEntry
	slots   []uint32 // open addressing, at most half full: an entry's number plus one
}

type hashEntry struct {
	offset       int
	length, hash uint32
}

// Len returns the number of keys.
func (s *Set) Len() int { return len(s.entries) }

// Size returns the bytes in use.
func (s *Set) Size() int { return len(s.keys) + len(s.entries)*hashEntrySize + len(s.slots)*4 }

// Clear empties the set.
func (s *Set) Clear() {
	s.keys, s.entries, s.slots = emptied(s.keys, 1), emptied(s.entries, hashEntrySize), emptied(s.slots, 4)
}

// Key returns the key with the given number.
func (s *Set) Key(number int) []byte {
	e := s.entries[number]
	return s.keys[e.offset:][:e.length]
}

// Find returns the key's number, if it is there.
func (s *Set) Find(key []byte) (number int, found bool) {
	if len(s.entries) == 0 {
		return 0, false
	}
	slot := s.probe(key, uint32(maphash.Bytes(seed, key)))
	return int(*slot) - 1, *slot != 0
}

// Add returns the key's number, and whether the key is new.
func (s *Set) Add(key []byte) (number int, added bool) {
	if 2*len(s.entries) >= len(s.slots) {
		s.grow()
	}
	hash := uint32(maphash.Bytes(seed, key))
	slot := s.probe(key, hash)
	if added = *slot == 0; added {
		s.entries = append(s.entries, hashEntry{len(s.keys), uint32(len(key)), hash})
		s.keys = append(s.keys, key...)
		*slot = uint32(len(s.entries))
	}
	return int(*slot) - 1, added
}

// probe returns the slot that holds the key, or the empty one where it belongs.
func (s *Set) probe(key []byte, hash uint32) *uint32 {
	mask := uint32(len(s.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := &s.slots[i]
		if *slot == 0 || s.entries[*slot-1].hash == hash && bytes.Equal(s.Key(int(*slot-1)), key) {
			return slot
		}
	}
}

func (s *Set) grow() {
	s.slots = append(s.slots[:0], make([]uint32, max(2*len(s.slots), 32))...)
	mask := uint32(len(s.slots) - 1)
	for number, e := range s.entries {
		i := e.hash & mask
		for s.slots[i] != 0 {
			i = (i + 1) & mask
		}
		s.slots[i] = uint32(number + 1)
	}
}
