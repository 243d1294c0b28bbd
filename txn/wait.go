package txn

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// WaitPolicy says what to do about a lock that another transaction holds.
type WaitPolicy uint8

const (
	Wait WaitPolicy = iota
	NoWait
	SkipLocked
)

// Holder is a transaction in the way, as it was at one moment: waiting for it ends
// as soon as it has released anything since. The zero Holder is nobody.
type Holder struct {
	tx       *Txn
	releases uint64
}

// Exists reports whether h is somebody.
func (h Holder) Exists() bool { return h.tx != nil }

// RowRequest names the row that a wait is for. The zero value names none.
type RowRequest struct {
	File uint32
	Row  TID
	Mode RowMode
}

// waitState is a session's place in the graph of waits.
//
// When a holder lets go, only the first of those who want one row in one exclusive
// mode wakes, as their leader. The rest follow it asleep and in order: they wait
// for it if it gets the row, or with it for whoever did.
type waitState struct {
	wake       chan struct{}
	interrupt  atomic.Pointer[error]
	releases   atomic.Uint64
	hasWaiters atomic.Bool
	asleep     atomic.Bool
	leads      bool // it woke with followers and has not yet passed them on

	// Guarded by Manager.waitMu.
	waitsFor  *Txn // for a row or an id
	row       RowRequest
	request   lockRequest // for a tagged lock; its mode is zero if there is none
	waiters   []*Txn
	followers []*Txn
}

// Interrupt makes the session's waits and scans fail with err until ClearInterrupt.
// Any goroutine may call it.
func (t *Txn) Interrupt(err error) {
	t.interrupt.Store(&err)
	t.signal()
}

// Interrupted returns the error given to Interrupt, or nil.
func (t *Txn) Interrupted() error {
	if err := t.interrupt.Load(); err != nil {
		return *err
	}
	return nil
}

// ClearInterrupt forgets the interrupt.
func (t *Txn) ClearInterrupt() {
	if t.interrupt.Load() != nil {
		t.interrupt.Store(nil)
	}
}

// Waiting reports whether the session waits for a lock. Any goroutine may call it.
func (t *Txn) Waiting() bool { return t.asleep.Load() }

func (t *Txn) signal() {
	select {
	case t.wake <- struct{}{}:
	default:
	}
}

// asHolder must be called while t is certain to hold what the caller wants.
func (t *Txn) asHolder() Holder { return Holder{t, t.releases.Load()} }

// HolderOf returns the transaction that runs x, or nobody if x has ended.
func (t *Txn) HolderOf(x XID) Holder { return t.m.holderOf(x) }

// WaitFor returns when it is worth trying again for what h held. A caller that
// names a row must call PassRow once it has the row or gives up.
func (t *Txn) WaitFor(h Holder, row RowRequest) error {
	if !h.Exists() {
		return t.Interrupted()
	}
	t.m.waitMu.Lock()
	defer t.m.waitMu.Unlock()
	h.tx.hasWaiters.Store(true)
	if h.tx.releases.Load() != h.releases {
		return t.Interrupted()
	}
	t.waitsFor, t.row = h.tx, row
	h.tx.waiters = append(h.tx.waiters, t)
	err := t.m.detectDeadlock(t)
	if err == nil {
		t.moveFollowers(h.tx, row.Row)
		err = t.sleep()
	}
	if other := t.waitsFor; other != nil {
		isMe := func(w *Txn) bool { return w == t }
		other.waiters, other.followers = slices.DeleteFunc(other.waiters, isMe), slices.DeleteFunc(other.followers, isMe)
		t.waitsFor = nil
	}
	t.leads = len(t.followers) > 0
	return err
}

// sleep lets go of waitMu until t's wait is over or fails.
func (t *Txn) sleep() error {
	var timeout <-chan time.Time
	if t.LockTimeout > 0 {
		timeout = time.After(t.LockTimeout)
	}
	defer t.asleep.Store(false)
	for expired := false; t.waitsFor != nil || t.request.mode != 0; {
		if err := t.Interrupted(); err != nil {
			return err
		}
		if expired {
			return sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout")
		}
		t.asleep.Store(true)
		t.m.waitMu.Unlock()
		select {
		case <-t.wake:
		case <-timeout:
			expired = true
		}
		t.m.waitMu.Lock()
	}
	return nil
}

// rouse ends t's wait. It needs waitMu.
func (t *Txn) rouse() {
	t.waitsFor, t.request = nil, lockRequest{}
	t.asleep.Store(false)
	t.signal()
}

// moveFollowers has t's followers wait for holder, which has the version row.
func (t *Txn) moveFollowers(holder *Txn, row TID) {
	for _, f := range t.followers {
		f.waitsFor, f.row.Row = holder, row
		if holder != t && t.m.findCycle(f) != nil {
			f.rouse() // it tries again, and finds its own way or its own deadlock
			continue
		}
		holder.waiters = append(holder.waiters, f)
	}
	t.followers = t.followers[:0]
}

// PassRow ends a request for a row. locked is the version that t now holds, or zero.
func (t *Txn) PassRow(locked TID) {
	if !t.leads {
		return
	}
	t.leads = false
	t.m.waitMu.Lock()
	defer t.m.waitMu.Unlock()
	if locked == 0 {
		rouseLeaders(t.followers)
		t.followers = t.followers[:0]
		return
	}
	t.hasWaiters.Store(true)
	newcomers := t.waiters
	t.waiters = nil
	t.moveFollowers(t, locked)
	t.waiters = append(t.waiters, newcomers...)
}

// WakeWaiters has those who wait for t try again, after it has let something go.
func (t *Txn) WakeWaiters() {
	t.releases.Add(1)
	if !t.hasWaiters.Load() {
		return
	}
	t.m.waitMu.Lock()
	defer t.m.waitMu.Unlock()
	t.hasWaiters.Store(false)
	rouseLeaders(t.waiters)
	t.waiters = t.waiters[:0]
}

func rouseLeaders(waiters []*Txn) {
	var room [8]*Txn
	leaders := room[:0]
	for _, w := range waiters {
		i := slices.IndexFunc(leaders, func(l *Txn) bool { return l.row == w.row })
		if i >= 0 {
			w.waitsFor = leaders[i]
			leaders[i].followers = append(leaders[i].followers, w)
			continue
		}
		if w.row.Mode >= ForNoKeyUpdate {
			leaders = append(leaders, w)
		}
		w.rouse()
	}
}
