// Package device does real page I/O on a scratch file, past the system's cache:
// to time a simulated pool, and to measure what reads and writes cost. It is
// part of the engine's inside.
package device

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

const (
	pageBytes   = poolsize.PageBytes
	bufferPages = 128
)

// File is a scratch file of pages. It is not safe for concurrent use.
type File struct {
	path    string
	file    vfs.File
	pages   int64
	existed bool

	readBuffer, writeBuffer []byte
	stamp                   uint64
}

// Create makes a file of so many pages, and writes them all: a file system
// answers reads of unwritten space without asking the device. It refuses to
// touch a file that holds anything.
func Create(ctx context.Context, path string, pages int64) (*File, error) {
	info, err := os.Stat(path)
	existed := err == nil
	if existed && (!info.Mode().IsRegular() || info.Size() > 0) {
		return nil, fmt.Errorf("%s exists and would be overwritten: name a new file on the device", path)
	}
	f := &File{path: path, pages: pages, existed: existed}
	if f.file, err = (vfs.OS{}).Open(path, vfs.Create|vfs.Direct); err != nil {
		_ = f.release() // a refused open may still have made the file
		if errors.Is(err, syscall.EINVAL) {
			return nil, fmt.Errorf("the file system of %s has no direct I/O", path)
		}
		return nil, err
	}
	if err := f.fill(ctx); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) fill(ctx context.Context) error {
	f.readBuffer, f.writeBuffer = vfs.Aligned(pageBytes), vfs.Aligned(bufferPages*pageBytes)
	rand.Read(f.writeBuffer) // some devices compress
	if err := f.file.Allocate(0, f.pages*pageBytes); err != nil {
		return fmt.Errorf("making room for %d MB: %w", f.pages*pageBytes>>20, err)
	}
	for page := int64(0); page < f.pages; page += bufferPages {
		if err := errors.Join(ctx.Err(), f.Write(page, bufferPages)); err != nil {
			return err
		}
	}
	return f.Sync()
}

// Read reads one page.
func (f *File) Read(page int64) error {
	_, err := f.file.ReadAt(f.readBuffer, page*pageBytes)
	return err
}

// Write writes neighbouring pages, stopping at the end of the file.
func (f *File) Write(first, count int64) error {
	for end := min(first+count, f.pages); first < end; first += bufferPages {
		data := f.writeBuffer[:min(end-first, bufferPages)*pageBytes]
		for block := 0; block < len(data); block += vfs.BlockSize {
			f.stamp++ // and some skip a block that they have seen
			binary.LittleEndian.PutUint64(data[block:], f.stamp)
		}
		if _, err := f.file.WriteAt(data, first*pageBytes); err != nil {
			return err
		}
	}
	return nil
}

// Sync waits until the writes have left the device's own cache.
func (f *File) Sync() error { return f.file.Sync() }

// Close leaves the path as Create found it.
func (f *File) Close() error { return errors.Join(f.file.Close(), f.release()) }

func (f *File) release() error {
	if f.existed {
		return os.Truncate(f.path, 0)
	}
	return os.Remove(f.path)
}
