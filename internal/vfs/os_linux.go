package vfs

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func openDirect(name string, mode int, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(name, mode|unix.O_DIRECT, perm)
}

func (f *osFile) ReadVector(buffers [][]byte, offset int64) (int, error) {
	if n, err := unix.Preadv(f.fd, buffers, offset); err == nil && n == totalLength(buffers) {
		return n, nil
	}
	// The slow way tells an interrupted read from an error and from the file's end.
	return readEach(f, buffers, offset)
}

func (f *osFile) WriteSynced(p []byte, offset int64) error {
	for len(p) > 0 {
		n, err := unix.Pwritev2(f.fd, [][]byte{p}, offset, unix.RWF_DSYNC)
		switch {
		case err == nil:
			p, offset = p[n:], offset+int64(n)
		case errors.Is(err, errors.ErrUnsupported):
			return f.writeThenSync(p, offset)
		case !errors.Is(err, unix.EINTR):
			return f.describe("write", err)
		}
	}
	return nil
}

func (f *osFile) Allocate(offset, length int64) error {
	err := uninterrupted(func() error { return unix.Fallocate(f.fd, 0, offset, length) })
	if errors.Is(err, errors.ErrUnsupported) {
		return f.growTo(offset + length)
	}
	return f.describe("allocate", err)
}

func (f *osFile) Sync() error {
	return f.describe("sync", uninterrupted(func() error { return unix.Fdatasync(f.fd) }))
}

func (f *osFile) describe(op string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: op, Path: f.Name(), Err: err}
}

func uninterrupted(call func() error) error {
	for {
		if err := call(); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}
