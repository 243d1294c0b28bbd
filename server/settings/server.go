package settings

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// Binding ties a setting to whatever obeys it. Either function may be nil.
type Binding struct {
	// Set hears each canonical value, and may refuse it.
	Set func(value string) error
	// Get, if there is one, is the truth about the value. Nothing is then stored, and nothing undone.
	Get func() string
}

// Server holds the server-wide settings, and the values with which sessions start. It is safe for
// concurrent use once everything is bound.
type Server struct {
	start    map[*Definition]string
	bindings map[*Definition]Binding

	changing sync.Mutex // orders changes, which may be slow, without holding up readers
	mu       sync.RWMutex
	values   map[*Definition]string
}

// NewServer checks the values given at start.
func NewServer(start map[string]string) (*Server, error) {
	s := &Server{start: map[*Definition]string{}, bindings: map[*Definition]Binding{}}
	for _, d := range definitions {
		s.start[d] = d.Default
	}
	for _, name := range slices.Sorted(maps.Keys(start)) {
		d, err := lookup(name)
		if err != nil {
			return nil, err
		}
		if d.Scope == Fixed || d.survives {
			return nil, unchangeable(d)
		}
		if s.start[d], err = d.normalize(start[name]); err != nil {
			return nil, err
		}
	}
	s.values = maps.Clone(s.start)
	return s, nil
}

// Bind ties a setting that is not per session, and tells the binding its value.
func (s *Server) Bind(name string, b Binding) error {
	d := known(name)
	s.bindings[d] = b
	if b.Set == nil {
		return nil
	}
	return b.Set(s.start[d])
}

// Get returns a setting's canonical value.
func (s *Server) Get(name string) string { return s.get(known(name)) }

// On reports whether a Boolean setting is on.
func (s *Server) On(name string) bool { return s.Get(name) == "on" }

// Int returns an integer setting.
func (s *Server) Int(name string) int { return int(Number(s.Get(name))) }

// Duration returns a setting that counts milliseconds.
func (s *Server) Duration(name string) time.Duration { return Duration(s.Get(name)) }

// Duration reads the canonical value of a setting that counts milliseconds.
func Duration(value string) time.Duration { return time.Duration(Number(value)) * time.Millisecond }

func (s *Server) get(d *Definition) string {
	if get := s.bindings[d].Get; get != nil {
		return get()
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.values[d]
}

func (s *Server) set(d *Definition, value string) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	if set := s.bindings[d].Set; set != nil {
		if err := set(value); err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.values[d] = value
	return nil
}

func lookup(name string) (*Definition, error) {
	if d := byName[strings.ToLower(name)]; d != nil {
		return d, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, "unrecognized configuration parameter %q", name)
}

// known is for names in our own source.
func known(name string) *Definition {
	d, err := lookup(name)
	if err != nil {
		panic(err)
	}
	return d
}

func unchangeable(d *Definition) error {
	if d.Scope == AtStart {
		return sqlerr.New(sqlerr.CantChangeRuntimeParam, "parameter %q cannot be changed without restarting the server", d.Name)
	}
	return sqlerr.New(sqlerr.CantChangeRuntimeParam, "parameter %q cannot be changed", d.Name)
}
