package parser

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/ebresdb/ebresdb/sql/ast"
)

// The bits of a WindowDef's FrameOptions. Each bound's bit is that of the frame's start;
// the bit for its end is the next one up.
const (
	frameGiven              = 0x00001
	frameRows               = 0x00004
	frameGroups             = 0x00008
	frameUnboundedPreceding = 0x00020
	frameUnboundedFollowing = 0x00080
	framePreceding          = 0x00800
	frameFollowing          = 0x02000
	frameExcludeCurrentRow  = 0x08000
	frameExcludeGroup       = 0x10000
	frameExcludeTies        = 0x20000
)

func (c *converter) window(n *pg.WindowDef) *ast.Window {
	window := &ast.Window{
		Pos: pos(n.Location), Name: n.Name, Base: n.Refname,
		PartitionBy: c.exprs(n.PartitionClause), OrderBy: each(n.OrderClause, c.sortKey),
	}
	if n.FrameOptions&frameGiven != 0 {
		window.Frame = &ast.Frame{
			Mode:    frameMode(n.FrameOptions),
			Start:   ast.Bound{Kind: boundKind(n.FrameOptions), Offset: c.expr(n.StartOffset)},
			End:     ast.Bound{Kind: boundKind(n.FrameOptions >> 1), Offset: c.expr(n.EndOffset)},
			Exclude: exclusion(n.FrameOptions),
		}
	}
	return window
}

func frameMode(options int32) ast.FrameMode {
	switch {
	case options&frameRows != 0:
		return ast.RowsFrame
	case options&frameGroups != 0:
		return ast.GroupsFrame
	}
	return ast.RangeFrame
}

func boundKind(options int32) ast.BoundKind {
	switch {
	case options&frameUnboundedPreceding != 0:
		return ast.UnboundedPreceding
	case options&frameUnboundedFollowing != 0:
		return ast.UnboundedFollowing
	case options&framePreceding != 0:
		return ast.Preceding
	case options&frameFollowing != 0:
		return ast.Following
	}
	return ast.CurrentRow
}

func exclusion(options int32) ast.Exclusion {
	switch {
	case options&frameExcludeCurrentRow != 0:
		return ast.ExcludeCurrentRow
	case options&frameExcludeGroup != 0:
		return ast.ExcludeGroup
	case options&frameExcludeTies != 0:
		return ast.ExcludeTies
	}
	return ast.ExcludeNone
}
