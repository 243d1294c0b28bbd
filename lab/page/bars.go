package page

import (
	"cmp"
	"math"
)

// headroom is how far the scale reaches past the featured bars, if others are longer.
const headroom = 1.3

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
	Cut          bool    // the bar runs off the scale
}

func (c BarChart) layOut(legend Legend) []drawnBar {
	var longest, longestFeatured float64
	for _, bar := range c.Bars {
		if longest = max(longest, bar.Value); legend.style(bar.Name).Featured {
			longestFeatured = max(longestFeatured, bar.Value)
		}
	}
	scale := cmp.Or(min(longest, headroom*longestFeatured), longest, 1)
	drawn := make([]drawnBar, len(c.Bars))
	for i, bar := range c.Bars {
		share := min(1, max(0, bar.Value)/scale)
		drawn[i] = drawnBar{legend.style(bar.Name), formatValue(bar.Value, c.Percent), bar.Remark, math.Round(share*1000) / 10, bar.Value > scale}
	}
	return drawn
}
