package bufmgr

import (
	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

const (
	tapBatchSize = 4096
	// tapBacklog is how many batches may wait. Beyond it the pool waits too:
	// a trace or a shadow with gaps would be worthless.
	tapBacklog = 32
)

// tap copies the requests, in the order in which the policy hears of them, to
// a goroutine that feeds the shadows and the trace. It is guarded by Pool.mu.
//
// A request counts as a write if its page was changed under it, which is known
// only later. So the tap keeps one full batch back, to amend.
type tap struct {
	observers *observers // nil when nobody listens
	sampling  uint32     // only pages whose hash is at most this are wanted
	held      *tapBatch
	filling   *tapBatch
	position  uint32 // of the next request, counting from the first
}

// tapBatch is some requests, and then perhaps something to do in their wake.
type tapBatch struct {
	requests []policy.Access
	isNew    []bool // the page was just added to its file
	skipped  int64  // requests for pages that nobody samples
	then     func(*observers)
}

// pageHash decides which pages are sampled.
func pageHash(page policy.PageID) uint32 {
	return uint32(scramble(uint64(page.File)<<32|page.Page) >> 32)
}

func (t *tap) isOn() bool { return t.observers != nil }

func (t *tap) request(b *Buffer, a policy.Access, isNew bool) {
	if pageHash(a.Page) > t.sampling {
		t.filling.skipped++
		return
	}
	b.observedAt = t.position
	t.position++
	t.filling.requests, t.filling.isNew = append(t.filling.requests, a), append(t.filling.isNew, isNew)
	if len(t.filling.requests) == tapBatchSize {
		t.send(t.held)
		t.held, t.filling = t.filling, t.observers.newBatch()
	}
}

// change turns the latest request for a page into a write. If that request is
// long gone, the change is one of its own.
func (t *tap) change(b *Buffer, key pageKey) {
	batch, index := t.filling, len(t.filling.requests)-int(t.position-b.observedAt)
	if index < 0 && t.held != nil {
		batch, index = t.held, index+len(t.held.requests)
	}
	if index >= 0 && index < len(batch.requests) && batch.requests[index].Page == key.id() {
		batch.requests[index].Write = true
	} else if pageHash(key.id()) <= t.sampling {
		t.request(b, policy.Access{Page: key.id(), Write: true, Kind: b.kind}, false)
	}
}

func (t *tap) send(batch *tapBatch) {
	if batch != nil {
		t.observers.batches <- batch
	}
}

// then has the observers call do once they have seen every request so far.
func (t *tap) then(do func(*observers)) {
	if t.isOn() {
		t.filling.then = do
		t.send(t.held)
		t.send(t.filling)
		t.held, t.filling = nil, t.observers.newBatch()
	}
}

func (t *tap) checkpoint() {
	t.then(func(o *observers) {
		for _, s := range o.shadows {
			s.pool.Flush()
		}
	})
}

func (t *tap) resetStats() {
	t.then(func(o *observers) {
		for _, s := range o.shadows {
			s.resetStats()
		}
	})
}

func (t *tap) fileRemoved(f *File) {
	if f.Pages() == 0 {
		return
	}
	t.then(func(o *observers) {
		for _, s := range o.shadows {
			s.pool.Discard(func(page policy.PageID) bool { return page.File == f.id })
		}
	})
}
