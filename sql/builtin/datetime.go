package builtin

import (
	"math"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

func init() {
	registerClocks()
	registerExtract()
	registerTruncation()
	registerAge()
	registerZoneChanges()
	registerConstructors()
	function("justify_hours(interval) interval", try1(types.Span.JustifyHours))
	function("justify_days(interval) interval", try1(types.Span.JustifyDays))
	function("justify_interval(interval) interval", try1(types.Span.Justify))
	function("isfinite(date) bool", pure1(calendar.IsFiniteDate))
	function("isfinite(timestamp) bool", pure1(calendar.IsFinite))
	function("isfinite(timestamptz) bool", pure1(calendar.IsFinite))
	function("isfinite(interval) bool", pure1(func(value) bool { return true }))
	for _, t := range []*types.Type{types.Timestamp, types.TimestampTZ, types.Time} {
		registerOverlaps(t)
	}
}

func registerClocks() {
	instant := func(ts int64, _ *time.Location) (value, error) { return types.NewInt(ts), nil }
	for _, clock := range []struct {
		signature string
		show      func(int64, *time.Location) (value, error)
	}{
		{"now() timestamptz", instant}, {"transaction_timestamp() timestamptz", instant}, {"current_date() date", localDate},
		{"current_time() timetz", localTimeTZ}, {"localtime() time", localTime}, {"localtimestamp() timestamp", localTimestamp},
	} {
		function(clock.signature, func(e *env, _ []value) (value, error) {
			return clock.show(calendar.FromTime(e.TxnTime), e.Zone())
		}).stable()
	}
	function("statement_timestamp() timestamptz", func(e *env, _ []value) (value, error) { return types.NewTimestamp(e.StmtTime), nil }).stable()
	function("clock_timestamp() timestamptz", func(*env, []value) (value, error) { return types.NewTimestamp(time.Now()), nil }).volatile()
	function("timeofday() text", func(e *env, _ []value) (value, error) {
		return types.NewText(time.Now().In(e.Zone()).Format("Mon Jan 02 15:04:05.000000 2006 MST")), nil
	}).volatile()
}

// extractor returns the named field of v, or NaN if it has none.
type extractor func(e *env, name string, v value) (decimal.Decimal, error)

func (x extractor) asNumeric(e *env, args []value) (value, error) {
	d, err := x(e, args[0].Text(), args[1])
	if err != nil || d.IsNaN() {
		return null, err
	}
	return types.NewDecimal(d), nil
}

func (x extractor) asFloat(e *env, args []value) (value, error) {
	v, err := x.asNumeric(e, args)
	if v.IsNull() {
		return null, err
	}
	return types.NewFloat(v.Decimal().Float64()), nil
}

func registerExtract() {
	register := func(t *types.Type, volatility Volatility, x extractor) {
		function("extract(text, $1) numeric", x.asNumeric, t).Volatility = volatility
		function("date_part(text, $1) float8", x.asFloat, t).Volatility = volatility
	}
	register(types.Timestamp, Immutable, func(_ *env, name string, v value) (decimal.Decimal, error) {
		return calendar.ExtractTimestamp(name, v.Int(), nil)
	})
	register(types.TimestampTZ, Stable, func(e *env, name string, v value) (decimal.Decimal, error) {
		return calendar.ExtractTimestamp(name, v.Int(), e.Zone())
	})
	register(types.Time, Immutable, func(_ *env, name string, v value) (decimal.Decimal, error) {
		return calendar.ExtractTime(name, v.Int(), 0, false)
	})
	register(types.TimeTZ, Immutable, func(_ *env, name string, v value) (decimal.Decimal, error) {
		micros, offset := v.TimeTZ()
		return calendar.ExtractTime(name, micros, offset, true)
	})
	register(types.Interval, Immutable, func(_ *env, name string, v value) (decimal.Decimal, error) { return v.Interval().Extract(name) })

	// Of a date, extract has no hours, but date_part has.
	function("extract(text, date) numeric", extractor(func(_ *env, name string, v value) (decimal.Decimal, error) {
		return calendar.ExtractDate(name, v.Int())
	}).asNumeric)
	function("date_part(text, date) float8", extractor(func(_ *env, name string, v value) (decimal.Decimal, error) {
		ts, err := midnight(v.Int())
		if err != nil {
			return decimal.NaN, err
		}
		return calendar.ExtractTimestamp(name, ts, nil)
	}).asFloat)
}

func registerTruncation() {
	function("date_trunc(text, timestamp) timestamp", try2(func(unit string, ts int64) (int64, error) {
		return calendar.Truncate(unit, ts, time.UTC)
	}))
	function("date_trunc(text, timestamptz) timestamptz", func(e *env, args []value) (value, error) {
		return intResult(calendar.Truncate(args[0].Text(), args[1].Int(), e.Zone()))
	}).stable()
	function("date_trunc(text, timestamptz, text) timestamptz", try3(func(unit string, ts int64, name string) (int64, error) {
		zone, err := calendar.LookupZone(name)
		if err != nil {
			return 0, err
		}
		return calendar.Truncate(unit, ts, zone)
	})).stable()
	function("date_trunc(text, interval) interval", swapped(try2(types.Span.Truncate)))
	function("date_bin(interval, timestamp, timestamp) timestamp", try3(calendar.Bin))
	function("date_bin(interval, timestamptz, timestamptz) timestamptz", try3(calendar.Bin))
}

func registerAge() {
	age := func(a, b int64) (value, error) {
		s, err := calendar.Age(a, b)
		return types.NewInterval(s), err
	}
	function("age(timestamp, timestamp) interval", try2(age))
	function("age(timestamptz, timestamptz) interval", func(e *env, args []value) (value, error) {
		return age(calendar.ToLocal(args[0].Int(), e.Zone()), calendar.ToLocal(args[1].Int(), e.Zone()))
	})
	function("age(timestamp) interval", func(e *env, args []value) (value, error) { return age(today(e), args[0].Int()) }).stable()
	function("age(timestamptz) interval", func(e *env, args []value) (value, error) {
		return age(today(e), calendar.ToLocal(args[0].Int(), e.Zone()))
	}).stable()
}

// zoneOf returns the zone that a name or an interval stands for.
func zoneOf(v value) (*time.Location, error) {
	if v.Kind() == types.KindText {
		return calendar.LookupZone(v.Text())
	}
	s := v.Interval()
	if s.Months != 0 || s.Days != 0 {
		return nil, errParameter(`interval time zone "%s" must not include months or days`, s.Append(nil))
	}
	return time.FixedZone("", int(int32(s.Micros/calendar.Second))), nil
}

func registerZoneChanges() {
	atZone := func(convert func(e *env, v value, zone *time.Location) (value, error)) CallFunc {
		return func(e *env, args []value) (value, error) {
			zone, err := zoneOf(args[0])
			if err != nil {
				return null, err
			}
			return convert(e, args[1], zone)
		}
	}
	for _, t := range []*types.Type{types.Text, types.Interval} {
		function("timezone($1, timestamptz) timestamp", atZone(func(_ *env, v value, zone *time.Location) (value, error) {
			return localTimestamp(v.Int(), zone)
		}), t)
		function("timezone($1, timestamp) timestamptz", atZone(func(_ *env, v value, zone *time.Location) (value, error) {
			return instantOf(v.Int(), zone)
		}), t)
		function("timezone($1, timetz) timetz", atZone(func(e *env, v value, zone *time.Location) (value, error) {
			micros, from := v.TimeTZ()
			to := calendar.OffsetAt(calendar.FromTime(e.TxnTime), zone)
			return types.NewTimeTZ(calendar.WrapTime(micros+int64(to-from)*calendar.Second), to), nil
		}), t).stable()
	}
}

func registerConstructors() {
	const date, clock = "year int4, month int4, mday int4", "hour int4, min int4, sec float8"
	function("make_date(year int4, month int4, day int4) date", try3(makeDate))
	function("make_time("+clock+") time", try3(makeTime))
	function("make_timestamp("+date+", "+clock+") timestamp", func(_ *env, args []value) (value, error) { return makeTimestamp(args, time.UTC) })
	function("make_timestamptz("+date+", "+clock+") timestamptz", func(e *env, args []value) (value, error) {
		return makeTimestamp(args, e.Zone())
	}).stable()
	function("make_timestamptz("+date+", "+clock+", timezone text) timestamptz", func(_ *env, args []value) (value, error) {
		zone, err := calendar.LookupOffsetOrZone(args[6].Text())
		if err != nil {
			return null, err
		}
		return makeTimestamp(args, zone)
	}).stable()
	function("make_interval(years int4 = 0, months int4 = 0, weeks int4 = 0, days int4 = 0, hours int4 = 0, mins int4 = 0, secs float8 = 0) interval", makeInterval)
	function("to_timestamp(float8) timestamptz", try1(fromUnixSeconds))
}

func errField(format string, args ...any) error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, format, args...)
}

