package calendar

import (
	"strconv"
	"time"
)

// AppendDate appends a date in ISO style.
func AppendDate(dst []byte, date int64) []byte {
	if !IsFiniteDate(date) {
		return appendInfinity(dst, date)
	}
	dst, bc := appendCivil(dst, date)
	return appendEra(dst, bc)
}

// AppendTimestamp appends a timestamp in ISO style: in zone and with its offset, unless zone is nil.
func AppendTimestamp(dst []byte, ts int64, zone *time.Location) []byte {
	if !IsFinite(ts) {
		return appendInfinity(dst, ts)
	}
	var offset int32
	if zone != nil {
		offset = OffsetAt(ts, zone)
	}
	date, micros := Split(ts + int64(offset)*Second)
	dst, bc := appendCivil(dst, date)
	dst = AppendTime(append(dst, ' '), uint64(micros))
	if zone != nil {
		dst = AppendOffset(dst, offset)
	}
	return appendEra(dst, bc)
}

// AppendTime appends hours, minutes, seconds and any fraction. The hours may pass 24.
func AppendTime(dst []byte, micros uint64) []byte {
	dst = appendPadded(dst, micros/Hour, 2)
	dst = appendPadded(append(dst, ':'), micros/Minute%60, 2)
	dst = appendPadded(append(dst, ':'), micros/Second%60, 2)
	if micros%Second != 0 {
		dst = appendPadded(append(dst, '.'), micros%Second, 6)
		for dst[len(dst)-1] == '0' {
			dst = dst[:len(dst)-1]
		}
	}
	return dst
}

// AppendOffset appends an offset of so many seconds east, as in +05:30.
func AppendOffset(dst []byte, offset int32) []byte {
	sign, seconds := byte('+'), uint64(offset)
	if offset < 0 {
		sign, seconds = '-', uint64(-offset)
	}
	dst = appendPadded(append(dst, sign), seconds/3600, 2)
	if seconds%3600 != 0 {
		dst = appendPadded(append(dst, ':'), seconds/60%60, 2)
	}
	if seconds%60 != 0 {
		dst = appendPadded(append(dst, ':'), seconds%60, 2)
	}
	return dst
}

// Append appends an interval in the style "postgres".
func (s Span) Append(dst []byte) []byte {
	start, afterNegative := len(dst), false
	begin := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if afterNegative && n > 0 {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	for i, n := range [...]int32{s.Months / 12, s.Months % 12, s.Days} {
		if n == 0 {
			continue
		}
		begin(int64(n))
		dst = append(strconv.AppendInt(dst, int64(n), 10), [...]string{" year", " mon", " day"}[i]...)
		if n != 1 {
			dst = append(dst, 's')
		}
	}
	if s.Micros == 0 && len(dst) > start {
		return dst
	}
	if begin(s.Micros); s.Micros < 0 {
		return AppendTime(append(dst, '-'), uint64(-s.Micros))
	}
	return AppendTime(dst, uint64(s.Micros))
}

func appendInfinity(dst []byte, sign int64) []byte {
	if sign < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

func appendCivil(dst []byte, date int64) (_ []byte, bc bool) {
	year, month, day := Civil(date)
	if bc = year <= 0; bc {
		year = 1 - year
	}
	dst = appendPadded(dst, uint64(year), 4)
	dst = appendPadded(append(dst, '-'), uint64(month), 2)
	return appendPadded(append(dst, '-'), uint64(day), 2), bc
}

func appendEra(dst []byte, bc bool) []byte {
	if bc {
		return append(dst, " BC"...)
	}
	return dst
}

func appendPadded(dst []byte, n uint64, width int) []byte {
	for limit := uint64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendUint(dst, n, 10)
}
