package executor

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// foreignKeys holds what is still to be done about foreign keys in a transaction.
//
// An event names a key's value and no row. A check then asks whether, as things stand, some child has that
// value and no parent does. So a check stays right whatever happens to the rows, or is rolled back, before it runs.
type foreignKeys struct {
	pending, deferred *Spool // of events: until the end of the statement, and of the transaction
	draining          bool
	queries           map[keyQuery]*Statement

	ConstraintModes

	transaction uint64 // counts them, for plans that serve only one
}

// ConstraintModes is what SET CONSTRAINTS has said. Savepoints keep copies, so its map is replaced, never changed.
type ConstraintModes struct {
	all   *bool
	named map[uint32]bool
}

type keyEvent struct {
	key      *catalog.ForeignKey
	kind     eventKind
	old, new []types.Value // in the parent's types; new is set for an update of the parent
	writer   txn.XID       // set once it is queued
}

type eventKind int64

const (
	childWritten eventKind = iota
	parentDeleted
	parentUpdated
)

func (k *foreignKeys) reset() {
	k.all, k.named = nil, nil
	k.transaction++
	if k.pending != nil {
		k.pending.Close()
		k.deferred.Close()
	}
}

func (k *foreignKeys) defers(key *catalog.ForeignKey) bool {
	if !key.Deferrable {
		return false
	}
	if deferred, ok := k.named[key.OID]; ok {
		return deferred
	}
	if k.all != nil {
		return *k.all
	}
	return key.InitiallyDeferred
}

func pick(row []types.Value, positions []int) []types.Value {
	values := make([]types.Value, len(positions))
	for i, position := range positions {
		values[i] = row[position]
	}
	return values
}

// parentKey returns the key that a child's row refers to, or nil if it refers to none.
func (s *Session) parentKey(key *catalog.ForeignKey, row []types.Value) ([]types.Value, error) {
	values := pick(row, key.Columns)
	if !eval.HasNull(values) {
		if err := s.asParentTypes(key, values); err != nil {
			return nil, err
		}
		return values, nil
	}
	if key.MatchFull && slices.ContainsFunc(values, func(v types.Value) bool { return !v.IsNull() }) {
		return nil, s.orphan(key).WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
	}
	return nil, nil
}

// childWritten notes a row that may refer to a parent.
func (s *Session) childWritten(key *catalog.ForeignKey, row []types.Value) error {
	values, err := s.parentKey(key, row)
	if values == nil {
		return err
	}
	return s.enqueue(keyEvent{key: key, kind: childWritten, old: values})
}

// parentChanged notes a referenced row that is deleted or, if there is a new row, whose key is updated.
func (s *Session) parentChanged(key *catalog.ForeignKey, old, new []types.Value) error {
	event := keyEvent{key: key, kind: parentDeleted, old: pick(old, key.ParentColumns)}
	if eval.HasNull(event.old) {
		return nil
	}
	if new != nil {
		event.kind, event.new = parentUpdated, pick(new, key.ParentColumns)
	}
	return s.enqueue(event)
}

func (e keyEvent) action() catalog.Action {
	return [...]catalog.Action{catalog.NoAction, e.key.OnDelete, e.key.OnUpdate}[e.kind]
}

func (s *Session) enqueue(e keyEvent) error {
	k := &s.keys
	if k.pending == nil {
		k.pending, k.deferred = s.NewSpool(), s.NewSpool()
	}
	queue := k.pending
	if e.action() == catalog.NoAction && k.defers(e.key) {
		queue = k.deferred
	}
	return queue.Append([]types.Value{
		types.NewInt(int64(e.key.Table)), types.NewInt(int64(e.key.OID)), types.NewInt(int64(e.kind)),
		types.NewRecord(e.old), types.NewRecord(e.new), types.NewInt(int64(s.Txn.LastXID())),
	})
}

