package vfs

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"
)

// OS is the operating system's file system.
type OS struct{}

type osFile struct {
	*os.File
	fd     int
	direct bool
}

// Open implements FS.
func (OS) Open(name string, flags Flag) (File, error) {
	mode := os.O_RDWR
	if flags&Create != 0 {
		mode |= os.O_CREATE
	}
	open := os.OpenFile
	if flags&Direct != 0 {
		open = openDirect
	}
	f, err := open(name, mode, 0o600)
	if err != nil {
		return nil, err
	}
	return &osFile{File: f, fd: int(f.Fd()), direct: flags&Direct != 0}, nil
}

// Remove implements FS.
func (OS) Remove(name string) error { return os.Remove(name) }

// Rename implements FS.
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Mkdir implements FS.
func (OS) Mkdir(name string) error { return os.Mkdir(name, 0o700) }

// List implements FS.
func (OS) List(dir string) ([]string, error) {
	d, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	names, err := d.Readdirnames(0)
	slices.Sort(names)
	return names, err
}

// SyncDir implements FS.
func (OS) SyncDir(dir string) error {
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}

// Lock implements FS.
func (OS) Lock(name string) (io.Closer, error) {
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	err = syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if err == nil {
		return f, nil
	}
	f.Close()
	if errors.Is(err, syscall.EWOULDBLOCK) {
		err = ErrLocked
	}
	return nil, &fs.PathError{Op: "lock", Path: name, Err: err}
}

func (f *osFile) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *osFile) writeThenSync(p []byte, offset int64) error {
	if _, err := f.WriteAt(p, offset); err != nil {
		return err
	}
	return f.Sync()
}

// growTo stands in for Allocate where space cannot be reserved.
func (f *osFile) growTo(end int64) error {
	size, err := f.Size()
	if err != nil || size >= end {
		return err
	}
	return f.Truncate(end)
}

// readEach is ReadVector with one call to a buffer.
func readEach(f io.ReaderAt, buffers [][]byte, offset int64) (int, error) {
	total := 0
	for _, buffer := range buffers {
		n, err := f.ReadAt(buffer, offset+int64(total))
		total += n
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return total, err
		}
	}
	return total, nil
}
