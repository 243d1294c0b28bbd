package txn

import (
	"slices"
	"sync"
)

// Past these counts in one file, a transaction counts as having read all of it.
const (
	maxReadRows   = 4096
	maxReadRanges = 256
)

// readSet is what a SERIALIZABLE transaction has read. A reader adds to it before
// or while it holds the page's latch, and a writer looks after changing the page,
// so at least one of them notices the other.
type readSet struct {
	mu    sync.Mutex
	files map[uint32]*fileReads
}

type fileReads struct {
	whole  bool
	rows   map[TID]struct{}
	ranges []keyRange
}

// keyRange is the index entries from low up to but not including high; an empty
// high is no bound.
type keyRange struct{ low, high string }

func (s *readSet) add(file uint32, change func(*fileReads)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f := s.files[file]
	if f == nil {
		if s.files == nil {
			s.files = map[uint32]*fileReads{}
		}
		f = new(fileReads)
		s.files[file] = f
	}
	if !f.whole {
		change(f)
	}
	if f.whole || len(f.rows) > maxReadRows || len(f.ranges) > maxReadRanges {
		*f = fileReads{whole: true}
	}
}

func (s *readSet) addFile(file uint32) { s.add(file, func(f *fileReads) { f.whole = true }) }

func (s *readSet) covers(file uint32, test func(*fileReads) bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	f := s.files[file]
	return f != nil && (f.whole || test(f))
}

func (s *readSet) coarsen() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.files {
		*f = fileReads{whole: true}
	}
}

// Tracked reports whether the transaction's reads and writes are being tracked for
// SERIALIZABLE. The Read methods may be called only then.
func (t *Txn) Tracked() bool { return t.serial != nil }

// ReadFile reports a scan of a whole file.
func (t *Txn) ReadFile(file uint32) error {
	t.serial.reads.addFile(file)
	return t.serial.check()
}

// Shuffle announces that t will move rows of a file without changing them. Reads are
// tracked by address, so every SERIALIZABLE transaction that t overlaps counts as
// having read the whole file.
func (t *Txn) Shuffle(file uint32) {
	c := &t.m.conflicts
	c.mu.Lock()
	defer c.mu.Unlock()
	c.shuffled = append(c.shuffled, file)
	for _, s := range slices.Concat(c.active, c.committed) {
		s.reads.addFile(file)
	}
	end := func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		i := slices.Index(c.shuffled, file)
		c.shuffled = slices.Delete(c.shuffled, i, i+1)
	}
	t.OnCommit(end)
	t.OnRollback(end)
}

// ReadRow reports the reading of one row version.
func (t *Txn) ReadRow(file uint32, row TID) error {
	t.serial.reads.add(file, func(f *fileReads) {
		if f.rows == nil {
			f.rows = map[TID]struct{}{}
		}
		f.rows[row] = struct{}{}
	})
	return t.serial.check()
}

// ReadRange reports the reading of an index from low up to but not including high.
// An empty high is no bound.
func (t *Txn) ReadRange(file uint32, low, high []byte) {
	t.serial.reads.add(file, func(f *fileReads) {
		r := keyRange{string(low), string(high)}
		switch n := len(f.ranges); {
		case n > 0 && r.low != "" && f.ranges[n-1].high == r.low:
			f.ranges[n-1].high = r.high
		case n > 0 && r.high != "" && f.ranges[n-1].low == r.high:
			f.ranges[n-1].low = r.low
		case !slices.Contains(f.ranges, r):
			f.ranges = append(f.ranges, r)
		}
	})
}

// WroteRow reports the update or deletion of a row version or, with zero, a new row.
func (t *Txn) WroteRow(file uint32, row TID) error {
	if t.serial == nil {
		return nil
	}
	return t.wrote(file, func(f *fileReads) bool {
		_, read := f.rows[row]
		return read
	})
}

// WroteEntry reports a new index entry.
func (t *Txn) WroteEntry(file uint32, entry []byte) error {
	if t.serial == nil {
		return nil
	}
	return t.wrote(file, func(f *fileReads) bool {
		return slices.ContainsFunc(f.ranges, func(r keyRange) bool {
			return r.low <= string(entry) && (r.high == "" || string(entry) < r.high)
		})
	})
}
