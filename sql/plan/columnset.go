package plan

import (
	"math/bits"
	"slices"

	"github.com/ebresdb/ebresdb/sql/logical"
)

// ColumnSet is an immutable set of columns. The zero value is empty.
type ColumnSet []uint64

// With returns s and the columns. It ignores NoColumn.
func (s ColumnSet) With(columns ...logical.ColumnID) ColumnSet {
	if len(columns) == 0 {
		return s
	}
	s = slices.Clone(s)
	for _, c := range columns {
		if c == logical.NoColumn {
			continue
		}
		for int(c/64) >= len(s) {
			s = append(s, 0)
		}
		s[c/64] |= 1 << (c % 64)
	}
	return s
}

// Has reports whether c is in s.
func (s ColumnSet) Has(c logical.ColumnID) bool {
	return c >= 0 && int(c/64) < len(s) && s[c/64]>>(c%64)&1 != 0
}

// Union returns the columns in either set.
func (s ColumnSet) Union(other ColumnSet) ColumnSet {
	if len(s) < len(other) {
		s, other = other, s
	}
	if len(other) == 0 {
		return s
	}
	s = slices.Clone(s)
	for i, word := range other {
		s[i] |= word
	}
	return s
}

// Without returns the columns of s that are not in other.
func (s ColumnSet) Without(other ColumnSet) ColumnSet {
	s = slices.Clone(s)
	for i := range min(len(s), len(other)) {
		s[i] &^= other[i]
	}
	return s
}

// Within returns the columns of s that are in other too.
func (s ColumnSet) Within(other ColumnSet) ColumnSet { return s.Without(s.Without(other)) }

// Meets reports whether the sets share a column.
func (s ColumnSet) Meets(other ColumnSet) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// Empty reports whether s has no column.
func (s ColumnSet) Empty() bool { return !s.Meets(s) }

// List returns the columns in ascending order.
func (s ColumnSet) List() []logical.ColumnID {
	var columns []logical.ColumnID
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			columns = append(columns, logical.ColumnID(i*64+bits.TrailingZeros64(word)))
		}
	}
	return columns
}

func setOf(columns ...logical.ColumnID) ColumnSet { return ColumnSet(nil).With(columns...) }
