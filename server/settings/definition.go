// Package settings holds what SET, SHOW and RESET work on. It checks values and keeps them as canonical
// text; whoever obeys a setting binds a function that hears each new value. Invariants:
//
//  1. A value that is refused, by its definition or by its binding, changes nothing.
//  2. A session's settings follow its transaction and savepoints. Server-wide settings do not.
//  3. A setting whose effect ebresdb lacks takes only the values that describe what ebresdb does.
//
// It is part of the engine's inside, not of the offered Go API.
package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Scope says who can change a setting, and for whom.
type Scope uint8

// The scopes.
const (
	PerSession Scope = iota // anybody, for their own session
	ServerWide              // a superuser, for everybody
	AtStart                 // a flag
	Fixed                   // nobody
)

// Context is PostgreSQL's nearest word for the scope, as pg_settings shows it.
func (s Scope) Context() string { return [...]string{"user", "superuser", "postmaster", "internal"}[s] }

// Kind is a setting's type, as pg_settings shows it.
type Kind string

// The kinds. The zero value is String.
const (
	String  Kind = ""
	Bool    Kind = "bool"
	Integer Kind = "integer"
	Real    Kind = "real"
	Enum    Kind = "enum"
)

// Definition describes one setting.
type Definition struct {
	Name, Doc string
	Default   string
	Kind      Kind
	Scope     Scope
	Unit      string // ms, s, kB or MB: what a bare number counts
	Min, Max  float64
	Choices   []string

	reported bool                         // clients are told of changes by ParameterStatus
	survives bool                         // RESET ALL leaves it alone
	join     func([]string) string        // for a setting that takes a list
	check    func(string) (string, error) // after the checks of its kind
}

// flatten joins the one or more items of a SET.
func (d *Definition) flatten(items []string) (string, error) {
	switch {
	case d.join != nil:
		return d.join(items), nil
	case len(items) > 1:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", d.Name)
	}
	return items[0], nil
}

// normalize checks a value and returns its canonical text, which for a number has no unit.
func (d *Definition) normalize(text string) (value string, err error) {
	switch d.Kind {
	case Bool:
		value, err = d.parseBool(text)
	case Integer, Real:
		value, err = d.parseNumber(text)
	case Enum:
		value, err = d.parseChoice(text)
	default:
		value = text
	}
	if err != nil || d.check == nil {
		return value, err
	}
	return d.check(value)
}

func (d *Definition) parseBool(text string) (string, error) {
	word := strings.ToLower(text)
	abbreviates := func(full string) bool { return word != "" && strings.HasPrefix(full, word) }
	switch {
	case word == "on" || word == "1" || abbreviates("true") || abbreviates("yes"):
		return "on", nil
	case word == "off" || word == "of" || word == "0" || abbreviates("false") || abbreviates("no"):
		return "off", nil
	}
	return "", sqlerr.New(sqlerr.InvalidParameterValue, "parameter %q requires a Boolean value: on or off", d.Name)
}

func (d *Definition) parseChoice(text string) (string, error) {
	word := strings.ToLower(text)
	if asBool, err := d.parseBool(text); err == nil && slices.Contains(d.Choices, asBool) {
		word = asBool
	}
	if !slices.Contains(d.Choices, word) {
		return "", invalid(d.Name, text).WithHint("Available values: %s.", strings.Join(d.Choices, ", "))
	}
	return word, nil
}

type unit struct {
	name string
	size float64
}

// Largest first.
var (
	timeUnits   = []unit{{"d", 864e5}, {"h", 36e5}, {"min", 6e4}, {"s", 1e3}, {"ms", 1}, {"us", 1e-3}}
	memoryUnits = []unit{{"TB", 1 << 40}, {"GB", 1 << 30}, {"MB", 1 << 20}, {"kB", 1 << 10}, {"B", 1}}
)

// units returns the units that the setting takes, measured in its own.
func (d *Definition) units() []unit {
	for _, family := range [][]unit{timeUnits, memoryUnits} {
		if own := slices.IndexFunc(family, func(u unit) bool { return u.name == d.Unit }); own >= 0 {
			scaled := slices.Clone(family)
			for i := range scaled {
				scaled[i].size /= family[own].size
			}
			return scaled
		}
	}
	return nil
}

func (d *Definition) parseNumber(text string) (string, error) {
	number, scale := strings.TrimSpace(text), 1.0
	var names []string
	for _, u := range d.units() {
		names = append(names, u.name)
		if digits, ok := strings.CutSuffix(number, u.name); ok && strings.LastIndexAny(digits, "0123456789. ") == len(digits)-1 {
			number, scale = strings.TrimSpace(digits), u.size
		}
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil || math.IsNaN(x) {
		refusal := invalid(d.Name, text).WithHint("Valid values are numbers from %s to %s.", FormatNumber(d.Min), FormatNumber(d.Max))
		if names != nil {
			refusal.Hint += " Valid units are " + strings.Join(names, ", ") + "."
		}
		return "", refusal
	}
	if x *= scale; d.Kind == Integer {
		x = math.RoundToEven(x)
	}
	if x < d.Min || x > d.Max {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "%s is outside the valid range for parameter %q (%s .. %s)",
			text, d.Name, FormatNumber(d.Min), FormatNumber(d.Max))
	}
	return FormatNumber(x), nil
}

// FormatNumber prints a number as settings do: in full, and with no negative zero.
func FormatNumber(x float64) string {
	if x == 0 {
		return "0"
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Number reads the canonical value of an integer or real setting.
func Number(value string) float64 {
	x, _ := strconv.ParseFloat(value, 64)
	return x
}

// Display turns a canonical value into what SHOW prints: a number gets the largest unit that divides it.
func (d *Definition) Display(value string) string {
	if x := Number(value); x > 0 {
		for _, u := range d.units() {
			if math.Mod(x, u.size) == 0 {
				return FormatNumber(x/u.size) + u.name
			}
		}
	}
	return value
}

func invalid(name, text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "invalid value for parameter %q: %q", name, text)
}
