package catalog

import (
	"cmp"
	"slices"
)

// Constraint is any named constraint of a table. Exactly one of Index, Check and ForeignKey is set.
type Constraint struct {
	OID     uint32
	Name    string
	Comment string
	Columns []int
	Part    Part

	Index      *Index
	Check      *Check
	ForeignKey *ForeignKey
}

// Labels returns where the table keeps the constraint's name and comment, so that a copy's can be changed.
func (c Constraint) Labels() (name, comment *string) {
	switch {
	case c.Index != nil:
		return &c.Index.Name, &c.Index.ConstraintComment
	case c.Check != nil:
		return &c.Check.Name, &c.Check.Comment
	}
	return &c.ForeignKey.Name, &c.ForeignKey.Comment
}

// Constraints returns the table's constraints, oldest first.
func (t *Table) Constraints() []Constraint {
	var list []Constraint
	for _, x := range t.Indexes {
		if x.Constraint != 0 {
			list = append(list, Constraint{x.Constraint, x.Name, x.ConstraintComment, x.KeyColumns(), IndexOf(t, x), x, nil, nil})
		}
	}
	for _, c := range t.Checks {
		list = append(list, Constraint{c.OID, c.Name, c.Comment, c.Condition.Columns, CheckOf(t, c), nil, c, nil})
	}
	for _, k := range t.ForeignKeys {
		list = append(list, Constraint{k.OID, k.Name, k.Comment, k.Columns, ForeignKeyOf(t, k), nil, nil, k})
	}
	slices.SortFunc(list, func(a, b Constraint) int { return cmp.Compare(a.OID, b.OID) })
	return list
}

// Constraint returns the table's constraint with that name.
func (t *Table) Constraint(name string) (Constraint, bool) {
	for _, c := range t.Constraints() {
		if c.Name == name {
			return c, true
		}
	}
	return Constraint{}, false
}

// HasConstraint reports whether the table has a constraint with that name.
func (t *Table) HasConstraint(name string) bool {
	return slices.ContainsFunc(t.Indexes, func(x *Index) bool { return x.Constraint != 0 && x.Name == name }) ||
		slices.ContainsFunc(t.Checks, func(c *Check) bool { return c.Name == name }) ||
		slices.ContainsFunc(t.ForeignKeys, func(k *ForeignKey) bool { return k.Name == name })
}
