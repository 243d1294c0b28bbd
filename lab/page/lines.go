package page

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// LineChart plots series of the page's legend against one variable.
type LineChart struct {
	Title, XLabel string
	LogX          bool
	XTicks        []Tick // round numbers if nil
	Percent       bool   // Y is a share from 0 to 1
	Series        []Series
	Bands         []Band
}

// Series is one line, with its points from left to right.
type Series struct {
	Name   string
	Points []Point
}

// Point is one measurement.
type Point struct{ X, Y float64 }

// Band shades a stretch of X, more darkly as Strength nears 1.
type Band struct{ From, To, Strength float64 }

// The drawing, in the units of its view box. The featured lines are named in the right margin.
const (
	chartWidth, chartHeight = 560, 330
	plotLeft, plotRight     = 52, 440
	plotTop, plotBottom     = 36, 286

	labelHeight   = 13
	labelRunes    = 18
	maxMarkers    = 12 // a line with more points has no dots
	tickClearance = 44
)

type drawnChart struct {
	LineChart
	Standalone     bool
	XMarks, YMarks []Tick // At is a coordinate
	Shades         []Band // From is a coordinate, To a width
	Lines          []drawnLine
}

type drawnLine struct {
	style
	Path    string
	Markers []marker
	Label   string
	EndY    float64
	LabelY  float64
}

type marker struct {
	Point
	Tip string
}

func (c LineChart) layOut(legend Legend) drawnChart {
	x, y, yTicks := c.axes(legend)
	d := drawnChart{LineChart: c}
	for _, tick := range yTicks {
		d.YMarks = append(d.YMarks, Tick{y.place(tick.At), tick.Label})
	}
	xTicks := c.XTicks
	if xTicks == nil {
		xTicks = roundTicks(x.low, x.high, false)
	}
	for _, tick := range xTicks {
		at, n := x.place(tick.At), len(d.XMarks)
		if tick.At >= x.low && tick.At <= x.high && (n == 0 || at-d.XMarks[n-1].At >= tickClearance) {
			d.XMarks = append(d.XMarks, Tick{at, tick.Label})
		}
	}
	for _, band := range c.Bands {
		from, to := x.place(max(band.From, x.low)), x.place(min(band.To, x.high))
		d.Shades = append(d.Shades, Band{from, max(1, math.Round((to-from)*10)/10), math.Round(band.Strength*30) / 100})
	}
	for _, series := range c.Series {
		if len(series.Points) > 0 {
			d.Lines = append(d.Lines, c.drawLine(series, legend.style(series.Name), x, y))
		}
	}
	d.placeLabels()
	return d
}

// axes fits Y to the featured series, so that one hopeless line does not flatten the others.
func (c LineChart) axes(legend Legend) (x, y axis, yTicks []Tick) {
	x = axis{low: math.Inf(1), high: math.Inf(-1), from: plotLeft, to: plotRight, log: c.LogX}
	isFeatured := func(s Series) bool { return legend.style(s.Name).Featured }
	anyFeatured := slices.ContainsFunc(c.Series, isFeatured)
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range c.Series {
		counts := !anyFeatured || isFeatured(series)
		for _, p := range series.Points {
			if x.low, x.high = min(x.low, p.X), max(x.high, p.X); counts {
				low, high = min(low, p.Y), max(high, p.Y)
			}
		}
	}
	yTicks = roundTicks(low, high, c.Percent)
	return x, axis{low: yTicks[0].At, high: yTicks[len(yTicks)-1].At, from: plotBottom, to: plotTop}, yTicks
}

func (c LineChart) drawLine(series Series, s style, x, y axis) drawnLine {
	line := drawnLine{style: s, Label: series.Name}
	if runes := []rune(line.Label); len(runes) > labelRunes {
		line.Label = string(runes[:labelRunes/2]) + "…" + string(runes[len(runes)-labelRunes/2+1:])
	}
	var path strings.Builder
	for _, p := range series.Points {
		at := Point{x.place(p.X), y.place(p.Y)}
		fmt.Fprintf(&path, "%g,%g ", at.X, at.Y)
		if line.EndY = at.Y; len(series.Points) <= maxMarkers {
			line.Markers = append(line.Markers, marker{at, fmt.Sprintf("%s: %s at %s", series.Name, formatValue(p.Y, c.Percent), Count(p.X))})
		}
	}
	line.Path = path.String()
	return line
}

// placeLabels puts each featured name by the end of its line, as near as its
// neighbours allow. It also orders the lines so that grey ones lie beneath.
func (d *drawnChart) placeLabels() {
	slices.SortStableFunc(d.Lines, func(a, b drawnLine) int { return cmp.Compare(a.EndY, b.EndY) })
	var grey, featured []drawnLine
	top := float64(plotTop)
	for _, line := range d.Lines {
		if !line.Featured {
			grey = append(grey, line)
			continue
		}
		line.LabelY = max(line.EndY, top)
		featured, top = append(featured, line), line.LabelY+labelHeight
	}
	bottom := float64(plotBottom)
	for i := range slices.Backward(featured) {
		featured[i].LabelY = math.Round(min(featured[i].LabelY, bottom))
		bottom = featured[i].LabelY - labelHeight
	}
	d.Lines = append(grey, featured...)
}

// WriteSVG writes the chart as a picture of its own.
func (c LineChart) WriteSVG(w io.Writer, legend Legend) error {
	d := c.layOut(legend)
	d.Standalone = true
	return templates.ExecuteTemplate(w, "chart.svg", d)
}
