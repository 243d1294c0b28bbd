package page

import "math"

// BarChart has one bar, from zero, for each of some series of the page's legend.
type BarChart struct {
	Title   string
	Percent bool // values are shares from 0 to 1
	Bars    []Bar
}

// Bar is one value, with an optional remark.
type Bar struct {
	Name, Remark string
	Value        float64
}

type drawnBar struct {
	style
	Text, Remark string
	Width        float64 // in percent
}

func (c BarChart) layOut(legend Legend) []drawnBar {
	longest := math.SmallestNonzeroFloat64
	for _, bar := range c.Bars {
		longest = max(longest, bar.Value)
	}
	drawn := make([]drawnBar, len(c.Bars))
	for i, bar := range c.Bars {
		drawn[i] = drawnBar{legend.style(bar.Name), formatValue(bar.Value, c.Percent), bar.Remark, math.Round(max(0, bar.Value)/longest*1000) / 10}
	}
	return drawn
}
