package copyfmt

import (
	"io"
	"slices"

	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// MaxRow bounds the bytes of one row of input.
const MaxRow = 256 << 20

const readSize = 64 << 10

// Reader splits COPY data into rows and fields.
type Reader struct {
	*Options
	source io.Reader
	err    error // what source last returned

	buffer []byte // buffer[start:] is unread
	start  int

	line   int64
	ending lineEnding
	done   bool // the end-of-data marker was seen
	fields [][]byte
}

// NewReader reads the data of a COPY FROM.
func NewReader(source io.Reader, o *Options) *Reader {
	return &Reader{Options: o, source: source, buffer: make([]byte, 0, readSize)}
}

// Line returns the number of the row that Next last read, counting a header.
func (r *Reader) Line() int64 { return r.line }

// Next returns one field for each column, nil for NULL, valid until the next call. Text and CSV fields
// are converted from the client's encoding. It returns io.EOF once all of the source has been read.
func (r *Reader) Next() ([][]byte, error) {
	r.fields = r.fields[:0]
	if r.Format == Binary {
		return r.nextBinary()
	}
	if r.line == 0 && r.header {
		if err := r.readHeader(); err != nil {
			return nil, err
		}
	}
	line, err := r.nextLine()
	if err != nil {
		return nil, err
	}
	if len(r.columns) == 0 && len(line) == 0 {
		return nil, nil
	}
	if err := r.split(line); err != nil {
		return nil, err
	}
	switch n := len(r.fields); {
	case n > len(r.columns):
		return nil, badFormat("extra data after last expected column")
	case n < len(r.columns):
		return nil, badFormat("missing data for column %q", r.columns[n])
	}
	if r.Format == CSV {
		r.applyForced()
	}
	return r.fields, nil
}

// split stops at the first field too many, so that a line of delimiters cannot take much memory.
func (r *Reader) split(line []byte) error {
	if r.Format == CSV {
		return r.splitCSV(line)
	}
	r.splitText(line)
	return nil
}

func (r *Reader) readHeader() error {
	line, err := r.nextLine()
	if err == nil {
		err = charset.Validate(line) // or a file in UTF-16 could pass for one long header
	}
	if err != nil || !r.matchHeader {
		return err
	}
	if err := r.split(line); err != nil {
		return err
	}
	if len(r.fields) != len(r.columns) {
		return badFormat("wrong number of fields in header line: expected %d", len(r.columns))
	}
	for i, name := range r.fields {
		if string(name) != r.columns[i] {
			return badFormat("column name mismatch in header line field %d: got %q, expected %q", i+1, name, r.columns[i])
		}
	}
	r.fields = r.fields[:0]
	return nil
}

func (r *Reader) unread() []byte { return r.buffer[r.start:] }

// need reads until n bytes are unread, and reports whether there were that many. Offsets into unread stay valid.
func (r *Reader) need(n int) bool {
	return len(r.buffer)-r.start >= n || r.fill(n)
}

func (r *Reader) fill(n int) bool {
	if n > MaxRow {
		r.err = sqlerr.New(sqlerr.ProgramLimitExceeded, "COPY row exceeds the limit of %d bytes", MaxRow)
	}
	if r.start > 0 {
		r.buffer, r.start = append(r.buffer[:0], r.unread()...), 0
	}
	for len(r.buffer) < n && r.err == nil {
		if len(r.buffer) == cap(r.buffer) {
			r.buffer = slices.Grow(r.buffer, len(r.buffer))
		}
		var got int
		got, r.err = r.source.Read(r.buffer[len(r.buffer):cap(r.buffer)])
		r.buffer = r.buffer[:len(r.buffer)+got]
	}
	return len(r.buffer) >= n
}

// drain drops whatever follows the end-of-data marker. The client may yet fail the COPY.
func (r *Reader) drain() error {
	for r.need(1) {
		r.start = len(r.buffer)
	}
	return r.err
}

func badFormat(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, format, args...)
}
