package types

import (
	"time"
	"unsafe"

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
