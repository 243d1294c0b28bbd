package session

import (
	"time"

	"github.com/ebresdb/ebresdb/executor"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// portal is a statement with its parameters: what Bind and DECLARE make.
type portal struct {
	cursor
	name      string
	number    uint64 // counts the portals opened, so that a rollback can tell which came after its savepoint
	boundAt   uint64 // the count of runs when its plan was checked
	statement *prepared
	plan      *executor.Statement // set if the portal's rows are a plan's
	params    []types.Value
	result    *result
	formats   wire.Formats
	started   bool
	finished  bool
	failed    bool
	hold      bool
	created   time.Time
}

// portals are a session's open portals. The unnamed one is reused, so that binding it allocates nothing.
type portals struct {
	unnamed portal
	named   map[string]*portal
	running *portal
	// opened is the number of the last portal. Those up to committed are held over from earlier transactions.
	opened, committed uint64
	runs              uint64 // how often a portal has been executed
}

// open makes an empty portal. The unnamed one replaces its predecessor.
func (ps *portals) open(name string) (*portal, error) {
	p := &ps.unnamed
	switch {
	case name == "":
		ps.close(p)
		*p = portal{params: p.params[:0], formats: p.formats[:0]}
	case ps.named[name] != nil:
		return nil, sqlerr.New(sqlerr.DuplicateCursor, "cursor %q already exists", name)
	default:
		if ps.named == nil {
			ps.named = map[string]*portal{}
		}
		p = &portal{name: name}
		ps.named[name] = p
	}
	ps.opened++
	p.number, p.boundAt = ps.opened, ps.runs
	return p, nil
}

// find returns nil if there is no such portal.
func (ps *portals) find(name []byte) *portal {
	if len(name) == 0 && ps.unnamed.statement != nil {
		return &ps.unnamed
	}
	return ps.named[string(name)]
}

func (ps *portals) close(p *portal) {
	if p.name != "" {
		delete(ps.named, p.name)
	}
	p.statement, p.failed = nil, true
	clear(p.params)
	p.close()
}

func (ps *portals) closeSince(number uint64) {
	if ps.unnamed.number > number {
		ps.close(&ps.unnamed)
	}
	for _, p := range ps.named {
		if p.number > number {
			ps.close(p)
		}
	}
}

func (ps *portals) closeAll()         { ps.closeSince(0) }
func (ps *portals) closeUncommitted() { ps.closeSince(ps.committed) }

// failRunning makes sure that a portal in which an error arose is never resumed.
func (ps *portals) failRunning() {
	if p := ps.running; p != nil {
		ps.running, p.failed = nil, true
		p.close()
	}
}

// beforeCommit keeps invariant 4.
func (ps *portals) beforeCommit(exec *executor.Session) error {
	ps.close(&ps.unnamed)
	if len(ps.named) == 0 {
		return nil
	}
	for _, p := range ps.named {
		if !p.hold || p.failed {
			ps.close(p)
		} else if err := p.detach(exec); err != nil {
			return err
		}
	}
	return nil
}

func (ps *portals) afterCommit() { ps.committed = ps.opened }

// load gives a new portal its statement, whose plan has been checked, and for which p.params are set.
func (s *Session) load(p *portal, statement *prepared) (err error) {
	if statement.query == nil {
		if statement, p.params, err = s.resolveExecute(statement, p.params); err != nil {
			return err
		}
	}
	p.statement, p.created = statement, s.env.StmtTime
	if p.result, err = s.describe(statement); err != nil {
		return err
	}
	if statement.query != statement.tree || statement.tree == nil {
		return nil
	}
	if p.plan = statement.plan; p.plan.Writes {
		return nil // it starts with Execute, so that it sees what the statements before it wrote
	}
	return s.start(p)
}

// start gives a portal that returns rows, or that writes them, its source.
func (s *Session) start(p *portal) (err error) {
	p.started = true
	switch t := p.statement.tree.(type) {
	case *ast.Show:
		p.source, err = s.show(t)
	case *ast.Fetch:
		p.source, err = s.fetch(t, p.result)
	default:
		if p.boundAt != s.portals.runs { // what has run since Bind may have been DDL
			if err := s.refresh(p.statement); err != nil {
				return err
			}
			p.plan = p.statement.plan
		}
		rows, err := p.plan.Start(p.params)
		if err != nil {
			return err
		}
		p.source = rows
	}
	return err
}

// outcome is a statement's command tag. It has no command if the portal is suspended or the query empty.
type outcome struct {
	command   string
	rows      int64
	suspended bool
}

// execute runs a portal, for at most limit rows if that is not 0.
func (s *Session) execute(p *portal, limit int64) (out outcome, err error) {
	tree := p.statement.tree
	if err := s.admits(tree); err != nil {
		return out, err
	}
	if p.failed || (p.finished && p.result == nil && tree != nil) {
		return out, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "portal %q cannot be run", p.name)
	}
	if err := s.tx.Interrupted(); err != nil {
		return out, err
	}
	s.portals.running = p
	_, isFetch := tree.(*ast.Fetch)
	if p.plan != nil || p.result != nil || isFetch {
		out, err = s.stream(p, limit)
	} else {
		p.finished = true
		out, err = s.runUtility(p)
	}
	if err == nil {
		s.portals.running, s.used = nil, true
		s.portals.runs++
	}
	return out, err
}

func (s *Session) stream(p *portal, limit int64) (out outcome, err error) {
	if !p.started {
		if err := s.start(p); err != nil {
			return out, err
		}
	}
	for {
		row, err := p.moveTo(p.position + 1)
		if err != nil {
			return out, err
		}
		if row == nil {
			p.finished = true
			return p.tag(out.rows), nil
		}
		out.rows++
		if p.result == nil { // MOVE
			continue
		}
		if err := s.sendRow(p.result, p.formats, row); err != nil {
			return out, err
		}
		if out.rows == limit {
			p.Pause()
			return outcome{suspended: true}, nil
		}
		if err := s.flushIfFull(&p.cursor); err != nil {
			return out, err
		}
	}
}

// flushIfFull never waits for the client with a page pinned.
func (s *Session) flushIfFull(rows interface{ Pause() }) error {
	if !s.conn.Full() {
		return nil
	}
	rows.Pause()
	return s.conn.Flush()
}

func (p *portal) tag(sent int64) outcome {
	switch t := p.statement.tree.(type) {
	case *ast.Show:
		return outcome{command: "SHOW", rows: wire.NoCount}
	case *ast.Explain:
		return outcome{command: "EXPLAIN", rows: wire.NoCount}
	case *ast.Fetch:
		if t.Move {
			return outcome{command: "MOVE", rows: sent}
		}
		return outcome{command: "FETCH", rows: sent}
	}
	if p.result == nil {
		sent = p.written
	}
	return outcome{command: p.plan.Command, rows: sent}
}

func (s *Session) sendOutcome(out outcome) {
	switch {
	case out.suspended:
		s.conn.Signal(wire.PortalSuspended)
	case out.command == "":
		s.conn.Signal(wire.EmptyQuery)
	default:
		s.conn.Complete(out.command, out.rows)
	}
}
