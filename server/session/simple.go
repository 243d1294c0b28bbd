package session

import (
	"github.com/ebresdb/ebresdb/server/charset"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/bind"
	"github.com/ebresdb/ebresdb/sql/parser"
)

// query runs a message of the simple protocol.
func (s *Session) query(body []byte) error {
	raw, err := wire.DecodeText(body)
	if err != nil {
		return err
	}
	startStatement(s, raw)
	s.unnamed = nil
	if p := s.byText.get(raw); p != nil {
		s.source = p.text
		err = s.runSimple(p, s.openUnnamed(), true)
	} else {
		err = s.runText(raw)
	}
	if err != nil {
		return err
	}
	return s.ready()
}

func (s *Session) decodeText(raw []byte) (string, error) {
	text, err := s.options.encoding.Decode(raw)
	if err == nil {
		err = charset.Validate(text)
	}
	return string(text), err
}

func (s *Session) openUnnamed() *portal {
	p, _ := s.portals.open("") // only a name can be taken
	return p
}

func (s *Session) runText(raw []byte) (err error) {
	if s.source, err = s.decodeText(raw); err != nil {
		return err
	}
	text := s.source
	shaped := s.phase != failed && s.shape.Scan(text)
	if shaped {
		if done, err := s.runCachedShape(); done {
			return err
		}
	}
	parsed, err := parser.Parse(text)
	if err != nil {
		return err
	}
	if len(parsed) == 0 {
		parsed = make([]parser.Parsed, 1)
	}
	if len(parsed) == 1 && parsed[0].Err == nil {
		tree := parsed[0].Statement
		if shaped && plannedPart(tree) == tree && tree != nil {
			return s.runNewShape(tree)
		}
		if _, control := tree.(*ast.Transaction); control || tree == nil {
			s.byText.put(raw, &prepared{text: text, tree: tree})
		}
	}
	return s.runEach(text, parsed)
}

func (s *Session) runEach(text string, parsed []parser.Parsed) error {
	s.several = len(parsed) > 1
	for i, one := range parsed {
		s.ensureTransaction()
		s.startTimeout()
		s.source = text
		if one.Err != nil && s.phase == failed {
			return errFailedBlock
		}
		if one.Err != nil {
			return one.Err
		}
		if err := s.admits(one.Statement); err != nil {
			return err
		}
		p, err := s.prepare(text, one.Statement, nil)
		if err != nil {
			return err
		}
		if len(p.params) > 0 {
			return errNoParameters
		}
		if err := s.runSimple(p, s.openUnnamed(), i == len(parsed)-1); err != nil {
			return err
		}
	}
	s.several = false
	return nil
}

// runCachedShape runs the plan of an earlier query that differed only in its literals, if there is one.
func (s *Session) runCachedShape() (done bool, err error) {
	p := s.byShape.get(s.shape.Key)
	if p == nil {
		return false, nil
	}
	if good, err := p.stillGood(); !good {
		return err != nil, err
	}
	return s.runShape(p)
}

func (s *Session) runShape(p *prepared) (done bool, err error) {
	portal := s.openUnnamed()
	if p.lifted != nil {
		var fits bool
		if portal.params, fits, err = p.lifted.Values(&s.env, s.shape.Literals, portal.params); !fits || err != nil {
			return err != nil, err
		}
	}
	return true, s.runSimple(p, portal, true)
}

func (s *Session) runNewShape(tree ast.Statement) error {
	bound, lifted, err := bind.Shaped(s.catalog, &s.env, tree, s.shape.Literals)
	if err != nil {
		return err
	}
	plan, err := s.exec.PrepareBound(bound)
	if err != nil {
		return err
	}
	p := &prepared{text: s.source, tree: tree, query: tree, lifted: lifted}
	p.adopt(plan)
	if lifted != nil {
		s.byShape.put(s.shape.Key, p)
	} else if len(p.params) > 0 {
		return errNoParameters
	}
	if done, err := s.runShape(p); done {
		return err
	}
	return s.runEach(s.source, []parser.Parsed{{Statement: tree}})
}

// runSimple commits before the last statement's tag goes out, so that a tag is never followed by an error.
func (s *Session) runSimple(p *prepared, portal *portal, last bool) error {
	if err := s.load(portal, p); err != nil {
		return err
	}
	if fetch, ok := p.tree.(*ast.Fetch); ok && portal.result != nil {
		portal.formats = append(portal.formats, s.portals.named[fetch.Cursor].formats...)
		if err := s.start(portal); err != nil {
			return err
		}
	}
	if portal.result != nil {
		s.sendDescription(portal.result, portal.formats)
	}
	out, err := s.execute(portal, 0)
	if err != nil {
		return err
	}
	s.portals.close(portal)
	s.stopTimeout()
	if last {
		if err := s.commitImplicit(); err != nil {
			return err
		}
	}
	s.sendOutcome(out)
	return nil
}
