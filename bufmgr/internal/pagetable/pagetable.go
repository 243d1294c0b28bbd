// Package pagetable maps pages to small integers without allocating. It is
// the engine's inside: the simulator and the policies' ghost lists use it.
package pagetable

import "math/bits"

// Key names a page. It converts to and from policy.PageID.
type Key struct {
	File uint32
	Page uint64
}

// Table is an open-addressed hash table whose values lie in [0, capacity),
// each held by at most one key.
type Table struct {
	slots []slot
	keys  []Key // indexed by value
	mask  uint32
}

// slot keeps the hash so that probes and deletions rarely look at a key.
type slot struct {
	hash  uint32
	value int32 // plus one; zero marks an empty slot
}

// New returns an empty table, which will never be more than a third full.
func New(capacity int) Table {
	size := 1 << bits.Len(uint(3*capacity))
	return Table{slots: make([]slot, size), keys: make([]Key, capacity), mask: uint32(size - 1)}
}

// Hash mixes a key into 64 well-spread bits.
func Hash(k Key) uint64 {
	h := (k.Page ^ uint64(k.File)<<40 ^ uint64(k.File)>>24) * 0x9e3779b97f4a7c15
	return (h ^ h>>32) * 0xd6e8feb86659fd93
}

// Find returns the value of k, or -1.
func (t *Table) Find(k Key) int32 {
	hash := uint32(Hash(k) >> 32)
	for i := hash; ; i++ {
		s := t.slots[i&t.mask]
		if s.value == 0 || s.hash == hash && t.keys[s.value-1] == k {
			return s.value - 1
		}
	}
}

// Key returns the key that was last inserted with value.
func (t *Table) Key(value int32) Key { return t.keys[value] }

// Insert gives k a value that no key holds.
func (t *Table) Insert(k Key, value int32) {
	hash := uint32(Hash(k) >> 32)
	i := hash & t.mask
	for t.slots[i].value != 0 {
		i = (i + 1) & t.mask
	}
	t.slots[i], t.keys[value] = slot{hash, value + 1}, k
}

// Delete removes the key that holds value, if any does.
func (t *Table) Delete(value int32) {
	slots, mask := t.slots, t.mask
	hole := uint32(Hash(t.keys[value])>>32) & mask
	for slots[hole].value != value+1 {
		if slots[hole].value == 0 {
			return
		}
		hole = (hole + 1) & mask
	}
	// Shift back every later entry whose probe passes the hole: no tombstones.
	for i := (hole + 1) & mask; slots[i].value != 0; i = (i + 1) & mask {
		if (i-slots[i].hash)&mask >= (i-hole)&mask {
			slots[hole], hole = slots[i], i
		}
	}
	slots[hole] = slot{}
}