// eachEvent visits the events of a queue, also those added meanwhile, but not those of a key since dropped.
func (s *Session) eachEvent(queue *Spool, visit func(keyEvent) error) error {
	var row [6]types.Value
	for i := int64(0); i < queue.Len(); i++ {
		if err := cmp.Or(queue.Get(i, row[:]), s.Txn.Interrupted()); err != nil {
			return err
		}
		child := s.Catalog.Table(uint32(row[0].Int()))
		if child == nil {
			continue
		}
		k := slices.IndexFunc(child.ForeignKeys, func(key *catalog.ForeignKey) bool { return int64(key.OID) == row[1].Int() })
		if k < 0 {
			continue
		}
		if err := visit(keyEvent{child.ForeignKeys[k], eventKind(row[2].Int()), row[3].Elems(), row[4].Elems(), txn.XID(row[5].Int())}); err != nil {
			return err
		}
	}
	return nil
}

// endStatement acts on the events of a statement that has ended with err. What a cascade sets off in turn
// joins the same queue, so a long chain needs no deep stack.
func (s *Session) endStatement(err error) error {
	k := &s.keys
	if k.pending == nil || k.draining || k.pending.Len() == 0 {
		return err
	}
	k.draining = true
	defer func() {
		k.draining = false
		k.pending.Close()
	}()
	if err != nil {
		return err
	}
	return s.eachEvent(k.pending, s.enforce)
}

func (s *Session) enforce(e keyEvent) error {
	switch action := e.action(); action {
	case catalog.NoAction:
		if found, err := s.runKeyQuery(e.key, findParent, e.old); found || err != nil {
			return err
		}
	case catalog.Restrict:
	default:
		return s.propagate(e, action)
	}
	return s.requireNoChild(e)
}

func (s *Session) propagate(e keyEvent, action catalog.Action) (err error) {
	switch {
	case action == catalog.SetNull:
		_, err = s.runKeyQuery(e.key, nullChildren, e.old)
	case action == catalog.SetDefault:
		if _, err = s.runKeyQuery(e.key, defaultChildren, e.old); err == nil {
			// The default may be the very key that has gone.
			if found, err := s.runKeyQuery(e.key, findParent, e.old); found || err != nil {
				return err
			}
			err = s.requireNoChild(e)
		}
	case e.kind == parentDeleted:
		_, err = s.runKeyQuery(e.key, deleteChildren, e.old)
	default:
		_, err = s.runKeyQuery(e.key, moveChildren, slices.Concat(e.old, e.new))
	}
	return err
}

func (s *Session) requireNoChild(e keyEvent) error {
	if found, err := s.runKeyQuery(e.key, findChild, e.old); !found {
		return err
	}
	child, parent := s.Catalog.Table(e.key.Table), s.Catalog.Table(e.key.Parent)
	if e.kind == childWritten {
		return s.withKey(s.orphan(e.key), e, child, e.key.Columns, "is not present in table", parent)
	}
	err := sqlerr.New(sqlerr.ForeignKeyViolation, "update or delete on table %q violates foreign key constraint %q on table %q",
		parent.Name, e.key.Name, child.Name)
	return s.withKey(s.violation(child, e.key.Name, err), e, parent, e.key.ParentColumns, "is still referenced from table", child)
}

func (s *Session) orphan(key *catalog.ForeignKey) *sqlerr.Error {
	child := s.Catalog.Table(key.Table)
	err := sqlerr.New(sqlerr.ForeignKeyViolation, "insert or update on table %q violates foreign key constraint %q", child.Name, key.Name)
	return s.violation(child, key.Name, err)
}

// withKey adds the detail that shows the event's key as the columns of t, if the user may read those.
func (s *Session) withKey(err *sqlerr.Error, e keyEvent, t *catalog.Table, positions []int, relation string, other *catalog.Table) error {
	if s.Catalog.Check(t, catalog.Select) != nil {
		return err.WithDetail("Key %s %q.", relation, other.Name)
	}
	parent := s.Catalog.Table(e.key.Parent)
	names, values := make([]string, len(positions)), make([]string, len(positions))
	for i, position := range positions {
		names[i], values[i] = t.Columns[position].Name, show(s.Env, parent.Columns[e.key.ParentColumns[i]].Type, e.old[i])
	}
	return err.WithDetail("Key (%s)=(%s) %s %q.", strings.Join(names, ", "), strings.Join(values, ", "), relation, other.Name)
}
