package trace

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/internal/textio"
)

// blanks as a delimiter stands for any run of spaces and tabs.
const blanks = ' '

// findDelimiter returns the commonest delimiter of a line.
func findDelimiter(line []byte) byte {
	best, most := byte(blanks), 0
	for _, delimiter := range []byte("\t;,|") {
		if n := bytes.Count(line, []byte{delimiter}); n > most {
			best, most = delimiter, n
		}
	}
	return best
}

// split appends a line's fields to dst, without their padding and quotes.
func split(dst [][]byte, line []byte, delimiter byte) ([][]byte, error) {
	start, quoted := 0, false
	for i, b := range line {
		if b == '"' {
			quoted = !quoted
		} else if b == 0 {
			return nil, errors.New("the line holds a zero byte: the file is damaged")
		} else if (b == delimiter || b == '\t' && delimiter == blanks) && !quoted {
			if i > start || delimiter != blanks {
				dst = append(dst, unwrap(line[start:i]))
			}
			start = i + 1
		}
	}
	if quoted {
		return nil, errors.New("a quote is not closed")
	}
	if start < len(line) || delimiter != blanks {
		dst = append(dst, unwrap(line[start:]))
	}
	return dst, nil
}

// unwrap returns a bare field at once. Blanks and quotes sort below the other
// ASCII characters, and so, as signed bytes, does all that is not ASCII.
func unwrap(field []byte) []byte {
	if len(field) == 0 || int8(field[0]) > '"' && int8(field[len(field)-1]) > '"' {
		return field
	}
	return unwrapPadded(field)
}

func unwrapPadded(field []byte) []byte {
	field = textio.Trim(field)
	if n := len(field); n >= 2 && field[0] == '"' && field[n-1] == '"' {
		return textio.Trim(field[1 : n-1])
	}
	return field
}

// withoutEmptyTail drops the empty fields that spreadsheets pad a row with.
func withoutEmptyTail(fields [][]byte) [][]byte {
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// parseNumber reads a whole number from 0 to limit. what names it in errors.
func parseNumber(field []byte, what string, limit uint64) (uint64, error) {
	const safeDigits = 19
	var n uint64
	for _, b := range field {
		if b-'0' > 9 {
			return parseUnusualNumber(string(field), what, limit)
		}
		n = n*10 + uint64(b-'0')
	}
	if len(field) == 0 || len(field) > safeDigits || n > limit {
		return parseUnusualNumber(string(field), what, limit)
	}
	return n, nil
}

var scientific = regexp.MustCompile(`^(\d)\.(\d+)e\+?(\d\d?)$`)

// withoutExponent spells out "1.200e+01", unless digits were rounded away or it is not whole.
func withoutExponent(number string) string {
	parts := scientific.FindStringSubmatch(number)
	if parts == nil {
		return number
	}
	places, _ := strconv.Atoi(parts[3])
	if fraction := parts[2]; places <= len(fraction) && strings.Trim(fraction[places:], "0") == "" {
		return parts[1] + fraction[:places]
	}
	return number
}

// parseUnusualNumber takes hexadecimal, and the "12.0" of a table that went
// through floats. It refuses "12.000", which is twelve thousand in German.
func parseUnusualNumber(field, what string, limit uint64) (uint64, error) {
	if field == "" {
		return 0, fmt.Errorf("the %s is missing", what)
	}
	digits, base := withoutExponent(strings.TrimPrefix(strings.ToLower(field), "+")), 10
	if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = hex, 16
	} else if i := strings.IndexAny(digits, ".,"); i >= 0 && (digits[i+1:] == "0" || digits[i+1:] == "00") {
		digits = digits[:i]
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, fmt.Errorf("%s %.40q is not an unsigned whole number", what, field)
	} else if err != nil || n > limit {
		return 0, fmt.Errorf("%s %.40s is above the limit of %d", what, field, limit)
	}
	return n, nil
}

func isNumber(field []byte) bool {
	_, err := parseNumber(field, "", math.MaxUint64)
	return err == nil
}

// lower folds a short ASCII word into buf. A longer one matches no keyword, and
// is returned as it is.
func lower(word []byte, buf *[16]byte) []byte {
	if len(word) > len(buf) {
		return word
	}
	for i, b := range word {
		if buf[i] = b; b-'A' < 26 {
			buf[i] += 'a' - 'A'
		}
	}
	return buf[:len(word)]
}

// parseOp reads a word, or the hexadecimal code of a SCSI command.
func parseOp(field []byte) (write bool, err error) {
	if len(field) == 1 && (field[0] == 'R' || field[0] == 'W') {
		return field[0] == 'W', nil
	}
	var buf [16]byte
	switch string(bytes.TrimPrefix(lower(field, &buf), []byte("0x"))) {
	case "r", "read", "rd", "get", "08", "28", "a8", "88":
		return false, nil
	case "w", "write", "wr", "set", "put", "0a", "2a", "aa", "8a":
		return true, nil
	case "":
		return false, errors.New("the operation is missing")
	case "0", "1":
		return false, fmt.Errorf("operation %s could be a read or a write: if 1 is a write, call the column is_write", field)
	}
	return false, fmt.Errorf("operation %.40q is neither R nor W", field)
}

func parseIsWrite(field []byte) (bool, error) {
	var buf [16]byte
	switch string(lower(field, &buf)) {
	case "false", "f", "0", "no", "n", "r", "read":
		return false, nil
	case "true", "t", "1", "yes", "y", "w", "write":
		return true, nil
	}
	return false, fmt.Errorf("is_write %.40q is neither true nor false", field)
}

// findWord returns the highest position in known of any word of the field, or 0.
// It skips unknown words, which a later release may have added.
func findWord(field []byte, known []string) (found int) {
	if len(field) == 0 {
		return 0
	}
	for i, word := range known {
		if word == string(field) {
			return i
		}
	}
	var buf [16]byte
	for len(field) > 0 {
		end := 0
		for end < len(field) && strings.IndexByte(" +|;,", field[end]) < 0 {
			end++
		}
		word := lower(field[:end], &buf)
		for i, candidate := range known {
			if candidate == string(word) {
				found = max(found, i)
			}
		}
		field = field[min(end+1, len(field)):]
	}
	return found
}

// isPartOfWord reports whether a field is the start of a known word, but not all of it.
func isPartOfWord(field []byte, known []string) bool {
	start := strings.ToLower(string(field))
	return start != "" && slices.ContainsFunc(known, func(word string) bool {
		return word != start && strings.HasPrefix(word, start)
	})
}
