package bufmgr

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// maxGrowth is the most disk space, in pages, that a file takes at once.
const maxGrowth = 2048

// FileStats are a file's counts since the pool's were zeroed.
type FileStats struct{ Requests, Hits, Reads, Writes int64 }

// File is an array of pages: a table, an index or a sequence. Its length lives
// in the log and the checkpoint, not in the file system, where a file is made
// when it first needs space, and grows in larger steps.
type File struct {
	pool     *Pool
	id       uint32
	pages    atomic.Uint32
	unlogged atomic.Bool
	handle   atomic.Pointer[vfs.File]
	unsynced atomic.Bool

	writingBehind atomic.Bool
	writtenBehind uint32 // pages; it belongs to whoever has set writingBehind

	growMu   sync.Mutex // held while a page is added
	reserved int64      // pages of disk space; 0 until known
	openMu   sync.Mutex
	syncMu   sync.Mutex
	closed   bool // under both openMu and syncMu

	_ [64]byte // hits read the fields above, and deliveries write those below

	// Guarded by Pool.mu.
	stats   FileStats
	removed bool
}

// ID returns the file's number, which is never used again.
func (f *File) ID() uint32 { return f.id }

// Pages returns the file's length.
func (f *File) Pages() uint32 { return f.pages.Load() }

// Stats returns the file's counts.
func (f *File) Stats() FileStats {
	f.pool.lock()
	defer f.pool.mu.Unlock()
	return f.stats
}

func (f *File) path() string { return filepath.Join(f.pool.dir, strconv.FormatUint(uint64(f.id), 10)) }

func (f *File) errRemoved() error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "%s has been removed or closed", f.path())
}

func (f *File) open(flags vfs.Flag) (vfs.File, error) {
	if handle := f.handle.Load(); handle != nil {
		return *handle, nil
	}
	f.openMu.Lock()
	defer f.openMu.Unlock()
	if handle := f.handle.Load(); handle != nil {
		return *handle, nil
	}
	if f.closed {
		return nil, f.errRemoved()
	}
	handle, err := f.pool.fs.Open(f.path(), f.pool.flags|flags)
	if err == nil {
		f.handle.Store(&handle)
	}
	return handle, err
}

func (f *File) close() error {
	f.syncMu.Lock()
	defer f.syncMu.Unlock()
	f.openMu.Lock()
	defer f.openMu.Unlock()
	f.closed = true
	if handle := f.handle.Swap(nil); handle != nil {
		return (*handle).Close()
	}
	return nil
}

// reserve takes disk space for the first pages, so that a full disk fails the
// statement that adds a page, and not the eviction that writes it.
func (f *File) reserve(pages uint32) error {
	if int64(pages) <= f.reserved {
		return nil
	}
	handle, err := f.open(vfs.Create)
	if err != nil {
		return vfs.Error(err)
	}
	first := int64(pages - 1)
	step := min(max(first/8, 1), maxGrowth)
	if err = handle.Allocate(first*PageSize, step*PageSize); err != nil && step > 1 {
		step = 1
		err = handle.Allocate(first*PageSize, PageSize)
	}
	if err == nil {
		f.reserved = first + step
	}
	return vfs.Error(err)
}

// read loads one page.
func (f *File) read(b *Buffer) error {
	handle, err := f.open(0)
	n := 0
	if err == nil {
		n, err = handle.ReadAt(b.Page()[:], int64(b.Number())*PageSize)
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, fs.ErrNotExist) {
		return sqlerr.New(sqlerr.From(vfs.Error(err)).Code, "cannot read page %d: %w", b.Number(), err)
	}
	return f.accept(b, n)
}

// accept judges a page of which n bytes were on disk.
func (f *File) accept(b *Buffer, n int) error {
	var fault string
	switch page := b.Page(); {
	case f.pool.recovering.Load(): // it may be torn or missing until replay ends
		clear(page[n:])
		return nil
	case n < PageSize:
		fault = "the file is missing or cut short"
	case !intact(page, b.pageKey()):
		fault = "its checksum is wrong"
	case pageLSN(page) > f.pool.log.Durable():
		fault = "it is newer than the end of the write-ahead log"
	default:
		return nil
	}
	return sqlerr.New(sqlerr.DataCorrupted, "page %d of file %s is corrupt: %s", b.Number(), f.path(), fault)
}

// sync makes the finished writes durable. A failure stops the database: the
// system may have dropped those writes, and a second try would not say so.
func (f *File) sync() error {
	f.syncMu.Lock()
	defer f.syncMu.Unlock()
	if err := f.pool.log.Err(); err != nil || f.closed || !f.unsynced.Swap(false) {
		return err
	}
	if err := (*f.handle.Load()).Sync(); err != nil {
		return f.pool.log.Fail(err)
	}
	return nil
}
