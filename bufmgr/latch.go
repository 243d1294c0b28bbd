package bufmgr

// LatchMode is the way in which a page is latched.
type LatchMode bool

const (
	Shared    LatchMode = false // to read it
	Exclusive LatchMode = true  // to change it
)

// heldLatch lets a session that was interrupted by a panic give its latches back.
type heldLatch struct {
	buffer *Buffer
	mode   LatchMode
}

// Latch waits for the latch of a pinned page. It is not reentrant.
func (s *Session) Latch(b *Buffer, mode LatchMode) {
	if mode == Exclusive {
		b.latch.Lock()
	} else {
		b.latch.RLock()
	}
	s.latches = append(s.latches, heldLatch{b, mode})
}

// Unlatch releases a latch. If the page has edits that were never committed, as
// when a panic runs a deferred call, it first undoes the whole Change.
func (s *Session) Unlatch(b *Buffer) {
	last := len(s.latches) - 1
	i := last
	for s.latches[i].buffer != b {
		i--
	}
	mode := s.latches[i].mode
	s.latches[i] = s.latches[last]
	s.latches = s.latches[:last]
	if mode == Shared {
		b.latch.RUnlock()
		return
	}
	if s.change.find(b) != nil {
		s.change.Abort()
	}
	b.latch.Unlock()
}

// Release gives up a page's latch and its pin.
func (s *Session) Release(b *Buffer) {
	s.Unlatch(b)
	s.Unpin(b)
}

// UnlatchAll undoes an open Change and releases every latch.
func (s *Session) UnlatchAll() {
	for len(s.latches) > 0 {
		s.Unlatch(s.latches[0].buffer)
	}
}
