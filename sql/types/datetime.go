package types

import (
	"time"
	"unsafe"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
)

// Span is the value of an interval.
type Span = calendar.Span

// NewTimestamp returns an instant as a timestamp with time zone.
func NewTimestamp(t time.Time) Value { return NewInt(calendar.FromTime(t)) }

// Time returns a finite timestamp as an instant in UTC.
func (v Value) Time() time.Time { return calendar.ToTime(v.num) }

// NewTimeTZ returns a time of day in a zone that is offset seconds east of Greenwich.
func NewTimeTZ(micros int64, offset int32) Value {
	return Value{kind: KindTimeTZ, num: micros, aux: offset}
}

// TimeTZ returns the arguments of NewTimeTZ.
func (v Value) TimeTZ() (micros int64, offset int32) { return v.num, v.aux }

// NewInterval returns an interval.
func NewInterval(s Span) Value {
	v := Value{kind: KindInterval, num: s.Micros, aux: s.Days}
	if s.Months != 0 {
		months := s.Months
		v.ptr = unsafe.Pointer(&months)
	}
	return v
}

// Interval returns an interval.
func (v Value) Interval() Span {
	s := Span{Days: v.aux, Micros: v.num}
	if v.ptr != nil {
		s.Months = *(*int32)(v.ptr)
	}
	return s
}

// LoadZone returns the zone that the TimeZone setting names. Its String is the name to report.
func LoadZone(name string) (*time.Location, error) { return calendar.SessionZone(name) }

func (e *Env) clock() calendar.Clock {
	if e == nil {
		return calendar.Clock{Zone: time.UTC}
	}
	return calendar.Clock{Zone: e.Zone(), Now: e.TxnTime}
}

// ParseWithTypmod is Parse for a constant whose type has a modifier: the 1 of
// INTERVAL '1' DAY is a day. It does not apply the modifier.
func (t *Type) ParseWithTypmod(env *Env, s string, typmod int32) (Value, error) {
	if t != Interval || typmod < 0 {
		return t.Parse(env, s)
	}
	span, err := calendar.ParseSpan(s, calendar.Fields(typmod>>16))
	return NewInterval(span), err
}

type dateForm struct{ intForm }

func (dateForm) parse(env *Env, _ *Type, s string) (Value, error) {
	date, err := env.clock().ParseDate(s)
	return NewInt(date), err
}

func (dateForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return calendar.AppendDate(dst, v.num)
}

func (f dateForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	v, err := f.intForm.parseBinary(env, t, b)
	if err == nil && calendar.IsFiniteDate(v.num) {
		_, err = calendar.CheckDate(v.num)
	}
	return v, err
}

type timestampForm struct {
	intForm
	zoned bool
}

func (f timestampForm) parse(env *Env, _ *Type, s string) (Value, error) {
	ts, err := env.clock().ParseTimestamp(s, f.zoned)
	return NewInt(ts), err
}

func (f timestampForm) appendText(env *Env, _ *Type, dst []byte, v Value) []byte {
	if f.zoned {
		return calendar.AppendTimestamp(dst, v.num, env.Zone())
	}
	return calendar.AppendTimestamp(dst, v.num, nil)
}

func (f timestampForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	v, err := f.intForm.parseBinary(env, t, b)
	if err == nil && calendar.IsFinite(v.num) {
		_, err = calendar.CheckTimestamp(v.num)
	}
	return v, err
}

type timeForm struct{ intForm }

func (timeForm) parse(env *Env, _ *Type, s string) (Value, error) {
	micros, _, err := env.clock().ParseTime(s)
	return NewInt(micros), err
}

func (timeForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return calendar.AppendTime(dst, uint64(v.num))
}

func (f timeForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	v, err := f.intForm.parseBinary(env, t, b)
	if v.num < 0 || v.num > calendar.Day {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time out of range")
	}
	return v, err
}

// timeTZForm counts the binary offset westwards, as PostgreSQL does.
type timeTZForm struct{}

func (timeTZForm) parse(env *Env, _ *Type, s string) (Value, error) {
	micros, offset, err := env.clock().ParseTime(s)
	if err == nil {
		err = checkOffset(offset)
	}
	return NewTimeTZ(micros, offset), err
}

// checkOffset refuses what a POSIX zone can name but an offset cannot, as that would not read back.
func checkOffset(offset int32) error {
	if limit := int32(16 * 3600); offset <= -limit || offset >= limit {
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacementValue, "time zone displacement out of range")
	}
	return nil
}

func (timeTZForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return calendar.AppendOffset(calendar.AppendTime(dst, uint64(v.num)), v.aux)
}

func (timeTZForm) parseBinary(env *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, int(t.Len)); err != nil {
		return Null, err
	}
	offset := -int32(be.Uint32(b[8:]))
	if err := checkOffset(offset); err != nil {
		return Null, err
	}
	clock, err := Time.ParseBinary(env, b[:8])
	return NewTimeTZ(clock.num, offset), err
}

func (timeTZForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return be.AppendUint32(be.AppendUint64(dst, uint64(v.num)), uint32(-v.aux))
}

type intervalForm struct{}

func (intervalForm) parse(_ *Env, _ *Type, s string) (Value, error) {
	span, err := calendar.ParseSpan(s, calendar.AllFields)
	return NewInterval(span), err
}

func (intervalForm) appendText(_ *Env, _ *Type, dst []byte, v Value) []byte {
	return v.Interval().Append(dst)
}

func (intervalForm) parseBinary(_ *Env, t *Type, b []byte) (Value, error) {
	if err := checkWidth(t, b, int(t.Len)); err != nil {
		return Null, err
	}
	return NewInterval(Span{Micros: int64(be.Uint64(b)), Days: int32(be.Uint32(b[8:])), Months: int32(be.Uint32(b[12:]))}), nil
}

func (intervalForm) appendBinary(_ *Env, _ *Type, dst []byte, v Value) []byte {
	s := v.Interval()
	return be.AppendUint32(be.AppendUint32(be.AppendUint64(dst, uint64(s.Micros)), uint32(s.Days)), uint32(s.Months))
}
