package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/lab/page"
)

// maxPoints is as many as a line of this width can show.
const maxPoints = 128

// series reads a cell of shares, one for each equal stretch of a run.
func (r run) series(column string) []float64 {
	var values []float64
	for field := range strings.FieldsSeq(r.text(column)) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || !(x >= 0 && x <= 1) {
			return nil
		}
		values = append(values, x)
	}
	return values
}

// timelines charts the hit ratio through the run at the middle pool size and,
// if scans are rare enough to be lost in that, closely around the first large one.
func (w *workload) timelines() []page.LineChart {
	pools := w.pools()
	frames := pools[len(pools)/2]
	var runs []run
	for _, policy := range w.policies() {
		if repeats := w.at(policy, frames); len(repeats) > 0 && len(repeats[0].series("hit_timeline")) > 1 {
			runs = append(runs, repeats[0])
		}
	}
	if len(runs) == 0 {
		return nil
	}
	scans, windows := runs[0].series("scan_timeline"), len(runs[0].series("hit_timeline"))
	title := fmt.Sprintf("Hit ratio over time, with %s pages", page.Count(frames))
	charts := []page.LineChart{timelineChart(title, runs, scans, 0, windows)}
	if from, to, ok := firstLargeScan(scans); ok {
		const before, after = 8, 24
		length := to - from
		from, to = max(0, from-max(before, length/2)), min(windows, to+max(after, 2*length))
		if to > from && to-from < windows/2 {
			charts = append(charts, timelineChart("Hit ratio around a scan", runs, scans, from, to))
		}
	}
	return charts
}

// firstLargeScan returns the first stretch of windows that scans fill at least
// half as much as any, leaving out the start, when the pool is still empty.
func firstLargeScan(scans []float64) (from, to int, ok bool) {
	start := len(scans) / 10
	if len(scans) == 0 || slices.Max(scans[start:]) < 0.1 {
		return 0, 0, false
	}
	threshold := slices.Max(scans[start:]) / 2
	from = start + slices.IndexFunc(scans[start:], func(share float64) bool { return share >= threshold })
	for to = from; to < len(scans) && scans[to] >= threshold; {
		to++
	}
	return from, to, true
}

// timelineChart draws the windows from up to to, averaging neighbours if there are too many.
func timelineChart(title string, runs []run, scans []float64, from, to int) page.LineChart {
	chart := page.LineChart{Title: title, Percent: true, XLabel: "requests"}
	total := runs[0].number("requests")
	if !runs[0].isReplay() && runs[0].number("transactions") > 0 {
		chart.XLabel, total = "transactions", runs[0].number("transactions")
	}
	width, stride := total/float64(len(runs[0].series("hit_timeline"))), (to-from+maxPoints-1)/maxPoints
	smooth := func(values []float64) (points []page.Point) {
		for i := from; i+stride <= min(to, len(values)); i += stride {
			sum := 0.0
			for _, x := range values[i : i+stride] {
				sum += x
			}
			points = append(points, page.Point{X: (float64(i) + float64(stride)/2) * width, Y: sum / float64(stride)})
		}
		return points
	}
	for _, r := range runs {
		chart.Series = append(chart.Series, page.Series{Name: r.policy, Points: smooth(r.series("hit_timeline"))})
	}
	chart.Bands = scanBands(smooth(scans), width*float64(stride))
	if len(chart.Bands) > 0 {
		chart.Title += " (scans shaded)"
	}
	return chart
}

// scanBands shades where scans rise above their usual share. Many workloads
// scan some small table all the time, which would shade everything.
func scanBands(shares []page.Point, width float64) (bands []page.Band) {
	if len(shares) == 0 {
		return nil
	}
	sorted := slices.SortedFunc(slices.Values(shares), func(a, b page.Point) int { return cmp.Compare(a.Y, b.Y) })
	usual, highest := sorted[len(sorted)/4].Y, sorted[len(sorted)-1].Y
	for _, p := range shares {
		if strength := (p.Y - usual) / (highest - usual); strength >= 0.3 && p.Y-usual >= 0.05 {
			bands = append(bands, page.Band{From: p.X - width/2, To: p.X + width/2, Strength: strength})
		}
	}
	return bands
}
