package storage

import (
	"errors"
	"io"
	"strconv"

	"github.com/ebresdb/ebresdb/internal/vfs"
)

// TempFile holds what a statement spills. It goes through the system's cache,
// and is never synced. Only ReadAt is safe for concurrent use.
type TempFile struct {
	fs   vfs.FS
	path string
	file vfs.File
	size int64
}

// TempFile returns an empty file that lasts until it is closed.
func (s *Store) TempFile() (*TempFile, error) {
	path := s.path(tempDir, strconv.FormatUint(s.tempFiles.Add(1), 10))
	file, err := s.fs.Open(path, vfs.Create)
	if err != nil {
		return nil, vfs.Error(err)
	}
	return &TempFile{fs: s.fs, path: path, file: file}, nil
}

// Write appends to the file.
func (f *TempFile) Write(p []byte) (int, error) { return f.WriteAt(p, f.size) }

// WriteAt implements io.WriterAt.
func (f *TempFile) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	f.size = max(f.size, offset+int64(n))
	return n, vfs.Error(err)
}

// ReadAt implements io.ReaderAt.
func (f *TempFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		return n, io.EOF
	}
	return n, vfs.Error(err)
}

// Size returns the length of the file.
func (f *TempFile) Size() int64 { return f.size }

// Close removes the file.
func (f *TempFile) Close() error { return vfs.Error(errors.Join(f.file.Close(), f.fs.Remove(f.path))) }

func (s *Store) removeTempFiles() error {
	names, err := s.fs.List(s.path(tempDir))
	for _, name := range names {
		err = errors.Join(err, s.fs.Remove(s.path(tempDir, name)))
	}
	return err
}
