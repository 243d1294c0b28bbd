package catalog

import (
	"encoding/json"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// formatVersion is the version of the rows' JSON. The descriptors' field names are part of that format.
const formatVersion = 1

// row is a descriptor as it is stored.
type row struct {
	Version int
	Kind    string
	NextOID uint32 // above every OID in Object
	Object  json.RawMessage
}

var storedKinds = map[string]func() Object{
	"database": func() Object { return new(Database) },
	"schema":   func() Object { return new(Schema) },
	"role":     func() Object { return new(Role) },
	"type":     func() Object { return new(Enum) },
	"table":    func() Object { return new(Table) },
	"view":     func() Object { return new(View) },
	"sequence": func() Object { return new(Sequence) },
}

func encodeRow(o Object, nextOID uint32) ([]byte, error) {
	descriptor, err := json.Marshal(o)
	if err != nil {
		return nil, err
	}
	return json.Marshal(row{formatVersion, o.Kind(), nextOID, descriptor})
}

func decodeRow(encoded []byte) (o Object, nextOID uint32, err error) {
	var r row
	if err := json.Unmarshal(encoded, &r); err != nil {
		return nil, 0, sqlerr.New(sqlerr.DataCorrupted, "invalid catalog row: %w", err)
	}
	if r.Version > formatVersion {
		return nil, 0, sqlerr.New(sqlerr.FeatureNotSupported, "catalog format version %d is newer than this program's, which is %d", r.Version, formatVersion)
	}
	newObject, known := storedKinds[r.Kind]
	if !known {
		return nil, 0, sqlerr.New(sqlerr.DataCorrupted, "catalog row of unknown kind %q", r.Kind)
	}
	o = newObject()
	if err := json.Unmarshal(r.Object, o); err != nil {
		return nil, 0, sqlerr.New(sqlerr.DataCorrupted, "invalid catalog row for a %s: %w", r.Kind, err)
	}
	return o, r.NextOID, nil
}

func (c *Catalog) load(tx *txn.Txn) error {
	objects, err := c.readRows(tx)
	if err != nil {
		return err
	}
	st := builtinState()
	// Enums go first, since columns need their types.
	for _, enums := range []bool{true, false} {
		for _, o := range objects {
			if _, isEnum := o.(*Enum); isEnum != enums {
				continue
			}
			if err := c.openFiles(o); err != nil {
				return err
			}
			if err := st.link(o); err != nil {
				return err
			}
			st.add(o)
		}
	}
	c.state.Store(st)
	return nil
}

func (c *Catalog) readRows(tx *txn.Txn) ([]Object, error) {
	tx.Begin(txn.ReadCommitted)
	defer tx.Rollback()
	var cursor heap.Cursor
	cursor.Open(c.heap, tx, tx.LatestSnapshot(), bufmgr.Hint{})
	defer cursor.Release()
	var objects []Object
	for {
		if more, err := cursor.Next(); err != nil || !more {
			return objects, err
		}
		o, nextOID, err := decodeRow(cursor.Row())
		if err != nil {
			return nil, err
		}
		objects = append(objects, o)
		c.rows[o.Head().OID] = cursor.TID()
		c.nextOID.Store(max(c.nextOID.Load(), nextOID))
	}
}

// writeRow makes the heap hold c's descriptor, and returns where. That is 0 if none is to be stored.
func (s *Session) writeRow(c change) (txn.TID, error) {
	s.catalog.mu.Lock()
	old := s.catalog.rows[c.oid]
	s.catalog.mu.Unlock()
	if old != 0 {
		if err := s.deleteRow(old); err != nil {
			return 0, err
		}
	}
	if c.object == nil || c.object.Head().Temporary {
		return 0, nil
	}
	encoded, err := encodeRow(c.object, s.catalog.nextOID.Load())
	if err != nil {
		return 0, err
	}
	return s.catalog.heap.Insert(s.tx, encoded, bufmgr.Hint{})
}

func (s *Session) deleteRow(tid txn.TID) error {
	snapshot := s.tx.LatestSnapshot()
	defer snapshot.Release()
	var cursor heap.Cursor
	cursor.Open(s.catalog.heap, s.tx, snapshot, bufmgr.Hint{Write: true})
	defer cursor.Release()
	found, err := cursor.FetchVersion(tid)
	if err != nil {
		return err
	}
	if found {
		if outcome, err := cursor.Delete(); err != nil || outcome == heap.Done {
			return err
		}
	}
	return sqlerr.New(sqlerr.InternalError, "catalog row %v was changed without its lock", tid)
}

// vacuum reclaims the room of old descriptors, if there is enough of it and nobody else is at it.
// The session must have no transaction open.
func (s *Session) vacuum() error {
	if !s.catalog.heap.NeedsVacuum(s.tx.Manager()) {
		return nil
	}
	s.tx.Begin(txn.ReadCommitted)
	defer s.tx.Rollback()
	err := s.tx.LockTable(catalogLock, txn.ShareUpdateExclusive, txn.NoWait)
	if sqlerr.Is(err, sqlerr.LockNotAvailable) {
		return nil
	}
	if err == nil {
		err = s.catalog.heap.Vacuum(s.tx, func(func(txn.TID) bool) error { return nil })
	}
	if err != nil {
		return err
	}
	return s.tx.Commit()
}

// catalogLock is the OID under which the catalog's own heap is locked.
const catalogLock = 1
