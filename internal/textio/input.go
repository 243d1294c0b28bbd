// Package textio reads files the way people save them: compressed or not, in
// UTF-8, UTF-16 or UTF-32, with any line ending. Everything is found by content.
// It is part of the engine's inside.
package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// BufferSize is the most that Peek returns, and the limit on a line's length.
const BufferSize = 128 << 10

// Input is a file's decompressed bytes.
type Input struct {
	name    string
	data    *bufio.Reader
	closers []io.Closer
}

// Open opens a file, or standard input if path is "-".
func Open(path string) (*Input, error) {
	if path == "-" {
		return NewInput("standard input", os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in, err := NewInput(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	in.closers = append(in.closers, file)
	return in, nil
}

// NewInput reads from r, which Close leaves open. Errors call it name.
func NewInput(name string, r io.Reader) (*Input, error) {
	in := &Input{name: name, data: buffer(r)}
	magic, err := in.Peek(10)
	if err == nil || err == io.EOF {
		err = in.decompress(magic)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, explain(err))
	}
	return in, nil
}

func (in *Input) decompress(magic []byte) error {
	has := func(prefix string) bool { return bytes.HasPrefix(magic, []byte(prefix)) }
	switch {
	case has("\x1f\x8b\x08"):
		r, err := gzip.NewReader(in.data)
		if err != nil {
			return err
		}
		in.data = buffer(r)
	case has("\x28\xb5\x2f\xfd"), has("\x50\x2a\x4d\x18"): // pzstd starts with a skippable frame
		r, err := zstd.NewReader(in.data, zstd.WithDecoderConcurrency(1))
		if err != nil {
			return err
		}
		in.data, in.closers = buffer(r), append(in.closers, r.IOReadCloser())
	case has("BZh") && bytes.HasSuffix(magic, []byte("1AY&SY")):
		in.data = buffer(bzip2.NewReader(in.data))
	case has("\xfd7zXZ\x00"):
		return errors.New("the file is compressed with xz: unpack it, or use gzip or zstd")
	case has("PK\x03\x04"):
		return errors.New("the file is a zip archive or a spreadsheet: unpack it, or save it as CSV")
	}
	return nil
}

// Name is what errors call the input.
func (in *Input) Name() string { return in.name }

func (in *Input) Read(p []byte) (int, error) { return in.data.Read(p) }

// Peek returns the next n bytes without consuming them, or fewer and the reason.
func (in *Input) Peek(n int) ([]byte, error) { return in.data.Peek(n) }

// Discard consumes n bytes that Peek has returned.
func (in *Input) Discard(n int) { _, _ = in.data.Discard(n) }

// Close releases the file and its decompressor.
func (in *Input) Close() error {
	var err error
	for _, c := range in.closers {
		err = errors.Join(err, c.Close())
	}
	in.closers = nil
	return err
}

func buffer(r io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(&stickyReader{source: r}, BufferSize)
}

// stickyReader repeats its first error, which bufio reports only once.
// Otherwise a Peek could swallow the news that a file is cut off.
type stickyReader struct {
	source io.Reader
	err    error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, err = s.source.Read(p)
		s.err = explain(err)
	}
	return n, s.err
}

func explain(err error) error {
	var pathErr *os.PathError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the compressed file is cut off")
	case errors.As(err, &pathErr):
		return pathErr.Err // our callers name the file
	}
	return err
}
