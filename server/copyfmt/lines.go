package copyfmt

import (
	"bytes"
	"io"
)

// lineEnding is fixed by the first line. Any other ending later on is taken for unescaped data, and refused.
type lineEnding uint8

const (
	unknownEnding lineEnding = iota
	endsLF
	endsCRLF
	endsCR
)

// nextLine returns a row of text or CSV without its ending, in UTF-8.
func (r *Reader) nextLine() ([]byte, error) {
	if r.done {
		return nil, r.drain()
	}
	r.line++
	line, ok := r.plainLine()
	if !ok {
		var err error
		if line, err = r.scanLine(); err != nil {
			return nil, err
		}
	}
	return r.Encoding.Decode(line)
}

// plainLine takes the usual line, whole in the buffer and with nothing escaped, by vector searches alone.
func (r *Reader) plainLine() ([]byte, bool) {
	if r.ending != endsLF {
		return nil, false
	}
	line, _, whole := bytes.Cut(r.unread(), []byte{'\n'})
	if !whole || has(line, '\r') || has(line, '\\') || (r.Format == CSV && has(line, r.quote)) {
		return nil, false
	}
	r.start += len(line) + 1
	return line, true
}

func has(text []byte, c byte) bool { return bytes.IndexByte(text, c) >= 0 }

// scanLine finds the end of any line, a byte at a time.
func (r *Reader) scanLine() ([]byte, error) {
	csv, quoted := r.Format == CSV, false
	for i := 0; ; i++ {
		if !r.need(i + 1) {
			if r.err != io.EOF || len(r.unread()) == 0 {
				return nil, r.err
			}
			return r.takeLine(len(r.unread()), 0), nil
		}
		switch c := r.buffer[r.start+i]; {
		case quoted && c == r.escape && c != r.quote:
			if next := r.peek(i + 1); next == int(r.quote) || next == int(r.escape) {
				i++
			}
		case csv && c == r.quote:
			quoted = !quoted
		case quoted:
		case c == '\n' || c == '\r':
			size, err := r.endingAt(i)
			if err != nil {
				return nil, err
			}
			return r.takeLine(i, size), nil
		case c != '\\' || (csv && i > 0):
		case r.peek(i+1) == '.' && r.endsAt(i+2):
			r.done = true
			if i == 0 {
				return nil, r.drain()
			}
			return r.takeLine(i, 0), nil
		case csv:
		case r.peek(i+1) == '.':
			return nil, badFormat("end-of-copy marker corrupt")
		default:
			i++ // an escaped byte, which may be a newline
		}
	}
}

// peek returns an unread byte, or -1 past the end of the input.
func (r *Reader) peek(i int) int {
	if !r.need(i + 1) {
		return -1
	}
	return int(r.buffer[r.start+i])
}

func (r *Reader) endsAt(i int) bool {
	c := r.peek(i)
	return c == '\n' || c == '\r' || c == -1
}

func (r *Reader) takeLine(length, ending int) []byte {
	line := r.unread()[:length]
	r.start += length + ending
	return line
}

// endingAt returns the length of the line ending that starts at i.
func (r *Reader) endingAt(i int) (int, error) {
	ending, size, name := endsLF, 1, "newline"
	if r.peek(i) == '\r' {
		ending, name = endsCR, "carriage return"
		if r.ending != endsCR && r.peek(i+1) == '\n' {
			ending, size = endsCRLF, 2
		}
	}
	switch {
	case r.ending == unknownEnding || r.ending == ending:
		r.ending = ending
		return size, nil
	case r.Format == CSV:
		return 0, badFormat("unquoted %s found in data", name).WithHint("Use quoted CSV field to represent %s.", name)
	}
	return 0, badFormat("literal %s found in data", name).WithHint("Use a backslash escape to represent %s.", name)
}
