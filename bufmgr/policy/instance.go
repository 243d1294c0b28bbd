package policy

import "errors"

// Instance is a running policy. It has the methods of Policy and of every
// optional interface, which do nothing where the policy lacks them.
type Instance struct {
	policy     Policy
	watcher    DirtyWatcher
	prefetcher Prefetcher
	clusterer  Clusterer
	config     Config
	ahead      readAhead
}

// New builds the policy for an empty pool. To change the size, the costs or the
// policy of a pool, build another and admit the resident pages, coldest first.
func (c Choice) New(config Config) (*Instance, error) {
	if c.spec.New == nil {
		return nil, errors.New("no policy was chosen")
	}
	if err := config.check(); err != nil {
		return nil, err
	}
	if c.spec.Offline && config.Future == nil {
		return nil, c.needsFuture()
	}
	if config.Costs == (Costs{}) {
		config.Costs = DefaultCosts()
	}
	return c.build(config), nil
}

func (c Choice) build(config Config) *Instance {
	p := &Instance{policy: c.spec.New(config, c.values), config: config}
	p.ahead.init(config.Frames)
	p.watcher, _ = p.policy.(DirtyWatcher)
	p.prefetcher, _ = p.policy.(Prefetcher)
	p.clusterer, _ = p.policy.(Clusterer)
	return p
}

// Config returns what the policy was built for, with defaults filled in.
func (p *Instance) Config() Config { return p.config }

// Admit implements Policy.
func (p *Instance) Admit(f Frame, a Access) {
	if p.ahead.admissions++; a.Ahead && p.prefetcher == nil {
		p.ahead.add(f)
	}
	p.policy.Admit(f, a)
}

// Hit implements Policy. Only a Prefetcher hears of the first request for a
// page that was read ahead; to the others, its Admit was that request.
func (p *Instance) Hit(f Frame, a Access) {
	if !p.ahead.claim(f) {
		p.policy.Hit(f, a)
	}
}

// Victim implements Policy. It spares pages that were just read ahead and still
// await their request, unless nothing else can go.
func (p *Instance) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	if p.ahead.waiting > 0 {
		p.ahead.evictable = evictable
		if f, ok := p.policy.Victim(incoming, p.ahead.expendable); ok {
			return f, true
		}
	}
	return p.policy.Victim(incoming, evictable)
}

// Evict implements Policy.
func (p *Instance) Evict(f Frame) {
	p.ahead.claim(f)
	p.policy.Evict(f)
}

// Drop implements Policy.
func (p *Instance) Drop(f Frame) {
	p.ahead.claim(f)
	p.policy.Drop(f)
}

// Dirty implements DirtyWatcher.
func (p *Instance) Dirty(f Frame) {
	if p.watcher != nil {
		p.watcher.Dirty(f)
	}
}

// Clean implements DirtyWatcher.
func (p *Instance) Clean(f Frame) {
	if p.watcher != nil {
		p.watcher.Clean(f)
	}
}

// Prefetch implements Prefetcher.
func (p *Instance) Prefetch(dst []PageID, a Access) []PageID {
	if p.prefetcher == nil {
		return dst
	}
	return p.prefetcher.Prefetch(dst, a)
}

// Cluster implements Clusterer.
func (p *Instance) Cluster(dst []Frame, victim Frame) []Frame {
	if p.clusterer == nil {
		return dst
	}
	return p.clusterer.Cluster(dst, victim)
}

// Upcoming implements Previewer. Use it as "for f := range p.Upcoming", and
// call nothing that changes the policy inside the loop.
func (p *Instance) Upcoming(yield func(Frame) bool) {
	if previewer, ok := p.policy.(Previewer); ok {
		previewer.Upcoming(yield)
	}
}

// State implements Describer.
func (p *Instance) State(f Frame) string {
	if describer, ok := p.policy.(Describer); ok {
		return describer.State(f)
	}
	return ""
}

// Status implements Reporter.
func (p *Instance) Status() string {
	if reporter, ok := p.policy.(Reporter); ok {
		return reporter.Status()
	}
	return ""
}
