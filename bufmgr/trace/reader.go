package trace

import (
	"fmt"
	"io"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/textio"
)

// Options say what a file's content cannot. The zero value suits most traces.
type Options struct {
	Format Format
	// Columns gives the meaning of a CSV file's columns, by header name or by
	// position from 1, as in "page=lbn,op=3". The meanings are file, page, op,
	// is_write, hint, pattern, kind and tag; in place of page, offset and size
	// are a range of bytes. Columns not listed are still found by their names.
	Columns string
}

// Check reports whether the options are well formed.
func (o Options) Check() error {
	if _, err := ParseFormat(string(o.Format)); err != nil {
		return err
	}
	_, err := parseColumns(o.Columns)
	return err
}

// Reader streams the requests of a trace. It is not safe for concurrent use.
type Reader struct {
	in      *textio.Input
	format  Format
	decoder decoder
	err     error
}

// decoder fills batch, or returns fewer requests and the reason.
type decoder interface {
	decode(batch []policy.Access) (int, error)
}

// Open opens a trace file, or standard input if path is "-".
func Open(path string, options Options) (*Reader, error) {
	in, err := textio.Open(path)
	if err != nil {
		return nil, err
	}
	return newReader(in, options)
}

// NewReader reads a trace from r, which Close leaves open. Errors call it name.
func NewReader(r io.Reader, name string, options Options) (*Reader, error) {
	in, err := textio.NewInput(name, r)
	if err != nil {
		return nil, err
	}
	return newReader(in, options)
}

func newReader(in *textio.Input, options Options) (*Reader, error) {
	r := &Reader{in: in}
	if err := r.chooseDecoder(options); err != nil {
		in.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) chooseDecoder(options Options) error {
	format, err := ParseFormat(string(options.Format))
	if err != nil {
		return err
	}
	given, err := parseColumns(options.Columns)
	if err != nil {
		return err
	}
	isText := r.in.IsText()
	if format == OracleGeneral || format == "" && !isText && looksLikeOracle(r.in) {
		r.format, r.decoder = OracleGeneral, &oracleDecoder{in: r.in}
		return nil
	}
	text, err := detectText(r.in, format, given)
	if err != nil && !isText && format == "" {
		return fmt.Errorf("%s: not a trace: the file is neither text nor oracleGeneral records", r.in.Name())
	} else if err != nil {
		return err
	}
	r.format, r.decoder = text.layout.format, text
	return nil
}

// Format returns the format in use. A table is Native if it has any of the
// columns pattern, kind and tag, and CSV otherwise.
func (r *Reader) Format() Format { return r.format }

// Read stores the next requests in batch and returns their number. It returns
// either requests or an error, which is io.EOF at the end of a sound trace.
func (r *Reader) Read(batch []policy.Access) (n int, err error) {
	if r.err == nil {
		n, r.err = r.decoder.decode(batch)
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

// Close releases the file.
func (r *Reader) Close() error { return r.in.Close() }
