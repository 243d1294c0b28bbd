package bufmgr

import (
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

const (
	maxReadsInFlight = 32   // batches
	maxReadPages     = 64   // in one batch
	maxScanWindow    = 1024 // pages that one scan keeps ahead of itself
	maxPrefetch      = 1024 // pages at one go
)

// stream follows one sequential pass of a session.
type stream struct {
	file   *File
	next   uint32 // the page that it should ask for next
	until  uint32 // pages before this one have been looked at
	window uint32
}

// readAhead keeps reads going ahead of a pass. The window starts shut and
// doubles, so a sample or a scan that stops early wastes little.
func (s *Session) readAhead(f *File, page uint32, h Hint) {
	for i := range s.streams {
		t := &s.streams[i]
		if t.file != f || (page != t.next && page+1 != t.next) {
			continue
		}
		// It is topped up as soon as there is room for half of it, or for a whole batch.
		if page == t.next && t.until <= page+1+t.window-min(t.window/2, maxReadPages) {
			t.window = min(max(4, 2*t.window), maxScanWindow, uint32(s.pool.Frames()/16))
			from := max(t.until, page+1)
			t.until = uint32(min(uint64(page)+1+uint64(t.window), uint64(f.Pages())))
			for ahead := from; ahead < t.until; ahead++ {
				s.want(f, ahead)
			}
			s.startReads(s.reveal(h))
		}
		t.next = page + 1
		return
	}
	s.streams[s.nextStream] = stream{file: f, next: page + 1}
	s.nextStream = (s.nextStream + 1) % len(s.streams)
}

// Prefetch starts reading pages that the caller is about to pin, as far as the
// pool has room. A page that cannot be read is reported when it is pinned.
func (s *Session) Prefetch(f *File, pages []uint32, h Hint) {
	for _, page := range pages {
		s.want(f, page)
	}
	s.startReads(s.reveal(h))
}

// prefetchSuggested reads the pages that the policy named at the last miss.
func (s *Session) prefetchSuggested() {
	for _, id := range s.suggested {
		if f := s.pool.File(id.File); f != nil && id.Page < uint64(f.Pages()) {
			s.want(f, uint32(id.Page))
		}
	}
	s.startReads(Hint{})
}

// want notes a page for startReads, if it exists and seems not to be resident.
func (s *Session) want(f *File, page uint32) {
	if key := keyOf(f.id, page); page < f.Pages() && s.pool.table.Load().find(key) == nil {
		s.ahead = append(s.ahead, key)
	}
}

// startReads admits the wanted pages, and has them read in the background.
func (s *Session) startReads(h Hint) {
	if len(s.ahead) == 0 {
		return
	}
	p := s.pool
	// When there is room for only some, the first are those needed soonest.
	keys := s.ahead[:min(len(s.ahead), p.Frames()/4, maxPrefetch)]
	s.ahead = s.ahead[:0]
	slices.Sort(keys)

	var batch []incoming
	p.lock()
	defer p.mu.Unlock()
	for _, key := range keys {
		b, full := s.admitAhead(key, h)
		if full {
			break
		} else if b != nil {
			batch = append(batch, incoming{buffer: b, file: p.files[key.file()]})
		}
		if len(batch) == maxReadPages {
			p.startRead(batch)
			batch = nil
		}
	}
	if len(batch) > 0 {
		p.startRead(batch)
	}
}

// admitAhead admits a page unless it is resident. p.mu is held.
func (s *Session) admitAhead(key pageKey, h Hint) (b *Buffer, full bool) {
	p := s.pool
	a := policy.Access{Page: key.id(), Pattern: h.Pattern, Kind: h.Kind, Tag: h.Tag, Ahead: true}
	for b == nil {
		if f := p.files[key.file()]; f == nil || f.removed || p.table.Load().find(key) != nil {
			return nil, false
		}
		if p.aheadPages >= p.Frames()/4 {
			return nil, true
		}
		var err error
		if b, full, err = s.takeOwnFrame(a); full || err != nil {
			return nil, true
		}
	}
	p.admit(b, key, a)
	p.aheadPages++
	s.counts.Reads++
	return b, false
}

// incoming is an admitted page that is being read ahead.
type incoming struct {
	buffer *Buffer
	file   *File
	leads  bool // it is the first of a run of neighbours
	good   bool
}

// startRead loads pages in the background. They are counted at once, so that
// the counters do not depend on the device's speed.
func (p *Pool) startRead(batch []incoming) {
	for i := range batch {
		in := &batch[i]
		if in.leads = i == 0 || batch[i-1].buffer.pageKey()+1 != in.buffer.pageKey(); in.leads {
			p.counts.readCalls++
		}
		p.countRead(in.file)
	}
	p.counts.prefetches += int64(len(batch))
	p.workers.Go(func() {
		p.readSlots <- struct{}{}
		readBatch(batch)
		<-p.readSlots

		p.mu.Lock()
		defer p.mu.Unlock()
		p.aheadPages -= len(batch)
		for _, in := range batch {
			p.finishLoad(in.buffer, aheadBit, !in.good)
		}
	})
}

// readBatch makes one transfer of each run of neighbours, and does all at once.
func readBatch(batch []incoming) {
	var transfers []vfs.Transfer
	pages := make([][]byte, len(batch))
	for i, in := range batch {
		if pages[i] = in.buffer.Page()[:]; !in.leads {
			last := &transfers[len(transfers)-1]
			last.Buffers = last.Buffers[:len(last.Buffers)+1]
			continue
		}
		handle, err := in.file.open(0)
		if err != nil {
			return
		}
		transfers = append(transfers, vfs.Transfer{File: handle, Offset: int64(in.buffer.Number()) * PageSize, Buffers: pages[i : i+1]})
	}
	vfs.Run(transfers)
	for _, t := range transfers {
		for i := range t.Buffers {
			in := &batch[i]
			in.good = t.Err == nil && in.file.accept(in.buffer, min(max(t.N-i*PageSize, 0), PageSize)) == nil
		}
		batch = batch[len(t.Buffers):]
	}
}
