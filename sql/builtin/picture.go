package builtin

import (
	"cmp"
	"time"

	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/calendar"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
	"github.com/ebresdb/ebresdb/sql/types/picture"
)

func init() {
	for _, t := range []*types.Type{types.Int4, types.Int8, types.Numeric} {
		function("to_char($1, text) text", try2(func(n value, template string) (string, error) {
			return picture.FormatNumber(toDecimal(n), 0, template)
		}), t).stable()
	}
	for _, t := range floats {
		function("to_char($1, text) text", try2(func(f float64, template string) (string, error) {
			const exactDigits = 40 // more than any template can tell from the float itself
			return picture.FormatNumber(decimal.FromFloat(f, exactDigits), t.Digits(), template)
		}), t).stable()
	}
	function("to_char(timestamp, text) text", func(_ *env, args []value) (value, error) { return formatTimestamp(args, nil) }).stable()
	function("to_char(timestamptz, text) text", func(e *env, args []value) (value, error) { return formatTimestamp(args, e.Zone()) }).stable()
	function("to_char(interval, text) text", needingTemplate(try2(picture.FormatSpan))).stable()
	function("to_number(text, text) numeric", needingTemplate(try2(picture.ParseNumber))).stable()
	function("to_date(text, text) date", try2(func(s, template string) (int64, error) {
		reading, err := picture.ParseTime(s, template)
		return reading.Date, err
	})).stable()
	function("to_timestamp(text, text) timestamptz", func(e *env, args []value) (value, error) {
		reading, err := picture.ParseTime(args[0].Text(), args[1].Text())
		if err != nil {
			return null, err
		}
		local, err := calendar.Combine(reading.Date, reading.Micros)
		if err != nil {
			return null, err
		}
		return instantOf(local, cmp.Or(reading.Zone, e.Zone()))
	}).stable()
}

// needingTemplate is call, but NULL for an empty template.
func needingTemplate(call CallFunc) CallFunc {
	return func(e *env, args []value) (value, error) {
		if args[1].Text() == "" {
			return null, nil
		}
		return call(e, args)
	}
}

func formatTimestamp(args []value, zone *time.Location) (value, error) {
	if !calendar.IsFinite(args[0].Int()) || args[1].Text() == "" {
		return null, nil
	}
	text, err := picture.FormatTimestamp(args[0].Int(), zone, args[1].Text())
	return types.NewText(text), err
}
