package builtin

import (
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
)

func init() {
	registerDatetimeCasts()
	registerDateOperators()
	registerIntervalOperators()
	registerAddingSpans(types.Timestamp, types.Timestamp, Immutable, func(_ *env, ts value, s types.Span) (value, error) {
		return intResult(calendar.AddSpan(ts.Int(), s, time.UTC))
	})
	registerAddingSpans(types.TimestampTZ, types.TimestampTZ, Stable, func(e *env, ts value, s types.Span) (value, error) {
		return intResult(calendar.AddSpan(ts.Int(), s, e.Zone()))
	})
	registerAddingSpans(types.Date, types.Timestamp, Immutable, func(_ *env, date value, s types.Span) (value, error) {
		ts, err := midnight(date.Int())
		if err != nil {
			return null, err
		}
		return intResult(calendar.AddSpan(ts, s, time.UTC))
	})
	registerAddingSpans(types.Time, types.Time, Immutable, func(_ *env, t value, s types.Span) (value, error) {
		return types.NewInt(calendar.WrapTime(t.Int() + s.Micros%calendar.Day)), nil
	})
	registerAddingSpans(types.TimeTZ, types.TimeTZ, Immutable, func(_ *env, t value, s types.Span) (value, error) {
		micros, offset := t.TimeTZ()
		return types.NewTimeTZ(calendar.WrapTime(micros+s.Micros%calendar.Day), offset), nil
	})
	operator("-(timestamp, timestamp) interval", try2(calendar.Between))
	operator("-(timestamptz, timestamptz) interval", try2(calendar.Between))
	operator("-(time, time) interval", pure2(func(a, b int64) types.Span { return types.Span{Micros: a - b} }))
}

func intResult(n int64, err error) (value, error) { return types.NewInt(n), err }

func midnight(date int64) (int64, error) { return calendar.Combine(date, 0) }

// commutative registers an operator with its arguments in both orders.
func commutative(name string, left, right, result *types.Type, volatility Volatility, call CallFunc) {
	operator(name+"($1, $2) $3", call, left, right, result).Volatility = volatility
	operator(name+"($2, $1) $3", swapped(call), left, right, result).Volatility = volatility
}

func registerAddingSpans(t, result *types.Type, volatility Volatility, add func(*env, value, types.Span) (value, error)) {
	commutative("+", t, types.Interval, result, volatility, func(e *env, args []value) (value, error) {
		return add(e, args[0], args[1].Interval())
	})
	operator("-($1, interval) $2", func(e *env, args []value) (value, error) {
		s, err := args[1].Interval().Neg()
		if err != nil {
			return null, err
		}
		return add(e, args[0], s)
	}, t, result).Volatility = volatility
}

func registerDateOperators() {
	addDays := func(date, days int64) (int64, error) {
		if !calendar.IsFiniteDate(date) {
			return date, nil
		}
		return calendar.CheckDate(date + days)
	}
	commutative("+", types.Date, types.Int4, types.Date, Immutable, try2(addDays))
	commutative("+", types.Date, types.Time, types.Timestamp, Immutable, try2(calendar.Combine))
	commutative("+", types.Date, types.TimeTZ, types.TimestampTZ, Immutable, try2(func(date int64, t value) (int64, error) {
		micros, offset := t.TimeTZ()
		return calendar.Combine(date, micros-int64(offset)*calendar.Second)
	}))
	operator("-(date, int4) date", try2(func(date, days int64) (int64, error) { return addDays(date, -days) }))
	operator("-(date, date) int4", try2(func(a, b int64) (int64, error) {
		if !calendar.IsFiniteDate(a) || !calendar.IsFiniteDate(b) {
			return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite dates")
		}
		return a - b, nil
	}))
}

func registerIntervalOperators() {
	operator("+(interval, interval) interval", try2(types.Span.Add))
	operator("-(interval, interval) interval", try2(types.Span.Sub))
	operator("-(interval) interval", try1(types.Span.Neg))
	operator("/(interval, float8) interval", try2(types.Span.Div))
	commutative("*", types.Interval, types.Float8, types.Interval, Immutable, try2(types.Span.Mul))
}

// inZone adapts a function of a date or time and the session's zone.
func inZone(f func(n int64, zone *time.Location) (value, error)) CallFunc {
	return func(e *env, args []value) (value, error) { return f(args[0].Int(), e.Zone()) }
}

func localDate(ts int64, zone *time.Location) (value, error) {
	date, _ := calendar.Split(calendar.ToLocal(ts, zone))
	return types.NewInt(date), nil
}

func localTimestamp(ts int64, zone *time.Location) (value, error) {
	if !calendar.IsFinite(ts) {
		return types.NewInt(ts), nil
	}
	return intResult(calendar.CheckTimestamp(calendar.ToLocal(ts, zone)))
}

func localTime(ts int64, zone *time.Location) (value, error) {
	if !calendar.IsFinite(ts) {
		return null, nil
	}
	return types.NewInt(calendar.WrapTime(calendar.ToLocal(ts, zone))), nil
}

func localTimeTZ(ts int64, zone *time.Location) (value, error) {
	if !calendar.IsFinite(ts) {
		return null, nil
	}
	return types.NewTimeTZ(calendar.WrapTime(calendar.ToLocal(ts, zone)), calendar.OffsetAt(ts, zone)), nil
}

func instantOf(local int64, zone *time.Location) (value, error) {
	return intResult(calendar.FromLocal(local, zone))
}

func registerDatetimeCasts() {
	inUTC := func(f func(int64, *time.Location) (value, error)) CallFunc {
		return func(_ *env, args []value) (value, error) { return f(args[0].Int(), time.UTC) }
	}
	cast(types.Date, types.Timestamp, Implicit, try1(midnight))
	cast(types.Date, types.TimestampTZ, Implicit, inZone(func(date int64, zone *time.Location) (value, error) {
		local, err := midnight(date)
		if err != nil {
			return null, err
		}
		return instantOf(local, zone)
	})).stable()
	cast(types.Timestamp, types.TimestampTZ, Implicit, inZone(instantOf)).stable()
	cast(types.Timestamp, types.Date, Assignment, inUTC(localDate))
	cast(types.Timestamp, types.Time, Assignment, inUTC(localTime))
	cast(types.TimestampTZ, types.Timestamp, Assignment, inZone(localTimestamp)).stable()
	cast(types.TimestampTZ, types.Date, Assignment, inZone(localDate)).stable()
	cast(types.TimestampTZ, types.Time, Assignment, inZone(localTime)).stable()
	cast(types.TimestampTZ, types.TimeTZ, Assignment, inZone(localTimeTZ)).stable()
	cast(types.Time, types.Interval, Implicit, pure1(func(micros int64) types.Span { return types.Span{Micros: micros} }))
	cast(types.Interval, types.Time, Assignment, pure1(func(s types.Span) int64 { return calendar.WrapTime(s.Micros) }))
	cast(types.TimeTZ, types.Time, Assignment, pure1(func(t value) int64 { micros, _ := t.TimeTZ(); return micros }))
	cast(types.Time, types.TimeTZ, Implicit, func(e *env, args []value) (value, error) {
		return types.NewTimeTZ(args[0].Int(), calendar.OffsetOfLocal(today(e)+args[0].Int(), e.Zone())), nil
	}).stable()
}

// today is the local timestamp of the midnight before the transaction began.
func today(e *env) int64 {
	date, _ := calendar.Split(calendar.ToLocal(calendar.FromTime(e.TxnTime), e.Zone()))
	return date * calendar.Day
}
