package catalog

import (
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// NewOID returns an OID that nothing has.
func (s *Session) NewOID() uint32 { return s.catalog.nextOID.Add(1) - 1 }

// NewHeader returns the header of a new object of the current user's in that schema.
func (s *Session) NewHeader(schema *Schema, name string) Header {
	return Header{
		OID: s.NewOID(), Name: name, Database: schema.Database, Schema: schema.OID,
		Owner: s.currentRole, Temporary: schema.Temporary,
	}
}

// Latest locks o and returns its descriptor as it is once the lock is held.
func Latest[T Object](s *Session, o T, mode txn.LockMode) (T, error) {
	h := o.Head()
	if err := s.Lock(h.OID, mode); err != nil {
		return o, err
	}
	latest, ok := s.Object(h.OID).(T)
	if !ok {
		return o, droppedMeanwhile(o)
	}
	return latest, nil
}

func droppedMeanwhile(o Object) error {
	code := sqlerr.UndefinedObject
	if _, ok := o.(Relation); ok {
		code = sqlerr.UndefinedTable
	}
	return sqlerr.New(code, `%s "%s" was concurrently dropped`, o.Kind(), o.Head().Name)
}

// Edit locks o and returns a copy of its latest descriptor, to be changed and handed to Put.
// An index is edited through its table.
func Edit[T Object](s *Session, o T, mode txn.LockMode) (T, error) {
	if oid := o.Head().OID; isPinned(oid) && oid != PostgresRole {
		return o, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: %s "%s" is part of the system`, o.Kind(), o.Head().Name)
	}
	latest, err := Latest(s, o, max(mode, txn.ShareUpdateExclusive))
	if err != nil {
		return o, err
	}
	return clone(latest).(T), nil
}

// Put stores a new descriptor, or one from Edit, for this transaction. The caller must not change it afterwards.
func (s *Session) Put(o Object) error {
	h := o.Head()
	old := s.Object(h.OID)
	if t, ok := o.(*Table); ok {
		t.adoptIndexes()
		s.hasOnCommit = s.hasOnCommit || t.OnCommit != PreserveRows
	}
	if err := s.claimNames(o, old); err != nil {
		return err
	}
	if err := s.holdDependencies(o, old); err != nil {
		return err
	}
	if err := s.view().link(o); err != nil {
		return err
	}
	s.record(change{h.OID, o})
	return nil
}

// record adds a change to the transaction, and arranges for a rollback to forget it.
func (s *Session) record(c change) {
	if s.view() == s.committed {
		s.visible = s.catalog.fork(s.committed)
	}
	before := len(s.changes)
	s.tx.OnRollback(func() { s.changes, s.committed = s.changes[:before], nil })
	s.changes = append(s.changes, c)
	s.visible.apply(c)
	s.version++
}

// Reserve returns the other object that has o's name. If there is none, it returns nil, and nobody else
// can take the name before this transaction ends.
func (s *Session) Reserve(o Object) (Object, error) {
	n := nameOf(o)
	if s.view().named(n) == nil && !o.Head().Temporary {
		hash := fnv.New64a()
		_, _ = fmt.Fprint(hash, n) // a hash takes any write
		if err := s.tx.Lock(txn.LockTag{Kind: txn.ObjectLock, ID: hash.Sum64()}, txn.Exclusive, txn.Wait); err != nil {
			return nil, err
		}
	}
	if holder := s.view().named(n); holder != nil && holder.Head().OID != o.Head().OID {
		return holder, nil
	}
	return nil, nil
}

func (s *Session) claimNames(o, old Object) error {
	claimed := map[name]bool{}
	for _, part := range parts(o) {
		holder, err := s.Reserve(part)
		if err != nil {
			return err
		}
		// A part of the old descriptor gives up its name, unless the new one has that part too.
		inOld := old != nil && slices.Contains(parts(old), holder)
		if holder != nil && !inOld || claimed[nameOf(part)] {
			return Duplicate(part)
		}
		claimed[nameOf(part)] = true
	}
	return s.checkRowTypeName(o)
}

// checkRowTypeName keeps enums apart from tables and views, each of which also names the type of its rows.
func (s *Session) checkRowTypeName(o Object) error {
	n := nameOf(o)
	switch o.(type) {
	case *Table, *View:
		n.space = typeSpace
	case *Enum:
		n.space = relationSpace
	default:
		return nil
	}
	switch s.view().named(n).(type) {
	case *Table, *View, *Enum:
		return sqlerr.New(sqlerr.DuplicateObject, `type "%s" already exists`, n.text)
	}
	return nil
}

// Duplicate is the error for an object whose name is taken.
func Duplicate(o Object) *sqlerr.Error {
	code, kind := sqlerr.DuplicateObject, o.Kind()
	switch o.(type) {
	case Relation:
		code, kind = sqlerr.DuplicateTable, "relation"
	case *Schema:
		code = sqlerr.DuplicateSchema
	case *Database:
		code = sqlerr.DuplicateDatabase
	}
	return sqlerr.New(code, `%s "%s" already exists`, kind, o.Head().Name)
}

// holdDependencies locks what o newly depends on, as invariant 3 asks.
func (s *Session) holdDependencies(o, old Object) error {
	var held []uint32
	if old != nil {
		held = uses(old)
	}
	for _, oid := range uses(o) {
		if isPinned(oid) || slices.Contains(held, oid) || slices.ContainsFunc(parts(o), hasOID(oid)) {
			continue
		}
		if err := s.Lock(oid, txn.AccessShare); err != nil {
			return err
		}
		used := s.Object(oid)
		if used == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `an object that %s "%s" depends on was concurrently dropped`, o.Kind(), o.Head().Name)
		}
		if used.Head().Temporary && !o.Head().Temporary {
			return sqlerr.New(sqlerr.InvalidTableDefinition, "permanent %s cannot depend on temporary %s", s.Describe(Whole(o)), s.Describe(Whole(used)))
		}
		held = append(held, oid)
	}
	return nil
}

func hasOID(oid uint32) func(Object) bool {
	return func(o Object) bool { return o.Head().OID == oid }
}

// isPinned reports whether the object can never be dropped.
func isPinned(oid uint32) bool {
	return oid < FirstUserOID && oid != firstPublicSchema && oid != PostgresDatabase
}

// adoptIndexes gives t's indexes the schema and owner of t, which they always share.
func (t *Table) adoptIndexes() {
	for _, index := range t.Indexes {
		index.Table, index.Database, index.Schema = t.OID, t.Database, t.Schema
		index.Owner, index.Temporary = t.Owner, t.Temporary
	}
}

// link fills in the fields of o that follow from the stored ones.
func (st *state) link(o Object) error {
	switch o := o.(type) {
	case *Enum:
		labels := make([]types.EnumLabel, len(o.Labels))
		for i, label := range o.Labels {
			labels[i] = types.EnumLabel{Name: label.Name, Order: label.Order}
		}
		o.Type = types.NewEnumType(o.OID, o.ArrayOID, o.Name, labels)
	case *Sequence:
		if o.Type == nil {
			o.Type = types.ByOID(o.TypeOID)
		}
		o.TypeOID = o.Type.OID
	case *View:
		return st.linkColumns(o.Columns)
	case *Table:
		for _, index := range o.Indexes {
			if err := st.linkColumns(index.Columns); err != nil {
				return err
			}
		}
		if err := st.linkColumns(o.Columns); err != nil {
			return err
		}
		o.Codec = newCodec(o.Columns)
		o.Heap.SetFillFactor(o.fillPercent())
	}
	return nil
}

func (t *Table) fillPercent() int {
	if t.Fillfactor == 0 {
		return 100
	}
	return t.Fillfactor
}

// linkColumns points each column at the current form of its type, which for an enum changes with its labels.
func (st *state) linkColumns(columns []Column) error {
	for i := range columns {
		c := &columns[i]
		if c.Type != nil {
			c.TypeOID = c.Type.OID
		}
		if c.TypeOID >= FirstUserOID {
			c.Type = st.userType(c.TypeOID)
		} else if c.Type == nil {
			c.Type = types.ByOID(c.TypeOID)
		}
		if c.Type == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `type %d of column "%s" does not exist`, c.TypeOID, c.Name)
		}
	}
	return nil
}

func newCodec(columns []Column) *types.RowCodec {
	columnTypes, missing := make([]*types.Type, len(columns)), make([]types.Value, len(columns))
	anyMissing := false
	for i, c := range columns {
		columnTypes[i] = c.Type
		if len(c.Missing) > 0 {
			missing[i], anyMissing = c.Missing[0], true
		}
	}
	codec := types.NewRowCodec(columnTypes)
	if anyMissing {
		return codec.WithMissing(missing)
	}
	return codec
}
