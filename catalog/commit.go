package catalog

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// Commit commits the session's transaction together with its changes to the catalog. On an error the
// transaction has been rolled back.
func (s *Session) Commit() error {
	if len(s.changes) == 0 && len(s.newFiles) == 0 && !s.hasOnCommit {
		return s.tx.Commit()
	}
	obsolete, err := s.prepareCommit()
	if err != nil {
		s.tx.Rollback()
		return err
	}
	if err := s.tx.Commit(); err != nil {
		return err
	}
	for _, file := range obsolete {
		s.removeFile(file)
	}
	if err := s.vacuum(); err != nil {
		s.Notify(sqlerr.New(sqlerr.Warning, "could not vacuum the catalog: %w", err))
	}
	return nil
}

// HasChanges reports whether the open transaction has changed the catalog.
func (s *Session) HasChanges() bool { return len(s.changes) > 0 }

// prepareCommit stores the changed descriptors and arranges for the commit to publish them.
// It returns the files that nothing will own afterwards.
func (s *Session) prepareCommit() (obsolete []uint32, err error) {
	if err := s.runOnCommitActions(); err != nil {
		return nil, err
	}
	obsolete = slices.Clone(s.newFiles)
	var kept []uint32
	rows := map[uint32]txn.TID{}
	for _, c := range s.changes {
		if _, done := rows[c.oid]; done {
			continue
		}
		final := change{c.oid, s.Object(c.oid)}
		if err := s.makeDurable(final.object); err != nil {
			return nil, err
		}
		if rows[c.oid], err = s.writeRow(final); err != nil {
			return nil, err
		}
		obsolete, kept = append(obsolete, filesOf(s.committed.object(c.oid))...), append(kept, filesOf(final.object)...)
	}
	s.tx.OnCommit(func() {
		s.catalog.publish(s.changes, rows)
		s.changes, s.newFiles = nil, nil
	})
	slices.Sort(kept)
	return slices.DeleteFunc(obsolete, func(file uint32) bool {
		_, found := slices.BinarySearch(kept, file)
		return found
	}), nil
}

func (c *Catalog) publish(changes []change, rows map[uint32]txn.TID) {
	if len(changes) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	next := c.state.Load().fork()
	next.apply(changes...)
	c.state.Store(next)
	for oid, tid := range rows {
		if c.rows[oid] = tid; tid == 0 {
			delete(c.rows, oid)
		}
	}
}

func (s *Session) runOnCommitActions() error {
	if !s.hasOnCommit {
		return nil
	}
	schema := s.temporarySchema()
	if schema == nil {
		return nil
	}
	for _, o := range s.Dependents(schema.OID) {
		var err error
		switch t := s.Table(o.Head().OID); {
		case t == nil:
		case t.OnCommit == DropTable:
			err = s.Drop(DropQuietly, Whole(t))
		case t.OnCommit == DeleteRows && t.Heap.Pages() > 0:
			err = s.Truncate(t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
