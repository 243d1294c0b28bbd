package picture

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
)

// Reading is what to_date and to_timestamp find in their input.
type Reading struct {
	Date, Micros int64
	Zone         *time.Location // nil unless the input has an offset
}

// ParseTime reads s by a template. Fields that s lacks are those of 0001-01-01 BC, as in PostgreSQL.
func ParseTime(s, template string) (Reading, error) {
	fields, err := parseTimeTemplate(template)
	r := timeReader{input: s, rest: s, found: map[string]int{}}
	for i := 0; i < len(fields) && err == nil && r.rest != ""; i++ {
		abutsNumber := i+1 < len(fields) && fields[i].ordinal.keyword == "" && fields[i+1].beginsWithDigit()
		err = r.read(fields[i], abutsNumber && !fields[i].trimmed)
	}
	if err != nil {
		return Reading{}, err
	}
	return r.result()
}

// numberWidths has the digits of each numeric field.
var numberWidths = map[string]int{
	"HH": 2, "HH12": 2, "HH24": 2, "MI": 2, "SS": 2, "SSSS": 4, "SSSSS": 5, "MS": 3, "US": 6, "FF1": 1, "FF2": 2, "FF3": 3, "FF4": 4, "FF5": 5, "FF6": 6,
	"YYYY": 4, "YYY": 3, "YY": 2, "Y": 1, "IYYY": 4, "IYY": 3, "IY": 2, "I": 1, "MM": 2, "DD": 2, "DDD": 3, "IDDD": 3, "D": 1, "ID": 1,
	"W": 1, "WW": 2, "IW": 2, "CC": 2, "J": 1, "Q": 1, "TZH": 2, "TZM": 2,
}

func (f timeField) beginsWithDigit() bool {
	return numberWidths[f.keyword] > 0 && f.keyword != "TZH" || f.keyword == "" && isDigit(f.text[0])
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isSeparator(c byte) bool { return c < 0x7F && !isDigit(c) && (c|0x20)-'a' >= 26 }

type timeReader struct {
	input, rest string
	found       map[string]int // by the longest keyword for each thing
	skipped     byte           // the last separator passed over, which may be an offset's sign
	westward    bool
}

func errInput(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidDatetimeFormat, format, args...)
}

func (r *timeReader) errRange() error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, r.input)
}

func (r *timeReader) set(key string, n int) error {
	if old := r.found[key]; old != 0 && old != n {
		return errInput(`conflicting values for "%s" field in formatting string`, key)
	}
	r.found[key] = n
	return nil
}

func (r *timeReader) read(f timeField, fixedWidth bool) error {
	if f.keyword == "" {
		if r.skipped = r.rest[0]; f.quoted || !isSeparator(f.text[0]) || isSeparator(r.rest[0]) {
			r.rest = afterFirstChar(r.rest)
		}
		return nil
	}
	r.rest = strings.TrimLeft(r.rest, " \t\n")
	switch f.keyword {
	case "TZ", "OF", "Y,YYY":
		return sqlerr.New(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, f.text)
	case "MONTH", "MON", "RM":
		return r.readWord(f, "MM", 12, func(n int) string {
			name := time.Month(n).String()
			return map[string]string{"MONTH": name, "MON": name[:3], "RM": roman(n)}[f.keyword]
		})
	case "DAY":
		return r.readWord(f, "D", 7, func(n int) string { return time.Weekday(n - 1).String() })
	case "DY":
		return r.readWord(f, "D", 7, func(n int) string { return time.Weekday(n - 1).String()[:3] })
	case "AM", "PM", "A.M.", "P.M.":
		return r.readWord(f, "PM", 2, func(n int) string { return f.choice(n == 2, "AM", "PM") })
	case "AD", "BC", "A.D.", "B.C.":
		return r.readWord(f, "BC", 2, func(n int) string { return f.choice(n == 2, "AD", "BC") })
	case "TZH":
		r.westward = strings.HasPrefix(r.rest, "-") || r.skipped == '-' && !strings.HasPrefix(r.rest, "+")
		r.rest = strings.TrimLeft(r.rest, "+-")
	}
	return r.readNumber(f, fixedWidth)
}

// readWord finds the longest of the words numbered 1 to count.
func (r *timeReader) readWord(f timeField, key string, count int, word func(n int) string) error {
	best, length := 0, 0
	for n := 1; n <= count; n++ {
		if w := word(n); len(w) > length && strings.EqualFold(w, r.rest[:min(len(w), len(r.rest))]) {
			best, length = n, len(w)
		}
	}
	if best == 0 {
		return errInput(`invalid value "%.9s" for "%s"`, r.rest, f.text)
	}
	r.rest = r.rest[length:]
	return r.set(key, best)
}

