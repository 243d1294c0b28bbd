package plan

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// equalClass is columns that a join's conditions make all equal. From a = b and b = 5 it follows that
// a = 5, which an index on a can use; from a = b and b = c, that a can be joined to c first.
type equalClass struct {
	columns   []*logical.ColumnRef
	constants []logical.Expr
}

// equalClasses sorts the equalities over the local columns into classes, and returns the other conditions.
func (p *planner) equalClasses(conds []logical.Expr, local ColumnSet) (classes []equalClass, rest []logical.Expr) {
	classOf := func(ref *logical.ColumnRef) int {
		for i, class := range classes {
			if slices.ContainsFunc(class.columns, func(member *logical.ColumnRef) bool { return member.ID == ref.ID }) {
				return i
			}
		}
		classes = append(classes, equalClass{columns: []*logical.ColumnRef{ref}})
		return len(classes) - 1
	}
	localColumn := func(e logical.Expr) *logical.ColumnRef {
		if ref, ok := bare(e).(*logical.ColumnRef); ok && local.Has(ref.ID) {
			return ref
		}
		return nil
	}
	for _, cond := range conds {
		eq, ok := cond.(*logical.Compare)
		if !ok || eq.Op != logical.Eq || !p.inspect(eq).pure() {
			rest = append(rest, cond)
			continue
		}
		column, other := localColumn(eq.Left), eq.Right
		if column == nil {
			column, other = localColumn(eq.Right), eq.Left
		}
		switch partner := localColumn(other); {
		case column != nil && !p.uses(other).Meets(local):
			i := classOf(column)
			classes[i].constants = append(classes[i].constants, other)
		case column != nil && partner != nil && partner.ID != column.ID:
			if i, j := classOf(column), classOf(partner); i != j {
				classes[i].columns = append(classes[i].columns, classes[j].columns...)
				classes[i].constants = append(classes[i].constants, classes[j].constants...)
				classes = slices.Delete(classes, j, j+1)
			}
		default:
			rest = append(rest, cond)
		}
	}
	return classes, rest
}

func (c equalClass) among(columns ColumnSet) []logical.Expr {
	var members []logical.Expr
	for _, member := range c.columns {
		if columns.Has(member.ID) {
			members = append(members, member)
		}
	}
	return members
}

// within returns the equalities that one leaf can test by itself.
func (c equalClass) within(leaf ColumnSet) []logical.Expr {
	var conds []logical.Expr
	members := c.among(leaf)
	for i, member := range members {
		for _, constant := range c.constants {
			conds = append(conds, equality(member, constant))
		}
		if len(c.constants) == 0 && i > 0 {
			conds = append(conds, equality(member, members[0]))
		}
	}
	return conds
}

// between returns the equality that joins two sides, unless a constant already settles it.
func (c equalClass) between(left, right ColumnSet) []logical.Expr {
	a, b := c.among(left), c.among(right)
	if len(c.constants) > 0 || len(a) == 0 || len(b) == 0 {
		return nil
	}
	return []logical.Expr{equality(a[0], b[0])}
}
