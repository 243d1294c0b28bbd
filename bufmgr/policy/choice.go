package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxText bounds the text of a policy or a list, and so the depth of parsing.
const maxText = 16 << 10

// Choice is a policy with its parameters checked. It is immutable.
type Choice struct {
	spec   Spec
	values Values
}

// Parse reads a name with optional parameters, such as "lru" or
// "ebres(alpha=0.25,hints=off)". Case and blanks around words do not matter.
// An error lists the valid choices.
func Parse(text string) (Choice, error) {
	name, settings, err := splitCall(strings.ToLower(strings.TrimSpace(text)))
	if err != nil {
		return Choice{}, err
	}
	spec, err := lookup(name)
	if err != nil {
		return Choice{}, err
	}
	c := Choice{spec, Values{map[string]value{}}}
	for _, setting := range settings {
		key, given, _ := strings.Cut(setting, "=")
		if err := c.set(strings.TrimSpace(key), strings.TrimSpace(given)); err != nil {
			return Choice{}, err
		}
	}
	for _, p := range spec.Params {
		if _, given := c.values.byName[p.Name]; given {
			continue
		}
		if err := c.set(p.Name, p.Default); err != nil {
			return Choice{}, err
		}
	}
	return c, nil
}

// ParseList reads policies separated by commas. The word "all" stands for
// every registered policy, the offline ones only if offline is set; without it,
// naming one is an error. Repeats are left out.
func ParseList(text string, offline bool) ([]Choice, error) {
	items, err := SplitList(text)
	if err != nil {
		return nil, err
	}
	if len(items) == 0 {
		items = []string{""} // for the error that lists the policies
	}
	var choices []Choice
	seen := map[string]bool{}
	for _, item := range items {
		for _, name := range expand(item, offline) {
			c, err := Parse(name)
			if err != nil {
				return nil, err
			}
			if c.spec.Offline && !offline {
				return nil, c.needsFuture()
			}
			if !seen[c.String()] {
				seen[c.String()], choices = true, append(choices, c)
			}
		}
	}
	return choices, nil
}

func expand(item string, offline bool) []string {
	if !strings.EqualFold(item, "all") {
		return []string{item}
	}
	var names []string
	for _, s := range All() {
		if offline || !s.Offline {
			names = append(names, s.Name)
		}
	}
	return names
}

// SplitList splits at the commas outside parentheses and trims each item.
// A blank text has no items.
func SplitList(text string) ([]string, error) { return split(text, ',') }

func split(text string, separator byte) ([]string, error) {
	if len(text) > maxText {
		return nil, fmt.Errorf("a list of policies is at most %d bytes long", maxText)
	}
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var items []string
	depth, start := 0, 0
	for i := 0; i < len(text) && depth >= 0; i++ {
		switch c := text[i]; {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == separator && depth == 0:
			items, start = append(items, strings.TrimSpace(text[start:i])), i+1
		}
	}
	if depth != 0 {
		return nil, fmt.Errorf("unbalanced parentheses in %q", text)
	}
	return append(items, strings.TrimSpace(text[start:])), nil
}

// splitCall takes "name(a=1,b=2)" apart.
func splitCall(text string) (name string, settings []string, err error) {
	if items, err := SplitList(text); err != nil {
		return "", nil, err
	} else if len(items) > 1 {
		return "", nil, fmt.Errorf("expected one policy, not the list %q", text)
	}
	name, rest, hasSettings := strings.Cut(text, "(")
	if !hasSettings {
		return name, nil, nil
	}
	inside, closed := strings.CutSuffix(rest, ")")
	if settings, err = SplitList(inside); err != nil || !closed {
		return "", nil, fmt.Errorf("unexpected text after the parameters in %q", text)
	}
	return strings.TrimSpace(name), settings, nil
}

func (c Choice) set(name, text string) error {
	i := slices.IndexFunc(c.spec.Params, func(p Param) bool { return p.Name == name })
	if len(c.spec.Params) == 0 {
		return fmt.Errorf("%s takes no parameters", c.spec.Name)
	} else if i < 0 {
		return fmt.Errorf("%s has no parameter %q; it takes %s", c.spec.Name, name, c.spec.Defaults())
	}
	if _, given := c.values.byName[name]; given {
		return fmt.Errorf("%s: %s is given twice", c.spec.Name, name)
	}
	v, err := c.spec.Params[i].parse(text)
	if errors.Is(err, errInvalid) {
		return fmt.Errorf("%s: %s must be %s, not %q", c.spec.Name, name, c.spec.Params[i].Valid, text)
	} else if err != nil {
		return fmt.Errorf("%s: %s: %w", c.spec.Name, name, err)
	}
	c.values.byName[name] = v
	return nil
}

// Spec returns the chosen policy's description.
func (c Choice) Spec() Spec { return c.spec }

// String returns the canonical text: the name, and the parameters that differ
// from their defaults. Parse reads it back.
func (c Choice) String() string {
	var settings []string
	for _, p := range c.spec.Params {
		if text := c.values.get(p.Name).text; text != p.Default {
			settings = append(settings, p.Name+"="+text)
		}
	}
	if settings == nil {
		return c.spec.Name
	}
	return c.spec.Name + "(" + strings.Join(settings, ",") + ")"
}

// nests reports whether the policy runs others.
func (c Choice) nests() bool {
	for _, v := range c.values.byName {
		if v.policies != nil {
			return true
		}
	}
	return false
}

func (c Choice) needsFuture() error {
	return fmt.Errorf("%s needs to know the future, so it runs only in the simulator", c.spec.Name)
}
