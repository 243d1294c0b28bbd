package bufmgr

import (
	"math/bits"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

// chunkFrames is how many descriptors are allocated at once. They never move.
const chunkFrames = 1024

// table finds the frame of a page: a hash table whose chains run through the
// descriptors. It changes only under Pool.mu, and a resize replaces it. Without
// that lock a look-up may miss a resident page, or find a frame that is being
// reused, so a hit checks again once it has its pin.
type table struct {
	chunks  []*[chunkFrames]Buffer
	buckets []atomic.Int32 // links are a frame plus one; zero ends a chain
	shift   uint
}

// newTable returns an empty table for a pool of the given size. It has chunks'
// descriptors, and more if need be, for the frames at the start of memory.
func newTable(chunks []*[chunkFrames]Buffer, memory *region, frames int) *table {
	for first := len(chunks) * chunkFrames; first < frames+maxBorrowed; first += chunkFrames {
		chunk := new([chunkFrames]Buffer)
		for i := range chunk {
			chunk[i].frame, chunk[i].address = policy.Frame(first+i), memory.address(first+i)
		}
		chunks = append(chunks, chunk)
	}
	log := bits.Len(uint(frames)) + 1
	return &table{chunks: chunks, buckets: make([]atomic.Int32, 1<<log), shift: uint(64 - log)}
}

func (t *table) buffer(f policy.Frame) *Buffer {
	return &t.chunks[uint32(f)/chunkFrames][uint32(f)%chunkFrames]
}

// all yields every descriptor, vacant ones too.
func (t *table) all(yield func(*Buffer) bool) {
	for _, chunk := range t.chunks {
		for i := range chunk {
			if !yield(&chunk[i]) {
				return
			}
		}
	}
}

func (t *table) bucket(key pageKey) *atomic.Int32 {
	return &t.buckets[uint64(key)*0x9e3779b97f4a7c15>>t.shift]
}

func (t *table) find(key pageKey) *Buffer {
	// A link from a newer table can point past this one's descriptors.
	for link := t.bucket(key).Load(); link != 0 && int(link) <= len(t.chunks)*chunkFrames; {
		b := t.buffer(policy.Frame(link - 1))
		if b.pageKey() == key {
			return b
		}
		link = b.next.Load()
	}
	return nil
}

func (t *table) insert(b *Buffer) {
	head := t.bucket(b.pageKey())
	b.next.Store(head.Load())
	head.Store(int32(b.frame) + 1)
}

func (t *table) remove(b *Buffer) {
	link := t.bucket(b.pageKey())
	for link.Load() != int32(b.frame)+1 {
		link = &t.buffer(policy.Frame(link.Load() - 1)).next
	}
	link.Store(b.next.Load())
}
