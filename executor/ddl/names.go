package ddl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
)

// joinName makes table_columns_label, as PostgreSQL names what the user did not. To fit, it shortens the
// longer of the first two parts.
func joinName(table string, columns []string, label string) string {
	middle := strings.Join(columns, "_")
	room := catalog.MaxNameLength - len(label) - 1
	if middle != "" {
		room--
	}
	first, second := len(table), len(middle)
	for first+second > room {
		if first > second {
			first--
		} else {
			second--
		}
	}
	name := catalog.Clip(table, first)
	if middle != "" {
		name += "_" + catalog.Clip(middle, second)
	}
	return name + "_" + label
}

// numbered returns label for attempt 0, and then label1, label2 and so on.
func numbered(label string, attempt int) string {
	if attempt == 0 {
		return label
	}
	return label + strconv.Itoa(attempt)
}

// nameRelation gives a new index or sequence of t the first name of its pattern that is free, and reserves it.
func (r *runner) nameRelation(o catalog.Object, t *catalog.Table, columns []string, label string) error {
	for attempt := 0; ; attempt++ {
		name := joinName(t.Name, columns, numbered(label, attempt))
		o.Head().Name = name
		holder, err := r.Reserve(o)
		if err != nil || holder == nil && !t.HasConstraint(name) {
			return err
		}
	}
}

// nameConstraint returns the first name of the pattern that no constraint in t's schema has.
func (r *runner) nameConstraint(t *catalog.Table, columns []string, label string) string {
	neighbours := append(r.Dependents(t.Schema), t)
	for attempt := 0; ; attempt++ {
		name := joinName(t.Name, columns, numbered(label, attempt))
		if !slices.ContainsFunc(neighbours, func(o catalog.Object) bool {
			other, ok := o.(*catalog.Table)
			return ok && other.HasConstraint(name)
		}) {
			return name
		}
	}
}

// distinctName returns name, with a number if one of the columns has it already.
func distinctName(columns []catalog.Column, name string) string {
	for attempt := 0; ; attempt++ {
		suffix := numbered("", attempt)
		candidate := catalog.Clip(name, catalog.MaxNameLength-len(suffix)) + suffix
		if _, taken := catalog.FindColumn(columns, candidate); !taken {
			return candidate
		}
	}
}
