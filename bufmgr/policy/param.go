package policy

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Param is a checked parameter of a policy. Make one with IntParam, FloatParam,
// BoolParam or PoliciesParam.
type Param struct {
	Name    string
	Default string // as a user would write it
	Valid   string // the values that it takes, in words
	Doc     string
	parse   func(text string) (value, error)
}

// value is a parsed parameter. Its text is canonical: equal values have equal texts.
type value struct {
	text     string
	number   float64
	policies []Choice
}

// errInvalid says no more than Param.Valid does.
var errInvalid = errors.New("invalid value")

// IntParam returns a parameter that takes an integer from lo to hi.
func IntParam(name string, def, lo, hi int, doc string) Param {
	valid := fmt.Sprintf("an integer from %d to %d", lo, hi)
	return Param{name, strconv.Itoa(def), valid, doc, func(text string) (value, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < lo || n > hi {
			return value{}, errInvalid
		}
		return value{text: strconv.Itoa(n), number: float64(n)}, nil
	}}
}

// FloatParam returns a parameter that takes a number from lo to hi.
func FloatParam(name string, def, lo, hi float64, doc string) Param {
	valid := fmt.Sprintf("a number from %s to %s", formatFloat(lo), formatFloat(hi))
	return Param{name, formatFloat(def), valid, doc, func(text string) (value, error) {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || !(x >= lo && x <= hi) {
			return value{}, errInvalid
		}
		if x == 0 {
			x = 0 // not minus zero
		}
		return value{text: formatFloat(x), number: x}, nil
	}}
}

// formatFloat never writes a plus sign, which would split a list of policies.
func formatFloat(x float64) string {
	return strings.Replace(strconv.FormatFloat(x, 'g', -1, 64), "e+", "e", 1)
}

// BoolParam returns a parameter that is on or off.
func BoolParam(name string, def bool, doc string) Param {
	text := "off"
	if def {
		text = "on"
	}
	return Param{name, text, "on or off", doc, func(text string) (value, error) {
		switch text {
		case "on", "true", "yes", "1":
			return value{text: "on", number: 1}, nil
		case "off", "false", "no", "0":
			return value{text: "off"}, nil
		}
		return value{}, errInvalid
	}}
}

// maxNested bounds the policies that one parameter can ask for, as each takes
// memory in proportion to the pool.
const maxNested = 64

// PoliciesParam returns a parameter that takes policies joined by plus signs.
// They must be online, and take no policies themselves.
func PoliciesParam(name, def, doc string) Param {
	valid := fmt.Sprintf("up to %d online policies joined by +", maxNested)
	return Param{name, def, valid, doc, func(text string) (value, error) {
		items, err := split(text, '+')
		if err != nil || len(items) == 0 || len(items) > maxNested {
			return value{}, errInvalid
		}
		var v value
		for i, item := range items {
			c, err := Parse(item)
			if err != nil {
				return value{}, err
			}
			if c.spec.Offline || c.nests() {
				return value{}, fmt.Errorf("%s cannot run inside another policy", c.spec.Name)
			}
			v.policies, items[i] = append(v.policies, c), c.String()
		}
		v.text = strings.Join(items, "+")
		return v, nil
	}}
}

// Values are the checked parameters of a policy, defaults included. Asking for
// one that the Spec does not declare panics.
type Values struct {
	byName map[string]value
}

func (v Values) get(name string) value {
	found, ok := v.byName[name]
	if !ok {
		panic(fmt.Sprintf("policy: parameter %q is not declared", name))
	}
	return found
}

// Int returns the value of an IntParam.
func (v Values) Int(name string) int { return int(v.get(name).number) }

// Float returns the value of a FloatParam.
func (v Values) Float(name string) float64 { return v.get(name).number }

// Bool returns the value of a BoolParam.
func (v Values) Bool(name string) bool { return v.get(name).number != 0 }

// Policies returns the value of a PoliciesParam.
func (v Values) Policies(name string) []Choice { return slices.Clone(v.get(name).policies) }
