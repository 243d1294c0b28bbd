// Package pagetable maps pages to small integers without allocating. It is
// the engine's inside: the simulator and the policies' ghost lists use it.
package pagetable

import "math/bits"

// Key names a page. It converts to and from policy.PageID.
type Key struct {
	File uint32
	Page uint64
}

// Table is a chained hash table whose values lie in [0, capacity), each held by
// at most one key. A link is a value plus one; zero ends a chain.
type Table struct {
	heads   []int32
	entries []entry // indexed by value
}

// entry is a Key with a link in its padding.
type entry struct {
	page uint64
	file uint32
	next int32
}

// New returns an empty table, which will have at least three chains to a key.
func New(capacity int) Table {
	return Table{heads: make([]int32, 1<<bits.Len(uint(3*capacity))), entries: make([]entry, capacity)}
}

// Hash mixes a key into 64 well-spread bits.
func Hash(k Key) uint64 {
	h := (k.Page ^ uint64(k.File)<<40 ^ uint64(k.File)>>24) * 0x9e3779b97f4a7c15
	return (h ^ h>>32) * 0xd6e8feb86659fd93
}

// head keeps the chains of neighbouring pages side by side, so that a sequential
// run of requests misses the processor's cache once and not for every page.
func (t *Table) head(k Key) *int32 {
	const neighbours = 16
	start := Hash(Key{k.File, k.Page / neighbours}) >> 32
	return &t.heads[(start+k.Page%neighbours)&uint64(len(t.heads)-1)]
}

// Find returns the value of k, or -1.
func (t *Table) Find(k Key) int32 {
	link := *t.head(k)
	for link != 0 && t.Key(link-1) != k {
		link = t.entries[link-1].next
	}
	return link - 1
}

// Key returns the key that was last inserted with value.
func (t *Table) Key(value int32) Key {
	e := &t.entries[value]
	return Key{e.file, e.page}
}

// Insert gives k a value that no key holds.
func (t *Table) Insert(k Key, value int32) {
	head := t.head(k)
	t.entries[value], *head = entry{k.Page, k.File, *head}, value+1
}

// Delete removes the key that holds value, if any does.
func (t *Table) Delete(value int32) {
	for link := t.head(t.Key(value)); *link != 0; link = &t.entries[*link-1].next {
		if *link == value+1 {
			*link = t.entries[value].next
			return
		}
	}
}
