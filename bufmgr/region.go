package bufmgr

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// unknownMemory stands in for the size of a machine that will not tell.
const unknownMemory = 1 << 40

// hugeFrom is the smallest pool, in frames, that is worth huge pages.
const hugeFrom = 1024

// region is the frames' memory. Address space is reserved once for the largest
// pool that the machine could hold, so growing moves no page.
type region struct {
	bytes  []byte
	usable int // bytes that may be touched
}

func reserveRegion(frames int) (*region, error) {
	least := frames * PageSize
	for size := max(least, physicalMemory()+maxBorrowed*PageSize); ; size = max(least, size/2) {
		bytes, err := unix.Mmap(-1, 0, size, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
		if err == nil {
			return &region{bytes: bytes}, nil
		}
		if size == least {
			return nil, sqlerr.New(sqlerr.OutOfMemory, "cannot reserve %d MB for the buffer pool: %w", least>>20, err)
		}
	}
}

func (r *region) address(frame int) uintptr {
	return uintptr(unsafe.Pointer(&r.bytes[0])) + uintptr(frame)*PageSize
}

// grow makes the first frames usable. They take no memory until touched.
func (r *region) grow(frames int) error {
	size := frames * PageSize
	if size <= r.usable {
		return nil
	}
	var err error = unix.ENOMEM
	if size <= len(r.bytes) {
		err = unix.Mprotect(r.bytes[:size], unix.PROT_READ|unix.PROT_WRITE)
	}
	if err != nil {
		return sqlerr.New(sqlerr.OutOfMemory, "cannot get %d MB for the buffer pool: %w", size>>20, err)
	}
	if r.usable = size; frames >= maxBorrowed+hugeFrom {
		preferHugePages(r.bytes)
	}
	return nil
}

// release gives the memory of the frames in [from, to) back to the system.
func (r *region) release(from, to int) {
	unit := os.Getpagesize()
	start, end := (from*PageSize+unit-1)/unit*unit, min(to*PageSize, r.usable)/unit*unit
	if start < end {
		_ = unix.Madvise(r.bytes[start:end], unix.MADV_DONTNEED) // only advice
	}
}

func (r *region) close() error { return unix.Munmap(r.bytes) }
