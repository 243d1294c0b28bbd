package bufmgr

import (
	"cmp"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

const maxWriteBatch = 128 // pages

// cause is why pages are written.
type cause uint8

const (
	forEviction cause = iota
	inBackground
	forCheckpoint
	causes
)

// writer writes a batch of pages. It works from copies, so that a page is
// latched only while it is copied, and neighbours go out in one call.
type writer struct {
	pool    *Pool
	batch   []outgoing
	staging []byte

	// Scratch.
	frames    []policy.Frame
	transfers []vfs.Transfer
	runs      [][]byte // the bytes of each transfer
	starts    []int    // and where in the batch its pages start
}

type outgoing struct {
	buffer  *Buffer
	file    *File // nil once the file has been removed
	key     pageKey
	copied  bool
	written bool
	leads   bool // it is the first page of a write call
}

// claim adds a resting page to the batch. Pool.mu is held.
func (w *writer) claim(b *Buffer) {
	b.io = writing
	key := b.pageKey()
	w.batch = append(w.batch, outgoing{buffer: b, file: w.pool.files[key.file()], key: key})
}

// write writes the batch, then evicts victim, if any, and returns how many pages
// it wrote. Pool.mu is held, and released meanwhile. Only a checkpoint waits for
// latches; the others leave a latched page dirty.
func (w *writer) write(why cause, victim *Buffer) (int, error) {
	p := w.pool
	p.mu.Unlock()
	slices.SortFunc(w.batch, func(a, b outgoing) int { return cmp.Compare(a.key, b.key) })
	err := p.log.Flush(w.copyPages(why == forCheckpoint))
	if err == nil {
		err = w.writeRuns()
	}
	p.lock()

	written := 0
	for _, out := range w.batch {
		b := out.buffer
		if out.written {
			written++
			out.file.stats.Writes++
			b.precleaned = why == inBackground
		} else if out.copied && out.file != nil {
			b.state.Or(dirtyBit)
		}
		if out.leads {
			p.counts.writeCalls++
		}
		b.io = resting
		if b != victim || !p.tryEvict(b) {
			p.reconcile(b)
		}
		p.ioDoneFor(b).Broadcast()
	}
	p.counts.writes[why] += int64(written)
	w.batch = slices.Delete(w.batch, 0, len(w.batch))
	return written, err
}

// copyPages stages the pages, marks them clean, and returns their highest LSN.
func (w *writer) copyPages(waitForLatches bool) (lsn uint64) {
	if size := len(w.batch) * PageSize; size > len(w.staging) {
		w.staging = vfs.Aligned(size)
	}
	for i := range w.batch {
		b, staged := w.batch[i].buffer, (*Page)(w.staging[i*PageSize:])
		if waitForLatches {
			b.latch.RLock()
		} else if !b.latch.TryRLock() {
			continue
		}
		*staged = *b.Page()
		b.state.And(^uint32(dirtyBit))
		b.latch.RUnlock()
		w.batch[i].copied = true
		lsn = max(lsn, pageLSN(staged))
	}
	return lsn
}

// writeRuns makes one transfer of each run of neighbours, and does all at once.
func (w *writer) writeRuns() (err error) {
	w.transfers, w.runs, w.starts = w.transfers[:0], w.runs[:0], w.starts[:0]
	for from, to := 0, 1; from < len(w.batch); from, to = to, to+1 {
		first := &w.batch[from]
		if !first.copied || first.file == nil {
			continue
		}
		for to < len(w.batch) && w.batch[to].copied && w.batch[to].key == w.batch[to-1].key+1 {
			to++
		}
		handle, err := first.file.open(vfs.Create)
		if err != nil {
			return vfs.Error(err)
		}
		w.runs, w.starts = append(w.runs, w.staging[from*PageSize:to*PageSize]), append(w.starts, from)
		w.transfers = append(w.transfers, vfs.Transfer{
			File: handle, Offset: int64(first.key.page()) * PageSize, Buffers: w.runs[len(w.runs)-1:], Write: true,
		})
	}
	vfs.Run(w.transfers)
	for i, t := range w.transfers {
		run := w.batch[w.starts[i]:][:len(w.runs[i])/PageSize]
		run[0].file.unsynced.Store(true)
		run[0].leads = t.Err == nil
		for j := range run {
			run[j].written = t.Err == nil
		}
		err = cmp.Or(err, t.Err)
	}
	return vfs.Error(err)
}

// flush writes the pages that match and are dirty now, and awaits those that
// others are writing. The caller holds no latch.
func (p *Pool) flush(match func(pageKey) bool) error {
	var keys []pageKey
	p.lock()
	for b := range p.table.Load().all {
		if (b.io == writing || b.isDirty()) && match(b.pageKey()) {
			keys = append(keys, b.pageKey())
		}
	}
	p.mu.Unlock()
	return p.flushPages(keys, forCheckpoint)
}

// flushPages writes those of the pages that are resident and dirty, in disk order.
func (p *Pool) flushPages(keys []pageKey, why cause) error {
	slices.Sort(keys)
	w := p.writers.Get().(*writer)
	defer p.writers.Put(w)
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(keys) > 0 {
		keys = w.claimSome(keys)
		if _, err := w.write(why, nil); err != nil {
			return err
		}
	}
	return nil
}

// claimSome claims a batch from the first keys, and returns the rest.
func (w *writer) claimSome(keys []pageKey) []pageKey {
	p := w.pool
	// Claimed pages cannot be evicted, so a small pool gives up only a few.
	for limit := min(maxWriteBatch, p.Frames()/8); len(keys) > 0 && len(w.batch) < limit; {
		b := p.table.Load().find(keys[0])
		if b != nil && b.io == writing {
			if len(w.batch) > 0 {
				break
			}
			p.ioDoneFor(b).Wait()
			continue
		}
		if keys = keys[1:]; b != nil && b.isDirty() {
			w.claim(b)
		}
	}
	return keys
}
