package executor

import (
	"maps"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// ConstraintModes returns the present modes, for a savepoint.
func (s *Session) ConstraintModes() ConstraintModes { return s.keys.ConstraintModes }

// RestoreConstraintModes goes back to a savepoint's modes.
func (s *Session) RestoreConstraintModes(modes ConstraintModes) { s.keys.ConstraintModes = modes }

// CheckDeferred makes the checks that were put off until the commit.
func (s *Session) CheckDeferred() error {
	if s.keys.deferred == nil {
		return nil
	}
	return s.eachEvent(s.keys.deferred, s.enforce)
}

// SetConstraints defers the named foreign keys, or all if there are no names, or makes them immediate
// and checks them.
func (s *Session) SetConstraints(names []string, deferred bool) error {
	k := &s.keys
	if names == nil {
		k.all, k.named = &deferred, nil
	}
	for _, name := range names {
		keys, err := s.deferrableKeys(name)
		if err != nil {
			return err
		}
		if k.named = maps.Clone(k.named); k.named == nil {
			k.named = map[uint32]bool{}
		}
		for _, key := range keys {
			k.named[key] = deferred
		}
	}
	if deferred || k.deferred == nil {
		return nil
	}
	// The events stay queued: a rollback to a savepoint could make them matter again.
	return s.eachEvent(k.deferred, func(e keyEvent) error {
		if k.defers(e.key) {
			return nil
		}
		return s.enforce(e)
	})
}

func (s *Session) deferrableKeys(name string) (oids []uint32, err error) {
	for _, t := range catalog.List[*catalog.Table](s.Catalog) {
		constraint, found := t.Constraint(name)
		if !found {
			continue
		}
		if constraint.ForeignKey == nil || !constraint.ForeignKey.Deferrable {
			return nil, sqlerr.New(sqlerr.WrongObjectType, "constraint %q is not deferrable", name)
		}
		oids = append(oids, constraint.OID)
	}
	if oids == nil {
		return nil, sqlerr.New(sqlerr.UndefinedObject, "constraint %q does not exist", name)
	}
	return oids, nil
}

// HasDeferredChecks reports whether a check of a foreign key from or to the table is still put off.
func (s *Session) HasDeferredChecks(table uint32) (found bool, err error) {
	if s.keys.deferred == nil {
		return false, nil
	}
	err = s.eachEvent(s.keys.deferred, func(e keyEvent) error {
		changed := e.key.Parent
		if e.kind == childWritten {
			changed = e.key.Table
		}
		found = found || s.keys.defers(e.key) && changed == table && s.Txn.Owns(e.writer)
		return nil
	})
	return found, err
}
