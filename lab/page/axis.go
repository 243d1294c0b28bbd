package page

import (
	"math"
	"strconv"
)

// Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// axis maps values to coordinates.
type axis struct {
	low, high float64
	from, to  float64
	log       bool
}

func (a axis) place(value float64) float64 {
	low, high := a.low, a.high
	if a.log {
		value, low, high = math.Log(value), math.Log(low), math.Log(high)
	}
	if low == high {
		return (a.from + a.to) / 2
	}
	return math.Round((a.from+(value-low)/(high-low)*(a.to-a.from))*10) / 10
}

// roundTicks returns about five round values that span low to high.
func roundTicks(low, high float64, percent bool) []Tick {
	if !(low <= high) {
		low, high = 0, 1
	}
	if high-low <= 1e-9*math.Abs(high) {
		margin := max(math.Abs(high)/100, 0.01)
		low, high = max(low-margin, min(low, 0)), high+margin
	}
	power := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	step := 10 * power
	for _, factor := range []float64{5, 2, 1} {
		if (high-low)/(factor*power) <= 6 {
			step = factor * power
		}
	}
	var ticks []Tick
	for i := math.Floor(low/step + 1e-9); i <= math.Ceil(high/step-1e-9); i++ {
		ticks = append(ticks, Tick{i * step, tickLabel(i*step, step, high, percent)})
	}
	return ticks
}

// tickLabel gives all ticks of an axis the same unit and decimals.
func tickLabel(value, step, high float64, percent bool) string {
	unit, suffix := 1.0, ""
	switch {
	case percent:
		unit, suffix = 0.01, "%"
	case value == 0:
		return "0"
	case high >= 1e9:
		unit, suffix = 1e9, "G"
	case high >= 1e6:
		unit, suffix = 1e6, "M"
	case high >= 1e4:
		unit, suffix = 1e3, "k"
	}
	decimals := max(0, int(-math.Floor(math.Log10(step/unit)+1e-9)))
	return strconv.FormatFloat(value/unit, 'f', decimals, 64) + suffix
}

// formatValue writes one value for a tooltip or a bar.
func formatValue(value float64, percent bool) string {
	switch {
	case percent:
		return strconv.FormatFloat(100*value, 'f', 2, 64) + "%"
	case math.Abs(value) < 100:
		return strconv.FormatFloat(value, 'f', 3, 64)
	}
	return Count(value)
}

// Count writes a number rounded, with its thousands marked.
func Count(value float64) string {
	text := strconv.FormatFloat(value, 'f', 0, 64)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}
