// Package table prints a command's results as aligned text, CSV or JSON. It is
// part of the engine's inside.
package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Format is a way to print a table. A *Format can be a command-line flag.
type Format string

// The formats.
const (
	Aligned Format = "table"
	CSV     Format = "csv"
	JSON    Format = "json"
)

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "format" }

// Set parses a format's name.
func (f *Format) Set(name string) error {
	switch format := Format(strings.ToLower(name)); format {
	case Aligned, CSV, JSON:
		*f = format
		return nil
	}
	return errors.New("want table, csv or json")
}

// Cell is text, a number or blank.
type Cell struct {
	text   string
	isText bool
}

// Blank is a missing value: empty in text and CSV, null in JSON.
func Blank() Cell { return Cell{} }

// Text is a cell of text.
func Text(s string) Cell { return Cell{text: s, isText: true} }

// Int is a cell with a whole number.
func Int[T ~int | ~int32 | ~int64 | ~uint | ~uint32 | ~uint64](n T) Cell {
	return Cell{text: fmt.Sprintf("%d", n)}
}

// Float is a cell with a number rounded to the given decimals, or with as many
// as it needs if decimals is -1. It is blank if x is not finite.
func Float(x float64, decimals int) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Blank()
	}
	return Cell{text: strconv.FormatFloat(x, 'f', decimals, 64)}
}

// Series is a cell of numbers separated by spaces.
func Series(values []float64, decimals int) Cell {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = strconv.FormatFloat(x, 'f', decimals, 64)
	}
	return Text(strings.Join(texts, " "))
}

func (c Cell) String() string { return c.text }

// IsText tells text from numbers and blanks.
func (c Cell) IsText() bool { return c.isText }

// Table is rows of cells under named columns.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// New returns a table without rows.
func New(columns ...string) *Table { return &Table{Columns: columns} }

// Add appends a row, which must have one cell for each column.
func (t *Table) Add(cells ...Cell) {
	if len(cells) != len(t.Columns) {
		panic(fmt.Sprintf("table: %d cells for %d columns", len(cells), len(t.Columns)))
	}
	t.Rows = append(t.Rows, cells)
}

// Select returns a table of those of the named columns that t has.
func (t *Table) Select(columns ...string) *Table {
	selected := &Table{Rows: make([][]Cell, len(t.Rows))}
	for _, name := range columns {
		if column := slices.Index(t.Columns, name); column >= 0 {
			selected.Columns = append(selected.Columns, name)
			for i, row := range t.Rows {
				selected.Rows[i] = append(selected.Rows[i], row[column])
			}
		}
	}
	return selected
}

// Without returns a table of all but the named columns.
func (t *Table) Without(columns ...string) *Table {
	return t.Select(slices.DeleteFunc(slices.Clone(t.Columns), func(name string) bool { return slices.Contains(columns, name) })...)
}

// WithoutBlankColumns returns a table of the columns that hold something.
func (t *Table) WithoutBlankColumns() *Table {
	var blank []string
	for i, name := range t.Columns {
		if len(t.Rows) > 0 && !slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[i].text != "" }) {
			blank = append(blank, name)
		}
	}
	return t.Without(blank...)
}

// Write prints the table.
func (t *Table) Write(w io.Writer, format Format) error {
	switch format {
	case CSV:
		return t.writeCSV(w)
	case JSON:
		return t.writeJSON(w)
	default:
		return t.writeAligned(w)
	}
}

// records returns the header and the rows, with each text cell passed through escape.
func (t *Table) records(escape func(string) string) [][]string {
	records := [][]string{t.Columns}
	for _, row := range t.Rows {
		record := make([]string, len(row))
		for i, cell := range row {
			if record[i] = cell.text; cell.isText {
				record[i] = escape(cell.text)
			}
		}
		records = append(records, record)
	}
	return records
}

func (t *Table) writeCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll(t.records(quoteFormula))
}

const formulaStarts = "=+-@\t\r'"

// quoteFormula keeps a spreadsheet from running text as a formula.
func quoteFormula(s string) string {
	if s != "" && strings.IndexByte(formulaStarts, s[0]) >= 0 {
		return "'" + s
	}
	return s
}

// UnquoteFormula recovers the text of a cell that was written as CSV.
func UnquoteFormula(s string) string {
	if len(s) > 1 && s[0] == '\'' && strings.IndexByte(formulaStarts, s[1]) >= 0 {
		return s[1:]
	}
	return s
}

// writeJSON prints one object a line, with its keys in column order.
func (t *Table) writeJSON(w io.Writer) error {
	objects := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		members := make([]string, len(row))
		for j, cell := range row {
			members[j] = Text(t.Columns[j]).json() + ": " + cell.json()
		}
		objects[i] = "\n  {" + strings.Join(members, ", ") + "}"
	}
	_, err := fmt.Fprintf(w, "[%s\n]\n", strings.Join(objects, ","))
	return err
}

func (c Cell) json() string {
	switch {
	case c.isText:
		quoted, _ := json.Marshal(c.text) // a string always marshals
		return string(quoted)
	case c.text == "":
		return "null"
	default:
		return c.text
	}
}

// writeAligned puts text on the left of its column and numbers on the right.
func (t *Table) writeAligned(w io.Writer) error {
	records := t.records(printable)
	widths := make([]int, len(t.Columns))
	for _, record := range records {
		for i, field := range record {
			widths[i] = max(widths[i], utf8.RuneCountInString(field))
		}
	}
	for _, row := range t.Rows {
		for i, cell := range row {
			if cell.isText && widths[i] > 0 {
				widths[i] = -widths[i] // fmt pads a negative width on the right
			}
		}
	}
	var out []byte
	for _, record := range records {
		for i, field := range record {
			out = fmt.Appendf(out, "%*s  ", widths[i], field)
		}
		out = append(bytes.TrimRight(out, " "), '\n')
	}
	_, err := w.Write(out)
	return err
}

// printable keeps text from moving a terminal's cursor.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
