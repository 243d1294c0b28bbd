package copyfmt

import (
	"bytes"
	"strings"
)

// The control characters that have a letter after a backslash, and those letters.
const (
	controls = "\b\f\n\r\t\v"
	letters  = "bfnrtv"
)

func (r *Reader) splitText(line []byte) {
	escapes := has(line, '\\')
	for len(r.fields) <= len(r.columns) {
		end := bytes.IndexByte(line, r.delimiter)
		if escapes {
			end = r.unescapedDelimiter(line)
		}
		if end < 0 {
			end = len(line)
		}
		field := line[:end]
		if string(field) == r.null {
			field = nil
		} else if escapes {
			field = unescape(field)
		}
		r.fields = append(r.fields, field)
		if end == len(line) {
			return
		}
		line = line[end+1:]
	}
}

func (r *Reader) unescapedDelimiter(line []byte) int {
	for i := 0; i < len(line); i++ {
		switch line[i] {
		case r.delimiter:
			return i
		case '\\':
			i++
		}
	}
	return -1
}

// unescape works in place.
func unescape(field []byte) []byte {
	out := field[:0]
	for len(field) > 0 {
		c, size := field[0], 1
		if c == '\\' {
			if len(field) == 1 {
				break
			}
			c, size = escapedByte(field[1:])
			size++
		}
		out, field = append(out, c), field[size:]
	}
	return out
}

// escapedByte reads what follows a backslash.
func escapedByte(text []byte) (c byte, size int) {
	if c, size = digits(text, 8, 3); size > 0 {
		return c, size
	}
	if text[0] == 'x' {
		if c, size = digits(text[1:], 16, 2); size > 0 {
			return c, size + 1
		}
	}
	if i := strings.IndexByte(letters, text[0]); i >= 0 {
		return controls[i], 1
	}
	return text[0], 1
}

func digits(text []byte, base, most int) (value byte, size int) {
	for ; size < min(most, len(text)); size++ {
		digit := strings.IndexByte("0123456789abcdefABCDEF", text[size])
		if digit >= 16 {
			digit -= 6
		}
		if digit < 0 || digit >= base {
			break
		}
		value = value*byte(base) + byte(digit)
	}
	return value, size
}

func (o *Options) appendText(dst, field []byte) []byte {
	from := 0
	for i, c := range field {
		if c >= ' ' && c != '\\' && c != o.delimiter {
			continue
		}
		if letter := strings.IndexByte(controls, c); letter >= 0 {
			c = letters[letter]
		} else if c != '\\' && c != o.delimiter {
			continue
		}
		dst, from = append(append(dst, field[from:i]...), '\\', c), i+1
	}
	return append(dst, field[from:]...)
}
