package picture

import (
	"fmt"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types/decimal"
)

var numberKeywords = strings.Fields("9 0 . , D G L FM MI PL SG PR S V TH RN EEEE B C")

// numberTemplate is a template such as FM9,990.00.
type numberTemplate struct {
	items           []item
	has             map[string]bool
	whole, fraction int  // places before and after the point
	shift           int  // places after V
	zerosFrom       int  // the first whole place written as 0, or -1
	zerosTo         int  // fraction places up to the last written as 0
	signLeads       bool // S stands before a whole place
}

func parseNumberTemplate(template string) (*numberTemplate, error) {
	items, err := split(template, numberKeywords)
	t := &numberTemplate{items: items, has: map[string]bool{}, zerosFrom: -1}
	for i, it := range items {
		if alias, ok := map[string]string{"D": ".", "G": ","}[it.keyword]; ok {
			items[i].keyword = alias
		}
		keyword := items[i].keyword
		if keyword == "9" || keyword == "0" {
			t.addPlace(keyword == "0")
		}
		for _, earlier := range conflicts[keyword] {
			if t.has[earlier] {
				return nil, sqlerr.New(sqlerr.SyntaxError, `cannot use "%s" after "%s" in a number format`, it.text, earlier)
			}
		}
		t.has[keyword] = true
	}
	return t, err
}

// conflicts lists for a keyword those that may not come before it.
var conflicts = map[string][]string{
	"9": {"PR", "EEEE"}, "0": {"PR", "EEEE"}, ".": {".", "V", "EEEE"}, "V": {"."},
	"S": {"S", "MI", "PL", "SG", "PR"}, "MI": {"S"}, "PL": {"S"}, "SG": {"S"}, "PR": {"S", "MI", "PL", "SG"},
	"EEEE": {"EEEE", "FM", "S", "MI", "PL", "SG", "PR", "V", "RN"},
}

func (t *numberTemplate) addPlace(zero bool) {
	if t.has["."] {
		if t.fraction++; zero {
			t.zerosTo = t.fraction
		}
		return
	}
	if zero && t.zerosFrom < 0 {
		t.zerosFrom = t.whole
	}
	if t.has["V"] && !zero {
		t.shift++
	}
	t.whole++
	t.signLeads = t.has["S"]
}

// FormatNumber is to_char for a number. A float shows no more than maxDigits digits; 0 means no limit.
func FormatNumber(d decimal.Decimal, maxDigits int, template string) (string, error) {
	t, err := parseNumberTemplate(template)
	switch {
	case err != nil:
		return "", err
	case t.has["RN"]:
		return t.roman(d), nil
	case t.has["EEEE"]:
		return t.scientific(d), nil
	}
	if d, err = d.Mul(decimal.PowerOfTen(t.shift)); err != nil {
		return "", err
	}
	if maxDigits > 0 && d.IsFinite() {
		t.fraction = max(min(t.fraction, maxDigits-len(d.Abs().Round(0).String())), 0)
	}
	rounded := d.Round(min(t.fraction, decimal.MaxScale))
	negative := rounded.Sign() < 0 || maxDigits > 0 && d.Sign() < 0 // only floats have a negative zero
	return t.layOut(t.places(rounded.Abs().String()), negative), nil
}

func (t *numberTemplate) roman(d decimal.Decimal) string {
	text := strings.Repeat("#", 15)
	if n, ok := d.Int64(); ok && n >= 1 && n < 4000 {
		text = roman(int(n))
	}
	if !t.has["FM"] {
		text = fmt.Sprintf("%15s", text)
	}
	var out strings.Builder
	for _, it := range t.items {
		switch it.keyword {
		case "RN":
			out.WriteString(it.cased(text))
		case "":
			out.WriteString(it.text)
		}
	}
	return out.String()
}

func (t *numberTemplate) scientific(d decimal.Decimal) string {
	if !d.IsFinite() {
		return " " + strings.Repeat("#", t.whole) + "." + strings.Repeat("#", t.fraction+4)
	}
	exponent, sign := 0, " "
	if d.Sign() != 0 {
		exponent = d.Magnitude() - 1
	}
	if d.Sign() < 0 {
		sign = "-"
	}
	return fmt.Sprintf("%s%se%+03d", sign, d.Abs().DivToScale(decimal.PowerOfTen(exponent), t.fraction), exponent)
}

