package hotcold

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/internal/textio"
)

// Open opens a binary log, or a text log with one unsigned integer a line; "-" is
// standard input. Either may be compressed with gzip or zstd. Text may have a header
// line, comments that start with # and blank lines. All but a plain binary file are
// first copied to a temporary one, so that they can be read from the end.
func Open(ctx context.Context, path string) (*File, error) {
	file, err := openInPlace(path)
	if file == nil && err == nil {
		file, err = spool(ctx, path)
	}
	if err != nil {
		return nil, err
	}
	log, err := newFile(file, path)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return log, nil
}

// openInPlace returns nil unless path is a plain binary log.
func openInPlace(path string) (*os.File, error) {
	if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	var start [len(magic)]byte
	if n, _ := file.ReadAt(start[:], 0); string(start[:n]) != magic {
		return nil, file.Close()
	}
	return file, nil
}

// spool copies a log to a nameless binary one.
func spool(ctx context.Context, path string) (*os.File, error) {
	in, err := textio.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := os.CreateTemp("", "ebresdb-log-")
	if err != nil {
		return nil, err
	}
	if err = os.Remove(file.Name()); err == nil {
		err = convert(in, stoppable{ctx, file})
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

type stoppable struct {
	ctx context.Context
	w   io.Writer
}

func (s stoppable) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.w.Write(p)
}

func convert(in *textio.Input, out io.Writer) error {
	start, _ := in.Peek(len(magic))
	switch {
	case string(start) == magic:
		if _, err := io.Copy(out, in); err != nil {
			return fmt.Errorf("%s: %w", in.Name(), err)
		}
		return nil
	case len(start) > 0 && !in.IsText():
		return fmt.Errorf("%s is neither text nor a binary access log", in.Name())
	}
	w := NewWriter(out, math.MaxUint64)
	if err := parseText(in.Lines(), w.Add); err != nil {
		return err
	}
	return w.Flush()
}

func parseText(lines *textio.Lines, add func(uint64) error) error {
	for first := true; ; {
		line, err := lines.Next()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if line = bareField(line); len(line) == 0 || line[0] == '#' {
			continue
		}
		if id, parseErr := strconv.ParseUint(string(line), 10, 64); parseErr == nil {
			err = add(id)
		} else if !first || !isHeader(line) {
			err = lines.Errorf("%.40q is not a record id: want one whole number from 0 to 2^64-1 a line", line)
		}
		if first = false; err != nil {
			return err
		}
	}
}

// bareField takes off what a spreadsheet puts around a lone column.
func bareField(line []byte) []byte {
	if n := len(line); n > 0 && line[0]-'0' <= 9 && line[n-1]-'0' <= 9 {
		return line
	}
	line = textio.Trim(bytes.TrimRight(line, ",;\t "))
	if n := len(line); n >= 2 && line[0] == '"' && line[n-1] == '"' {
		return textio.Trim(line[1 : n-1])
	}
	return line
}

// isHeader tells a column's name from a mistyped number.
func isHeader(line []byte) bool {
	first, _ := utf8.DecodeRune(line)
	return unicode.IsLetter(first) || first == '_' || first == '?'
}
