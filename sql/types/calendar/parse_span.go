package calendar

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// ParseSpan reads an interval in PostgreSQL's, SQL's or ISO 8601's notation. A
// number without a unit counts the smallest of fields.
func ParseSpan(s string, fields Fields) (Span, error) {
	var b spanBuilder
	err := b.readVerbose(s, fields)
	if err == errFormat && strings.HasPrefix(s, "P") {
		b = spanBuilder{}
		err = b.readISO(s[1:])
	}
	switch {
	case err == errOverflow:
		return Span{}, sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, s)
	case err != nil:
		return Span{}, describe(err, "interval", s)
	}
	return NewSpan(12*b.years+b.months, b.days, b.micros)
}

type spanBuilder struct {
	years, months, days, micros int64
	seen                        []unit
}

// readVerbose goes from right to left, because a unit follows its number.
func (b *spanBuilder) readVerbose(s string, fields Fields) error {
	tokens, err := tokenize(nil, s)
	next, ago := smallestUnit(fields), false
	for i := len(tokens) - 1; i >= 0 && err == nil; i-- {
		switch t := tokens[i]; {
		case t.text == "ago":
			next, ago = "", true
		case t.kind == wordToken:
			if next = unitSpellings[t.text]; next == "" {
				return errFormat
			}
		case strings.Contains(t.text, ":"):
			next, err = "day", b.addClock(t.text, fields == FieldMinute|FieldSecond)
		default:
			next, err = b.addNumber(t.text, next)
		}
	}
	if err == nil && len(b.seen) == 0 {
		return errFormat
	}
	if ago {
		b.years, b.months, b.days, b.micros = -b.years, -b.months, -b.days, -b.micros
	}
	return err
}

func smallestUnit(fields Fields) unit {
	for i, field := range [...]Fields{FieldSecond, FieldMinute, FieldHour, FieldDay, FieldMonth} {
		if fields&field != 0 {
			return [...]unit{"second", "minute", "hour", "day", "month"}[i]
		}
	}
	return "year"
}

func (b *spanBuilder) mark(units ...unit) error {
	for _, u := range units {
		if slices.Contains(b.seen, u) {
			return errFormat
		}
	}
	b.seen = append(b.seen, units...)
	return nil
}

func cutSign(s string) (rest string, sign int64) {
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		return rest, -1
	}
	return strings.TrimPrefix(s, "+"), 1
}

func (b *spanBuilder) addClock(s string, minutesFirst bool) error {
	s, sign := cutSign(s)
	micros, err := parseClock(s, minutesFirst)
	if err != nil {
		return err
	}
	b.micros += sign * micros
	return b.mark("hour", "minute", "second", "millisecond", "microsecond")
}

// addNumber adds a number of u, or years-months. It returns the unit of a number to its left that has none.
func (b *spanBuilder) addNumber(s string, u unit) (next unit, err error) {
	s, sign := cutSign(s)
	years, months, yearsAndMonths := strings.Cut(s, "-")
	n, fraction, err := parseQuantity(years)
	if err == nil && yearsAndMonths {
		var m int
		if m, err = atoi(months); m < 0 || m > 11 || n > math.MaxInt32 {
			err = errOverflow
		}
		n, u = 12*n+int64(m), "month"
	}
	if err == nil {
		err = b.add(sign*n, float64(sign)*fraction, u)
	}
	if err == nil {
		err = b.mark(u)
	}
	if u == "hour" {
		return "day", err
	}
	return u, err
}

func parseQuantity(s string) (n int64, fraction float64, err error) {
	whole, fraction, err := cutFraction(s)
	if err != nil || s == "" {
		return 0, 0, errFormat
	}
	switch n, err = strconv.ParseInt("0"+whole, 10, 64); {
	case errors.Is(err, strconv.ErrRange):
		return 0, 0, errOverflow
	case err != nil:
		return 0, 0, errFormat
	}
	return n, fraction, nil
}

// add adds n + fraction of a unit. The fraction spills into smaller units, but that of a year only into months.
func (b *spanBuilder) add(n int64, fraction float64, u unit) error {
	if micros, ok := unitMicros[u]; ok {
		return b.addMicros(n, fraction, micros)
	}
	if n != int64(int32(n)) {
		return errOverflow
	}
	switch months, days := unitMonths[u], unitDays[u]; {
	case months > 1:
		b.years += n * months / 12
		b.months += int64(math.RoundToEven(fraction * float64(months)))
		fraction = 0
	case months == 1:
		b.months += n
		fraction *= daysPerMonth
	case days > 0:
		b.days += n * days
		fraction *= float64(days)
	default:
		return errFormat
	}
	days, fraction := math.Modf(fraction)
	b.days += int64(days)
	for _, n := range [...]int64{b.years, b.months, b.days} {
		if n != int64(int32(n)) {
			return errOverflow
		}
	}
	return b.addMicros(0, fraction, Day)
}

func (b *spanBuilder) addMicros(n int64, fraction float64, micros int64) error {
	part, rest := math.Modf(fraction * float64(micros))
	if math.Abs(rest) > 0.5 {
		part += math.Copysign(1, rest)
	}
	sum, wholeFits := add(b.micros, n*micros)
	sum, partFits := add(sum, int64(part))
	if !wholeFits || !partFits || n*micros/micros != n {
		return errOverflow
	}
	b.micros = sum
	return nil
}

// readISO reads what follows the P of P1Y2M3DT4H5M6S or P0001-02-03T04:05:06.
func (b *spanBuilder) readISO(s string) error {
	if s == "" {
		return errFormat
	}
	date, clock, _ := strings.Cut(s, "T")
	if err := b.readISOPart(date, "YMDW", []unit{"year", "month", "day", "week"}, "-"); err != nil {
		return err
	}
	return b.readISOPart(clock, "HMS", []unit{"hour", "minute", "second"}, ":")
}

func (b *spanBuilder) readISOPart(s, designators string, units []unit, separator string) error {
	positional := !strings.ContainsAny(s, designators)
	for position := 0; s != ""; position++ {
		number, sign := cutSign(s)
		end := skip(number, 0, digits+".")
		n, fraction, err := parseQuantity(number[:end])
		if err != nil {
			return err
		}
		index := strings.IndexByte(designators, at(number, end))
		if positional && position < 3 && (end == len(number) || number[end] == separator[0]) {
			index = position
		}
		if index < 0 {
			return errFormat
		}
		if err := b.add(sign*n, float64(sign)*fraction, units[index]); err != nil {
			return err
		}
		s = number[min(end+1, len(number)):]
	}
	return nil
}
