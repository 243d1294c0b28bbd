package tpcc

import (
	"bufio"
	"fmt"
	"strconv"
)

// rowWriter writes rows in COPY's text format, and makes up their random fields.
type rowWriter struct {
	random
	out *bufio.Writer
	row []byte // every field ends in a tab
	err error
}

func (w *rowWriter) ints(values ...int) {
	for _, n := range values {
		w.row = append(strconv.AppendInt(w.row, int64(n), 10), '\t')
	}
}

func (w *rowWriter) literal(values ...string) {
	for _, s := range values {
		w.row = append(append(w.row, s...), '\t')
	}
}

// choose writes one of two literals.
func (w *rowWriter) choose(condition bool, ifTrue, ifFalse string) {
	if condition {
		w.literal(ifTrue)
	} else {
		w.literal(ifFalse)
	}
}

func (w *rowWriter) chars(alphabet string, low, high int) {
	w.row = append(w.appendText(w.row, alphabet, low, high), '\t')
}

func (w *rowWriter) text(low, high int) { w.chars(alphanumerics, low, high) }

// rate writes a tax or discount of up to so many ten-thousandths.
func (w *rowWriter) rate(most int) { w.row = fmt.Appendf(w.row, "0.%04d\t", w.between(0, most)) }

// address writes two streets, a city, a state and a zip code.
func (w *rowWriter) address() {
	for range 3 {
		w.text(10, 20)
	}
	w.chars(letters, 2, 2)
	w.row = append(w.appendText(w.row, digits, 4, 4), "11111\t"...)
}

// brand writes I_DATA or S_DATA, a tenth of which hold the word ORIGINAL.
func (w *rowWriter) brand() {
	const word = "ORIGINAL"
	start := len(w.row)
	w.text(26, 50)
	if w.percent(10) {
		copy(w.row[w.between(start, len(w.row)-1-len(word)):], word)
	}
}

func (w *rowWriter) end() {
	w.row[len(w.row)-1] = '\n'
	_, w.err = w.out.Write(w.row)
	w.row = w.row[:0]
}

// Cents is an amount of money.
type Cents int64

func (c Cents) String() string { return strconv.FormatFloat(float64(c)/100, 'f', 2, 64) }
