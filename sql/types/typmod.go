package types

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

// Type modifiers are encoded as PostgreSQL encodes them, because clients decode them.
const (
	typmodOffset  = 4 // added to lengths, and to a numeric's precision and scale
	maxCharLen    = 10 << 20
	maxPrecision  = 1000
	maxTimeDigits = 6
	anyTimeDigits = 0xFFFF // of an interval that names only its fields
)

var intervalFieldNames = map[calendar.Fields]string{
	calendar.AllFields:                                               "",
	calendar.FieldYear:                                               " year",
	calendar.FieldMonth:                                              " month",
	calendar.FieldDay:                                                " day",
	calendar.FieldHour:                                               " hour",
	calendar.FieldMinute:                                             " minute",
	calendar.FieldSecond:                                             " second",
	calendar.FieldYear | calendar.FieldMonth:                         " year to month",
	calendar.FieldDay | calendar.FieldHour:                           " day to hour",
	calendar.FieldHour | calendar.FieldMinute:                        " hour to minute",
	calendar.FieldMinute | calendar.FieldSecond:                      " minute to second",
	calendar.FieldDay | calendar.FieldHour | calendar.FieldMinute:    " day to minute",
	calendar.FieldHour | calendar.FieldMinute | calendar.FieldSecond: " hour to second",
	calendar.FieldDay | calendar.FieldHour | calendar.FieldMinute | calendar.FieldSecond: " day to second",
}

func errTypmod(format string, args ...any) (int32, error) {
	return -1, sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// Typmod encodes the numbers in parentheses after a type's name. None give -1.
func (t *Type) Typmod(args []int64) (int32, error) {
	switch {
	case len(args) == 0:
		return -1, nil
	case t.IsArray():
		return t.Elem.Typmod(args)
	}
	switch t {
	case Varchar, Bpchar:
		if len(args) != 1 || args[0] < 1 || args[0] > maxCharLen {
			return errTypmod("length for type %s must be one number from 1 to %d", t, maxCharLen)
		}
		return int32(args[0]) + typmodOffset, nil
	case Numeric:
		return numericTypmod(args)
	case Time, TimeTZ, Timestamp, TimestampTZ:
		return timeTypmod(t, args)
	case Interval:
		return intervalTypmod(args)
	}
	return -1, sqlerr.New(sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, t.Name)
}

func numericTypmod(args []int64) (int32, error) {
	precision, scale := args[0], int64(0)
	if len(args) > 1 {
		scale = args[1]
	}
	switch {
	case len(args) > 2:
		return errTypmod("invalid NUMERIC type modifier")
	case precision < 1 || precision > maxPrecision:
		return errTypmod("NUMERIC precision %d must be between 1 and %d", precision, maxPrecision)
	case scale < -maxPrecision || scale > maxPrecision:
		return errTypmod("NUMERIC scale %d must be between %d and %d", scale, -maxPrecision, maxPrecision)
	}
	return int32(precision<<16|scale&0x7FF) + typmodOffset, nil
}

// NumericTypmod decodes the modifier of numeric(precision, scale).
func NumericTypmod(typmod int32) (precision, scale int) {
	typmod -= typmodOffset
	return int(typmod >> 16), int(typmod << 21 >> 21)
}

func timeTypmod(t *Type, args []int64) (int32, error) {
	if len(args) != 1 || args[0] < 0 {
		return errTypmod("precision of type %s must be one number that is not negative", t)
	}
	return int32(min(args[0], maxTimeDigits)), nil
}

func intervalTypmod(args []int64) (int32, error) {
	fields := calendar.Fields(args[0])
	if _, ok := intervalFieldNames[fields]; !ok {
		return errTypmod("invalid INTERVAL type modifier")
	}
	switch {
	case len(args) > 1:
		digits, err := timeTypmod(Interval, args[1:])
		return int32(fields)<<16 | digits, err
	case fields == calendar.AllFields:
		return -1, nil
	}
	return int32(fields)<<16 | anyTimeDigits, nil
}

// Describe spells the type with its modifier, as format_type does.
func (t *Type) Describe(typmod int32) string {
	switch {
	case typmod < 0:
		return t.SQLName
	case t.IsArray() && t.Elem.Array == t:
		return t.Elem.Describe(typmod) + "[]"
	}
	switch t {
	case Varchar, Bpchar:
		return fmt.Sprintf("%s(%d)", t, typmod-typmodOffset)
	case Numeric:
		precision, scale := NumericTypmod(typmod)
		return fmt.Sprintf("numeric(%d,%d)", precision, scale)
	case Time, TimeTZ, Timestamp, TimestampTZ:
		name, zone, _ := strings.Cut(t.SQLName, " ")
		return fmt.Sprintf("%s(%d) %s", name, typmod, zone)
	case Interval:
		name := "interval" + intervalFieldNames[calendar.Fields(typmod>>16)]
		if digits := typmod & 0xFFFF; digits != anyTimeDigits {
			return fmt.Sprintf("%s(%d)", name, digits)
		}
		return name
	}
	return t.SQLName
}

// ApplyTypmod pads, cuts or rounds v to fit a modifier. Only an explicit cast
// may cut off more than blanks.
func (t *Type) ApplyTypmod(env *Env, v Value, typmod int32, explicit bool) (Value, error) {
	if typmod < 0 || v.IsNull() {
		return v, nil
	}
	switch t {
	case Numeric:
		return fitNumeric(v.Decimal(), typmod)
	case Varchar, Bpchar:
		return fitString(env, t, v.Text(), int(typmod-typmodOffset), explicit)
	case Time, TimeTZ, Timestamp, TimestampTZ:
		v.num = calendar.RoundMicros(v.num, min(int(typmod), maxTimeDigits))
	case Interval:
		span := v.Interval().Restrict(calendar.Fields(typmod >> 16))
		span.Micros = calendar.RoundMicros(span.Micros, min(int(typmod&0xFFFF), maxTimeDigits))
		return NewInterval(span), nil
	}
	if t.IsArray() {
		return MapArray(v, func(elem Value) (Value, error) { return t.Elem.ApplyTypmod(env, elem, typmod, explicit) })
	}
	return v, nil
}

func fitNumeric(d decimal.Decimal, typmod int32) (Value, error) {
	precision, scale := NumericTypmod(typmod)
	d = d.Round(scale)
	if d.IsNaN() || d.Sign() == 0 || d.IsFinite() && d.Magnitude() <= precision-scale {
		return NewDecimal(d), nil
	}
	return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow").
		WithDetail("A field with precision %d, scale %d must round to an absolute value less than 10^%d.", precision, scale, precision-scale)
}

func fitString(env *Env, t *Type, s string, limit int, explicit bool) (Value, error) {
	if t == Varchar && len(s) <= limit {
		return NewText(s), nil
	}
	length := utf8.RuneCountInString(s)
	if length > limit {
		end := CharOffset(s, limit)
		if !explicit && strings.TrimRight(s[end:], " ") != "" {
			return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s(%d)", t, limit)
		}
		s = s[:end]
	} else if length < limit && t == Bpchar {
		s = env.arena().padded(s, limit-length)
	}
	return newString(t.Kind, s), nil
}

// CharOffset returns the byte offset of the character that has n before it, or len(s).
func CharOffset(s string, n int) int {
	for offset := range s {
		if n <= 0 {
			return offset
		}
		n--
	}
	return len(s)
}
