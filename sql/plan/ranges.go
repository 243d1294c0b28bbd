package plan

import (
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

const (
	// maxSeeks bounds the keys that lists on several columns may multiply to.
	maxSeeks = 10_000
	// assumedElements is the length of an array that is not known yet.
	assumedElements = 10
)

// access is a set of index ranges that holds every row meeting some conditions.
type access struct {
	ranges []Range
	used   []logical.Expr // the conditions that shaped the ranges
	exact  []logical.Expr // those of them that need no further test
	seeks  float64
	share  float64 // of the index's entries
	points bool    // each seek finds at most one row
}

// accesses returns the ways to use the index: by the conditions as they stand, and by the arms of each OR.
func (x *index) accesses(conds []logical.Expr, worthScanning bool) []access {
	var all []access
	if plain := x.narrow(conds); len(plain.used) > 0 || worthScanning || len(x.predicate) > 0 {
		all = append(all, plain)
	}
	for _, cond := range conds {
		if or, ok := cond.(*logical.Or); ok {
			if a, ok := x.narrowArms(or, conds); ok {
				all = append(all, a)
			}
		}
	}
	return all
}

// narrowArms makes a range of each arm together with the other conditions.
func (x *index) narrowArms(or *logical.Or, conds []logical.Expr) (access, bool) {
	total := access{used: []logical.Expr{or}, exact: slices.Clone(conds), points: true}
	for _, arm := range arms(or) {
		a := x.narrow(slices.Concat(arm, conds))
		if !slices.ContainsFunc(arm, func(e logical.Expr) bool { return slices.Contains(a.used, e) }) {
			return access{}, false
		}
		if !slices.ContainsFunc(arm, func(e logical.Expr) bool { return !slices.Contains(a.exact, e) }) {
			a.exact = append(a.exact, or)
		}
		total.exact = slices.DeleteFunc(total.exact, func(e logical.Expr) bool { return !slices.Contains(a.exact, e) })
		for _, e := range a.used {
			if !slices.Contains(arm, e) && !slices.Contains(total.used, e) {
				total.used = append(total.used, e)
			}
		}
		total.ranges = append(total.ranges, a.ranges...)
		total.seeks, total.share, total.points = total.seeks+a.seeks, total.share+a.share, total.points && a.points
	}
	return total, true
}

// narrow fixes as many leading key columns as the conditions allow, and bounds the next one.
func (x *index) narrow(conds []logical.Expr) access {
	a := access{seeks: 1, points: x.rule.Index.Unique}
	var r Range
	for _, key := range x.keys {
		match, cond := x.bestMatch(key, conds, r.Prefix, a.seeks)
		if cond == nil {
			x.bound(key, conds, &r, &a)
			a.points = false
			break
		}
		r.Prefix, a.used, a.exact = append(r.Prefix, match), append(a.used, cond), append(a.exact, cond)
		a.seeks *= match.count()
		a.points = a.points && (match.Array != nil || len(match.Values) > 0)
	}
	a.ranges, a.share = []Range{r}, x.selectivity(a.used, x.local)
	return a
}

func (m KeyMatch) count() float64 {
	if m.Array != nil {
		return assumedElements
	}
	return float64(max(len(m.Values), 1))
}

// bestMatch returns the condition that leaves the key the fewest values, or nil.
func (x *index) bestMatch(key logical.Expr, conds []logical.Expr, prefix []KeyMatch, seeks float64) (best KeyMatch, from logical.Expr) {
	// An array's length is not known, so it is multiplied with no other list.
	afterArray := slices.ContainsFunc(prefix, func(m KeyMatch) bool { return m.Array != nil })
	for _, cond := range conds {
		match, ok := x.match(cond, key)
		multiplies := seeks > 1 && match.count() > 1
		if !ok || multiplies && (afterArray || match.Array != nil || seeks*match.count() > maxSeeks) {
			continue
		}
		if from == nil || match.count() < best.count() {
			best, from = match, cond
		}
	}
	return best, from
}

func (x *index) match(cond, key logical.Expr) (KeyMatch, bool) {
	switch cond := cond.(type) {
	case *logical.Compare:
		op, value, ok := x.comparison(cond, key)
		return KeyMatch{Values: []logical.Expr{value}}, ok && op == logical.Eq
	case *logical.InList:
		return KeyMatch{Values: cond.List}, logical.Equal(bare(cond.Arg), key) && x.known(cond.List...)
	case *logical.Is:
		return KeyMatch{}, cond.What == logical.Null && !cond.Negated && logical.Equal(bare(cond.Arg), key)
	case *logical.ArrayTest:
		op, value, ok := x.comparison(cond.Test, key)
		element, _ := columnOf(value)
		return KeyMatch{Array: cond.Array}, ok && op == logical.Eq && !cond.All && element == cond.Element && x.known(cond.Array)
	}
	return KeyMatch{}, false
}

// comparison reads a condition as "key op value", where the value is known before the scan starts.
func (x *index) comparison(cond, key logical.Expr) (op logical.CompareOp, value logical.Expr, ok bool) {
	switch c, ok := cond.(*logical.Compare); {
	case ok && logical.Equal(bare(c.Left), key) && x.known(c.Right):
		return c.Op, c.Right, true
	case ok && logical.Equal(bare(c.Right), key) && x.known(c.Left):
		return c.Op.Flip(), c.Left, true
	}
	return 0, nil, false
}

func (x *index) known(exprs ...logical.Expr) bool {
	s := x.inspect(exprs...)
	return !s.volatile && !s.free.Meets(x.local)
}

func (x *index) bound(key logical.Expr, conds []logical.Expr, r *Range, a *access) {
	for _, cond := range conds {
		op, value, ok := x.comparison(cond, key)
		switch {
		case ok && (op == logical.Gt || op == logical.Ge) && r.Low.Value == nil:
			r.Low = Bound{value, op == logical.Ge}
		case ok && (op == logical.Lt || op == logical.Le) && r.High.Value == nil:
			r.High = Bound{value, op == logical.Le}
		default:
			continue
		}
		a.used, a.exact = append(a.used, cond), append(a.exact, cond)
	}
	for _, cond := range conds {
		if prefix := likePrefix(cond, key); prefix != "" && r.Low.Value == nil && r.High.Value == nil {
			// No text holds the byte 0xff, so this is above every text with the prefix.
			r.Low = Bound{constant(types.Text, types.NewText(prefix)), true}
			r.High = Bound{constant(types.Text, types.NewText(prefix+"\xff")), false}
			a.used = append(a.used, cond)
		}
	}
}

// likePrefix returns the fixed start of the pattern in "key LIKE pattern", or "".
func likePrefix(cond, key logical.Expr) string {
	call, ok := cond.(*logical.Call)
	if !ok || call.Func.Name != "~~" || len(call.Args) != 2 || !logical.Equal(bare(call.Args[0]), key) {
		return ""
	}
	pattern, _ := constantOf(call.Args[1])
	if t := key.Type(); pattern.IsNull() || t != types.Text && t != types.Varchar {
		return ""
	}
	text := pattern.Text()
	if end := strings.IndexAny(text, `%_\`); end >= 0 {
		return text[:end]
	}
	return text
}
