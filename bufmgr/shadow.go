package bufmgr

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const (
	maxShadows     = 64
	maxShadowScale = 1000
	// A shadow simulates at most this many frames. A larger one follows only a
	// share of the pages, in that share of its frames (Waldspurger, Park,
	// Garthwaite and Ahmad, SHARDS, FAST 2015).
	maxShadowFrames = 1 << 15
	// maxSampledFrames bounds a shadow's memory when the share is chosen by hand.
	maxSampledFrames = 1 << 22
)

// ShadowStats is what a policy would have done with the pool's requests.
type ShadowStats struct {
	Policy                                       string
	Frames, Requests, Hits, Reads, Writes, Dirty int64
	IOCost                                       float64
	SampleRate                                   float64 // below 1, all counts but Requests are estimates
	Status                                       string
}

// shadowSpec is one item of buffer_shadow, such as lru@2x.
type shadowSpec struct {
	choice policy.Choice
	scale  float64
}

func parseShadows(list string) ([]shadowSpec, error) {
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	items, err := policy.SplitList(list)
	if err != nil {
		return nil, err
	}
	var specs []shadowSpec
	for _, item := range items {
		name, size, scaled := strings.Cut(item, "@")
		scale := 1.0
		if scaled {
			number, ok := strings.CutSuffix(strings.ToLower(strings.TrimSpace(size)), "x")
			scale, err = strconv.ParseFloat(number, 64)
			if !ok || err != nil || !(scale > 0 && scale <= maxShadowScale) {
				return nil, fmt.Errorf("the size in %q must be a multiple of the pool up to %dx, as in lru@2x or arc@0.5x", item, maxShadowScale)
			}
		}
		choices, err := policy.ParseList(name, false)
		if err != nil {
			return nil, err
		}
		for _, choice := range choices {
			specs = append(specs, shadowSpec{choice, scale})
		}
		if len(specs) > maxShadows {
			return nil, fmt.Errorf("at most %d shadows can run at once", maxShadows)
		}
	}
	return specs, nil
}

func (s shadowSpec) String() string {
	if s.scale == 1 {
		return s.choice.String()
	}
	return fmt.Sprintf("%s@%gx", s.choice, s.scale)
}

func (s shadowSpec) frames(poolFrames int) float64 {
	return max(1, math.Floor(s.scale*float64(poolFrames)))
}

// rate returns the share of pages to follow, given the one asked for or 0.
func (s shadowSpec) rate(poolFrames int, asked float64) float64 {
	if asked > 0 {
		return min(asked, maxSampledFrames/s.frames(poolFrames))
	}
	return min(1, maxShadowFrames/s.frames(poolFrames))
}

func hashLimit(rate float64) uint32 { return uint32(rate * math.MaxUint32) }

// shadow is a simulated pool on the live requests.
type shadow struct {
	spec   shadowSpec
	pool   *sim.Pool
	frames int64
	rate   float64
	costs  policy.Costs

	requests     int64
	dirtyAtReset int64
	earlier      tally // of the shadows that this one replaced
}

// tally holds counts scaled up to all pages.
type tally struct{ misses, reads, writes, dirtyGrowth float64 }

func newShadow(spec shadowSpec, config policy.Config, sampling float64) (*shadow, error) {
	frames := spec.frames(config.Frames)
	s := &shadow{spec: spec, frames: int64(frames), rate: spec.rate(config.Frames, sampling), costs: config.Costs}
	config.Frames = max(1, int(math.Round(frames*s.rate)))
	var err error
	s.pool, err = sim.New(spec.choice, config)
	return s, err
}

// warm gives the shadow the pool's pages, so that both start alike.
func (s *shadow) warm(resident []policy.Access) {
	for _, a := range resident {
		if pageHash(a.Page) <= hashLimit(s.rate) {
			s.pool.Extend(a)
		}
	}
	s.resetStats()
}

func (s *shadow) serve(batch *tapBatch) {
	s.requests += int64(len(batch.requests)) + batch.skipped
	limit := hashLimit(s.rate)
	for i, a := range batch.requests {
		switch {
		case s.rate < 1 && pageHash(a.Page) > limit:
		case batch.isNew[i]:
			s.pool.Extend(a)
		default:
			s.pool.Request(a)
		}
	}
}

