package picture

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
)

// timeKeywords has each keyword before any that it begins with.
var timeKeywords = strings.Fields(`FM FX TM TH HH24 HH12 HH MI SSSSS SSSS SS MS US FF1 FF2 FF3 FF4 FF5 FF6 A.M. P.M. AM PM B.C. A.D. BC AD
	Y,YYY YYYY YYY YY Y IYYY IYY IY IDDD ID IW I MONTH MON MM DAY DY DDD DD D WW W CC J Q RM TZH TZM TZ OF`)

// timeField is an item with its modifiers.
type timeField struct {
	item
	trimmed bool // FM came before it
	ordinal item // TH, if that came after it
}

func parseTimeTemplate(template string) (fields []timeField, err error) {
	items, err := split(template, timeKeywords)
	trimmed := false
	for i, it := range items {
		switch {
		case it.keyword == "FM" || it.keyword == "TM":
			trimmed = true
		case it.keyword == "TH" && i > 0 && items[i-1].keyword != "" && len(fields) > 0:
			fields[len(fields)-1].ordinal = it
		case it.keyword == "TH":
			fields = append(fields, timeField{item: item{text: it.text[:1]}}, timeField{item: item{text: it.text[1:]}})
		case it.keyword != "FX":
			fields, trimmed = append(fields, timeField{item: it, trimmed: trimmed}), false
		}
	}
	return fields, err
}

// moment is a timestamp or an interval, taken apart.
type moment struct {
	year, month, day int
	dayOfYear        int
	micros           int64
	isInterval       bool
	date             time.Time // these three are not an interval's
	zoneName         string
	offset           int
}

// FormatTimestamp is to_char for a finite timestamp, which has no time zone if zone is nil.
func FormatTimestamp(ts int64, zone *time.Location, template string) (string, error) {
	var m moment
	if zone != nil {
		m.zoneName, m.offset = calendar.ToTime(ts).In(zone).Zone()
	}
	date, micros := calendar.Split(ts + int64(m.offset)*calendar.Second)
	m.year, m.month, m.day = calendar.Civil(date)
	m.date, m.micros = calendar.Midnight(date), micros
	m.dayOfYear = m.date.YearDay()
	return m.format(template)
}

// FormatSpan is to_char for an interval.
func FormatSpan(s calendar.Span, template string) (string, error) {
	months, days := int(s.Months), int(s.Days)
	m := moment{year: months / 12, month: months % 12, day: days, dayOfYear: 30*months + days, micros: s.Micros, isInterval: true}
	return m.format(template)
}

func (m *moment) format(template string) (string, error) {
	fields, err := parseTimeTemplate(template)
	var out strings.Builder
	for _, f := range fields {
		text, ok := m.commonField(f)
		if !ok && m.isInterval {
			return "", sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value").
				WithHint("Intervals are not tied to specific calendar dates.")
		}
		if !ok {
			text = m.calendarField(f)
		}
		out.WriteString(text)
	}
	return out.String(), err
}

func (f timeField) number(n, width int) string {
	if f.trimmed {
		width = 0
	}
	text := fmt.Sprintf("%0*d", width, n)
	if n < 0 && f.keyword != "DD" && f.keyword != "DDD" { // only in these does the sign take a digit's place
		text = fmt.Sprintf("-%0*d", width, -n)
	}
	if f.ordinal.keyword != "" {
		text += f.ordinal.cased(ordinalSuffix(text))
	}
	return text
}

func (f timeField) word(word string, width int) string {
	if f.trimmed {
		width = 0
	}
	return fmt.Sprintf("%-*s", width, f.cased(word))
}

// choice returns one of two abbreviations, with points if the keyword has them.
func (f timeField) choice(second bool, words ...string) string {
	word := words[0]
	if second {
		word = words[1]
	}
	if len(f.keyword) > 2 {
		word = word[:1] + "." + word[1:] + "."
	}
	return f.cased(word)
}

