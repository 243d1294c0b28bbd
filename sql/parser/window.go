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
	frameCurrentRow         = 0x00200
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
			Mode:    chosen(n.FrameOptions, frameModes),
			Start:   ast.Bound{Kind: chosen(n.FrameOptions, boundKinds), Offset: c.expr(n.StartOffset)},
			End:     ast.Bound{Kind: chosen(n.FrameOptions>>1, boundKinds), Offset: c.expr(n.EndOffset)},
			Exclude: chosen(n.FrameOptions, exclusions),
		}
	}
	return window
}

var (
	frameModes = map[int32]ast.FrameMode{frameRows: ast.RowsFrame, frameGroups: ast.GroupsFrame}
	boundKinds = map[int32]ast.BoundKind{
		frameUnboundedPreceding: ast.UnboundedPreceding, framePreceding: ast.Preceding, frameCurrentRow: ast.CurrentRow,
		frameFollowing: ast.Following, frameUnboundedFollowing: ast.UnboundedFollowing,
	}
	exclusions = map[int32]ast.Exclusion{
		frameExcludeCurrentRow: ast.ExcludeCurrentRow, frameExcludeGroup: ast.ExcludeGroup, frameExcludeTies: ast.ExcludeTies,
	}
)

// chosen returns the meaning of the one bit among choices that is set, or the default if none is.
func chosen[T any](options int32, choices map[int32]T) (meaning T) {
	for bit, choice := range choices {
		if options&bit != 0 {
			return choice
		}
	}
	return meaning
}
