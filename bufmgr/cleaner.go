package bufmgr

import "time"

// cleaner is the state of the background writer, guarded by Pool.mu.
//
// It writes only the dirty pages among the policy's next few victims, and only
// while dirty pages are really being evicted. A write of any other page might be
// wasted, and would blur the difference between policies.
type cleaner struct {
	wake      chan struct{}
	off       bool
	evictions int  // since it was last woken
	metDirty  bool // one of them was dirty, or would have been
	due       bool
}

// retryInterval is how often the cleaner looks at borrowed frames, if any.
const retryInterval = 10 * time.Millisecond

func (c *cleaner) signal() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// lookahead is how many of the next victims are kept clean.
func (p *Pool) lookahead() int { return min(max(p.Frames()/64, 2), maxWriteBatch) }

func (p *Pool) noteEviction(b *Buffer) {
	c := &p.cleaner
	c.metDirty = c.metDirty || b.precleaned
	if c.evictions++; c.evictions < p.lookahead()/2 {
		return
	}
	if c.metDirty && !c.off {
		c.due = true
		c.signal()
	}
	c.evictions, c.metDirty = 0, false
}

func (p *Pool) runCleaner() {
	w := &writer{pool: p}
	var retry <-chan time.Time
	for failing := false; ; {
		select {
		case <-p.stop:
			return
		case <-p.cleaner.wake:
		case <-retry:
		}
		again, err := p.clean(w)
		if retry = nil; again {
			retry = time.After(retryInterval)
		}
		if err != nil && !failing {
			p.logger.Warn("the background writer cannot write", "error", err)
		}
		failing = err != nil
	}
}

// clean does one round, and reports whether frames are still borrowed.
func (p *Pool) clean(w *writer) (again bool, err error) {
	p.lock()
	defer p.mu.Unlock()
	consider := func(b *Buffer) {
		if b.isIdle() && b.isDirty() && len(w.batch) < maxWriteBatch {
			w.claim(b)
		}
	}
	for _, b := range p.borrowed {
		consider(b)
	}
	if left := p.lookahead(); p.cleaner.due {
		p.cleaner.due = false
		for frame := range p.policy.Upcoming {
			consider(p.table.Load().buffer(frame))
			if left--; left == 0 {
				break
			}
		}
	}
	if len(w.batch) > 0 {
		_, err = w.write(inBackground, nil)
	}
	if len(p.borrowed) > 0 {
		if p.returnBorrowed(); len(p.borrowed) == 0 {
			p.releaseSpareMemory()
		}
	}
	return len(p.borrowed) > 0, err
}
