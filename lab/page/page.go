// Package page writes a report as one HTML file that needs no network and runs
// no script. It knows charts and tables, and nothing of what they are about. It
// is part of the engine's inside.
package page

import (
	"embed"
	"html/template"
	"io"
	"slices"

	"github.com/ebresdb/ebresdb/internal/table"
)

// Page is a report.
type Page struct {
	Title    string
	Headline string   // the finding, in a sentence
	Notes    []string // what a reader needs to trust it
	Legend   Legend
	Sections []Section
	Commands []string // that make the results again
}

// Section is a heading over charts and a table, any of which may be missing.
type Section struct {
	Heading, Text string
	Bars          []BarChart
	Lines         []LineChart
	Table         *table.Table
}

// Legend lists every series of the page, which keeps its colour in all charts.
// Featured series start in colour, and set the scales. The rest start in grey,
// for the reader to pick: so a chart of fifty lines stays readable.
type Legend []Entry

// Entry is one series.
type Entry struct {
	Name      string
	Featured  bool
	Reference bool // a bound to compare with, drawn dashed
}

// palette is told apart with the common kinds of colour blindness, on white and on black.
var palette = []string{"#0077bb", "#ee7733", "#009988", "#cc3311", "#aa4499", "#33bbee", "#999933", "#ee3377", "#8866dd", "#aa7744"}

const referenceColour = "#777777"

// style is how a series is drawn.
type style struct {
	Entry
	Index  int
	Colour string
}

// styles gives the featured series the first colours, so that no two share one.
func (l Legend) styles() []style {
	styles := make([]style, len(l))
	used := 0
	for _, featured := range []bool{true, false} {
		for i, entry := range l {
			if entry.Featured != featured {
				continue
			}
			if styles[i] = (style{entry, i, referenceColour}); !entry.Reference {
				styles[i].Colour = palette[used%len(palette)]
				used++
			}
		}
	}
	return styles
}

func (l Legend) style(name string) style {
	if i := slices.IndexFunc(l, func(e Entry) bool { return e.Name == name }); i >= 0 {
		return l.styles()[i]
	}
	return style{Entry{Name: name, Featured: true}, -1, palette[0]}
}

//go:embed page.html chart.svg page.css
var files embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"styles": Legend.styles,
	"lines":  LineChart.layOut,
	"bars":   BarChart.layOut,
	"isText": func(t *table.Table, column int) bool {
		return slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[column].IsText() })
	},
}).ParseFS(files, "*"))

// Write writes the page. All of its text is escaped.
func (p Page) Write(w io.Writer) error { return templates.ExecuteTemplate(w, "page.html", p) }
