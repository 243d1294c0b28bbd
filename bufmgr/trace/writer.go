package trace

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/textio"
)

// Writer writes a trace. It is not safe for concurrent use.
//
// LIS, Plain and OracleGeneral keep only which page was asked for, as the number
// file<<32 | page. OracleGeneral gives each request's next use, so it holds the
// trace in memory until Close, at 16 bytes a request.
type Writer struct {
	format Format
	stream io.WriteCloser
	out    *bufio.Writer
	err    error

	ids                    []uint64 // OracleGeneral only
	hasFiles, hasWidePages bool
}

// Create makes a trace file, compressed if its name ends in .gz or .zst.
func Create(path string, format Format) (*Writer, error) {
	return newWriter(format, func() (io.WriteCloser, error) { return textio.Create(path) })
}

// NewWriter writes a trace to w, which Close leaves open. It compresses as
// Create would for a file of that name.
func NewWriter(w io.Writer, name string, format Format) (*Writer, error) {
	return newWriter(format, func() (io.WriteCloser, error) { return textio.Compress(w, name) })
}

var headers = map[Format]string{
	Native: "file,page,op,hint,pattern,kind,tag\n",
	CSV:    "file,page,op,hint\n",
	LIS:    "", Plain: "", OracleGeneral: "",
}

func newWriter(format Format, open func() (io.WriteCloser, error)) (*Writer, error) {
	header, ok := headers[format]
	if !ok {
		return nil, fmt.Errorf("cannot write the trace format %q: want native, csv, lis, plain or oracleGeneral", format)
	}
	stream, err := open()
	if err != nil {
		return nil, err
	}
	w := &Writer{format: format, stream: stream, out: bufio.NewWriterSize(stream, 64<<10)}
	_, w.err = w.out.WriteString(header)
	return w, nil
}

// Write appends requests. After an error, every call returns that error.
func (w *Writer) Write(batch []policy.Access) error {
	for i := 0; i < len(batch) && w.err == nil; i++ {
		w.err = w.write(batch[i])
	}
	return w.err
}

func (w *Writer) write(a policy.Access) error {
	const longestLine = 96
	if w.out.Available() < longestLine {
		if err := w.out.Flush(); err != nil {
			return err
		}
	}
	line := w.out.AvailableBuffer()
	switch w.format {
	case Native:
		line = appendDetails(appendRequest(line, a), a)
	case CSV:
		line = appendRequest(line, a)
	default:
		id, err := w.flatten(a.Page)
		if err != nil {
			return err
		}
		if w.format == OracleGeneral {
			w.ids = append(w.ids, id)
			return nil
		}
		if line = strconv.AppendUint(line, id, 10); w.format == LIS {
			line = append(line, " 1 0 0"...)
		}
	}
	_, err := w.out.Write(append(line, '\n'))
	return err
}

// flatten gives each page a number of its own.
func (w *Writer) flatten(page policy.PageID) (uint64, error) {
	w.hasFiles = w.hasFiles || page.File != 0
	w.hasWidePages = w.hasWidePages || page.Page > math.MaxUint32
	if w.hasFiles && w.hasWidePages {
		return 0, fmt.Errorf("the %s format cannot hold both file numbers and pages above %d", w.format, uint32(math.MaxUint32))
	}
	return uint64(page.File)<<32 | page.Page, nil
}

func appendRequest(line []byte, a policy.Access) []byte {
	line = append(strconv.AppendUint(line, uint64(a.Page.File), 10), ',')
	line = strconv.AppendUint(line, a.Page.Page, 10)
	if a.Write {
		line = append(line, ",W,"...)
	} else {
		line = append(line, ",R,"...)
	}
	if a.Pattern.IsScan() {
		line = append(line, patternWords[policy.Scan]...)
	}
	return line
}

func appendDetails(line []byte, a policy.Access) []byte {
	if line = append(line, ','); a.Pattern > policy.Scan && int(a.Pattern) < len(patternWords) {
		line = append(line, patternWords[a.Pattern]...)
	}
	if line = append(line, ','); int(a.Kind) < len(kindWords) {
		line = append(line, kindWords[a.Kind]...)
	}
	if line = append(line, ','); a.Tag != 0 {
		line = strconv.AppendUint(line, uint64(a.Tag), 10)
	}
	return line
}

// Close completes the trace, and reports any error met in writing it.
func (w *Writer) Close() error {
	if errors.Is(w.err, os.ErrClosed) {
		return w.err
	}
	if w.err == nil && w.format == OracleGeneral {
		w.err = writeOracle(w.out, w.ids)
	}
	err := cmp.Or(w.err, w.out.Flush(), w.stream.Close())
	w.err, w.ids = os.ErrClosed, nil
	return err
}