func (r *timeReader) readNumber(f timeField, fixedWidth bool) error {
	width := numberWidths[f.keyword]
	end := len(r.rest) - len(strings.TrimLeft(strings.TrimPrefix(strings.TrimPrefix(r.rest, "+"), "-"), "0123456789"))
	if fixedWidth {
		end = min(end, width)
	}
	n, err := strconv.Atoi(r.rest[:end])
	switch {
	case max(n, -n) > math.MaxInt32:
		return r.errRange()
	case err != nil || fixedWidth && end < width:
		return errInput(`invalid value "%.*s" for "%s"`, width, r.rest, f.text)
	}
	r.rest = r.rest[min(end+len(f.ordinal.keyword), len(r.rest)):]
	switch key := f.keyword; key {
	case "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		if key == "MS" {
			end = min(end, width)
		}
		return r.set("US", n*int(math.Pow10(max(6-end, 0))))
	case "YYY", "YY", "Y", "IYY", "IY", "I":
		if end < 4 {
			n = nearestYear(n)
		}
		return r.set(strings.Replace("YYYY", "Y", key[:1], 1), n)
	}
	return r.set(cmp.Or(map[string]string{"HH": "HH12", "SSSS": "SSSSS"}[f.keyword], f.keyword), n)
}

// nearestYear completes the last digits of a year to one near 2020.
func nearestYear(n int) int {
	switch {
	case n < 70 || n >= 100 && n < 520:
		return 2000 + n
	case n < 100:
		return 1900 + n
	}
	return 1000 + n
}

func (r *timeReader) has(key string) bool {
	_, ok := r.found[key]
	return ok
}

func (r *timeReader) result() (reading Reading, err error) {
	iso := r.has("IYYY") || r.has("IW") || r.has("IDDD") || r.has("ID")
	if iso && (r.has("YYYY") || r.has("MM") || r.has("DD") || r.has("DDD")) {
		return reading, errInput("invalid combination of date conventions")
	}
	hour := r.found["HH24"] + r.found["HH12"]
	if r.has("HH12") || r.has("PM") {
		if hour < 1 && (r.has("HH12") || r.has("HH24")) || hour > 12 {
			return reading, errInput(`hour "%d" is invalid for the 12-hour clock`, hour)
		}
		hour = hour%12 + 12*(r.found["PM"]/2)
	}
	for key, limit := range map[string]int{"HH24": 23, "MI": 59, "SS": 59, "SSSSS": 86399, "US": 999999, "MM": 12, "DD": 31, "TZH": 15, "TZM": 59} {
		if n := r.found[key]; n < 0 || n > limit {
			return reading, r.errRange()
		}
	}
	seconds := cmp.Or(3600*hour+60*r.found["MI"]+r.found["SS"], r.found["SSSSS"])
	reading.Micros = int64(seconds)*calendar.Second + int64(r.found["US"])
	if offset := 3600*r.found["TZH"] + 60*r.found["TZM"]; r.westward {
		reading.Zone = time.FixedZone("", -offset)
	} else if r.has("TZH") {
		reading.Zone = time.FixedZone("", offset)
	}
	if reading.Date, err = r.date(); err == nil {
		_, err = calendar.CheckDate(reading.Date)
	}
	return reading, err
}

func (r *timeReader) year() int {
	year := cmp.Or(r.found["YYYY"], r.found["IYYY"])
	if century := r.found["CC"]; century > 0 {
		year = 100*(century-1) + cmp.Or(year%100, 1)
	}
	if r.found["BC"] == 2 {
		year = -year
	}
	if year < 0 {
		year++
	}
	return year
}

func (r *timeReader) date() (int64, error) {
	year, month, day := r.year(), max(r.found["MM"], 1), max(r.found["DD"], 1)
	switch {
	case r.has("J"):
		return int64(r.found["J"]) - calendar.JulianEpoch, nil
	case r.has("IW") || r.has("IDDD"):
		fourth := calendar.DateOf(year, 1, 4) // always in week 1
		monday := fourth - int64(calendar.Midnight(fourth).Weekday()+6)%7
		return monday + int64(cmp.Or(r.found["IDDD"], 7*(r.found["IW"]-1)+max(r.found["ID"], 1))) - 1, nil
	case r.has("DDD") || r.has("WW"):
		date := calendar.DateOf(year, 1, cmp.Or(r.found["DDD"], 7*max(r.found["WW"]-1, 0)+1))
		if date >= calendar.DateOf(year+1, 1, 1) {
			return 0, r.errRange()
		}
		return date, nil
	case r.has("W"):
		day = 7*(r.found["W"]-1) + 1
	}
	if day < 1 || day > calendar.DaysIn(year, month) {
		return 0, r.errRange()
	}
	return calendar.DateOf(year, month, day), nil
}
