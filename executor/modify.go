package executor

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/executor/eval"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/plan"
	"github.com/ebresdb/ebresdb/sql/types"
)

// target is a table whose rows an UPDATE, a DELETE or a FOR UPDATE acts on as they come from below.
type target struct {
	m      *machine
	scan   *tableReader
	hint   bufmgr.Hint
	own    heap.Cursor // for a row that the scan no longer stands on
	ownRun uint64      // the run in which own last found a row
	decoder
}

// claimer has the targets, and what Read Committed needs to test a row again that another transaction changed.
type claimer struct {
	input   operator
	targets []*target
	steps   []recheckStep
}

type recheckStep struct {
	definition
	test     eval.Test // nil for a definition
	nullable *slots    // nil unless the test is an outer join's
}

func (m *machine) claimer(n *plan.Node, recheck plan.Recheck, write bool) claimer {
	for _, read := range recheck.Reads {
		m.written[read.Scan] = write
	}
	c := claimer{input: m.compile(n.Inputs[0])}
	for _, read := range recheck.Reads {
		t := &target{m: m, scan: m.scans[read.Scan], hint: m.tags.hint(policy.Random, write), decoder: m.decoder(read)}
		c.targets, m.cursors = append(c.targets, t), append(m.cursors, &t.own)
	}
	for _, step := range recheck.Steps {
		var compiled recheckStep
		if step.Column != logical.NoColumn {
			compiled.definition = definition{&m.Registers[step.Column], m.Operand(step.Expr)}
		} else if compiled.test = m.Test(step.Expr); len(step.Nullable) > 0 {
			compiled.nullable = m.slots(step.Nullable)
		}
		c.steps = append(c.steps, compiled)
	}
	return c
}

func (c *claimer) Open() error { return c.input.Open() }

// locate returns a cursor on the row that the registers name, or nil if there is none.
func (t *target) locate() (*heap.Cursor, error) {
	if t.tid.IsNull() {
		return nil, nil
	}
	tid := tidOf(*t.tid)
	if t.scan.standing && t.scan.cursor.TID() == tid {
		return &t.scan.cursor, nil
	}
	if t.ownRun == t.m.Run && t.own.TID() == tid { // a join yields a row again, which may have moved
		return &t.own, nil
	}
	t.ownRun = 0
	t.own.Open(t.scan.table.Heap, t.m.Txn, t.m.snapshot, t.hint)
	if found, err := t.own.FetchVersion(tid); !found {
		return nil, err
	}
	t.ownRun = t.m.Run
	return &t.own, nil
}

// recheck reports whether the row in the registers still qualifies.
func (c *claimer) recheck() (ok bool, err error) {
	for _, step := range c.steps {
		if step.test == nil {
			*step.slot, err = step.value.Eval()
		} else if ok, err = step.test(); !ok && step.nullable != nil {
			step.nullable.setNull()
		} else if !ok {
			return false, err
		}
		if err != nil {
			return false, err
		}
	}
	return true, nil
}

// next acts on rows of the only target until an action is done. If one finds that the row has moved, the
// new version, which is then locked, is tested and acted on in its place.
func (c *claimer) next(act func(*heap.Cursor) (heap.Outcome, error)) (bool, error) {
	t := c.targets[0]
	for {
		if ok, err := c.input.Next(); !ok {
			return false, err
		}
		cursor, err := t.locate()
		for again := cursor != nil; again && err == nil; {
			var outcome heap.Outcome
			if outcome, err = act(cursor); outcome == heap.Done || err != nil {
				return err == nil, err
			}
			if again = outcome == heap.Moved; again {
				if err = t.decode(cursor.Row(), cursor.TID()); err == nil {
					again, err = c.recheck()
				}
			}
		}
		if err != nil {
			return false, err
		}
	}
}

type update struct {
	claimer
	*updater
	returned decoder
}

func (m *machine) update(n *plan.Node, op *plan.Update) operator {
	u := &update{claimer: m.claimer(n, op.Recheck, true), returned: m.decoder(&op.Returned)}
	u.updater = m.writer(op.Returned.Scan.Table, u.targets[0].hint).updater(op.Set, &m.Frame)
	return u
}

func (u *update) Next() (bool, error) {
	return u.next(func(cursor *heap.Cursor) (heap.Outcome, error) {
		updated, err := u.update(cursor)
		if updated.Outcome == heap.Done && err == nil {
			err = u.returned.decode(u.stored, updated.TID)
		}
		return updated.Outcome, err
	})
}

type deleter struct {
	claimer
	session  *Session
	incoming []*catalog.ForeignKey
	keys     *types.RowReader
	row      []types.Value
}

func (m *machine) delete(n *plan.Node, op *plan.Delete) operator {
	t := op.Reads[0].Scan.Table
	d := &deleter{claimer: m.claimer(n, op.Recheck, true), session: m.Session, incoming: m.Catalog.ForeignKeysTo(t)}
	referenced := make(plainSet, len(t.Columns))
	for _, key := range d.incoming {
		referenced.add(key.ParentColumns...)
	}
	d.keys, d.row = t.Codec.Reader(referenced.list(), referenced.list()), make([]types.Value, len(t.Columns))
	return d
}

func (d *deleter) pageHint() bufmgr.Hint { return d.targets[0].hint }

func (d *deleter) Next() (bool, error) {
	return d.next(func(cursor *heap.Cursor) (heap.Outcome, error) {
		outcome, err := cursor.Delete()
		if outcome != heap.Done || err != nil || len(d.incoming) == 0 {
			return outcome, err
		}
		err = d.keys.Read(cursor.Row(), d.row, &d.session.Env.Arena)
		for _, key := range d.incoming {
			if err == nil {
				err = d.session.parentChanged(key, d.row, nil)
			}
		}
		return outcome, err
	})
}

type locker struct {
	claimer
	modes []logical.LockTarget
}

func (m *machine) lock(n *plan.Node, op *plan.Lock) operator {
	return &locker{m.claimer(n, op.Recheck, false), op.Targets}
}

func (l *locker) Next() (bool, error) {
	for {
		if ok, err := l.input.Next(); !ok {
			return false, err
		}
		if ok, err := l.lockAll(); ok || err != nil {
			return ok, err
		}
	}
}

func (l *locker) lockAll() (bool, error) {
	moved := false
	for i, t := range l.targets {
		cursor, err := t.locate()
		if cursor == nil {
			return false, err
		}
		outcome, err := cursor.Lock(l.modes[i].Mode, l.modes[i].Wait)
		if err != nil || outcome != heap.Done && outcome != heap.Moved {
			return false, err
		}
		if outcome == heap.Moved {
			moved = true
			if err := t.decode(cursor.Row(), cursor.TID()); err != nil {
				return false, err
			}
		}
	}
	if moved {
		return l.recheck()
	}
	return true, nil
}
