package calendar

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// The faults of the parsers, which describe turns into what the client sees.
var (
	errFormat   = errors.New("bad format")
	errOverflow = errors.New("field out of range")
	errOffset   = errors.New("zone offset out of range")
)

func describe(err error, typeName, input string) error {
	switch err {
	case errFormat:
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, input)
	case errOverflow:
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, input)
	case errOffset:
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacementValue, `time zone displacement out of range: "%s"`, input)
	}
	return err
}

type tokenKind uint8

const (
	numberToken   tokenKind = iota // 19990108, 1.5
	clockToken                     // 04:05:06.789
	compoundToken                  // 1999-01-08, 8-jan-1999, europe/paris
	signedToken                    // +05:30, -1
	wordToken                      // january, -infinity
)

type token struct {
	kind tokenKind
	text string // in lower case
}

const (
	maxTokens   = 25
	maxInputLen = 256

	digits  = "0123456789"
	letters = "abcdefghijklmnopqrstuvwxyz"
)

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return c-'a' <= 'z'-'a' }

// at returns s[i], or zero past the end.
func at(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// skip returns the first position from i whose byte is not in set.
func skip(s string, i int, set string) int {
	for i < len(s) && strings.IndexByte(set, s[i]) >= 0 {
		i++
	}
	return i
}

func skipDigits(s string, i int) int {
	for isDigit(at(s, i)) {
		i++
	}
	return i
}

// tokenize splits a date, time or interval into fields. Punctuation between them is dropped.
func tokenize(tokens []token, input string) ([]token, error) {
	s := strings.ToLower(strings.TrimSpace(input))
	if len(s) > maxInputLen {
		return nil, errFormat
	}
	for s != "" {
		kind, end := numberToken, 0
		switch c := s[0]; {
		case isDigit(c):
			kind, end = scanFromDigit(s)
		case isLetter(c):
			kind, end = scanFromLetter(s)
		case c == '.':
			end = skipDigits(s, 1)
		case c == '+' || c == '-':
			if at(s, 1) == ' ' {
				s = s[:1] + strings.TrimSpace(s[1:])
			}
			if kind, end = wordToken, skip(s, 1, letters); isDigit(at(s, 1)) {
				kind, end = signedToken, skip(s, 1, digits+":.-")
			}
		case c >= 0x7F:
			return nil, errFormat
		default:
			s = s[1:]
			continue
		}
		if len(tokens) == maxTokens {
			return nil, errFormat
		}
		tokens, s = append(tokens, token{kind, s[:end]}), s[end:]
	}
	return tokens, nil
}

func scanFromDigit(s string) (tokenKind, int) {
	end := skipDigits(s, 0)
	separator := at(s, end)
	switch {
	case separator == ':':
		return clockToken, skip(s, end, digits+":.")
	case separator != '-' && separator != '/' && separator != '.':
		return numberToken, end
	case !isDigit(at(s, end+1)):
		return compoundToken, skip(s, end, digits+letters+string(separator))
	}
	if end = skipDigits(s, end+1); separator == '.' && at(s, end) != '.' {
		return numberToken, end
	}
	for at(s, end) == separator {
		end = skipDigits(s, end+1)
	}
	return compoundToken, end
}

func scanFromLetter(s string) (tokenKind, int) {
	end := skip(s, 0, letters)
	next := at(s, end)
	if next == '-' || next == '/' || next == '.' || (next == '+' || isDigit(next)) && !isKeyword(s[:end]) {
		return compoundToken, skip(s, end, digits+letters+"+-/_.:")
	}
	return wordToken, end
}

// isKeyword reports whether a word that touches a number is not the start of a zone's name.
func isKeyword(word string) bool {
	return len(word) == 1 && word != "z" || word == "mm" || monthNamed(word) != 0
}

// atoi reads a field of digits that fits 32 bits.
func atoi(s string) (int, error) {
	n, err := strconv.ParseInt(s, 10, 32)
	switch {
	case err == nil:
		return int(n), nil
	case errors.Is(err, strconv.ErrRange):
		return 0, errOverflow
	}
	return 0, errFormat
}

// cutFraction splits 12.5 into "12" and 0.5.
func cutFraction(s string) (whole string, fraction float64, err error) {
	point := strings.IndexByte(s, '.')
	switch {
	case point < 0:
		return s, 0, nil
	case skipDigits(s, point+1) < len(s):
		return "", 0, errFormat
	}
	fraction, _ = strconv.ParseFloat(s[point:], 64) // a lone point is zero
	return s[:point], fraction, nil
}

// parseClock reads h:m, h:m:s or m:s.f, with any number of hours. With
// minutesFirst, two fields are always minutes and seconds.
func parseClock(s string, minutesFirst bool) (int64, error) {
	whole, fraction, err := cutFraction(s)
	if err != nil {
		return 0, err
	}
	first, rest, _ := strings.Cut(whole, ":")
	second, third, hasThird := strings.Cut(rest, ":")
	parts := [3]string{first, second, third}
	if !hasThird && (minutesFirst || len(whole) < len(s)) {
		parts = [3]string{"", first, second}
	}
	var total int64
	for i, limit := range [...]uint64{math.MaxInt64 / Hour, 59, 60} {
		if skipDigits(parts[i], 0) < len(parts[i]) {
			return 0, errFormat
		}
		if total *= 60; parts[i] != "" {
			n, _ := strconv.ParseUint(parts[i], 10, 64)
			if n > limit {
				return 0, errOverflow
			}
			total += int64(n)
		}
	}
	micros := total*Second + int64(math.RoundToEven(fraction*Second))
	if micros < 0 {
		return 0, errOverflow
	}
	return micros, nil
}

// parseOffset reads +h, +hhmm, +h:m or +h:m:s as seconds east of Greenwich.
func parseOffset(s string) (int32, error) {
	hours, rest, hasColon := strings.Cut(s[1:], ":")
	minutes, seconds, _ := strings.Cut(rest, ":")
	if !hasColon && len(hours) > 2 {
		hours, minutes = hours[:len(hours)-2], hours[len(hours)-2:]
	}
	offset := 0
	for i, part := range [...]string{hours, minutes, seconds} {
		if skipDigits(part, 0) < len(part) {
			return 0, errFormat
		}
		if offset *= 60; part != "" {
			n, err := atoi(part)
			if err != nil || n > 59 || i == 0 && n > 15 {
				return 0, errOffset
			}
			offset += n
		}
	}
	if s[0] == '-' {
		offset = -offset
	}
	return int32(offset), nil
}
