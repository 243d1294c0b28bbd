package session

import (
	"math"

	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// source yields rows, each valid until the next, and then nil.
type source interface {
	Next() ([]types.Value, error)
	// Pause lets go of pages until the next row is asked for.
	Pause()
	Close()
}

// cursor is a position among a source's rows, which count from 1. Position 0 is before the first row.
type cursor struct {
	source   source // nil once it has run out
	taken    int64  // rows that it has given
	written  int64  // the executor's count, once it has run out
	position int64
	scroll   bool
	// spool keeps the rows after the first skipped ones, for a cursor that scrolls or is held.
	spool   *executor.Spool
	skipped int64
	row     []types.Value
}

// moveTo returns row i, or nil after stopping just beyond the nearer end.
func (c *cursor) moveTo(i int64) ([]types.Value, error) {
	for c.taken < i && c.source != nil {
		row, err := c.take()
		if err != nil {
			return nil, err
		}
		if c.taken == i {
			c.position = i
			return row, nil
		}
	}
	c.position = min(max(i, 0), c.taken+1)
	if i < 1 || i > c.taken {
		return nil, nil
	}
	return c.row, c.spool.Get(i-1-c.skipped, c.row)
}

func (c *cursor) take() ([]types.Value, error) {
	row, err := c.source.Next()
	switch {
	case err != nil:
		return nil, err
	case row == nil:
		if rows, ok := c.source.(*executor.Rows); ok {
			c.written = rows.Count()
		}
		c.closeSource()
		return nil, nil
	}
	c.taken++
	if c.spool != nil {
		err = c.spool.Append(row)
	}
	return row, err
}

// Pause comes before any wait for the client.
func (c *cursor) Pause() {
	if c.source != nil {
		c.source.Pause()
	}
}

func (c *cursor) closeSource() {
	if open := c.source; open != nil {
		c.source = nil
		open.Close()
	}
}

func (c *cursor) close() {
	c.closeSource()
	if c.spool != nil {
		c.spool.Close()
		c.spool, c.taken = nil, 0
	}
}

func (p *portal) startSpool(exec *executor.Session) {
	p.spool, p.skipped, p.row = exec.NewSpool(), p.taken, make([]types.Value, len(p.result.types))
}

// detach reads the rest of the rows, so that the portal no longer needs its transaction.
func (p *portal) detach(exec *executor.Session) error {
	if p.spool == nil {
		p.startSpool(exec)
	}
	for p.source != nil {
		if _, err := p.take(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) declare(t *ast.DeclareCursor, from *portal) error {
	switch {
	case t.Scroll && t.NoScroll:
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	case !t.Hold && !s.inBlock():
		return needsBlock("DECLARE CURSOR")
	case (t.Hold || t.Scroll) && locksRows(t.Query):
		return sqlerr.Unsupported("FOR UPDATE or FOR SHARE in a cursor that scrolls or is held")
	}
	if err := s.refresh(from.statement); err != nil {
		return err
	}
	declared := from.statement
	if declared.plan.Writes && !locksRows(t.Query) {
		return sqlerr.New(sqlerr.FeatureNotSupported, "DECLARE CURSOR must not contain data-modifying statements in WITH")
	}
	p, err := s.portals.open(t.Name)
	if err != nil {
		return err
	}
	p.statement, p.plan, p.result, p.created = declared, declared.plan, declared.result, s.env.StmtTime
	p.params, p.hold, p.scroll = append(p.params, from.params...), t.Hold, t.Scroll
	if t.Binary {
		p.formats = wire.AllBinary
	}
	if t.Scroll {
		p.startSpool(&s.exec)
	}
	return s.start(p)
}

func locksRows(query ast.Statement) bool {
	q, ok := query.(*ast.Select)
	return ok && len(q.Locking) > 0
}

func (s *Session) findCursor(name string) (*portal, error) {
	if p := s.portals.named[name]; p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, "cursor %q does not exist", name)
}

func (s *Session) closeCursor(t *ast.CloseCursor) (string, error) {
	if t.Name == "" {
		for _, p := range s.portals.named {
			s.portals.close(p)
		}
		return "CLOSE CURSOR ALL", nil
	}
	p, err := s.findCursor(t.Name)
	if err == nil {
		s.portals.close(p)
	}
	return "CLOSE CURSOR", err
}

// fetcher is the source of a FETCH or a MOVE: up to left rows of a cursor, from next on by step.
type fetcher struct {
	from             *portal
	next, step, left int64
}

// fetch checks the cursor against the result that the client has been promised.
func (s *Session) fetch(t *ast.Fetch, promised *result) (source, error) {
	p, err := s.findCursor(t.Cursor)
	if err != nil {
		return nil, err
	}
	if p.failed || p.plan == nil || p.result == nil {
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "portal %q cannot be run", p.name)
	}
	if !t.Move && !promised.sameTypes(p.result) {
		return nil, sqlerr.New(sqlerr.InvalidCursorState, "cursor %q has been declared since this FETCH was bound", p.name)
	}
	if !p.started {
		if err := s.start(p); err != nil {
			return nil, err
		}
	}
	f := &fetcher{from: p, next: p.position + t.Count, step: 1, left: 1}
	switch {
	case t.Direction == ast.FetchAbsolute && t.Count < 0 && p.scroll:
		if _, err := p.moveTo(math.MaxInt64); err != nil {
			p.failed = true
			return nil, err
		}
		f.next = p.position + t.Count
	case t.Direction == ast.FetchAbsolute:
		f.next = t.Count
	case t.Direction != ast.FetchRelative && t.Count != 0:
		if (t.Direction == ast.FetchBackward) != (t.Count < 0) {
			f.step = -1
		}
		f.next, f.left = p.position+f.step, max(t.Count, -t.Count)
	}
	if stays := f.next == p.position && (p.position == 0 || p.position > p.taken); !p.scroll && f.next <= p.position && !stays {
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
			WithHint("Declare it with SCROLL option to enable backward scan.")
	}
	return f, nil
}

func (f *fetcher) Next() ([]types.Value, error) {
	if f.left == 0 || f.from.failed {
		return nil, nil
	}
	f.from.failed = true // unless it comes back without an error or a panic
	row, err := f.from.moveTo(f.next)
	f.from.failed = err != nil
	f.next, f.left = f.next+f.step, f.left-1
	return row, err
}

func (f *fetcher) Pause() { f.from.Pause() }
func (f *fetcher) Close() { f.from.Pause() }

// listed is a source whose rows are all in memory.
type listed [][]types.Value

func (l *listed) Next() (row []types.Value, _ error) {
	if len(*l) > 0 {
		row, *l = (*l)[0], (*l)[1:]
	}
	return row, nil
}

func (*listed) Pause() {}
func (*listed) Close() {}
