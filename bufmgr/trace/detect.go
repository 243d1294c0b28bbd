package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/internal/textio"
)

// lookahead is how many lines are searched for a header or a first request.
const lookahead = 30

var versionLine = regexp.MustCompile(`^"?#\s*ebresdb trace version (\d+)`)

// detectText works out a text trace's layout from its first lines. Whatever
// stands above a header is a title. Without a header, the first line that looks
// like a request decides.
func detectText(in *textio.Input, format Format, given givenColumns) (*textDecoder, error) {
	d := &textDecoder{name: in.Name(), lines: in.Lines(), volumes: map[volume]uint32{}}
	if err := d.holdFirstLines(); err != nil {
		return nil, err
	}
	if format != Plain && format != LIS {
		if err := d.findHeader(given); err != nil || d.layout != nil {
			return d, err
		}
	}
	first := slices.IndexFunc(d.held, isData)
	if first < 0 && len(d.held) == 0 {
		return nil, fmt.Errorf("%s: the file holds no trace", d.name)
	} else if first < 0 {
		return nil, fmt.Errorf("%s: not a trace: there is no request in its first %d lines", d.name, d.lines.Number())
	}
	d.held = d.held[first:]
	var err error
	if d.layout, err = headlessLayout(d.held[0].text, format, given); err != nil {
		return nil, d.errorAt(d.held[0].number, err)
	}
	return d, nil
}

// holdFirstLines reads ahead. Of a run of comments it keeps the last, which may be the header.
func (d *textDecoder) holdFirstLines() error {
	for len(d.held) < lookahead {
		next, err := d.readLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if err := checkVersion(next.text); err != nil {
			return d.errorAt(next.number, err)
		}
		if n := len(d.held); n > 0 && next.isComment() && d.held[n-1].isComment() {
			d.held = d.held[:n-1]
		}
		if len(bytes.Trim(next.text, "\t;,|\" ")) > 0 {
			next.text = bytes.Clone(next.text)
			d.held = append(d.held, next)
		}
	}
	return nil
}

// findHeader takes the first line that names a page column and fits the line
// below it. A title such as "page trace, May" names one too, but does not fit.
func (d *textDecoder) findHeader(given givenColumns) error {
	for i, candidate := range d.held {
		l, err := headerLayout(candidate.text, given)
		if isData(candidate) || errors.As(err, new(missingColumnError)) {
			continue
		} else if err != nil {
			return d.errorAt(candidate.number, err)
		}
		below := slices.DeleteFunc(slices.Clone(d.held[i+1:]), line.isComment)
		if fits(l, below, given) && !d.hasRequestsAbove(i, l) {
			d.layout, d.held = l, below
			return nil
		}
	}
	return nil
}

// hasRequestsAbove keeps a stray header from turning requests into a title.
func (d *textDecoder) hasRequestsAbove(header int, l *layout) bool {
	return slices.ContainsFunc(d.held[:header], func(above line) bool {
		trial := textDecoder{layout: l, volumes: map[volume]uint32{}}
		return trial.parse(above) == nil
	})
}

func fits(header *layout, below []line, given givenColumns) bool {
	if len(below) == 0 {
		return true
	}
	if _, err := headerLayout(below[0].text, given); err == nil && !isData(below[0]) {
		return false
	}
	fields, _ := split(nil, below[0].text, header.delimiter)
	if header.delimiter != blanks {
		return len(fields) > 1 || len(below) == 1 && below[0].unterminated
	}
	// Words between blanks are as likely to be prose, unless each has a meaning.
	known := 0
	for _, column := range header.column {
		if column != absent {
			known++
		}
	}
	return (known > 1 || header.width == 1 || given != nil) && len(fields) <= header.width
}

func checkVersion(comment []byte) error {
	match := versionLine.FindSubmatch(comment)
	if match == nil {
		return nil
	}
	if version, err := strconv.Atoi(string(match[1])); err != nil || version > nativeVersion {
		return fmt.Errorf("this is ebresdb trace version %s, and this release reads only version %d", match[1], nativeVersion)
	}
	return nil
}

// isData tells a request from a title or a header. A broken first request must
// count as data, so that it is refused and not skipped.
func isData(l line) bool {
	delimiter := rune(findDelimiter(l.text))
	numbers, words := 0, 0
	for field := range bytes.FieldsFuncSeq(l.text, func(r rune) bool { return r == delimiter }) {
		switch field = bytes.Trim(textio.Trim(field), `"+-`); {
		case len(field) == 0, isOp(field), findWord(field, patternWords) != 0:
		case field[0]-'0' <= 9, brokenCell.Match(field):
			numbers++
		default:
			words++
		}
	}
	return !l.isComment() && numbers > 0 && numbers >= words
}

func headerLayout(header []byte, given givenColumns) (*layout, error) {
	text := bytes.TrimLeft(header, "# ")
	delimiter := findDelimiter(text)
	fields, err := split(nil, text, delimiter)
	if err != nil {
		return nil, errNoPageColumn
	}
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = normalize(string(field))
	}
	l, err := tableLayout(names, delimiter, given)
	if err != nil {
		return nil, err
	}
	l.header = string(header)
	return l, nil
}

// headlessLayout goes by the shape of the first request.
func headlessLayout(text []byte, format Format, given givenColumns) (*layout, error) {
	delimiter := findDelimiter(text)
	first, err := split(nil, text, delimiter)
	if err != nil {
		return nil, err
	}
	used := withoutEmptyTail(first)
	wantTable := format == Native || format == CSV || given != nil
	switch {
	case format == Plain:
		return newLayout(Plain, delimiter, 1, pageRole), nil
	case format == LIS:
		return newLayout(LIS, blanks, len(bytes.Fields(text)), pageRole, countRole), nil
	case format == MSR, !wantTable && isMSR(used):
		const unused = roleCount
		return newLayout(MSR, delimiter, 7, unused, hostRole, fileRole, opRole, offsetRole, sizeRole), nil
	case given != nil:
		return tableLayout(make([]string, len(first)), delimiter, given)
	case len(used) == 1:
		return newLayout(Plain, delimiter, 1, pageRole), nil
	case !wantTable && len(used) == 4 && (delimiter == blanks || delimiter == '\t') && !slices.ContainsFunc(used, isWord):
		return newLayout(LIS, blanks, 4, pageRole, countRole), nil
	case len(used) >= 3 && len(used) <= 4 && isOp(used[2]):
		return newLayout(CSV, delimiter, 4, fileRole, pageRole, opRole, hintRole), nil
	case len(used) == 2 && isOp(used[1]):
		return newLayout(CSV, delimiter, 2, pageRole, opRole), nil
	}
	return nil, fmt.Errorf("cannot tell which of the %d columns holds the page: "+
		"add the header file,page,op,hint, or give the columns (--columns page=1,op=2)", len(used))
}

func isWord(field []byte) bool { return !isNumber(field) }

// isOp leaves out SCSI codes, which without a header could be any number.
func isOp(field []byte) bool {
	_, err := parseOp(field)
	return err == nil && isWord(field)
}

// isMSR recognises Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime.
func isMSR(fields [][]byte) bool {
	return len(fields) == 7 && isNumber(fields[2]) && isOp(fields[3]) && isNumber(fields[4]) && isNumber(fields[5])
}