func (s *shadow) resetStats() {
	s.pool.ResetStats()
	s.requests, s.dirtyAtReset, s.earlier = 0, s.pool.Stats().Dirty, tally{}
}

func (s *shadow) tally() tally {
	now := s.pool.Stats()
	return tally{
		misses:      s.earlier.misses + float64(now.Requests-now.Hits)/s.rate,
		reads:       s.earlier.reads + float64(now.Reads)/s.rate,
		writes:      s.earlier.writes + float64(now.Writes)/s.rate,
		dirtyGrowth: s.earlier.dirtyGrowth + float64(now.Dirty-s.dirtyAtReset)/s.rate,
	}
}

// stats derives hits from misses: whether a few very hot pages fall in the
// sample sways its hits, but hardly its misses.
func (s *shadow) stats() ShadowStats {
	t, round := s.tally(), func(x float64) int64 { return int64(math.Round(x)) }
	return ShadowStats{
		Policy: s.spec.String(), Frames: s.frames, SampleRate: s.rate, Status: s.pool.Status(),
		Requests: s.requests, Hits: max(0, s.requests-round(t.misses)),
		Reads: round(t.reads), Writes: round(t.writes), Dirty: round(float64(s.pool.Stats().Dirty) / s.rate),
		IOCost: s.costs.Read*t.reads + s.costs.Write*(t.writes+t.dirtyGrowth),
	}
}

// SetShadows replaces the shadows with those of a list such as "arc,lru@2x".
// They start with the pool's pages, and with counts of zero.
func (p *Pool) SetShadows(list string) error {
	specs, err := parseShadows(list)
	if err != nil {
		return invalid(err)
	}
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	return p.startShadows(specs, func(_, _ []*shadow) {})
}

// SetShadowSampling has the shadows follow that share of the pages. At 0 the
// pool chooses, and only large shadows are sampled.
func (p *Pool) SetShadowSampling(rate float64) error {
	if !(rate >= 0 && rate <= 1) {
		return sqlerr.New(sqlerr.InvalidParameterValue, "a sampling rate is between 0 and 1, not %v", rate)
	}
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	p.watching.sampling = rate
	return p.restartShadows(false)
}

// restartShadows fits the shadows to the pool as it is now, and keeps their
// counts. If the pool was flushed, they pay for their own dirty pages.
func (p *Pool) restartShadows(flushed bool) error {
	if len(p.watching.shadows) == 0 {
		return nil
	}
	return p.startShadows(p.watching.shadows, func(old, fresh []*shadow) {
		for i, s := range old {
			if flushed {
				s.pool.Flush()
			}
			fresh[i].requests, fresh[i].earlier = s.requests, s.tally()
		}
	})
}

func (p *Pool) startShadows(specs []shadowSpec, handOver func(old, fresh []*shadow)) error {
	_, config := p.settings()
	shadows := make([]*shadow, len(specs))
	for i, spec := range specs {
		var err error
		if shadows[i], err = newShadow(spec, config, p.watching.sampling); err != nil {
			return invalid(err)
		}
	}
	p.watching.shadows = specs
	var resident []policy.Access
	p.lock()
	if len(specs) > 0 {
		for _, b := range p.coldestFirst() {
			resident = append(resident, policy.Access{Page: b.pageKey().id(), Kind: b.kind, Write: b.knownDirty})
		}
	}
	p.observe(func(o *observers) {
		for _, s := range shadows {
			s.warm(resident)
		}
		handOver(o.shadows, shadows)
		o.shadows = shadows
	})
	return nil
}

// Shadows returns the list of shadows in canonical form.
func (p *Pool) Shadows() string {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	names := make([]string, len(p.watching.shadows))
	for i, spec := range p.watching.shadows {
		names[i] = spec.String()
	}
	return strings.Join(names, ",")
}

// ShadowStats returns the shadows' counts, once they have seen every request.
func (p *Pool) ShadowStats() []ShadowStats {
	p.adminMu.Lock()
	defer p.adminMu.Unlock()
	var stats []ShadowStats
	p.lock()
	p.observe(func(o *observers) {
		for _, s := range o.shadows {
			stats = append(stats, s.stats())
		}
	})
	return stats
}
