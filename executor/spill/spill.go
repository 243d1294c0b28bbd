// Package spill holds the executor's containers of byte records: a sorter, a hash table and a list. Each
// works in memory up to a budget and on a temporary file beyond it. Records are plain bytes, so a full
// container gives the garbage collector nothing to trace.
//
// Bytes that a container returns are valid until its next call. The package is part of the engine's
// inside, not of the offered Go API.
package spill

import (
	"encoding/binary"
	"io"
)

// File is a temporary file, removed when it is closed.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// Budget is what a container may use.
type Budget struct {
	Memory      int // bytes
	Create      func() (File, error)
	Interrupted func() error // polled during long merges
}

// retained is the most memory that an emptied container keeps for its next use.
const retained = 32 << 10

func appendRecord(dst, key, payload []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(key)))
	dst = binary.AppendUvarint(dst, uint64(len(payload)))
	return append(append(dst, key...), payload...)
}

// splitRecord reads the record at the start of src. Size is 0 if src holds only a part of it.
func splitRecord(src []byte) (key, payload []byte, size int) {
	keyLength, n := binary.Uvarint(src)
	if n <= 0 {
		return nil, nil, 0
	}
	payloadLength, m := binary.Uvarint(src[n:])
	if m <= 0 || uint64(len(src)-n-m) < keyLength+payloadLength {
		return nil, nil, 0
	}
	split := n + m + int(keyLength)
	size = split + int(payloadLength)
	return src[n+m : split], src[split:size], size
}

// emptied returns s with no elements, and lets go of it if it has grown large.
func emptied[T byte | uint32 | sortEntry | hashEntry](s []T, elementSize int) []T {
	if cap(s)*elementSize > retained {
		return nil
	}
	return s[:0]
}