func makeDate(year, month, day int64) (int64, error) {
	astronomical := int(year)
	if year < 0 {
		astronomical++
	}
	if year == 0 || month < 1 || month > 12 || day < 1 || int(day) > calendar.DaysIn(astronomical, int(month)) {
		return 0, errField("date field value out of range: %d-%02d-%02d", year, month, day)
	}
	return calendar.CheckDate(calendar.DateOf(astronomical, int(month), int(day)))
}

func makeTime(hour, minute int64, second float64) (int64, error) {
	micros := hour*calendar.Hour + minute*calendar.Minute + int64(math.RoundToEven(second*calendar.Second))
	if hour < 0 || minute < 0 || minute > 59 || !(second >= 0 && second <= 60) || micros > calendar.Day {
		return 0, errField("time field value out of range: %d:%02d:%02g", hour, minute, second)
	}
	return micros, nil
}

func makeTimestamp(args []value, zone *time.Location) (value, error) {
	date, err := makeDate(args[0].Int(), args[1].Int(), args[2].Int())
	if err != nil {
		return null, err
	}
	micros, err := makeTime(args[3].Int(), args[4].Int(), args[5].Float())
	if err != nil {
		return null, err
	}
	local, err := calendar.Combine(date, micros)
	if err != nil {
		return null, err
	}
	return instantOf(local, zone)
}

