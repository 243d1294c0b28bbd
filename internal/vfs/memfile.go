package vfs

import (
	"io"
	"io/fs"
	"slices"
	"sync/atomic"
	"syscall"
	"unsafe"
)

// block is immutable once it is in an inode, so that copies of a Mem can share
// it. A nil block reads as zeros.
type block [BlockSize]byte

var zeroBlock block

func (b *block) bytes() []byte {
	if b == nil {
		return zeroBlock[:]
	}
	return b[:]
}

// keptVersions bounds the overwritten contents that a block remembers.
const keptVersions = 3

type inode struct {
	isDir       bool
	blocks      []*block
	size        int64
	durableSize int64
	// older holds, for each block written since its last sync, the durable
	// contents and then the latest of those that were overwritten.
	older map[int64][]*block
}

func (n *inode) grow(size int64) {
	n.size = max(n.size, size)
	missing := int((n.size+BlockSize-1)/BlockSize) - len(n.blocks)
	n.blocks = append(n.blocks, make([]*block, missing)...)
}

func (n *inode) write(p []byte, offset int64) {
	n.grow(offset + int64(len(p)))
	if n.older == nil {
		n.older = map[int64][]*block{}
	}
	for len(p) > 0 {
		i := offset / BlockSize
		var contents block
		copy(contents[:], n.blocks[i].bytes())
		written := copy(contents[offset%BlockSize:], p)
		p, offset = p[written:], offset+int64(written)

		versions := append(n.older[i], n.blocks[i])
		if len(versions) > keptVersions {
			versions = slices.Delete(versions, 1, 2)
		}
		n.older[i], n.blocks[i] = versions, nil
		if contents != zeroBlock {
			n.blocks[i] = new(contents)
		}
	}
}

type memFile struct {
	mem    *Mem
	node   *inode
	name   string
	direct bool
	closed atomic.Bool
}

// begin refuses what a real file would, and then asks the hook.
func (f *memFile) begin(op OpKind, p []byte, offset int64) error {
	bits := int64(uintptr(unsafe.Pointer(unsafe.SliceData(p)))) | int64(len(p)) | offset
	switch {
	case f.closed.Load():
		return &fs.PathError{Op: op.String(), Path: f.name, Err: fs.ErrClosed}
	case offset < 0, f.direct && bits%BlockSize != 0:
		return &fs.PathError{Op: op.String(), Path: f.name, Err: syscall.EINVAL}
	}
	return f.mem.before(op, f.name)
}

func (f *memFile) writeKind(end int64) OpKind {
	if size, _ := f.Size(); end > size {
		return OpGrow
	}
	return OpWrite
}

func (f *memFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.begin(OpRead, p, offset); err != nil {
		return 0, err
	}
	f.mem.mu.RLock()
	defer f.mem.mu.RUnlock()
	available := int(max(0, min(int64(len(p)), f.node.size-offset)))
	for done := 0; done < available; {
		at := offset + int64(done)
		done += copy(p[done:available], f.node.blocks[at/BlockSize].bytes()[at%BlockSize:])
	}
	if available < len(p) {
		return available, io.EOF
	}
	return available, nil
}

func (f *memFile) ReadVector(buffers [][]byte, offset int64) (int, error) {
	return readEach(f, buffers, offset)
}

func (f *memFile) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.begin(f.writeKind(offset+int64(len(p))), p, offset); err != nil {
		return 0, err
	}
	f.mem.mu.Lock()
	defer f.mem.mu.Unlock()
	f.node.write(p, offset)
	return len(p), nil
}

func (f *memFile) WriteSynced(p []byte, offset int64) error {
	if _, err := f.WriteAt(p, offset); err != nil {
		return err
	}
	if err := f.begin(OpSync, nil, 0); err != nil {
		return unlessSkipped(err)
	}
	f.mem.mu.Lock()
	defer f.mem.mu.Unlock()
	end := offset + int64(len(p))
	for i := offset / BlockSize; i*BlockSize < end; i++ {
		delete(f.node.older, i)
	}
	f.node.durableSize = max(f.node.durableSize, end)
	return nil
}

func (f *memFile) Allocate(offset, length int64) error {
	if err := f.begin(f.writeKind(offset+length), nil, 0); err != nil {
		return err
	}
	f.mem.mu.Lock()
	defer f.mem.mu.Unlock()
	f.node.grow(offset + length)
	return nil
}

func (f *memFile) Size() (int64, error) {
	f.mem.mu.RLock()
	defer f.mem.mu.RUnlock()
	return f.node.size, nil
}

func (f *memFile) Sync() error {
	if err := f.begin(OpSync, nil, 0); err != nil {
		return unlessSkipped(err)
	}
	f.mem.mu.Lock()
	defer f.mem.mu.Unlock()
	f.node.older, f.node.durableSize = nil, f.node.size
	return nil
}

func (f *memFile) Close() error {
	if f.closed.Swap(true) {
		return &fs.PathError{Op: "close", Path: f.name, Err: fs.ErrClosed}
	}
	return nil
}
