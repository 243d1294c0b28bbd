package txn

import "slices"

const (
	chunkWords = 128
	chunkXIDs  = chunkWords * 64
)

type chunk [chunkWords]uint64

// xidSet is a bitmap in chunks, nil where no id is a member. Once a view holds
// it, it never changes: with and trimmed copy what they touch.
type xidSet struct {
	first  uint64 // the number of chunks[0]
	chunks []*chunk
}

func (s *xidSet) has(x XID) bool {
	i := uint64(x)/chunkXIDs - s.first // below first, this wraps past the length
	if i >= uint64(len(s.chunks)) || s.chunks[i] == nil {
		return false
	}
	return s.chunks[i][x%chunkXIDs/64]&(1<<(x%64)) != 0
}

// place grows the set to cover x and returns where its chunk is kept.
func (s *xidSet) place(x XID) **chunk {
	n := uint64(x) / chunkXIDs
	switch end := s.first + uint64(len(s.chunks)); {
	case len(s.chunks) == 0:
		s.first, s.chunks = n, make([]*chunk, 1)
	case n < s.first:
		s.first, s.chunks = n, append(make([]*chunk, s.first-n), s.chunks...)
	case n >= end:
		s.chunks = append(s.chunks, make([]*chunk, n+1-end)...)
	}
	return &s.chunks[n-s.first]
}

func (s *xidSet) add(x XID) {
	c := s.place(x)
	if *c == nil {
		*c = new(chunk)
	}
	(*c)[x%chunkXIDs/64] |= 1 << (x % 64)
}

func (s *xidSet) remove(x XID) {
	if s.has(x) {
		(*s.place(x))[x%chunkXIDs/64] &^= 1 << (x % 64)
	}
}

// with returns a copy that also holds xids, which are ascending.
func (s xidSet) with(xids []XID) xidSet {
	s.chunks = slices.Clone(s.chunks)
	var copied *chunk
	for _, x := range xids {
		if c := s.place(x); *c != nil && *c != copied {
			*c = new(**c)
		}
		s.add(x)
		copied = *s.place(x)
	}
	return s
}

// trimmed returns a copy without empty chunks and those wholly below bound.
func (s xidSet) trimmed(bound XID) xidSet {
	var kept xidSet
	for i, c := range s.chunks {
		start := XID(s.first+uint64(i)) * chunkXIDs
		if c != nil && start+chunkXIDs > bound && *c != (chunk{}) {
			*kept.place(start) = c
		}
	}
	return kept
}

// debt bounds the aborted ids that a heap file may still carry.
type debt struct{ oldest, newest XID }

// maxDebtAge is how many ids may pass before a file is vacuumed only so that the
// aborted set can shrink. It holds the set to about 2 MB.
const maxDebtAge = 1 << 24

// owe records that file may carry aborted ids in [oldest, newest]. It needs m.mu.
func (m *Manager) owe(file uint32, oldest, newest XID) {
	if d, ok := m.debts[file]; ok {
		oldest, newest = min(oldest, d.oldest), max(newest, d.newest)
	}
	m.debts[file] = debt{oldest, newest}
}

// AdoptFiles names the heap files that existed at start: any of them may carry
// the ids aborted before it. Until this call the aborted set is never trimmed.
func (m *Manager) AdoptFiles(heapFiles []uint32) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.adopted = true
	if m.inherited == (debt{}) {
		return
	}
	for _, file := range heapFiles {
		m.owe(file, m.inherited.oldest, m.inherited.newest)
	}
}

// Vacuumed records that file no longer carries an aborted id below horizon.
func (m *Manager) Vacuumed(file uint32, horizon XID) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch d, ok := m.debts[file]; {
	case !ok:
		return
	case d.newest < horizon:
		delete(m.debts, file)
	default:
		m.debts[file] = debt{max(d.oldest, horizon), d.newest}
	}
	if m.adopted {
		bound := m.next
		for _, d := range m.debts {
			bound = min(bound, d.oldest)
		}
		m.aborted = m.aborted.trimmed(bound)
	}
}

// ForgetFile records that a file is gone, with whatever ids it carried.
func (m *Manager) ForgetFile(file uint32) { m.Vacuumed(file, ^XID(0)) }

// Overdue reports whether file has kept the aborted set from shrinking for long.
func (m *Manager) Overdue(file uint32) bool {
	horizon := m.RecentHorizon()
	m.mu.Lock()
	defer m.mu.Unlock()
	d, ok := m.debts[file]
	return ok && d.oldest+maxDebtAge < horizon
}
