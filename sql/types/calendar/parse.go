package calendar

import (
	"math"
	"strings"
	"time"
)

// Clock is what input takes from the session: its zone, and the moment that "now" means.
type Clock struct {
	Zone *time.Location
	Now  time.Time
}

// ParseDate reads a date.
func (c Clock) ParseDate(s string) (int64, error) {
	r, err := c.read(s, false)
	if err == nil && r.infinite == 0 {
		if _, err = CheckDate(r.date); err != nil {
			err = errOverflow
		}
	}
	if r.infinite != 0 {
		r.date, _ = Split(r.infinite)
	}
	return r.date, describe(err, "date", s)
}

// ParseTimestamp reads a timestamp. One without a time zone ignores any zone in the input.
func (c Clock) ParseTimestamp(s string, zoned bool) (int64, error) {
	r, err := c.read(s, false)
	switch {
	case err != nil && zoned:
		return 0, describe(err, "timestamp with time zone", s)
	case err != nil:
		return 0, describe(err, "timestamp", s)
	case r.infinite != 0:
		return r.infinite, nil
	case zoned:
		r.micros -= int64(r.zoneOffset()) * Second
	}
	return Combine(r.date, r.micros)
}

// ParseTime reads a time of day and its offset, in seconds east of Greenwich.
func (c Clock) ParseTime(s string) (micros int64, offset int32, err error) {
	r, err := c.read(s, true)
	if err != nil {
		return 0, 0, describe(err, "time", s)
	}
	return r.micros, r.zoneOffset(), nil
}

// part is a set of the things that input may give, each at most once.
type part uint16

const (
	yearPart part = 1 << iota
	monthPart
	dayPart
	timePart
	zonePart
	eraPart
	meridiemPart
	weekdayPart

	dateParts = yearPart | monthPart | dayPart
)

// reading gathers the fields of a date or time, in any of PostgreSQL's usual orders.
type reading struct {
	clock    Clock
	timeOnly bool
	seen     part

	year, month, day int
	dayOfYear        int
	shortYear        bool // written with two digits at most
	namedMonth       bool
	bc, pm           bool

	date, micros int64
	infinite     int64 // NegInf or PosInf, if it was named
	offset       int32
	zone         *time.Location // nil if offset holds
}

func (c Clock) read(s string, timeOnly bool) (reading, error) {
	r := reading{clock: c, timeOnly: timeOnly, zone: c.Zone}
	var buf [8]token
	tokens, err := tokenize(buf[:0], s)
	for i := 0; err == nil && i < len(tokens); i++ {
		err = r.take(tokens[i])
	}
	if err == nil {
		err = r.finish()
	}
	return r, err
}

func (r *reading) mark(p part) error {
	if r.seen&p != 0 {
		return errFormat
	}
	r.seen |= p
	return nil
}

func (r *reading) has(p part) bool { return r.seen&p == p }

func (r *reading) take(t token) (err error) {
	switch t.kind {
	case numberToken:
		return r.number(t.text)
	case wordToken:
		return r.word(t.text)
	case clockToken:
		if r.micros, err = parseClock(t.text, false); err != nil {
			return err
		}
		return r.mark(timePart)
	case signedToken:
		if r.offset, err = parseOffset(t.text); err != nil {
			return err
		}
		r.zone = nil
		return r.mark(zonePart)
	}
	if !r.has(monthPart|dayPart) && (!r.timeOnly || r.seen == 0 && strings.Count(t.text, "-") != 1) {
		return r.compoundDate(t.text)
	}
	if clock, offset, ok := strings.Cut(t.text, "-"); ok && isDigit(t.text[0]) {
		if err := r.packedTime(clock); err != nil {
			return err
		}
		return r.take(token{signedToken, "-" + offset})
	}
	if r.zone, err = LookupZone(t.text); err != nil {
		return err
	}
	return r.mark(zonePart)
}

// compoundDate reads a date such as 1999-01-08 or 8-jan-1999. A month's name is
// taken first, because it decides what the numbers mean.
func (r *reading) compoundDate(s string) error {
	var buf [4]string
	numbers := buf[:0]
	for s != "" {
		end := skipDigits(s, 0)
		if end > 0 {
			numbers = append(numbers, s[:end])
		} else if end = skip(s, 0, letters); end > 0 {
			r.month, r.namedMonth = monthNamed(s[:end]), true
			if r.month == 0 || r.mark(monthPart) != nil {
				return errFormat
			}
		}
		s = s[max(end, 1):]
	}
	for _, number := range numbers {
		if err := r.dateField(number); err != nil {
			return err
		}
	}
	if !r.has(dateParts) {
		return errFormat
	}
	return nil
}

func (r *reading) number(s string) error {
	switch {
	case r.timeOnly || r.has(dateParts):
		return r.packedTime(s)
	case strings.Contains(s, "."):
		return r.compoundDate(s)
	case len(s) < 6 || r.seen&dateParts != 0:
		return r.dateField(s)
	}
	var err error
	yearEnd := len(s) - 4
	r.month, _ = atoi(s[yearEnd : yearEnd+2])
	r.day, _ = atoi(s[yearEnd+2:])
	r.year, err = atoi(s[:yearEnd])
	r.shortYear, r.seen = yearEnd == 2, r.seen|dateParts
	return err
}

