// Package calendar is the arithmetic, input and output of dates, times and
// intervals, on the proleptic Gregorian calendar. As in PostgreSQL, a date is a
// count of days and a timestamp a count of microseconds from 2000-01-01, and the
// extreme integers are the infinities.
//
// It is part of the engine's inside, not of the offered Go API.
package calendar

import (
	"math"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Lengths of time, in microseconds.
const (
	Second = 1_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// The infinite dates and timestamps.
const (
	DateNegInf = math.MinInt32
	DatePosInf = math.MaxInt32
	NegInf     = math.MinInt64
	PosInf     = math.MaxInt64
)

// JulianEpoch is the Julian day of 2000-01-01, and UnixEpoch is the timestamp of 1970-01-01.
const (
	JulianEpoch = 2451545
	UnixEpoch   = -10957 * Day
)

// Dates run from 4714-11-24 BC through the year 5874897, timestamps through 294276.
const (
	firstDate       = -JulianEpoch
	endDate         = 2147483494 - JulianEpoch
	endTimestampDay = 109203528 - JulianEpoch
)

// IsFinite reports whether a timestamp is not an infinity.
func IsFinite(ts int64) bool { return ts != NegInf && ts != PosInf }

// IsFiniteDate reports whether a date is not an infinity.
func IsFiniteDate(date int64) bool { return date != DateNegInf && date != DatePosInf }

// CheckDate returns a date if it is finite and in range.
func CheckDate(date int64) (int64, error) {
	if date < firstDate || date >= endDate {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range")
	}
	return date, nil
}

// CheckTimestamp returns a timestamp if it is finite and in range.
func CheckTimestamp(ts int64) (int64, error) {
	if ts < firstDate*Day || ts >= endTimestampDay*Day {
		return 0, errTimestampRange()
	}
	return ts, nil
}

func errTimestampRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp out of range")
}

// Combine returns the timestamp that is micros after the start of a date.
func Combine(date, micros int64) (int64, error) {
	switch {
	case date == DateNegInf:
		return NegInf, nil
	case date == DatePosInf:
		return PosInf, nil
	case date < firstDate-1 || date > endTimestampDay:
		return 0, errTimestampRange()
	}
	return shift(date*Day, micros)
}

func shift(ts, micros int64) (int64, error) {
	sum, ok := add(ts, micros)
	if !ok {
		return 0, errTimestampRange()
	}
	return CheckTimestamp(sum)
}

// Split returns the date of a timestamp and its time of day.
func Split(ts int64) (date, micros int64) {
	switch ts {
	case NegInf:
		return DateNegInf, 0
	case PosInf:
		return DatePosInf, 0
	}
	return floorDiv(ts, Day)
}

// FromTime returns the timestamp of an instant.
func FromTime(t time.Time) int64 { return t.UnixMicro() + UnixEpoch }

// ToTime returns a finite timestamp as an instant in UTC.
func ToTime(ts int64) time.Time {
	seconds, micros := floorDiv(ts, Second)
	return time.Unix(seconds-UnixEpoch/Second, micros*1000).UTC()
}

// Midnight returns the start of a finite date in UTC.
func Midnight(date int64) time.Time {
	return time.Unix(date*(Day/Second)-UnixEpoch/Second, 0).UTC()
}

// DateOf returns a date. Year 0 is 1 BC, and a month or day out of range carries over.
func DateOf(year, month, day int) int64 {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix()/(Day/Second) + UnixEpoch/Day
}

// Civil returns the year, month and day of a finite date.
func Civil(date int64) (year, month, day int) {
	year, m, day := Midnight(date).Date()
	return year, int(m), day
}

// DaysIn returns the length of a month.
func DaysIn(year, month int) int { return int(DateOf(year, month+1, 1) - DateOf(year, month, 1)) }

// RoundMicros rounds to so many digits of a second, halves away from zero.
func RoundMicros(micros int64, digits int) int64 {
	unit := int64(math.Pow10(6 - digits))
	rounded, ok := add(micros-micros%unit, (2*(micros%unit))/unit*unit)
	if !ok || !IsFinite(micros) {
		return micros
	}
	return rounded
}

func floorDiv(n, unit int64) (quotient, remainder int64) {
	quotient, remainder = n/unit, n%unit
	if remainder < 0 {
		return quotient - 1, remainder + unit
	}
	return quotient, remainder
}

func add(a, b int64) (sum int64, ok bool) {
	sum = a + b
	return sum, (sum > a) == (b > 0)
}
