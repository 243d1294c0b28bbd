// Package vfs is the engine's only way to its files. [OS] is the real file
// system; [Mem] is one in memory that injects faults and loses power.
//
// The engine assumes no more of a disk than Mem grants:
//
//  1. A 512-byte sector is written whole or not at all.
//  2. Until its file is synced, each sector of a write may be lost on its own.
//  3. Until its directory is synced, each creation, rename and removal may be
//     lost on its own. A rename is never half done.
//
// It is part of the engine's inside, not of the offered Go API.
package vfs

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"syscall"
	"unsafe"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// BlockSize is the alignment that direct I/O needs of offsets, lengths and buffers.
const BlockSize = 4096

// Flag modifies how a file is opened.
type Flag uint8

// The flags of Open.
const (
	Create Flag = 1 << iota // make the file if it is missing
	Direct                  // bypass the system's cache; all I/O is aligned to BlockSize
)

// ErrLocked reports that somebody else holds a lock.
var ErrLocked = errors.New("locked by another process")

// FS is a file system. Whatever it creates is private to its owner.
type FS interface {
	// Open opens a file for reading and writing.
	Open(name string, flags Flag) (File, error)
	Remove(name string) error
	Rename(from, to string) error
	Mkdir(name string) error
	// List returns the names in a directory, sorted.
	List(dir string) ([]string, error)
	// SyncDir makes the entries of a directory durable.
	SyncDir(dir string) error
	// Lock creates and locks a file, until Close or the end of the process.
	Lock(name string) (io.Closer, error)
}

// File is an open file. It is safe for concurrent use.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	// ReadVector fills the buffers from consecutive offsets. It reads less
	// only at the end of the file, which is no error.
	ReadVector(buffers [][]byte, offset int64) (int, error)
	// WriteSynced writes p and makes it durable, though not earlier writes.
	WriteSynced(p []byte, offset int64) error
	// Allocate reserves disk space for a range, growing the file with zeros.
	Allocate(offset, length int64) error
	Size() (int64, error)
	Sync() error
}

// Error gives a file system's error its SQLSTATE. It passes nil through.
func Error(err error) error {
	var coded *sqlerr.Error
	switch {
	case err == nil || errors.As(err, &coded):
		return err
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return sqlerr.New(sqlerr.DiskFull, "%w", err).WithHint("Check free disk space.")
	case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE):
		return sqlerr.New(sqlerr.InsufficientResources, "%w", err)
	}
	return sqlerr.New(sqlerr.IOError, "%w", err)
}

// Aligned returns n zero bytes that are fit for direct I/O.
func Aligned(n int) []byte {
	raw := make([]byte, n+BlockSize)
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(raw))) % BlockSize)
	return raw[skip : skip+n : skip+n]
}

// MkdirAll durably creates a directory and its missing parents.
func MkdirAll(fsys FS, dir string) error {
	dir = filepath.Clean(dir)
	parent := filepath.Dir(dir)
	err := fsys.Mkdir(dir)
	if errors.Is(err, fs.ErrNotExist) && parent != dir {
		if err = MkdirAll(fsys, parent); err == nil {
			err = fsys.Mkdir(dir)
		}
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return fsys.SyncDir(parent)
}

// ReadFile returns the whole of a file.
func ReadFile(fsys FS, name string) ([]byte, error) {
	f, err := fsys.Open(name, 0)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	size, err := f.Size()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.NewSectionReader(f, 0, size))
}

// RemoveIfPresent removes a file that may be gone already.
func RemoveIfPresent(fsys FS, name string) error {
	if err := fsys.Remove(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
