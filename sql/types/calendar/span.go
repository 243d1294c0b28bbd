package calendar

import (
	"math"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Span is an interval. Its three parts stay apart because months and days vary in length.
type Span struct {
	Months, Days int32
	Micros       int64
}

// daysPerMonth is the length of a month wherever an interval must be one number.
const daysPerMonth = 30

func errSpanRange() error { return sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range") }

// NewSpan returns an interval, if its parts are in range.
func NewSpan(months, days, micros int64) (Span, error) {
	if months != int64(int32(months)) || days != int64(int32(days)) {
		return Span{}, errSpanRange()
	}
	return Span{Months: int32(months), Days: int32(days), Micros: micros}, nil
}

// Length returns whole days and a remainder that is not negative. Intervals sort by it.
func (s Span) Length() (days, micros int64) {
	days, micros = floorDiv(s.Micros, Day)
	return days + int64(s.Months)*daysPerMonth + int64(s.Days), micros
}

// Add returns s + t.
func (s Span) Add(t Span) (Span, error) {
	micros, ok := add(s.Micros, t.Micros)
	if !ok {
		return Span{}, errSpanRange()
	}
	return NewSpan(int64(s.Months)+int64(t.Months), int64(s.Days)+int64(t.Days), micros)
}

// Neg returns -s.
func (s Span) Neg() (Span, error) { return Span{}.Sub(s) }

// Sub returns s - t.
func (s Span) Sub(t Span) (Span, error) {
	micros := s.Micros - t.Micros
	if (micros < s.Micros) != (t.Micros > 0) {
		return Span{}, errSpanRange()
	}
	return NewSpan(int64(s.Months)-int64(t.Months), int64(s.Days)-int64(t.Days), micros)
}

// Mul returns s * factor.
func (s Span) Mul(factor float64) (Span, error) {
	return spill(float64(s.Months)*factor, float64(s.Days)*factor, float64(s.Micros)*factor)
}

// Div returns s / divisor.
func (s Span) Div(divisor float64) (Span, error) {
	if divisor == 0 {
		return Span{}, sqlerr.New(sqlerr.DivisionByZero, "division by zero")
	}
	return spill(float64(s.Months)/divisor, float64(s.Days)/divisor, float64(s.Micros)/divisor)
}

// spill moves the fractions of months into days, and those of days into the time.
func spill(months, days, micros float64) (Span, error) {
	const secondsPerDay = Day / Second
	round := func(x float64) float64 { return math.RoundToEven(x*1e6) / 1e6 }
	wholeMonths, monthFraction := math.Modf(months)
	wholeDays, dayFraction := math.Modf(days)
	extraDays := round(monthFraction * daysPerMonth)
	seconds := round((dayFraction + extraDays - math.Trunc(extraDays)) * secondsPerDay)
	carried := math.Trunc(seconds / secondsPerDay)
	micros = math.RoundToEven(micros + (seconds-carried*secondsPerDay)*Second)
	if !(math.Abs(months) < 1<<32 && math.Abs(days) < 1<<32 && math.Abs(micros) < 1<<63) {
		return Span{}, errSpanRange()
	}
	return NewSpan(int64(wholeMonths), int64(wholeDays+carried+math.Trunc(extraDays)), int64(micros))
}

// JustifyHours turns each 24 hours into a day.
func (s Span) JustifyHours() (Span, error) {
	days, micros := carry(int64(s.Days), s.Micros, Day)
	return NewSpan(int64(s.Months), days, micros)
}

// JustifyDays turns each 30 days into a month.
func (s Span) JustifyDays() (Span, error) {
	months, days := carry(int64(s.Months), int64(s.Days), daysPerMonth)
	return NewSpan(months, days, s.Micros)
}

// Justify does both, and gives all parts one sign.
func (s Span) Justify() (Span, error) {
	days, micros := carry(int64(s.Months)*daysPerMonth+int64(s.Days), s.Micros, Day)
	return NewSpan(days/daysPerMonth, days%daysPerMonth, micros)
}

// carry moves whole units from low to high, and leaves both with one sign.
func carry(high, low, unit int64) (int64, int64) {
	high, low = high+low/unit, low%unit
	switch {
	case high > 0 && low < 0:
		return high - 1, low + unit
	case high < 0 && low > 0:
		return high + 1, low - unit
	}
	return high, low
}

// Fields is the set of units in a type such as INTERVAL DAY TO MINUTE, with PostgreSQL's bits.
type Fields int32

// The units that an interval type can name.
const (
	FieldMonth  Fields = 1 << 1
	FieldYear   Fields = 1 << 2
	FieldDay    Fields = 1 << 3
	FieldHour   Fields = 1 << 10
	FieldMinute Fields = 1 << 11
	FieldSecond Fields = 1 << 12
	AllFields   Fields = 0x7FFF
)

// Restrict drops what is finer than the smallest of fields.
func (s Span) Restrict(fields Fields) Span {
	switch {
	case fields&FieldSecond != 0:
	case fields&FieldMinute != 0:
		s.Micros -= s.Micros % Minute
	case fields&FieldHour != 0:
		s.Micros -= s.Micros % Hour
	case fields&FieldDay != 0:
		s.Micros = 0
	case fields&FieldMonth != 0:
		s = Span{Months: s.Months}
	default:
		s = Span{Months: s.Months - s.Months%12}
	}
	return s
}