func makeInterval(_ *env, args []value) (value, error) {
	micros := math.RoundToEven(args[6].Float() * calendar.Second)
	if !(math.Abs(micros) < 1<<63) {
		return null, errField("interval out of range")
	}
	s, err := calendar.NewSpan(12*args[0].Int()+args[1].Int(), 7*args[2].Int()+args[3].Int(), args[4].Int()*calendar.Hour+args[5].Int()*calendar.Minute)
	if err == nil {
		s, err = s.Add(types.Span{Micros: int64(micros)})
	}
	return types.NewInterval(s), err
}

func fromUnixSeconds(seconds float64) (int64, error) {
	micros := math.RoundToEven((seconds + calendar.UnixEpoch/calendar.Second) * calendar.Second)
	switch {
	case math.IsInf(seconds, 1):
		return calendar.PosInf, nil
	case math.IsInf(seconds, -1):
		return calendar.NegInf, nil
	case !(math.Abs(micros) < 1<<63):
		return 0, errField(`timestamp out of range: "%g"`, seconds)
	}
	return calendar.CheckTimestamp(int64(micros))
}

// registerOverlaps registers OVERLAPS for periods that are given by an end or by a length.
func registerOverlaps(t *types.Type) {
	end := func(e *env, start, given value) (value, error) {
		switch {
		case given.Kind() != types.KindInterval:
			return given, nil
		case start.IsNull():
			return null, nil
		case t == types.Time:
			return types.NewInt(calendar.WrapTime(start.Int() + given.Interval().Micros%calendar.Day)), nil
		case t == types.Timestamp:
			return intResult(calendar.AddSpan(start.Int(), given.Interval(), time.UTC))
		}
		return intResult(calendar.AddSpan(start.Int(), given.Interval(), e.Zone()))
	}
	call := func(e *env, args []value) (value, error) {
		firstEnd, err := end(e, args[0], args[1])
		if err != nil {
			return null, err
		}
		secondEnd, err := end(e, args[2], args[3])
		return overlaps(period(args[0], firstEnd), period(args[2], secondEnd)), err
	}
	for _, first := range []*types.Type{t, types.Interval} {
		for _, second := range []*types.Type{t, types.Interval} {
			function("overlaps($1, $2, $1, $3) bool", call, t, first, second).takesNulls().stable()
		}
	}
}

// period puts two ends in order. One that is NULL comes last.
func period(a, b value) [2]value {
	if types.Compare(a, b) > 0 {
		return [2]value{b, a}
	}
	return [2]value{a, b}
}

func overlaps(first, second [2]value) value {
	order := types.Compare(first[0], second[0])
	if order > 0 {
		first, second = second, first
	}
	switch {
	case second[0].IsNull() || first[1].IsNull():
		return null
	case order != 0 && second[0].Int() < first[1].Int():
		return types.NewBool(true)
	case second[1].IsNull():
		return null
	}
	return types.NewBool(order == 0)
}
