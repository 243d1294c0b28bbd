package session

import (
	"fmt"

	"github.com/jackc/pgproto3/v2"

	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/parser"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

var errNoParameters = sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $1")

func (s *Session) parseMessage(body []byte) (err error) {
	m := &s.parse
	if err := m.Decode(body); err != nil {
		return err
	}
	startStatement(s, m.Text)
	if len(m.Statement) == 0 {
		s.unnamed, err = s.parseUnnamed(body)
	} else {
		var p *prepared
		if p, err = s.parseNew(); err == nil {
			err = s.keepStatement(string(m.Statement), p)
		}
	}
	if err == nil {
		s.conn.Signal(wire.ParseComplete)
	}
	return err
}

// parseUnnamed looks in the cache under the whole message, which holds both the text and the declared types.
func (s *Session) parseUnnamed(body []byte) (*prepared, error) {
	if p := s.byText.get(body); p != nil {
		if err := s.admits(p.tree); err != nil {
			return nil, err
		}
		if good, err := p.stillGood(); err != nil {
			return nil, err
		} else if good {
			return p, nil
		}
	}
	p, err := s.parseNew()
	if err != nil {
		return nil, err
	}
	if _, control := p.tree.(*ast.Transaction); control || (p.plan != nil && !readsClock(p.text)) {
		s.byText.put(body, p)
	}
	return p, nil
}

func (s *Session) parseNew() (_ *prepared, err error) {
	if s.source, err = s.decodeText(s.parse.Text); err != nil {
		return nil, err
	}
	parsed, err := parser.Parse(s.source)
	var tree ast.Statement
	switch {
	case err != nil:
		return nil, err
	case len(parsed) > 1:
		return nil, sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	case len(parsed) == 1 && parsed[0].Err != nil:
		return nil, parsed[0].Err
	case len(parsed) == 1:
		tree = parsed[0].Statement
	}
	if err := s.admits(tree); err != nil {
		return nil, err
	}
	declared := make([]*types.Type, len(s.parse.ParamOIDs))
	for i, oid := range s.parse.ParamOIDs {
		if oid == 0 || oid == types.Unknown.OID {
			continue
		}
		if declared[i] = s.catalog.TypeByOID(oid); declared[i] == nil {
			return nil, sqlerr.New(sqlerr.UndefinedObject, "type with OID %d does not exist", oid)
		}
	}
	return s.prepare(s.source, tree, declared)
}

// enter finds the statement that a Bind or a Describe names, and makes its plan current.
func (s *Session) enter(name []byte) (*prepared, error) {
	p := s.unnamed
	if len(name) > 0 {
		p = s.statements[string(name)]
	}
	if p == nil {
		return nil, noSuchStatement(string(name))
	}
	s.source = p.text
	startStatement(s, p.text)
	if err := s.admits(p.tree); err != nil {
		return nil, err
	}
	return p, s.refresh(p)
}

func (s *Session) bindMessage(body []byte) error {
	m := &s.bind
	if err := m.Decode(body); err != nil {
		return err
	}
	statement, err := s.enter(m.Statement)
	if err != nil {
		return err
	}
	if statement.tree == nil && s.phase == failed {
		return errFailedBlock
	}
	if len(m.Params) != len(statement.params) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message supplies %d parameters, but prepared statement %q requires %d",
			len(m.Params), m.Statement, len(statement.params))
	}
	p, err := s.portals.open(string(m.Portal))
	if err != nil {
		return err
	}
	for i, raw := range m.Params {
		value, err := s.parseValue(statement.params[i], raw, m.ParamFormats.Binary(i))
		if err != nil {
			return within(err, fmt.Sprintf("parameter $%d", i+1))
		}
		p.params = append(p.params, value)
	}
	clear(m.Params) // they would keep a large message alive
	if err := s.load(p, statement); err != nil {
		return err
	}
	if n := m.ResultFormats.Len(); n > 1 && p.result != nil && n != len(p.result.types) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns", n, len(p.result.types))
	}
	p.formats = append(p.formats, m.ResultFormats...)
	s.conn.Signal(wire.BindComplete)
	return nil
}

// within says where an error arose. It copies, since some errors are shared.
func within(err error, where string) error {
	placed := *sqlerr.From(err)
	placed.Where, placed.Position = where, 0
	return &placed
}

func (s *Session) findPortal(name []byte) (*portal, error) {
	if p := s.portals.find(name); p != nil {
		return p, nil
	}
	if s.phase == failed { // the failure has closed it
		return nil, errFailedBlock
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, "portal %q does not exist", name)
}

func (s *Session) describeMessage(body []byte) error {
	name, isPortal, err := wire.DecodeTarget(body)
	if err != nil {
		return err
	}
	if isPortal {
		p, err := s.findPortal(name)
		if err == nil {
			s.sendDescription(p.result, p.formats)
		}
		return err
	}
	p, err := s.enter(name)
	if err != nil {
		return err
	}
	described, err := s.describe(p)
	if err != nil {
		return err
	}
	oids := make([]uint32, len(p.params))
	for i, t := range p.params {
		oids[i] = t.OID
	}
	s.conn.Send(&pgproto3.ParameterDescription{ParameterOIDs: oids})
	s.sendDescription(described, nil)
	return nil
}

func (s *Session) executeMessage(body []byte) error {
	name, limit, err := wire.DecodeExecute(body)
	if err != nil {
		return err
	}
	p, err := s.findPortal(name)
	if err != nil {
		return err
	}
	s.source = p.statement.text
	if s.activity.state != active || s.phase == noTransaction || p.number != s.portals.opened {
		startStatement(s, s.source) // its Bind was not the last thing to happen
	}
	s.startTimeout()
	out, err := s.execute(p, limit)
	if err != nil {
		return err
	}
	s.stopTimeout()
	s.sendOutcome(out)
	return s.flushIfFull(&p.cursor)
}

func (s *Session) closeMessage(body []byte) error {
	name, isPortal, err := wire.DecodeTarget(body)
	switch {
	case err != nil:
		return err
	case isPortal:
		if p := s.portals.find(name); p != nil {
			s.portals.close(p)
		}
	case len(name) == 0:
		s.unnamed = nil
	default:
		delete(s.statements, string(name))
	}
	s.conn.Signal(wire.CloseComplete)
	return nil
}

func (s *Session) sync() error {
	s.skipping = false
	s.stopTimeout()
	if err := s.commitImplicit(); err != nil {
		return err
	}
	return s.ready()
}
