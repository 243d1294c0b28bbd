package bufmgr

import (
	"math"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// miss pins a page that the lock-free look-up did not find.
func (s *Session) miss(f *File, key pageKey, h Hint) (*Buffer, error) {
	if pages := f.Pages(); key.page() >= pages {
		return nil, sqlerr.New(sqlerr.DataCorrupted, "page %d is past the end of %s, which has %d", key.page(), f.path(), pages)
	}
	a := s.reveal(h).access(key)
	for {
		b, admitted, err := s.findOrAdmit(f, a, false)
		switch {
		case err != nil:
			return nil, err
		case admitted:
			return s.load(b, f)
		case s.tryHit(b, f, key, h):
			return b, nil
		}
	}
}

// findOrAdmit returns the frame that holds a page, unpinned, once it is loaded.
// If there is none, it admits the page to a frame, which the caller must load.
func (s *Session) findOrAdmit(f *File, a policy.Access, isNew bool) (b *Buffer, admitted bool, err error) {
	p, key := s.pool, keyOf(f.id, uint32(a.Page.Page))
	var wait patience
	p.lock()
	defer p.mu.Unlock()
	for !f.removed {
		if b = p.table.Load().find(key); b != nil {
			if b.io != loading {
				return b, false, nil
			}
			p.ioDoneFor(b).Wait()
			continue
		}
		if b, err = s.takeFrame(a, &wait); err != nil {
			return nil, false, err
		} else if b != nil {
			p.admit(b, key, a)
			p.countRequest(b, f, a, isNew)
			s.counts.Requests++
			if s.suggested = s.suggested[:0]; !isNew && p.managed(b) {
				s.suggested = p.policy.Prefetch(s.suggested, a)
			}
			return b, true, nil
		}
	}
	return nil, false, f.errRemoved()
}

// admit puts a page that is yet to be loaded in a vacant frame. p.mu is held.
func (p *Pool) admit(b *Buffer, key pageKey, a policy.Access) {
	b.key.Store(uint64(key))
	b.io, b.kind, b.precleaned = loading, a.Kind, false
	p.table.Load().insert(b)
	if p.managed(b) {
		p.policy.Admit(b.frame, a)
	} else {
		p.borrowed = append(p.borrowed, b)
	}
}

// finishLoad opens a frame to pins with the given state, or vacates it if the
// load failed, and wakes those who wait for it. p.mu is held.
func (p *Pool) finishLoad(b *Buffer, state uint32, failed bool) {
	if failed {
		p.drop(b)
	} else {
		b.io = resting
		b.state.Store(validBit | state)
		p.reconcile(b)
	}
	p.ioDoneFor(b).Broadcast()
}

// load reads an admitted page and pins it.
func (s *Session) load(b *Buffer, f *File) (*Buffer, error) {
	p := s.pool
	err := f.read(b)
	p.mu.Lock()
	p.finishLoad(b, 1, err != nil)
	p.countRead(f)
	p.counts.readCalls++
	p.mu.Unlock()
	if err != nil {
		return nil, err
	}
	s.counts.Reads++
	s.pins = append(s.pins, pin{buffer: b, file: f})
	if len(s.suggested) > 0 {
		s.prefetchSuggested()
	}
	return b, nil
}

// Extend adds a page of zeros to a file, and returns it pinned and exclusively
// latched. The addition is logged at once, apart from any open Change.
func (s *Session) Extend(f *File, h Hint) (*Buffer, error) {
	f.growMu.Lock()
	defer f.growMu.Unlock()
	key := keyOf(f.id, f.Pages())
	if key.page() == math.MaxUint32 {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "%s cannot grow past %d pages", f.path(), key.page())
	}
	if err := f.reserve(key.page() + 1); err != nil {
		return nil, err
	}
	h.Write = true
	b, _, err := s.findOrAdmit(f, s.reveal(h).access(key), true)
	if err != nil {
		return nil, err
	}
	lsn := uint64(unloggedLSN)
	if !f.unlogged.Load() {
		s.change.record = appendPageKey(s.change.record[:0], key)
		lsn, err = s.pool.log.Append(wal.PageAdded, s.change.record)
	}
	if err != nil {
		s.pool.mu.Lock()
		defer s.pool.mu.Unlock()
		s.pool.finishLoad(b, 0, true)
		return nil, err
	}
	s.loadBlank(b, f, lsn)
	f.pages.Store(key.page() + 1)
	return b, nil
}

// loadBlank fills an admitted frame with zeros, and pins and latches it.
func (s *Session) loadBlank(b *Buffer, f *File, lsn uint64) {
	s.Latch(b, Exclusive)
	clear(b.Page()[:])
	stamp(b.Page(), b.pageKey(), lsn, 0)
	p := s.pool
	p.mu.Lock()
	p.finishLoad(b, dirtyBit|1, false)
	p.counts.writeRequests++
	p.mu.Unlock()
	s.counts.Dirtied++
	s.pins = append(s.pins, pin{buffer: b, file: f, changed: true})
}
