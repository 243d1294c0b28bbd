package report

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/internal/textio"
)

// ReadFile adds the runs in the CSV output of sim or compare. Several outputs
// may be joined in one file, and it may have been through a spreadsheet.
func (rs *Results) ReadFile(path string) error {
	in, err := textio.Open(path)
	if err != nil {
		return err
	}
	defer in.Close()
	var h *header
	for lines := in.Lines(); ; {
		line, err := lines.Next()
		if err == io.EOF && h == nil {
			return fmt.Errorf("%s: not the CSV output of sim or compare: no line has the columns %s", in.Name(), strings.Join(required, ","))
		} else if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if next := parseHeader(line); next != nil {
			h = next
		} else if h != nil && line[0] != '#' && len(bytes.Trim(line, ",;\t\" ")) > 0 {
			if err := rs.addLine(h, line); err != nil {
				return lines.Errorf("%w", err)
			}
		}
	}
}

type header struct {
	columns   []string
	delimiter rune
}

func parseHeader(line []byte) *header {
	for _, delimiter := range ",;\t|" {
		columns, _ := splitLine(bytes.ToLower(line), delimiter)
		for i, name := range columns {
			columns[i] = strings.ReplaceAll(name, " ", "_")
		}
		if !slices.ContainsFunc(required, func(name string) bool { return !slices.Contains(columns, name) }) {
			return &header{columns, delimiter}
		}
	}
	return nil
}

func splitLine(line []byte, delimiter rune) ([]string, error) {
	r := csv.NewReader(bytes.NewReader(line))
	r.Comma, r.TrimLeadingSpace = delimiter, delimiter != '\t'
	fields, err := r.Read()
	if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, parseErr.Err
	}
	for i, field := range fields {
		fields[i] = string(textio.Trim([]byte(field)))
	}
	return fields, err
}

func (rs *Results) addLine(h *header, line []byte) error {
	if !utf8.Valid(line) {
		return errors.New("the line is not UTF-8: save the file as CSV UTF-8")
	}
	fields, err := splitLine(line, h.delimiter)
	if err != nil {
		return err
	} else if len(fields) != len(h.columns) {
		return fmt.Errorf("the line has %d fields, not %d", len(fields), len(h.columns))
	}
	var columns []string
	var cells []table.Cell
	for i, column := range h.columns {
		if column == "" {
			continue
		}
		cell, err := parseCell(column, fields[i], h.delimiter)
		if err != nil {
			return err
		}
		columns, cells = append(columns, column), append(cells, cell)
	}
	return rs.add(columns, cells)
}

var (
	textColumns  = []string{"trace", "policy", "pool", "status", "hit_timeline", "scan_timeline"}
	countColumns = []string{"frames", "requests", "hits", "reads", "writes", "dirty_left"}
	wholeNumber  = regexp.MustCompile(`^\d+(\.00?)?$`) // "1.000" is a thousand in German
)

func parseCell(column, field string, delimiter rune) (table.Cell, error) {
	if field == "" {
		return table.Blank(), nil
	}
	if column == "policy" {
		field = strings.ToLower(field)
	}
	number := field
	if delimiter == ';' {
		number = strings.Replace(field, ",", ".", 1) // semicolons come with decimal commas
	}
	if slices.Contains(countColumns, column) && !wholeNumber.MatchString(number) {
		return table.Blank(), fmt.Errorf("%s %.40q is not a count", column, field)
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil || slices.Contains(textColumns, column) {
		return table.Text(table.UnquoteFormula(field)), nil
	}
	if n, err := strconv.ParseUint(number, 10, 64); err == nil {
		return table.Int(n), nil // a seed has more digits than a float
	}
	if _, fraction, ok := strings.Cut(number, "."); ok && !slices.Contains(countColumns, column) && !strings.ContainsAny(fraction, "eE") {
		return table.Float(x, len(fraction)), nil
	}
	return table.Float(x, -1), nil
}
