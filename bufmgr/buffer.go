package bufmgr

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

const (
	// PageSize is the size of every page.
	PageSize = 8192
	// HeaderSize is how many of a page's first bytes belong to the pool.
	HeaderSize = 16
)

// Page is the contents of a frame.
type Page = [PageSize]byte

// pageKey is a file's id above a page's number, so it sorts in disk order.
type pageKey uint64

func keyOf(file, page uint32) pageKey { return pageKey(file)<<32 | pageKey(page) }
func (k pageKey) file() uint32        { return uint32(k >> 32) }
func (k pageKey) page() uint32        { return uint32(k) }

func (k pageKey) id() policy.PageID { return policy.PageID{File: k.file(), Page: uint64(k.page())} }

// The bits of Buffer.state. They share a word so that one compare-and-swap can
// pin a page, or evict it.
const (
	pinMask  = 1<<24 - 1
	validBit = 1 << 24 // the frame holds its page, and may be pinned
	dirtyBit = 1 << 25
	aheadBit = 1 << 26 // read ahead, and not yet asked for
)

// ioState is what the pool is doing with a frame.
type ioState uint8

const (
	vacant  ioState = iota
	loading         // in the table, but not valid yet
	resting
	writing // may be pinned and changed, but not evicted or moved
)

// Buffer describes one frame. It fills one cache line and holds no pointer, so
// the garbage collector never scans the pool.
type Buffer struct {
	state   atomic.Uint32
	next    atomic.Int32 // in the table's chain
	key     atomic.Uint64
	latch   sync.RWMutex
	address uintptr // outside the Go heap
	frame   policy.Frame

	// Guarded by Pool.mu.
	observedAt uint32 // where the tap put the page's latest request
	io         ioState
	kind       policy.Kind
	knownDirty bool // as far as the policy and the counters have heard
	precleaned bool // by the background writer
}

// Page returns the page's bytes.
func (b *Buffer) Page() *Page { return (*Page)(unsafe.Add(nil, b.address)) }

// Number returns the page's place in its file.
func (b *Buffer) Number() uint32 { return b.pageKey().page() }

// SolePin reports whether the caller's pin is the only one.
func (b *Buffer) SolePin() bool { return b.state.Load()&pinMask == 1 }

func (b *Buffer) pageKey() pageKey { return pageKey(b.key.Load()) }
func (b *Buffer) isDirty() bool    { return b.state.Load()&dirtyBit != 0 }
func (b *Buffer) unpin()           { b.state.Add(^uint32(0)) }

// isIdle reports whether nobody is using the frame's page. Pool.mu is held.
func (b *Buffer) isIdle() bool { return b.io == resting && b.state.Load()&pinMask == 0 }

// tryPin pins the frame if it holds the page, and reports whether this is the
// first request for a page that was read ahead.
func (b *Buffer) tryPin(key pageKey) (pinned, first bool) {
	for {
		state := b.state.Load()
		if state&validBit == 0 {
			return false, false
		}
		if !b.state.CompareAndSwap(state, state+1) {
			continue
		}
		if b.pageKey() != key { // the frame was reused since the look-up
			b.unpin()
			return false, false
		}
		return true, state&aheadBit != 0 && b.state.And(^uint32(aheadBit))&aheadBit != 0
	}
}

// invalidate stops further pins, unless the state has one of the forbidden
// bits or a pin. It returns the state that the frame had.
func (b *Buffer) invalidate(forbidden uint32) (state uint32, ok bool) {
	state = b.state.Load()
	return state, b.io == resting && state&(pinMask|forbidden) == 0 && b.state.CompareAndSwap(state, 0)
}
