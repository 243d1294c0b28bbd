package executor

import (
	"sort"

	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// span is the positions from start up to end. It is empty unless end is the greater.
type span struct{ start, end int64 }

// frame finds the rows that a window function sees from the current row.
type frame struct {
	*window
	logical.Frame
	start, end frameBound
}

type frameBound struct {
	kind              logical.BoundKind
	offset, edge, key eval.Func
}

func (w *window) frame(f logical.Frame) *frame {
	bound := func(b logical.FrameBound) frameBound {
		return frameBound{b.Kind, w.m.Compile(b.Offset), w.m.Compile(b.Edge), w.m.Compile(b.Key)}
	}
	return &frame{w, f, bound(f.Start), bound(f.End)}
}

// spans returns the frame in order. Only an exclusion makes it more than the first of the spans.
func (f *frame) spans() (spans [3]span, err error) {
	start, err := f.locate(f.start, false)
	if err != nil {
		return spans, err
	}
	end, err := f.locate(f.end, true)
	row, hole := span{f.position, f.position + 1}, span{f.peers[f.group], f.peers[f.group+1]}
	switch f.Exclude {
	case logical.ExcludeNothing:
		return [3]span{{start, end}}, err
	case logical.ExcludeCurrentRow:
		hole = row
	case logical.ExcludeTies:
		spans[1] = span{max(start, row.start), min(end, row.end)}
	}
	spans[0], spans[2] = span{start, min(end, hole.start)}, span{max(start, hole.end), end}
	return spans, err
}

// locate returns the position at a bound: that of the first row inside, or for an end the first one outside.
func (f *frame) locate(b frameBound, isEnd bool) (int64, error) {
	length := f.rows.Len()
	var steps int64
	switch b.kind {
	case logical.UnboundedPreceding:
		return 0, nil
	case logical.UnboundedFollowing:
		return length, nil
	case logical.Preceding, logical.Following:
		offset, err := f.offset(b)
		if err != nil {
			return 0, err
		}
		if f.Unit == logical.RangeFrame {
			return f.search(b, isEnd)
		}
		if steps = min(offset.Int(), length); b.kind == logical.Preceding {
			steps = -steps
		}
	}
	if isEnd {
		steps++
	}
	if f.Unit == logical.RowsFrame {
		return min(max(f.position+steps, 0), length), nil
	}
	return f.peers[min(max(int64(f.group)+steps, 0), int64(len(f.peers)-1))], nil
}

func (f *frame) offset(b frameBound) (types.Value, error) {
	offset, err := b.offset()
	if err != nil {
		return offset, err
	}
	if offset.IsNull() {
		return offset, sqlerr.New(sqlerr.NullValueNotAllowed, "frame offset must not be null")
	}
	amount, isNumber := offset.Approx()
	if isNumber && !(amount >= 0) || !isNumber && types.Compare(offset, types.NewInterval(types.Span{})) < 0 {
		return offset, sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "frame offset must not be negative")
	}
	return offset, nil
}

// search finds a bound that lies at a distance in value. The edge of a row whose key is NULL is NULL,
// which leads to its peers.
func (f *frame) search(b frameBound, isEnd bool) (int64, error) {
	edge, err := f.valueAt(f.position, b.edge)
	term := f.sortKeys[0]
	found := sort.Search(len(f.peers)-1, func(group int) bool {
		var key types.Value
		if err == nil {
			key, err = f.valueAt(f.peers[group], b.key)
		}
		order := types.Compare(key, edge)
		if hasNull := key.IsNull() || edge.IsNull(); hasNull && term.NullsFirst || !hasNull && term.Desc {
			order = -order
		}
		return order > 0 || order == 0 && !isEnd
	})
	return f.peers[found], err
}

// nth returns the position of the frame's nth row, counted from 0, or -1.
func nth(spans [3]span, n int64) int64 {
	for _, s := range spans {
		if n >= 0 && n < s.end-s.start {
			return s.start + n
		}
		n -= max(s.end-s.start, 0)
	}
	return -1
}

func countRows(spans [3]span) (n int64) {
	for _, s := range spans {
		n += max(s.end-s.start, 0)
	}
	return n
}
