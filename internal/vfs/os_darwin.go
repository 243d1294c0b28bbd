package vfs

import (
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func openDirect(name string, mode int, perm fs.FileMode) (*os.File, error) {
	f, err := os.OpenFile(name, mode, perm)
	if err != nil {
		return nil, err
	}
	if _, err := unix.FcntlInt(f.Fd(), unix.F_NOCACHE, 1); err != nil {
		f.Close()
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return f, nil
}

func (f *osFile) ReadVector(buffers [][]byte, offset int64) (int, error) {
	return readEach(f, buffers, offset)
}

func (f *osFile) WriteSynced(p []byte, offset int64) error { return f.writeThenSync(p, offset) }

func (f *osFile) Allocate(offset, length int64) error { return f.growTo(offset + length) }

func runTogether([]Transfer) bool { return false }
