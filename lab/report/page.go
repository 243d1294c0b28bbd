package report

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/lab/page"
)

// featuredBest is how many of the cheapest policies start in colour, beside the landmarks.
const featuredBest = 5

var landmarks = []string{baseline, "ebres", "ebres-auto", "belady"}

// Page lays the results out. Without a command, it works out those that would make them.
func (rs *Results) Page(command string) page.Page {
	overall := rank(rs.workloads)
	p := page.Page{
		Title:    "ebresdb: buffer policies compared",
		Headline: overall.verdict(),
		Notes:    rs.notes(overall),
		Legend:   rs.legend(overall),
		Commands: []string{command},
	}
	if len(rs.workloads) > 1 {
		p.Sections = append(p.Sections, page.Section{Heading: "All workloads", Bars: []page.BarChart{overall.chart()}})
	}
	for _, w := range rs.workloads {
		p.Sections = append(p.Sections, w.section(rs.shortName(w), len(rs.workloads) > 1))
	}
	p.Sections = append(p.Sections, page.Section{Heading: "Every run", Table: rs.Ranking()})
	if command == "" {
		p.Commands = rs.commands()
	}
	return p
}

func (rs *Results) notes(overall league) []string {
	notes := []string{"I/O cost is the pages read and written, each weighted by its cost on the device."}
	if overall.cells > 1 {
		notes[0] += fmt.Sprintf(" Rankings are geometric means over %d pairs of a workload and a pool size.", overall.cells)
	}
	if slices.ContainsFunc(overall.standings, func(s standing) bool { return s.offline }) {
		notes[0] += " Dashed lines and bars are policies that know the future: they show what is left to gain, and cannot win."
	}
	if holes := rs.Missing(); holes > 0 {
		notes = append(notes, fmt.Sprintf("These results lack %s. A policy with a missing run cannot win.", count(holes, "run")))
	}
	return append(notes, "Point at a policy below to find its lines; tick it to keep them in colour. The charts are scaled to those ticked at first.")
}

func (rs *Results) legend(overall league) (legend page.Legend) {
	var names, best []string
	for _, s := range overall.standings {
		if names = append(names, s.policy); !s.offline && len(best) < featuredBest {
			best = append(best, s.policy)
		}
	}
	for _, w := range rs.workloads {
		names = append(names, slices.DeleteFunc(w.policies(), func(name string) bool { return slices.Contains(names, name) })...)
	}
	few := len(names) <= featuredBest+len(landmarks)
	for _, name := range names {
		featured := few || slices.Contains(best, name) || slices.Contains(landmarks, name)
		legend = append(legend, page.Entry{Name: name, Featured: featured, Reference: isOffline(name)})
	}
	return legend
}

func (l league) chart() page.BarChart {
	chart := page.BarChart{Title: "I/O cost over " + l.yardstick() + " (lower is better)"}
	for _, s := range l.standings {
		bar := page.Bar{Name: s.policy, Value: s.ratio}
		if s.cells < l.cells {
			bar.Remark = fmt.Sprintf("%d of %d", s.cells, l.cells)
		}
		chart.Bars = append(chart.Bars, bar)
	}
	return chart
}

// measure is a quantity to chart.
type measure struct {
	title   string
	percent bool
	of      func(run) float64
}

func (w *workload) measures() []measure {
	all := []measure{
		{"Hit ratio", true, run.hitRatio},
		{"Pages written, with those left dirty", false, run.writes},
		{"I/O cost", false, run.cost},
		{"New-Orders a minute (tpmC)", false, func(r run) float64 { return r.number("tpmc") }},
	}
	if !w.runs[0].isReplay() {
		all[1].title = "Pages written"
	}
	return slices.DeleteFunc(all, func(m measure) bool {
		return !slices.ContainsFunc(w.runs, func(r run) bool { return m.of(r) > 0 })
	})
}

// section has lines against the pool size, or bars if there is only one size.
func (w *workload) section(name string, withVerdict bool) page.Section {
	l, pools := rank([]*workload{w}), w.pools()
	s := page.Section{Heading: name}
	if l.cells > 0 {
		s.Bars = []page.BarChart{l.chart()}
	}
	if withVerdict {
		s.Text = l.verdict() + " "
	}
	if len(pools) == 1 {
		s.Text += fmt.Sprintf("The pool has %s pages. ", page.Count(pools[0]))
	} else {
		s.Lines = append(s.Lines, w.relativeCost(l))
	}
	s.Text = strings.TrimSpace(s.Text + w.costs)
	for _, m := range w.measures() {
		value := func(policy string, frames float64) float64 { return w.mean(policy, frames, m.of) }
		if len(pools) > 1 {
			s.Lines = append(s.Lines, w.againstPools(m.title, m.percent, value))
			continue
		}
		chart := page.BarChart{Title: m.title, Percent: m.percent}
		for _, policy := range distinct(w.ranked(), func(r run) string { return r.policy }) {
			if v := value(policy, pools[0]); !math.IsNaN(v) {
				chart.Bars = append(chart.Bars, page.Bar{Name: policy, Value: v})
			}
		}
		s.Bars = append(s.Bars, chart)
	}
	s.Lines = append(s.Lines, w.timelines()...)
	return s
}

func (w *workload) relativeCost(l league) page.LineChart {
	ratios := map[float64]map[string]float64{}
	for _, frames := range w.pools() {
		ratios[frames] = w.ratios(frames, l.versusLRU)
	}
	return w.againstPools("I/O cost over "+l.yardstick()+", by pool size", false, func(policy string, frames float64) float64 {
		if ratio, ok := ratios[frames][policy]; ok {
			return ratio
		}
		return math.NaN()
	})
}

func (w *workload) againstPools(title string, percent bool, value func(policy string, frames float64) float64) page.LineChart {
	chart := page.LineChart{Title: title, Percent: percent, XLabel: "pool size in 8 kB pages", LogX: true}
	pools := w.pools()
	for _, frames := range pools {
		chart.XTicks = append(chart.XTicks, page.Tick{At: frames, Label: page.Count(frames)})
	}
	for _, policy := range w.policies() {
		series := page.Series{Name: policy}
		for _, frames := range pools {
			if y := value(policy, frames); !math.IsNaN(y) && !math.IsInf(y, 0) {
				series.Points = append(series.Points, page.Point{X: frames, Y: y})
			}
		}
		chart.Series = append(chart.Series, series)
	}
	return chart
}

// WriteSVG draws the relative cost against the pool size as a picture of its own.
func (rs *Results) WriteSVG(out io.Writer) error {
	if len(rs.workloads) != 1 || len(rs.workloads[0].pools()) < 2 {
		return errors.New("a picture needs the results of one workload, at two or more pool sizes")
	}
	w, l := rs.workloads[0], rank(rs.workloads)
	chart := w.relativeCost(l)
	chart.Title = fmt.Sprintf("I/O cost over %s on %s (lower is better)", l.yardstick(), rs.shortName(w))
	return chart.WriteSVG(out, rs.legend(l))
}

// IsEmpty reports whether there are no runs.
func (rs *Results) IsEmpty() bool { return len(rs.workloads) == 0 }
