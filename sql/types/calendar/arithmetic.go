package calendar

import (
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// AddSpan returns ts + s. Months and days move the clock of zone, so that a day
// may last 23 hours; a day past the end of a shorter month becomes its last.
// A timestamp without time zone is added to in UTC.
func AddSpan(ts int64, s Span, zone *time.Location) (_ int64, err error) {
	if !IsFinite(ts) {
		return ts, nil
	}
	if s.Months != 0 {
		date, micros := Split(ToLocal(ts, zone))
		year, month, day := Civil(date)
		month += int(s.Months)
		if ts, err = atLocal(DateOf(year, month, min(day, DaysIn(year, month))), micros, zone); err != nil {
			return 0, err
		}
	}
	if s.Days != 0 {
		date, micros := Split(ToLocal(ts, zone))
		if ts, err = atLocal(date+int64(s.Days), micros, zone); err != nil {
			return 0, err
		}
	}
	return shift(ts, s.Micros)
}

func atLocal(date, micros int64, zone *time.Location) (int64, error) {
	if !IsFiniteDate(date) {
		return 0, errTimestampRange()
	}
	local, err := Combine(date, micros)
	if err != nil {
		return 0, err
	}
	return FromLocal(local, zone)
}

// Between returns a - b in days of 24 hours and less.
func Between(a, b int64) (Span, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Span{}, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	micros, ok := add(a, -b)
	if !ok {
		return Span{}, errSpanRange()
	}
	return Span{Micros: micros}.JustifyHours()
}

// Age returns a - b field by field, borrowing days from the earlier one's month.
func Age(a, b int64) (Span, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Span{}, errTimestampRange()
	}
	if a < b {
		s, _ := Age(b, a)
		return s.Neg()
	}
	aDate, aMicros := Split(a)
	bDate, bMicros := Split(b)
	aYear, aMonth, aDay := Civil(aDate)
	bYear, bMonth, bDay := Civil(bDate)
	months, days, micros := 12*(aYear-bYear)+aMonth-bMonth, aDay-bDay, aMicros-bMicros
	if micros < 0 {
		micros, days = micros+Day, days-1
	}
	if days < 0 {
		days, months = days+DaysIn(bYear, bMonth), months-1
	}
	return NewSpan(int64(months), int64(days), micros)
}

// WrapTime returns the time of day that micros falls on.
func WrapTime(micros int64) int64 {
	_, micros = floorDiv(micros, Day)
	return micros
}

// Bin returns the start of the stretch of length stride, counted from origin, that holds ts.
func Bin(stride Span, ts, origin int64) (int64, error) {
	length, ok := add(int64(stride.Days)*Day, stride.Micros)
	distance, near := add(ts, -origin)
	switch {
	case !IsFinite(ts):
		return ts, nil
	case !IsFinite(origin):
		return 0, errTimestampRange()
	case stride.Months != 0:
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case !ok || !near || int64(stride.Days)*Day/Day != int64(stride.Days):
		return 0, errSpanRange()
	case length <= 0:
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "stride must be greater than zero")
	}
	_, past := floorDiv(distance, length)
	return shift(ts, -past)
}

// Truncate returns the start of the named unit that holds ts, on the clock of zone.
func Truncate(name string, ts int64, zone *time.Location) (int64, error) {
	if !IsFinite(ts) {
		return ts, nil
	}
	u := unitNamed(name)
	date, micros := Split(ToLocal(ts, zone))
	if length, ok := unitMicros[u]; ok {
		return ts - micros%length, nil
	}
	year, month, _ := Civil(date)
	switch u {
	case "day":
	case "week":
		date -= isoWeekday(date) - 1
	case "month":
		date = DateOf(year, month, 1)
	case "quarter":
		date = DateOf(year, month-(month-1)%3, 1)
	case "year", "decade":
		_, past := floorDiv(int64(year), unitMonths[u]/12)
		date = DateOf(year-int(past), 1, 1)
	case "century", "millennium":
		_, past := floorDiv(int64(year)-1, unitMonths[u]/12)
		date = DateOf(year-int(past), 1, 1)
	default:
		return 0, errTruncateUnit(name, "timestamp")
	}
	return atLocal(date, 0, zone)
}

// Truncate drops what is finer than the named unit.
func (s Span) Truncate(name string) (Span, error) {
	switch u := unitNamed(name); {
	case unitMicros[u] > 0:
		s.Micros -= s.Micros % unitMicros[u]
	case u == "day":
		s.Micros = 0
	case u == "quarter":
		s = Span{Months: s.Months - s.Months%3}
	case unitMonths[u] > 0:
		s = Span{Months: s.Months - s.Months%int32(unitMonths[u])}
	default:
		return Span{}, errTruncateUnit(name, "interval")
	}
	return s, nil
}

func errTruncateUnit(name, typeName string) error {
	switch unitNamed(name) {
	case "week", "timezone", "timezone_hour", "timezone_minute":
		return errUnit(name, typeName)
	}
	return errUnknownUnit(name, typeName)
}
