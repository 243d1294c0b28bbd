package calendar

import "strings"

// unit is a length of time or a field of a date, by its usual name.
type unit string

// unitSpellings maps every accepted spelling to its unit.
var unitSpellings = func() map[string]unit {
	spellings := map[string]unit{}
	for _, line := range []string{
		"microsecond microseconds microsecon us usec usecs usecond useconds",
		"millisecond milliseconds millisecon ms msec msecs msecond mseconds",
		"second seconds s sec secs", "minute minutes m min mins", "hour hours h hr hrs",
		"day days d", "week weeks w", "month months mon mons", "quarter qtr", "year years y yr yrs",
		"decade decades dec decs", "century centuries c cent", "millennium millennia mil mils",
		"timezone", "timezone_hour timezone_h", "timezone_minute timezone_m",
		"epoch", "dow", "isodow", "doy", "isoyear", "julian j jd",
	} {
		names := strings.Fields(line)
		for _, name := range names {
			spellings[name] = unit(names[0])
		}
	}
	return spellings
}()

// The units that are a fixed number of microseconds, of days and of months.
var (
	unitMicros = map[unit]int64{"microsecond": 1, "millisecond": 1000, "second": Second, "minute": Minute, "hour": Hour}
	unitDays   = map[unit]int64{"day": 1, "week": 7}
	unitMonths = map[unit]int64{"month": 1, "year": 12, "decade": 120, "century": 1200, "millennium": 12000}
)
