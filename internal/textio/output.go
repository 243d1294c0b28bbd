package textio

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Compress wraps w in the compression that name's suffix asks for: .gz, .zst or
// none. Closing the result ends the stream and leaves w open.
func Compress(w io.Writer, name string) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".gz":
		return gzip.NewWriter(w), nil
	case ".zst", ".zstd":
		return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
	}
	return uncompressed{w}, nil
}

type uncompressed struct{ io.Writer }

func (uncompressed) Close() error { return nil }

// Create makes or empties a file, and compresses what is written as Compress does.
func Create(path string) (io.WriteCloser, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	stream, err := Compress(file, path)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return compressedFile{stream, file}, nil
}

type compressedFile struct {
	io.WriteCloser
	file *os.File
}

func (c compressedFile) Close() error {
	return errors.Join(c.WriteCloser.Close(), c.file.Close())
}

// Replace gives path the content that write produces, or leaves it as it was if
// write fails. Pipes and devices are written in place.
func Replace(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return writeFile(path, 0, write)
	}
	draft := draftName(path)
	err := writeFile(draft, os.O_CREATE|os.O_EXCL, write)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first failure is the one to report
		if pathErr := new(os.PathError); errors.As(err, &pathErr) && pathErr.Path == draft {
			pathErr.Path = path
		}
	}
	return err
}

func draftName(path string) string {
	return filepath.Join(filepath.Dir(path), ".ebresdb-"+rand.Text())
}

func writeFile(path string, flags int, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|flags, 0o666)
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		file.Close()
		return err
	}
	return file.Close()
}
