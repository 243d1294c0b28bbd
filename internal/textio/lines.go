package textio

import (
	"bytes"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const sampleSize = 1024

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark or, without
// one, by the zero bytes around ASCII. It returns nil for anything else.
func wideEncoding(sample []byte) encoding.Encoding {
	if len(sample) < 4 {
		sample = append(bytes.Clone(sample), sample...) // one character
	}
	has := func(prefix string) bool { return bytes.HasPrefix(sample, []byte(prefix)) }
	zeros := 0 // one bit for each of the first four bytes, the first highest
	for i, b := range sample[:min(4, len(sample))] {
		if b == 0 {
			zeros |= 0b1000 >> i
		}
	}
	switch {
	case has("\xff\xfe\x00\x00"), zeros == 0b0111:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\x00\x00\xfe\xff"), zeros == 0b1110:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case has("\xff\xfe"), zeros == 0b0101:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case has("\xfe\xff"), zeros == 0b1010:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// IsText reports whether the input starts with text in some encoding.
func (in *Input) IsText() bool {
	sample, _ := in.Peek(sampleSize) // an error comes again on reading
	if wide := wideEncoding(sample); wide != nil {
		sample, _ = wide.NewDecoder().Bytes(sample)
	}
	return !bytes.ContainsFunc(sample, func(r rune) bool { return r < ' ' && !isPadding(r) })
}

// Lines yields the lines of a text that are not blank, in UTF-8.
type Lines struct {
	name   string
	source io.Reader
	err    error // from source, reported once the buffer is drained

	buf          []byte
	unread       []byte // a part of buf
	afterCR      bool   // a line feed now would complete a CRLF
	number       int64
	unterminated bool
}

// Lines reads the rest of the input as text.
func (in *Input) Lines() *Lines {
	lines := &Lines{name: in.name, source: in.data, buf: make([]byte, BufferSize)}
	sample, _ := in.Peek(4) // an error comes again on reading
	if wide := wideEncoding(sample); wide != nil {
		lines.source = wide.NewDecoder().Reader(in.data)
	}
	return lines
}

// Next returns the next line without the spaces around it. Tabs stay, as they
// may separate empty fields. The line is valid until the next call. At the end
// the error is io.EOF; any other names the file and the line.
func (l *Lines) Next() ([]byte, error) {
	for {
		line, err := l.nextRaw()
		if err != nil {
			return nil, err
		}
		if len(line) > 0 && isPlain(line[0]) && isPlain(line[len(line)-1]) {
			return line, nil
		}
		if len(Trim(line)) > 0 {
			return bytes.TrimFunc(line, func(r rune) bool { return r != '\t' && isPadding(r) }), nil
		}
	}
}

func (l *Lines) nextRaw() ([]byte, error) {
	for {
		if l.afterCR && len(l.unread) > 0 {
			l.afterCR = false
			l.unread = bytes.TrimPrefix(l.unread, []byte{'\n'})
		}
		for i, b := range l.unread {
			if b <= '\r' && (b == '\n' || b == '\r') {
				line := l.unread[:i]
				l.unread, l.afterCR = l.unread[i+1:], b == '\r'
				l.number++
				return line, nil
			}
		}
		if l.err != nil {
			return l.lastLine()
		}
		l.fill()
	}
}

func (l *Lines) fill() {
	kept := copy(l.buf, l.unread)
	if kept == len(l.buf) {
		l.err = fmt.Errorf("the line is longer than %d kB", BufferSize>>10)
		return
	}
	var n int
	n, l.err = l.source.Read(l.buf[kept:])
	l.unread = l.buf[:kept+n]
}

func (l *Lines) lastLine() ([]byte, error) {
	if l.err != io.EOF {
		return nil, fmt.Errorf("%s:%d: %w", l.name, l.number+1, l.err)
	}
	if len(l.unread) == 0 {
		return nil, io.EOF
	}
	line := l.unread
	l.unread, l.unterminated = nil, true
	l.number++
	return line, nil
}

// Number is the position of the current line, counted from 1.
func (l *Lines) Number() int64 { return l.number }

// Unterminated reports whether the text ended in the current line, without a
// line ending. If the line is also malformed, the file was probably cut off.
func (l *Lines) Unterminated() bool { return l.unterminated }

// Errorf returns an error that starts with the file and the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", l.name, l.number, fmt.Errorf(format, args...))
}

// Trim removes the white space and invisible marks around a field.
func Trim(field []byte) []byte {
	if len(field) == 0 || isPlain(field[0]) && isPlain(field[len(field)-1]) {
		return field
	}
	return bytes.TrimFunc(field, isPadding)
}

func isPlain(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

// isPadding includes the byte-order mark, which joined files have in their
// middle, the zero-width space, and the end-of-file mark of DOS.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a'
}
