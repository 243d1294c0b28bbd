package plan

import (
	"math"
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// Costs, in units of one row read by a sequential scan.
const (
	rowCost     = 1.0
	testCost    = 0.25
	pageCost    = 5.0
	descentCost = 18.0 // from an index's root to a leaf
	entryCost   = 3.5
	hashCost    = 3.0
	writeCost   = 30.0
)

// Guesses for what no statistics tell.
const (
	assumedDistinct = 200
	assumedRounds   = 10
	openShare       = 1.0 / 3 // of the rows, on one side of an unknown value
	closedShare     = 0.005   // between two unknown values
	matchShare      = 0.05    // that a pattern or another boolean function accepts
)

// SmallTable is the fewest pages that a table is taken to have: a plan made for a new table should not
// fall apart when the table fills.
const SmallTable = 10

func tablePages(t *catalog.Table) float64 { return float64(max(t.Heap.Pages(), SmallTable)) }

func tableRows(t *catalog.Table) float64 {
	rows := float64(t.Heap.EstimateRows())
	if t.Statistics == nil {
		return max(rows, 100)
	}
	return max(rows, 1)
}

func sourceRows(n logical.Node) float64 {
	if values, ok := n.(*logical.Values); ok {
		return float64(len(values.Rows))
	}
	return 100
}

// sortCost is for each row.
func sortCost(rows, limit float64) float64 {
	if limit > 0 {
		rows = min(rows, 2*limit)
	}
	return hashCost + testCost*math.Log2(max(rows, 2))
}

// estimateCount guesses the value of a LIMIT or an OFFSET.
func estimateCount(e logical.Expr) float64 {
	if e == nil {
		return 0
	}
	if v, _ := constantOf(e); !v.IsNull() {
		return float64(v.Int())
	}
	return 10
}

// origin is the table column from which a column takes its values.
type origin struct {
	table    *catalog.Table
	position int
}

func (p *planner) originOf(e logical.Expr) (origin, bool) {
	column, _ := columnOf(e)
	o, ok := p.origins[column]
	return o, ok
}

func (p *planner) inheritOrigins(defs []logical.Def) {
	for _, def := range defs {
		if o, ok := p.originOf(def.Expr); ok {
			p.origins[def.Column] = o
		}
	}
}

// statistics returns what ANALYZE found for the column that e is, or nil.
func (p *planner) statistics(e logical.Expr) *catalog.ColumnStatistics {
	o, ok := p.originOf(e)
	if !ok || o.table.Statistics == nil || o.position >= len(o.table.Statistics.Columns) {
		return nil
	}
	if stats := &o.table.Statistics.Columns[o.position]; stats.Analyzed {
		return stats
	}
	return nil
}

// distinct returns how many values e takes, and whether that is more than a guess.
func (p *planner) distinct(e logical.Expr) (count float64, known bool) {
	o, ok := p.originOf(e)
	if !ok {
		return assumedDistinct, false
	}
	rows := tableRows(o.table)
	if slices.ContainsFunc(o.table.Indexes, func(index *catalog.Index) bool {
		return index.Unique && index.Predicate == nil && len(index.Keys) == 1 && index.Keys[0].Column == o.position
	}) {
		return rows, true
	}
	switch stats := p.statistics(e); {
	case stats == nil || stats.Distinct == 0:
		return min(rows, assumedDistinct), false
	case stats.Distinct < 0:
		return max(-stats.Distinct*rows, 1), true
	default:
		return stats.Distinct, true
	}
}

func (p *planner) groups(keys []logical.Expr, rows float64) float64 {
	count := 1.0
	for _, key := range keys {
		distinct, _ := p.distinct(key)
		count = min(count*distinct, max(rows, 1))
	}
	return count
}

// selectivity returns the share of rows that meet all conds. Local is the columns of those rows.
func (p *planner) selectivity(conds []logical.Expr, local ColumnSet) float64 {
	type interval struct{ above, below float64 } // shares, or -1 where the value is unknown
	share, intervals := 1.0, map[logical.ColumnID]*interval{}
	var bounded []*interval
	for _, cond := range conds {
		c, ok := cond.(*logical.Compare)
		if !ok || c.Op < logical.Lt || c.Op > logical.Ge {
			share *= p.share(cond, local)
			continue
		}
		op, subject, value := p.orient(c, local)
		column, ok := columnOf(subject)
		if !ok || p.uses(value).Meets(local) {
			share *= openShare
			continue
		}
		if intervals[column] == nil {
			intervals[column] = &interval{1, 1}
			bounded = append(bounded, intervals[column])
		}
		switch below := p.shareBelow(subject, value); {
		case op == logical.Lt || op == logical.Le:
			intervals[column].below = below
		case below < 0:
			intervals[column].above = below
		default:
			intervals[column].above = 1 - below
		}
	}
	for _, i := range bounded {
		switch {
		case i.above < 0 && i.below < 0:
			share *= closedShare
		case i.above < 0 || i.below < 0:
			share *= openShare * max(i.above, i.below, closedShare)
		default:
			share *= max(i.above+i.below-1, 1e-5)
		}
	}
	return share
}

// orient puts the side that belongs to the rows first.
func (p *planner) orient(c *logical.Compare, local ColumnSet) (op logical.CompareOp, subject, value logical.Expr) {
	if p.uses(c.Left).Meets(local) {
		return c.Op, c.Left, c.Right
	}
	return c.Op.Flip(), c.Right, c.Left
}

func (p *planner) share(cond logical.Expr, local ColumnSet) float64 {
	switch cond := cond.(type) {
	case *logical.Compare:
		op, subject, value := p.orient(cond, local)
		share := p.equalShare(subject, value, math.Inf(1))
		if op == logical.Ne || op == logical.Distinct {
			return max(1-share, closedShare)
		}
		return share
	case *logical.And:
		return p.selectivity(cond.Args, local)
	case *logical.Or:
		share := 0.0
		for i := range cond.Args {
			share += (1 - share) * p.selectivity(cond.Args[i:i+1], local)
		}
		return share
	case *logical.Not:
		return max(1-p.selectivity([]logical.Expr{cond.Arg}, local), closedShare)
	case *logical.InList:
		share := 0.0
		for _, value := range cond.List {
			share += p.equalShare(cond.Arg, value, math.Inf(1))
		}
		return min(share, 1)
	case *logical.ArrayTest:
		return min(assumedElements*p.selectivity([]logical.Expr{cond.Test}, local), 0.5)
	case *logical.Is:
		return p.isShare(cond)
	case *logical.Call:
		return matchShare
	}
	return 0.5
}

func (p *planner) isShare(is *logical.Is) float64 {
	if is.What != logical.Null {
		return 0.5
	}
	share := closedShare
	if stats := p.statistics(is.Arg); stats != nil {
		share = min(max(stats.NullFraction, 1e-5), 1-1e-5)
	}
	if is.Negated {
		return 1 - share
	}
	return share
}

// equalShare returns the share of rows, of which there are at most the given number, where subject = value.
func (p *planner) equalShare(subject, value logical.Expr, rows float64) float64 {
	distinct, known := p.distinct(subject)
	if !known {
		distinct = min(distinct, max(rows, 1))
	}
	if theirs, known := p.distinct(value); known {
		distinct = max(distinct, theirs)
	}
	stats := p.statistics(subject)
	if stats == nil {
		return 1 / distinct
	}
	rest := 1 - stats.NullFraction
	if v, _ := constantOf(value); !v.IsNull() {
		for i, common := range stats.Common {
			if common.Kind() == v.Kind() && types.Equal(common, v) {
				return stats.Frequencies[i]
			}
			rest, distinct = rest-stats.Frequencies[i], distinct-1
		}
	}
	return max(rest, 1e-4) / max(distinct, 1)
}

// shareBelow returns the share of rows where subject < value, or -1 if that is not known.
func (p *planner) shareBelow(subject, value logical.Expr) float64 {
	stats := p.statistics(subject)
	v, _ := constantOf(value)
	if stats == nil || v.IsNull() || len(stats.Histogram) < 2 || stats.Histogram[0].Kind() != v.Kind() {
		return -1
	}
	bounds := stats.Histogram
	i, _ := slices.BinarySearchFunc(bounds, v, types.Compare)
	if i == 0 || i == len(bounds) {
		return min(float64(i), 1)
	}
	within := 0.5
	if x, ok := v.Approx(); ok {
		low, _ := bounds[i-1].Approx()
		high, _ := bounds[i].Approx()
		if position := (x - low) / (high - low); position >= 0 && position <= 1 {
			within = position
		}
	}
	return (float64(i-1) + within) / float64(len(bounds)-1)
}
