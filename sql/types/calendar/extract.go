package calendar

import (
	"cmp"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

func unitNamed(name string) unit { return unitSpellings[strings.ToLower(name)] }

// errUnit reports a unit that a type does not have, or that does not exist.
func errUnit(name, typeName string) error {
	if unitNamed(name) == "" {
		return errUnknownUnit(name, typeName)
	}
	return sqlerr.New(sqlerr.FeatureNotSupported, `unit "%s" not supported for type %s`, name, typeName)
}

func errUnknownUnit(name, typeName string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unit "%s" not recognized for type %s`, name, typeName)
}

func whole(n int64) decimal.Decimal { return decimal.New(n, 0) }

// ExtractDate returns a field of a date. The extract functions give NaN for a
// field that has no value, such as the month of infinity.
func ExtractDate(name string, date int64) (decimal.Decimal, error) {
	u := unitNamed(name)
	n, ok := dateField(u, date)
	switch {
	case !ok:
		return decimal.NaN, errUnit(name, "date")
	case !IsFiniteDate(date):
		return infiniteField(u, date), nil
	}
	return whole(n), nil
}

// ExtractTimestamp returns a field of a timestamp, which has no time zone if zone is nil.
func ExtractTimestamp(name string, ts int64, zone *time.Location) (decimal.Decimal, error) {
	u := unitNamed(name)
	if !IsFinite(ts) && u != "" {
		return infiniteField(u, ts), nil
	}
	offset := OffsetAt(ts, cmp.Or(zone, time.UTC))
	date, micros := Split(ts + int64(offset)*Second)
	switch u {
	case "epoch":
		return decimal.New(ts, 6).Sub(decimal.New(UnixEpoch, 6))
	case "julian":
		fraction, _ := whole(micros).Div(whole(Day))
		return fraction.Add(whole(date + JulianEpoch))
	}
	if n, ok := dateField(u, date); ok {
		return whole(n), nil
	}
	if d, ok := clockField(u, micros); ok {
		return d, nil
	}
	if n, ok := offsetField(u, offset); ok && zone != nil {
		return whole(n), nil
	}
	return decimal.NaN, errUnit(name, "timestamp")
}

// ExtractTime returns a field of a time of day, whose offset counts only if it is zoned.
func ExtractTime(name string, micros int64, offset int32, zoned bool) (decimal.Decimal, error) {
	u := unitNamed(name)
	if d, ok := clockField(u, micros); ok {
		return d, nil
	}
	if n, ok := offsetField(u, offset); ok && zoned {
		return whole(n), nil
	}
	if u == "epoch" {
		return decimal.New(micros-int64(offset)*Second, 6), nil
	}
	return decimal.NaN, errUnit(name, "time")
}

// Extract returns a field of an interval.
func (s Span) Extract(name string) (decimal.Decimal, error) {
	u, months := unitNamed(name), int64(s.Months)
	if d, ok := clockField(u, s.Micros); ok {
		return d, nil
	}
	switch u {
	case "day":
		return whole(int64(s.Days)), nil
	case "month":
		return whole(months % 12), nil
	case "quarter":
		return whole(months%12/3 + 1), nil
	case "year", "decade", "century", "millennium":
		return whole(months / unitMonths[u]), nil
	case "epoch":
		const secondsPerDay, secondsPerYear = 86400, 365.25 * 86400
		seconds := months/12*secondsPerYear + (months%12*daysPerMonth+int64(s.Days))*secondsPerDay
		return whole(seconds).Add(decimal.New(s.Micros, 6))
	}
	return decimal.NaN, errUnit(name, "interval")
}

func infiniteField(u unit, sign int64) decimal.Decimal {
	switch {
	case unitMonths[u] < 12 && u != "epoch" && u != "julian" && u != "isoyear":
		return decimal.NaN
	case sign < 0:
		return decimal.NegInf
	}
	return decimal.PosInf
}

func isoWeekday(date int64) int64 {
	_, sinceMonday := floorDiv(date+5, 7) // 2000-01-01 was a Saturday
	return sinceMonday + 1
}

// withoutYearZero numbers the years, centuries or millennia before Christ from -1.
func withoutYearZero(n int64) int64 {
	if n <= 0 {
		return n - 1
	}
	return n
}

func dateField(u unit, date int64) (int64, bool) {
	t := Midnight(date)
	switch u {
	case "day":
		return int64(t.Day()), true
	case "month":
		return int64(t.Month()), true
	case "quarter":
		return int64(t.Month()+2) / 3, true
	case "year":
		return withoutYearZero(int64(t.Year())), true
	case "decade":
		decade, _ := floorDiv(int64(t.Year()), 10)
		return decade, true
	case "century", "millennium":
		before, _ := floorDiv(int64(t.Year())-1, unitMonths[u]/12)
		return withoutYearZero(before + 1), true
	case "week":
		_, week := t.ISOWeek()
		return int64(week), true
	case "isoyear":
		year, _ := t.ISOWeek()
		return withoutYearZero(int64(year)), true
	case "dow":
		return isoWeekday(date) % 7, true
	case "isodow":
		return isoWeekday(date), true
	case "doy":
		return int64(t.YearDay()), true
	case "julian":
		return date + JulianEpoch, true
	case "epoch":
		return t.Unix(), true
	}
	return 0, false
}

func clockField(u unit, micros int64) (decimal.Decimal, bool) {
	switch u {
	case "microsecond":
		return decimal.New(micros%Minute, 0), true
	case "millisecond":
		return decimal.New(micros%Minute, 3), true
	case "second":
		return decimal.New(micros%Minute, 6), true
	case "minute":
		return whole(micros % Hour / Minute), true
	case "hour":
		return whole(micros / Hour), true
	}
	return decimal.NaN, false
}

func offsetField(u unit, offset int32) (int64, bool) {
	switch u {
	case "timezone":
		return int64(offset), true
	case "timezone_hour":
		return int64(offset / 3600), true
	case "timezone_minute":
		return int64(offset % 3600 / 60), true
	}
	return 0, false
}
