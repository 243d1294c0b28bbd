package settings

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Lifetime says how long a new value lasts.
type Lifetime uint8

// The lifetimes.
const (
	UntilChanged Lifetime = iota // SET
	Local                        // SET LOCAL: until the transaction ends
	Initial                      // given at login: what RESET goes back to
)

// maxCustom bounds the settings with dotted names that a session can invent.
const maxCustom = 10000

var customName = regexp.MustCompile(`^[\pL_][\pL\d_$]*(\.[\pL_][\pL\d_$]*)+$`)

// Session is one connection's view of the settings. It belongs to one goroutine.
type Session struct {
	server    *Server
	superuser func() bool
	variables map[*Definition]*variable // made at first use
	custom    map[string]*Definition
	undo      []change
	// unreported is set when a value may differ from what the client was last told.
	unreported bool
}

type variable struct {
	Binding
	state
	initial string
	told    *string
}

type state struct {
	value string
	kept  string // the value once the transaction commits, which SET LOCAL leaves alone
}

type change struct {
	variable *variable
	before   state
}

// NewSession starts a session's settings. superuser is asked before each server-wide change.
func (s *Server) NewSession(superuser func() bool) *Session {
	return &Session{server: s, superuser: superuser, variables: map[*Definition]*variable{}, unreported: true}
}

func (s *Session) variable(d *Definition) *variable {
	v := s.variables[d]
	if v == nil {
		start := s.server.start[d]
		v = &variable{state: state{start, start}, initial: start}
		s.variables[d] = v
	}
	return v
}

// Bind ties a setting of this session. A binding without Get is told the value at once.
func (s *Session) Bind(name string, b Binding) error {
	v := s.variable(known(name))
	v.Binding = b
	if b.Set == nil || b.Get != nil {
		return nil
	}
	return b.Set(v.value)
}

// Lookup finds a setting by name, in any case.
func (s *Session) Lookup(name string) (*Definition, error) {
	if d := s.custom[strings.ToLower(name)]; d != nil {
		return d, nil
	}
	return lookup(name)
}

// Get returns a setting's canonical value.
func (s *Session) Get(d *Definition) string {
	switch v := s.variables[d]; {
	case v != nil && v.Get != nil:
		return v.Get()
	case v != nil && d.Scope == PerSession:
		return v.value
	}
	return s.server.get(d)
}

// ResetValue returns the canonical value that RESET would give a setting.
func (s *Session) ResetValue(d *Definition) string {
	switch d.Scope {
	case PerSession:
		return s.variable(d).initial
	case Fixed:
		return s.Get(d)
	}
	return s.server.start[d]
}

// Set gives a setting a value, which is a list for a few settings. With no items it is RESET.
func (s *Session) Set(name string, items []string, lifetime Lifetime) error {
	d, err := s.lookupOrInvent(name)
	switch {
	case err != nil:
		return err
	case len(items) == 0:
		return s.assign(d, s.ResetValue(d), lifetime)
	}
	text, err := d.flatten(items)
	if err != nil {
		return err
	}
	return s.SetText(name, text, lifetime)
}

// Check returns the text that a role or a database should keep, for its sessions to start with.
func (s *Session) Check(name string, items []string) (string, error) {
	d, err := s.lookupOrInvent(name)
	switch {
	case err != nil || len(items) == 0:
		return "", err
	case d.Scope != PerSession:
		return "", sqlerr.New(sqlerr.CantChangeRuntimeParam, "parameter %q cannot be set for a role or a database", d.Name)
	}
	text, err := d.flatten(items)
	if err == nil {
		_, err = d.normalize(text)
	}
	return text, err
}

// SetText gives a setting a value written as SHOW prints it.
func (s *Session) SetText(name, text string, lifetime Lifetime) error {
	d, err := s.lookupOrInvent(name)
	if err != nil {
		return err
	}
	if d.Scope == AtStart || d.Scope == Fixed {
		return unchangeable(d)
	}
	value, err := d.normalize(text)
	if err != nil {
		return err
	}
	return s.assign(d, value, lifetime)
}

func (s *Session) lookupOrInvent(name string) (*Definition, error) {
	d, err := s.Lookup(name)
	switch {
	case err == nil || !strings.Contains(name, "."):
		return d, err
	case !customName.MatchString(name):
		return nil, sqlerr.New(sqlerr.InvalidName, "invalid configuration parameter name %q", name)
	case len(s.custom) >= maxCustom:
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "a session can have at most %d custom settings", maxCustom)
	case s.custom == nil:
		s.custom = map[string]*Definition{}
	}
	d = &Definition{Name: name}
	s.custom[strings.ToLower(name)] = d
	return d, nil
}

func (s *Session) assign(d *Definition, value string, lifetime Lifetime) error {
	if d.Scope != PerSession {
		return s.assignServerWide(d, value, lifetime)
	}
	v := s.variable(d)
	before := v.state
	if v.Set != nil {
		if err := v.Set(value); err != nil || v.Get != nil {
			return err
		}
	}
	v.value, s.unreported = value, true
	if lifetime != Local {
		v.kept = value
	}
	if lifetime == Initial {
		v.initial = value
	} else if v.state != before {
		s.undo = append(s.undo, change{v, before})
	}
	return nil
}

func (s *Session) assignServerWide(d *Definition, value string, lifetime Lifetime) error {
	switch {
	case d.Scope != ServerWide:
		return unchangeable(d)
	case !s.superuser():
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied to set parameter %q", d.Name)
	case lifetime != UntilChanged:
		return sqlerr.New(sqlerr.CantChangeRuntimeParam, "parameter %q is server-wide, so only a plain SET can change it", d.Name)
	}
	return s.server.set(d, value)
}

// ResetAll is RESET ALL. It leaves the server-wide settings alone, since pools send it after every client.
func (s *Session) ResetAll() error {
	for d, v := range s.variables {
		if d.Scope == PerSession && !d.survives && v.state != (state{v.initial, v.initial}) {
			if err := s.assign(d, v.initial, UntilChanged); err != nil {
				return err
			}
		}
	}
	return nil
}

// Mark names the present state, for RollbackTo. The transaction's start is 0.
func (s *Session) Mark() int { return len(s.undo) }

// RollbackTo undoes the changes since a mark.
func (s *Session) RollbackTo(mark int) {
	for _, c := range slices.Backward(s.undo[mark:]) {
		s.restore(c.variable, c.before)
	}
	s.undo = s.undo[:mark]
}

// Commit keeps the transaction's changes, but for those of SET LOCAL.
func (s *Session) Commit() {
	for _, c := range slices.Backward(s.undo) {
		s.restore(c.variable, state{c.variable.kept, c.variable.kept})
	}
	s.undo = s.undo[:0]
}

func (s *Session) restore(v *variable, to state) {
	if v.value != to.value && v.Set != nil && v.Set(to.value) != nil {
		// Only a role that has since been dropped or revoked is refused. What is in force goes on showing.
		to = state{v.value, v.value}
	}
	v.state, s.unreported = to, true
}

// Report calls tell for each setting that clients track and that has changed since the last call.
func (s *Session) Report(tell func(name, value string)) {
	if !s.unreported {
		return
	}
	s.unreported = false
	for _, d := range definitions {
		if !d.reported {
			continue
		}
		if v, value := s.variable(d), s.Get(d); v.told == nil || *v.told != value {
			v.told = &value
			tell(d.Name, value)
		}
	}
}
