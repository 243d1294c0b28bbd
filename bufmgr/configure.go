package bufmgr

import (
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func checkFrames(frames int) error {
	most := min(physicalMemory()/PageSize, policy.MaxFrames)
	if frames < MinFrames || frames > most {
		return sqlerr.New(sqlerr.InvalidParameterValue,
			"a buffer pool on this machine has %d to %d pages (%d MB), not %d", MinFrames, most, most*PageSize>>20, frames)
	}
	return nil
}

func invalid(err error) error { return sqlerr.New(sqlerr.InvalidParameterValue, "%w", err) }

func (p *Pool) settings() (policy.Choice, policy.Config) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.choice, p.policy.Config()
}

// Policy returns the policy in force.
func (p *Pool) Policy() policy.Choice {
	choice, _ := p.settings()
	return choice
}

// Costs returns the device's costs.
func (p *Pool) Costs() policy.Costs {
	_, config := p.settings()
	return config.Costs
}

// SetPolicy switches the policy, and keeps every page.
func (p *Pool) SetPolicy(choice policy.Choice) error {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	_, config := p.settings()
	return p.configure(choice, config)
}

// SetCosts changes the device's costs. The policy and the shadows start afresh.
func (p *Pool) SetCosts(costs policy.Costs) error {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	choice, config := p.settings()
	if costs == config.Costs {
		return nil
	}
	if costs == (policy.Costs{}) {
		return sqlerr.New(sqlerr.InvalidParameterValue, "the read and write costs cannot both be zero")
	}
	config.Costs = costs
	if err := p.configure(choice, config); err != nil {
		return err
	}
	return p.restartShadows(false)
}

// Resize grows or shrinks the pool. Shrinking keeps the pages that the policy
// likes best, and gives the rest of the memory back.
func (p *Pool) Resize(frames int) error {
	if err := checkFrames(frames); err != nil {
		return err
	}
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	choice, config := p.settings()
	if frames == config.Frames {
		return nil
	}
	if err := p.flushPages(p.dirtyLosers(frames), forEviction); err != nil {
		return err
	}
	config.Frames = frames
	if err := p.configure(choice, config); err != nil {
		return err
	}
	return p.restartShadows(false)
}

// dirtyLosers returns the dirty pages that a pool of the given size would lose.
func (p *Pool) dirtyLosers(frames int) (keys []pageKey) {
	p.lock()
	defer p.mu.Unlock()
	order := p.coldestFirst()
	for _, b := range order[:max(0, len(order)-frames)] {
		if b.isDirty() {
			keys = append(keys, b.pageKey())
		}
	}
	return keys
}

// EvictAll writes the dirty pages, empties the pool of all that are not in use,
// and has the policy and the shadows forget what they have learned.
func (p *Pool) EvictAll() error {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	if err := p.flush(func(pageKey) bool { return true }); err != nil {
		return err
	}
	p.lock()
	for b := range p.table.Load().all {
		for b.io == loading || b.io == writing {
			p.ioDoneFor(b).Wait()
		}
		p.tryDrop(b, dirtyBit)
	}
	p.mu.Unlock()
	if err := p.configure(p.settings()); err != nil {
		return err
	}
	return p.restartShadows(true)
}

// configure builds a policy and admits the resident pages to it.
func (p *Pool) configure(choice policy.Choice, config policy.Config) error {
	instance, err := choice.New(config)
	if err != nil {
		return invalid(err)
	}
	p.lock()
	defer p.mu.Unlock()
	if err := p.memory.grow(config.Frames + maxBorrowed); err != nil {
		return err
	}
	order, before := p.coldestFirst(), p.Frames()
	if config.Frames < before {
		order = p.squeeze(order, config.Frames)
	}
	if config.Frames != before {
		t := newTable(p.table.Load().chunks, p.memory, config.Frames)
		for _, b := range order {
			t.insert(b)
		}
		p.table.Store(t)
		p.frames.Store(int64(config.Frames))
	}
	p.choice, p.policy = choice, instance
	p.readmit(order)
	if config.Frames < before {
		p.releaseSpareMemory()
		p.cleaner.signal()
	}
	return nil
}

// coldestFirst returns the frames that hold pages, in the policy's order.
func (p *Pool) coldestFirst() []*Buffer {
	if p.policy == nil {
		return nil
	}
	t, listed := p.table.Load(), make([]bool, p.Frames())
	order := append(make([]*Buffer, 0, len(p.borrowed)+len(listed)-len(p.free)), p.borrowed...)
	for frame := range p.policy.Upcoming {
		order, listed[frame] = append(order, t.buffer(frame)), true
	}
	for frame, done := range listed {
		if b := t.buffer(policy.Frame(frame)); !done && b.io != vacant {
			order = append(order, b)
		}
	}
	return order
}

// squeeze evicts the coldest clean pages until the rest fit in the first frames,
// and moves them there. Pages that are in use stay behind, as if borrowed.
func (p *Pool) squeeze(order []*Buffer, frames int) []*Buffer {
	kept, excess := order[:0], len(order)-frames
	for _, b := range order {
		if excess > 0 {
			if _, ok := b.invalidate(dirtyBit); ok {
				p.unlink(b)
				p.counts.evictions++
				excess--
				continue
			}
		}
		kept = append(kept, b)
	}
	t, target := p.table.Load(), policy.Frame(0)
	for i := len(kept) - 1; i >= 0; i-- {
		for int(target) < frames && t.buffer(target).io != vacant {
			target++
		}
		if int(target) < frames && int(kept[i].frame) >= frames {
			kept[i] = p.move(kept[i], t.buffer(target))
		}
	}
	return kept
}

// move copies an idle page to a vacant frame, and returns where the page is.
func (p *Pool) move(from, to *Buffer) *Buffer {
	state, ok := from.invalidate(0)
	if !ok {
		return from
	}
	*to.Page() = *from.Page()
	to.key.Store(from.key.Load())
	to.io, to.kind, to.precleaned = resting, from.kind, from.precleaned
	p.unlink(from)
	p.table.Load().insert(to)
	to.state.Store(state)
	return to
}

// readmit tells a new policy of the resident pages, and lists the other frames.
func (p *Pool) readmit(order []*Buffer) {
	p.borrowed, p.free, p.counts.dirty = nil, nil, 0
	for _, b := range order {
		if p.managed(b) {
			p.policy.Admit(b.frame, policy.Access{Page: b.pageKey().id(), Kind: b.kind})
		} else {
			p.borrowed = append(p.borrowed, b)
		}
		b.knownDirty = false
		p.reconcile(b)
	}
	for frame := policy.Frame(p.Frames() - 1); frame >= 0; frame-- {
		if p.table.Load().buffer(frame).io == vacant {
			p.free = append(p.free, frame)
		}
	}
}

// releaseSpareMemory gives back the vacant frames beyond the pool's size.
func (p *Pool) releaseSpareMemory() {
	t := p.table.Load()
	from, end := p.Frames(), len(t.chunks)*chunkFrames
	for frame := from; frame <= end; frame++ {
		if frame == end || t.buffer(policy.Frame(frame)).io != vacant {
			p.memory.release(from, frame)
			from = frame + 1
		}
	}
}
