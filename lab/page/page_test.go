package page

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/internal/table"
)

func TestTextStaysText(t *testing.T) {
	const hostile = `"></style></title><script>alert(1)</script>`
	results := table.New(hostile)
	results.Add(table.Text(hostile))
	chart := LineChart{Title: hostile, XLabel: hostile, XTicks: []Tick{{1, hostile}}, Series: []Series{{hostile, []Point{{1, 2}, {3, 4}}}}}
	p := Page{
		Title: hostile, Headline: hostile, Notes: []string{hostile}, Commands: []string{hostile},
		Legend: Legend{{Name: hostile, Featured: true}},
		Sections: []Section{{
			Heading: hostile, Text: hostile, Table: results, Lines: []LineChart{chart},
			Bars: []BarChart{{Title: hostile, Bars: []Bar{{hostile, hostile, 1}}}},
		}},
	}
	var html, svg strings.Builder
	if err := p.Write(&html); err != nil {
		t.Fatal(err)
	}
	for _, unwanted := range []string{"<script", "ZgotmplZ", "NaN", "http:", "https:"} {
		if strings.Contains(html.String(), unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
	if err := chart.WriteSVG(&svg, p.Legend); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Label string `xml:"aria-label,attr"`
	}
	if err := xml.Unmarshal([]byte(svg.String()), &parsed); err != nil || parsed.Label != hostile {
		t.Errorf("the picture's title is %q, %v", parsed.Label, err)
	}
}

func TestRoundTicks(t *testing.T) {
	for want, ticks := range map[string][]Tick{
		"0.7 0.8 0.9 1.0 1.1":             roundTicks(0.71, 1.06, false),
		"60% 70% 80% 90% 100%":            roundTicks(0.62, 1, true),
		"0 0.5M 1.0M 1.5M":                roundTicks(0, 1.5e6, false),
		"0 0.002 0.004 0.006 0.008 0.010": roundTicks(0, 0, false),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLabelsNeverOverlap(t *testing.T) {
	var chart LineChart
	for i := range 10 {
		chart.Series = append(chart.Series, Series{fmt.Sprint(i), []Point{{0, 1}, {1, 0}}})
	}
	above := float64(plotTop - labelHeight)
	for _, line := range chart.layOut(nil).Lines {
		if line.LabelY < above+labelHeight || line.LabelY > plotBottom {
			t.Errorf("a label at %v follows one at %v", line.LabelY, above)
		}
		above = line.LabelY
	}
}