// places returns one character for each place of the template and its point:
// blanks before the number, and nothing for the zeros that FM drops after it.
func (t *numberTemplate) places(digits string) string {
	whole, fraction, _ := strings.Cut(digits, ".")
	if len(whole) > t.whole {
		whole, fraction = strings.Repeat("#", t.whole), strings.Repeat("#", t.fraction)
	}
	if t.has["FM"] {
		fraction = fraction[:min(max(len(strings.TrimRight(fraction, "0")), t.zerosTo), len(fraction))]
	}
	if t.zerosFrom >= 0 {
		whole = strings.Repeat("0", max(t.whole-t.zerosFrom-len(whole), 0)) + whole
	} else if whole == "0" && fraction != "" {
		whole = ""
	}
	whole = strings.Repeat(" ", t.whole-len(whole)) + whole
	if t.has["."] && (t.fraction > 0 || strings.Contains(whole, "#")) {
		return whole + "." + fraction
	}
	return whole
}

// signs returns what stands just before the first digit and just after the last.
func (t *numberTemplate) signs(negative bool, blank string) (before, after string) {
	sign := map[bool]string{true: "-", false: "+"}[negative]
	switch {
	case t.signLeads:
		return sign, ""
	case t.has["S"]:
		return "", sign
	case t.has["PR"] && negative:
		return "<", ">"
	case t.has["PR"]:
		return blank, blank
	case t.has["MI"] || t.has["SG"]:
		return "", ""
	case negative:
		return sign, ""
	}
	return blank, ""
}

func (t *numberTemplate) layOut(places string, negative bool) string {
	blank := " "
	if t.has["FM"] {
		blank = ""
	}
	before, after := t.signs(negative, blank)
	fixed := map[string]string{"L": " ", ",": blank, "MI": blank, "PL": "+", "SG": "+"}
	if negative {
		fixed["MI"], fixed["PL"], fixed["SG"] = "-", blank, "-"
	}
	ordinal := !negative && !t.has["."] && !strings.Contains(places, "#")
	var out strings.Builder
	rest := places
	for _, it := range t.items {
		switch it.keyword {
		case "":
			out.WriteString(it.text)
		case "9", "0", ".":
			if strings.HasPrefix(rest, " ") {
				out.WriteString(blank)
			} else if rest != "" {
				out.WriteString(before + rest[:1])
				before, fixed[","] = "", ","
			}
			if len(rest) == 1 {
				out.WriteString(after)
			}
			rest = rest[min(len(rest), 1):]
		case "TH":
			if ordinal {
				out.WriteString(it.cased(ordinalSuffix(places)))
			}
		default:
			out.WriteString(fixed[it.keyword])
		}
	}
	return out.String()
}

// ParseNumber is to_number.
func ParseNumber(s, template string) (decimal.Decimal, error) {
	t, err := parseNumberTemplate(template)
	if err != nil {
		return decimal.NaN, err
	}
	if t.has["RN"] || t.has["EEEE"] {
		return decimal.NaN, sqlerr.Unsupported(`"RN" or "EEEE" for input`)
	}
	r := numberReader{template: t, rest: s}
	for _, it := range t.items {
		r.read(it)
	}
	d, err := decimal.Parse(r.digits)
	if r.negative {
		d = d.Neg()
	}
	if err != nil || t.shift == 0 {
		return d, err
	}
	return d.Mul(decimal.PowerOfTen(-t.shift).Round(16))
}

type numberReader struct {
	template     *numberTemplate
	rest, digits string
	negative     bool
}

func (r *numberReader) accept(set string) bool {
	if r.rest == "" || strings.IndexByte(set, r.rest[0]) < 0 {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

func (r *numberReader) acceptSign() bool {
	if r.accept("-") || r.template.has["PR"] && r.accept("<") {
		r.negative = true
		return true
	}
	return r.accept("+")
}

// skip passes over up to n characters that cannot be part of a number.
func (r *numberReader) skip(n int) {
	for ; n > 0 && r.rest != "" && !strings.ContainsAny(r.rest[:1], "0123456789.,+-"); n-- {
		r.rest = afterFirstChar(r.rest)
	}
}

func (r *numberReader) read(it item) {
	switch it.keyword {
	case "":
		r.rest = afterFirstChar(r.rest)
	case "9", "0", ".":
		r.readPlace()
	case ",":
		r.accept(",")
	case "MI", "PL", "SG":
		if !r.acceptSign() {
			r.skip(1)
		}
	case "L", "TH":
		r.skip(len(it.keyword))
	}
}

func (r *numberReader) readPlace() {
	if r.accept(" "); r.digits == "" {
		r.acceptSign()
	}
	_, fraction, hasPoint := strings.Cut(r.digits, ".")
	switch next := r.rest; {
	case r.accept("0123456789"):
		if !hasPoint || len(fraction) < r.template.fraction {
			r.digits += next[:1]
		}
	case r.template.has["."] && !hasPoint && r.accept("."):
		r.digits += "."
	case r.digits == "" || !r.acceptSign():
		r.rest = afterFirstChar(r.rest)
	}
	if r.template.has["S"] && r.digits != "" {
		r.acceptSign()
	}
}