// packedTime reads hhmm or hhmmss, with any fraction.
func (r *reading) packedTime(s string) error {
	switch skipDigits(s, 0) {
	case 4:
		s = s[:4] + "00" + s[4:]
	case 6:
	default:
		return errFormat
	}
	return r.take(token{clockToken, s[:2] + ":" + s[2:4] + ":" + s[4:]})
}

// dateField places a number by its length and what came before. The default order is month, day, year.
func (r *reading) dateField(s string) error {
	n, err := atoi(s)
	if err != nil {
		return err
	}
	switch seen, long := r.seen&dateParts, len(s) > 2; {
	case seen == yearPart && len(s) == 3 && n >= 1 && n <= 366:
		r.dayOfYear, r.month, r.day = n, 1, 1
		return r.mark(monthPart | dayPart)
	case seen == monthPart|dayPart || long && (seen == 0 || seen == monthPart && r.namedMonth):
		r.year, r.shortYear = n, !long
		return r.mark(yearPart)
	case seen == 0 || seen == yearPart:
		r.month = n
		return r.mark(monthPart)
	}
	r.day = n
	return r.mark(dayPart)
}

// monthNamed returns the number of a month from its lower-case name, or 0.
func monthNamed(word string) int {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if name := month.String(); strings.EqualFold(word, name) || strings.EqualFold(word, name[:3]) {
			return int(month)
		}
	}
	if word == "sept" {
		return 9
	}
	return 0
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(day.String()), word) {
			return true
		}
	}
	return false
}

func (r *reading) word(word string) error {
	switch word {
	case "t", "at", "on":
		return nil
	case "am", "pm":
		r.pm = word == "pm"
		return r.mark(meridiemPart)
	case "ad", "bc":
		r.bc = word == "bc"
		return r.mark(eraPart)
	case "z":
		return r.take(token{signedToken, "+0"})
	case "allballs":
		r.zone = nil
		return r.mark(timePart | zonePart)
	case "now", "epoch", "today", "tomorrow", "yesterday", "infinity", "-infinity":
		return r.specialWord(word)
	}
	if month := monthNamed(word); month != 0 {
		if r.seen&(monthPart|dayPart) == monthPart && !r.namedMonth { // the number before it was the day
			r.day, r.seen = r.month, r.seen^(monthPart|dayPart)
		}
		r.month, r.namedMonth = month, true
		return r.mark(monthPart)
	}
	if isWeekday(word) {
		return r.mark(weekdayPart)
	}
	var err error
	if r.zone, err = LookupZone(word); err != nil {
		return errFormat
	}
	return r.mark(zonePart)
}

func (r *reading) specialWord(word string) error {
	now := FromTime(r.clock.Now)
	date, micros := Split(ToLocal(now, r.clock.Zone))
	given := dateParts
	switch word {
	case "now":
		r.micros, r.offset, r.zone, given = micros, OffsetAt(now, r.clock.Zone), nil, dateParts|timePart|zonePart
	case "epoch":
		date, r.zone, given = UnixEpoch/Day, nil, dateParts|zonePart
	case "tomorrow":
		date++
	case "yesterday":
		date--
	case "infinity":
		r.infinite = PosInf
	case "-infinity":
		r.infinite = NegInf
	}
	if r.year, r.month, r.day = Civil(date); r.year <= 0 {
		r.year, r.bc = 1-r.year, true
	}
	return r.mark(given)
}

func (r *reading) finish() error {
	if r.has(meridiemPart) {
		if r.micros >= 13*Hour {
			return errOverflow
		}
		if r.micros %= 12 * Hour; r.pm {
			r.micros += 12 * Hour
		}
	}
	switch {
	case r.micros > Day, r.has(monthPart) && (r.month < 1 || r.month > 12), r.has(dayPart) && (r.day < 1 || r.day > 31):
		return errOverflow
	case r.timeOnly && !r.has(timePart):
		return errFormat
	case r.timeOnly && r.seen&dateParts == 0:
		r.date, _ = Split(ToLocal(FromTime(r.clock.Now), r.clock.Zone))
		return nil
	case !r.has(dateParts):
		return errFormat
	}
	return r.finishDate()
}

func (r *reading) finishDate() error {
	switch {
	case r.shortYear && !r.bc && r.year < 70:
		r.year += 2000
	case r.shortYear && !r.bc:
		r.year += 1900
	case r.year == 0 || r.year > math.MaxInt32/365:
		return errOverflow
	case r.bc:
		r.year = 1 - r.year
	}
	if r.day > 28 && r.day > DaysIn(r.year, r.month) {
		return errOverflow
	}
	r.date = DateOf(r.year, r.month, max(r.day, r.dayOfYear))
	return nil
}

func (r *reading) zoneOffset() int32 {
	if r.zone == nil {
		return r.offset
	}
	return OffsetOfLocal(r.date*Day+r.micros, r.zone)
}
