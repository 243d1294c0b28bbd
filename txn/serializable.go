package txn

import (
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// conflicts implements serializable snapshot isolation (Cahill, Röhm and Fekete,
// SIGMOD 2008). A reader precedes a concurrent writer whose write it missed. Every
// cycle of dependencies has two such steps in a row, in -> pivot -> out, of which
// out commits first; one of the three is then made to fail.
//
// Times are the sequence numbers of views.
type conflicts struct {
	mu        sync.Mutex
	active    []*serial
	committed []*serial // by commit time; kept while any other may overlap them
	byXID     map[XID]*serial
	shuffled  []uint32 // the files that Shuffle is in force for
}

// detailedCommits is how many committed transactions keep their exact reads. Older
// ones count as having read whole files, which bounds the memory of each.
const detailedCommits = 1000

// serial is a SERIALIZABLE transaction, which outlives its commit.
type serial struct {
	tx       *Txn
	readOnly bool
	start    uint64
	reads    readSet
	doomed   atomic.Bool

	// Guarded by conflicts.mu.
	xids []XID
	// commit is zero while active. Without writes it equals start, which is where
	// such a transaction stands in the serial order.
	commit   uint64
	readers  []*serial // those that precede it
	firstOut uint64    // the earliest commit, before its own, of one that it precedes
}

func errNotSerializable() error {
	return sqlerr.New(sqlerr.SerializationFailure,
		"could not serialize access due to read/write dependencies among transactions").
		WithHint("The transaction might succeed if retried.")
}

func (s *serial) check() error {
	if s.doomed.Load() {
		return errNotSerializable()
	}
	return nil
}

// endangeredBy reports whether in -> s -> out may be part of a cycle.
func (s *serial) endangeredBy(in *serial) bool {
	switch {
	case s.firstOut == 0 || in.doomed.Load():
		return false
	case in.commit != 0:
		return s.firstOut <= in.commit
	}
	return !in.readOnly || s.firstOut <= in.start
}

// precede notes that s, still active, precedes one that committed at the given time.
func (s *serial) precede(commit uint64) {
	if s.firstOut == 0 || commit < s.firstOut {
		s.firstOut = commit
	}
	if slices.ContainsFunc(s.readers, s.endangeredBy) {
		s.doomed.Store(true)
	}
}

// order notes that reader precedes writer. One of the two is active.
func order(reader, writer *serial) {
	if reader == writer || writer.doomed.Load() || slices.Contains(writer.readers, reader) {
		return
	}
	writer.readers = append(writer.readers, reader)
	switch {
	case writer.commit == 0:
		if writer.endangeredBy(reader) {
			writer.doomed.Store(true)
		}
	case writer.endangeredBy(reader):
		reader.doomed.Store(true) // too late for the pivot
	default:
		reader.precede(writer.commit)
	}
}

// beginSerializable takes the transaction's view and starts tracking it.
func (t *Txn) beginSerializable() error {
	if t.ReadOnly && t.Deferrable {
		return t.awaitSafeView()
	}
	c := &t.m.conflicts
	c.mu.Lock()
	defer c.mu.Unlock()
	t.first = t.pinView()
	t.serial = &serial{tx: t, readOnly: t.ReadOnly, start: t.first.seq}
	c.active = append(c.active, t.serial)
	for _, file := range c.shuffled {
		t.serial.reads.addFile(file)
	}
	for _, x := range t.xids {
		c.byXID[x], t.serial.xids = t.serial, append(t.serial.xids, x)
	}
	return nil
}

// awaitSafeView finds a view that a reader needs no tracking in: one in which no
// concurrent writer turns out to precede a commit that the view includes.
func (t *Txn) awaitSafeView() error {
	c := &t.m.conflicts
	for {
		c.mu.Lock()
		v := t.pinView()
		concurrent := slices.Concat(c.active, c.committedAfter(v.seq))
		c.mu.Unlock()
		safe, err := t.outlast(concurrent, v.seq)
		if safe {
			t.first = v
			return nil
		}
		t.unpinView()
		if err != nil {
			return err
		}
	}
}

func (t *Txn) outlast(concurrent []*serial, start uint64) (safe bool, err error) {
	c := &t.m.conflicts
	for len(concurrent) > 0 {
		var holder Holder
		s := concurrent[0]
		c.mu.Lock()
		if s.commit == 0 && !s.readOnly && !s.doomed.Load() {
			holder = s.tx.asHolder()
		}
		pivot := s.commit > start && s.firstOut != 0 && s.firstOut <= start
		c.mu.Unlock()
		if pivot {
			return false, t.m.makeDurable(t.m.logged.Load()) // so that the next view includes it
		}
		if !holder.Exists() {
			concurrent = concurrent[1:]
		} else if err := t.WaitFor(holder, RowRequest{}); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (c *conflicts) committedAfter(time uint64) []*serial {
	return c.committed[sort.Search(len(c.committed), func(i int) bool { return c.committed[i].commit > time }):]
}

func (c *conflicts) noteXID(s *serial, x XID) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.byXID[x], s.xids = s, append(s.xids, x)
}

// commit appends t's commit record unless t is doomed, and dooms the pivots for
// which it is the first of the three to commit.
func (c *conflicts) commit(t *Txn) (*view, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := t.serial
	if err := s.check(); err != nil {
		return nil, err
	}
	v, err := t.appendCommit()
	if err != nil {
		return nil, err
	}
	s.commit = s.start
	if len(t.xids) > 0 {
		s.commit = v.seq
	}
	for _, reader := range s.readers {
		if reader.commit == 0 {
			reader.precede(s.commit)
		}
	}
	c.committed = slices.Insert(c.committed, len(c.committed)-len(c.committedAfter(s.commit)), s)
	if old := len(c.committed) - detailedCommits; old > 0 {
		c.committed[old-1].reads.coarsen()
	}
	c.retire(s, t.m)
	return v, nil
}

// leave ends the tracking of a transaction that rolls back.
func (c *conflicts) leave(t *Txn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t.serial.doomed.Store(true)
	c.forget(t.serial)
	c.retire(t.serial, t.m)
}

// retire takes s off the active list, and forgets the commits that no present or
// future transaction overlaps.
func (c *conflicts) retire(s *serial, m *Manager) {
	c.active = slices.DeleteFunc(c.active, func(other *serial) bool { return other == s })
	oldest := m.durable.Load().seq
	for _, other := range c.active {
		oldest = min(oldest, other.start)
	}
	for len(c.committed) > 0 && c.committed[0].commit <= oldest {
		c.forget(c.committed[0])
		c.committed[0], c.committed = nil, c.committed[1:]
	}
}

func (c *conflicts) forget(s *serial) {
	for _, x := range s.xids {
		delete(c.byXID, x)
	}
	s.readers = nil
}

// MissedWrite reports that a tracked read passed over a write of x that its
// snapshot does not see.
func (t *Txn) MissedWrite(x XID) error {
	c := &t.m.conflicts
	c.mu.Lock()
	defer c.mu.Unlock()
	if writer := c.byXID[x]; writer != nil && (writer.commit == 0 || writer.commit > t.serial.start) {
		order(t.serial, writer)
	}
	return t.serial.check()
}

// wrote orders t after each concurrent transaction that read what it has written.
func (t *Txn) wrote(file uint32, covers func(*fileReads) bool) error {
	c := &t.m.conflicts
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, list := range [][]*serial{c.active, c.committedAfter(t.serial.start)} {
		for _, reader := range list {
			if reader != t.serial && reader.reads.covers(file, covers) {
				order(reader, t.serial)
			}
		}
	}
	return t.serial.check()
}
