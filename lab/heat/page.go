package heat

import (
	"fmt"
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/lab/page"
)

const oracle = "belady"

// Page reports a comparison, which command makes again.
func Page(rows []Row, c Config, command string) page.Page {
	p := page.Page{
		Title:    "Hot and cold records",
		Headline: headline(rows),
		Notes: []string{
			fmt.Sprintf("Each method learns from the start of the log and is tested on its last %.4g%%.", 100*c.Test),
			"Only belady sees the test beforehand. It bounds the caches while they adapt, not the fixed hot sets.",
		},
		Commands: []string{command},
	}
	for _, method := range methodsOf(rows) {
		p.Legend = append(p.Legend, page.Entry{Name: method, Featured: true, Reference: method == oracle})
	}
	p.Sections = []page.Section{
		{Heading: "Hit rate", Lines: charts(rows, true,
			measure{"The hot set kept fixed", func(r Row) float64 { return r.HitRate }},
			measure{"The caches left to adapt", func(r Row) float64 { return r.OnlineHitRate }})},
		{Heading: "Cost", Lines: charts(rows, false,
			measure{"Seconds to classify", func(r Row) float64 { return r.Time.Seconds() }},
			measure{"Records tracked at once", func(r Row) float64 { return float64(r.Tracked) }})},
		{Heading: "All results", Table: Table(rows)},
	}
	return p
}

// headline names the best method without foresight at the first size.
func headline(rows []Row) string {
	var best *Row
	for i, r := range rows {
		if r.Size == rows[0].Size && r.Method != oracle && (best == nil || r.HitRate > best.HitRate) {
			best = &rows[i]
		}
	}
	if best == nil {
		return ""
	}
	return fmt.Sprintf("With %s hot records, %s predicts best: they get %.1f%% of the later accesses.",
		page.Count(float64(best.Size)), best.Method, 100*best.HitRate)
}

type measure struct {
	title string
	of    func(Row) float64
}

// charts plots each measure that some method has against the size of the hot set.
func charts(rows []Row, percent bool, measures ...measure) (charts []page.LineChart) {
	sorted := slices.SortedStableFunc(slices.Values(rows), func(a, b Row) int { return a.Size - b.Size })
	for _, m := range measures {
		chart := page.LineChart{Title: m.title, XLabel: "hot records", LogX: true, Percent: percent}
		for _, method := range methodsOf(rows) {
			series := page.Series{Name: method}
			for _, r := range sorted {
				if r.Method == method && r.Size > 0 && !math.IsNaN(m.of(r)) {
					series.Points = append(series.Points, page.Point{X: float64(r.Size), Y: m.of(r)})
				}
			}
			if len(series.Points) > 0 {
				chart.Series = append(chart.Series, series)
			}
		}
		if len(chart.Series) > 0 {
			charts = append(charts, chart)
		}
	}
	return charts
}
