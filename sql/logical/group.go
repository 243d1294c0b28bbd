package logical

import "github.com/ebresdb/ebresdb/sql/builtin"

// Aggregate groups its input. Above it only its own columns are visible. A column that is selected because
// the primary key is grouped is one more key.
type Aggregate struct {
	Input Node
	Keys  []Def
	// Sets lists grouping sets as indexes into Keys. Nil is the one set of all keys.
	Sets      [][]int
	Calls     []AggregateCall
	Groupings []Grouping
}

// AggregateCall is one aggregate. An ordered-set aggregate has its direct arguments in Direct and its
// WITHIN GROUP terms both in Args and in Order.
type AggregateCall struct {
	Column   ColumnID
	Func     *builtin.Func
	Args     []Expr // none for count(*)
	Direct   []Expr
	Distinct bool
	Order    []SortKey
	Filter   Expr // may be nil
}

// Grouping is GROUPING(...): a bit for each of Keys, the last one lowest, set if the row's set lacks it.
type Grouping struct {
	Column ColumnID
	Keys   []int
}

// Window adds the values of the window functions that share a partitioning and an order.
type Window struct {
	Input     Node
	Partition []Expr
	Order     []SortKey
	Calls     []WindowCall
}

// WindowCall is an aggregate or a window-only function over a frame. Optional arguments may be missing.
type WindowCall struct {
	Column ColumnID
	Func   *builtin.Func
	Args   []Expr
	Filter Expr // may be nil
	Frame  Frame
}

// Frame bounds the rows that a window function sees. The binder spells out the default frame.
type Frame struct {
	Unit       FrameUnit
	Start, End FrameBound
	Exclude    FrameExclusion
}

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	RangeFrame FrameUnit = iota
	RowsFrame
	GroupsFrame
)

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind BoundKind
	// Offset is set for Preceding and Following: a bigint, or under RANGE a number or an interval.
	Offset Expr
	// Edge is set with Offset under RANGE. It is the sort key that lies at this bound for the current row:
	// the key plus or minus the offset as the direction requires. Key is the row's own key, in a type
	// that types.Compare accepts together with Edge's.
	Edge, Key Expr
}

// BoundKind is the kind of a FrameBound.
type BoundKind uint8

// The kinds of bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// FrameExclusion is a frame's EXCLUDE clause.
type FrameExclusion uint8

// What a frame may exclude.
const (
	ExcludeNothing FrameExclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

func (*Aggregate) node() {}
func (*Window) node()    {}