// year spells a year with as many of its last digits as the keyword has letters.
func (f timeField) year(year int) string {
	if len(f.keyword) < 4 {
		year %= int(math.Pow10(len(f.keyword)))
	}
	return f.number(year, len(f.keyword))
}

// yearInEra counts the years before Christ upwards.
func (m *moment) yearInEra(year int) int {
	if year <= 0 && !m.isInterval {
		return 1 - year
	}
	return year
}

// commonField formats what both timestamps and intervals have.
func (m *moment) commonField(f timeField) (string, bool) {
	seconds, fraction := int(m.micros/calendar.Second), int(m.micros%calendar.Second)
	hour := seconds / 3600
	switch f.keyword {
	case "":
		return f.text, true
	case "HH", "HH12":
		if hour%12 == 0 {
			return f.number(12, 2), true
		}
		return f.number(hour%12, 2), true
	case "HH24":
		return f.number(hour, 2), true
	case "MI":
		return f.number(seconds/60%60, 2), true
	case "SS":
		return f.number(seconds%60, 2), true
	case "SSSS", "SSSSS":
		return f.number(seconds, 0), true
	case "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		return fmt.Sprintf("%0*d", fractionDigits(f.keyword), fraction/int(math.Pow10(6-fractionDigits(f.keyword)))), true
	case "AM", "PM", "A.M.", "P.M.":
		return f.choice(hour%24 >= 12, "AM", "PM"), true
	case "YYYY", "YYY", "YY", "Y":
		return f.year(m.yearInEra(m.year)), true
	case "Y,YYY":
		return strconv.Itoa(m.yearInEra(m.year)/1000) + "," + f.number(m.yearInEra(m.year)%1000, 3), true
	case "MM":
		return f.number(m.month, 2), true
	case "DD":
		return f.number(m.day, 2), true
	case "DDD":
		return f.number(m.dayOfYear, 3), true
	case "WW":
		return f.number((m.dayOfYear-1)/7+1, 2), true
	case "W":
		return f.number((m.day-1)/7+1, 0), true
	}
	return "", false
}

func fractionDigits(keyword string) int {
	switch keyword {
	case "MS":
		return 3
	case "US":
		return 6
	}
	return int(keyword[2] - '0')
}

func (m *moment) calendarField(f timeField) string {
	isoYear, isoWeek := m.date.ISOWeek()
	isoDay := (int(m.date.Weekday())+6)%7 + 1
	switch f.keyword {
	case "BC", "AD", "B.C.", "A.D.":
		return f.choice(m.year <= 0, "AD", "BC")
	case "MONTH":
		return f.word(m.date.Month().String(), 9)
	case "MON":
		return f.cased(m.date.Month().String()[:3])
	case "DAY":
		return f.word(m.date.Weekday().String(), 9)
	case "DY":
		return f.cased(m.date.Weekday().String()[:3])
	case "RM":
		return f.word(roman(m.month), 4)
	case "D":
		return f.number(int(m.date.Weekday())+1, 0)
	case "Q":
		return f.number((m.month+2)/3, 0)
	case "CC":
		if m.year <= 0 {
			return f.number(m.year/100-1, 2)
		}
		return f.number((m.year+99)/100, 2)
	case "J":
		return f.number(int(calendar.DateOf(m.year, m.month, m.day))+calendar.JulianEpoch, 0)
	case "IYYY", "IYY", "IY", "I":
		return f.year(m.yearInEra(isoYear))
	case "IW":
		return f.number(isoWeek, 2)
	case "ID":
		return f.number(isoDay, 0)
	case "IDDD":
		return f.number(7*(isoWeek-1)+isoDay, 3)
	}
	return m.zoneField(f)
}

func (m *moment) zoneField(f timeField) string {
	offset := string(calendar.AppendOffset(nil, int32(m.offset/60*60)))
	hours, minutes, _ := strings.Cut(offset+":00", ":")
	switch f.keyword {
	case "TZH":
		return hours
	case "TZM":
		return minutes[:2]
	case "OF":
		return offset
	}
	return f.cased(m.zoneName)
}
