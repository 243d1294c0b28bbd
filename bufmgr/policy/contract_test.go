package policy_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
)

// workload mixes skewed lookups, writes, loops and scans over four times as
// many pages as there are frames.
func workload(seed uint64, frames, length int) []policy.Access {
	r := rand.New(rand.NewPCG(seed, 1))
	zipf := rand.NewZipf(r, 1.1, 4, uint64(4*frames))
	var requests []policy.Access
	for len(requests) < length {
		if r.IntN(4*frames) > 0 {
			requests = append(requests, policy.Access{
				Page: policy.PageID{File: r.Uint32N(2), Page: zipf.Uint64()}, Write: r.IntN(4) == 0,
				Kind: policy.Kind(r.IntN(5)), Tag: r.Uint32N(3),
			})
			continue
		}
		pattern, file, write := policy.Pattern(1+r.IntN(4)), r.Uint32N(4), r.IntN(4) == 0
		for page := range r.Uint64N(uint64(2*frames + 1)) {
			requests = append(requests, policy.Access{Page: policy.PageID{File: file, Page: page}, Pattern: pattern, Write: write})
		}
	}
	return requests[:length]
}

func futureOf(requests []policy.Access) *policy.Future {
	var future policy.Future
	for _, a := range requests {
		future.Add(a)
	}
	return &future
}

func parse(t testing.TB, text string) policy.Choice {
	t.Helper()
	choice, err := policy.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func newPool(t testing.TB, text string, frames int, requests []policy.Access) *sim.Pool {
	t.Helper()
	choice, config := parse(t, text), policy.Config{Frames: frames}
	if choice.Spec().Offline {
		config.Future = futureOf(requests)
	}
	pool, err := sim.New(choice, config)
	if err != nil {
		t.Fatal(err)
	}
	return pool
}

func replay(t testing.TB, text string, frames int, requests []policy.Access) *sim.Pool {
	t.Helper()
	pool := newPool(t, text, frames, requests)
	for _, a := range requests {
		pool.Request(a)
	}
	return pool
}

// roughPool does to a policy all that the package comment allows: it pins,
// drops and cleans pages, reads ahead, and abandons victims or takes several.
type roughPool struct {
	t       testing.TB
	policy  *policy.Instance
	random  *rand.Rand
	frames  []roughFrame
	nosy    bool // it also makes the calls that must change nothing
	victims []policy.Frame
}

type roughFrame struct {
	page                    policy.PageID
	resident, dirty, pinned bool
}

func runRough(t testing.TB, text string, config policy.Config, length int, nosy bool) []policy.Frame {
	requests := workload(uint64(config.Frames), config.Frames, length)
	config.Future = futureOf(requests)
	instance, err := parse(t, text).New(config)
	if err != nil {
		t.Fatal(err)
	}
	p := &roughPool{t: t, policy: instance, random: rand.New(rand.NewPCG(2, 3)), frames: make([]roughFrame, config.Frames), nosy: nosy}
	p.victim(policy.Access{})
	for i, a := range requests {
		p.request(a)
		if p.disturb(); nosy && i%16 == 0 {
			p.inspect()
		}
	}
	return p.victims
}

func (p *roughPool) find(match func(roughFrame) bool) policy.Frame {
	return policy.Frame(slices.IndexFunc(p.frames, match))
}

func (p *roughPool) request(a policy.Access) {
	f := p.find(func(f roughFrame) bool { return f.resident && f.page == a.Page })
	if f >= 0 {
		p.policy.Hit(f, a)
	} else {
		f = p.vacate(a)
		p.frames[f] = roughFrame{page: a.Page, resident: true}
		a.Ahead = a.Pattern.IsScan() && p.random.IntN(2) == 0
		p.policy.Admit(f, a)
	}
	if a.Write && p.random.IntN(8) > 0 {
		p.setDirty(f, true)
	}
}

func (p *roughPool) vacate(a policy.Access) policy.Frame {
	for {
		if f := p.find(func(f roughFrame) bool { return !f.resident }); f >= 0 {
			return f
		}
		switch f, ok := p.victim(a); {
		case !ok:
			p.frames[p.random.IntN(len(p.frames))].pinned = false
		case p.random.IntN(8) == 0: // somebody pinned it during its write
			p.frames[f].pinned = true
			p.setDirty(f, false)
		default:
			p.evict(f)
		}
	}
}

// victim checks rule 6.
func (p *roughPool) victim(a policy.Access) (policy.Frame, bool) {
	f, ok := p.policy.Victim(a, func(f policy.Frame) bool { return !p.frames[f].pinned })
	possible := p.find(func(f roughFrame) bool { return f.resident && !f.pinned }) >= 0
	if ok != possible || ok && (!p.frames[f].resident || p.frames[f].pinned) {
		p.t.Fatalf("Victim = %d, %v among %+v", f, ok, p.frames)
	}
	if ok {
		p.victims = append(p.victims, f)
	}
	return f, ok
}

func (p *roughPool) evict(f policy.Frame) {
	if p.frames[f].dirty {
		for _, other := range p.policy.Cluster(nil, f) {
			if !p.frames[other].resident {
				p.t.Fatalf("Cluster named the empty frame %d", other)
			} else if other != f {
				p.setDirty(other, false)
			}
		}
	}
	p.policy.Evict(f)
	p.frames[f] = roughFrame{}
}

func (p *roughPool) setDirty(f policy.Frame, dirty bool) {
	if frame := &p.frames[f]; frame.resident && frame.dirty != dirty {
		if frame.dirty = dirty; dirty {
			p.policy.Dirty(f)
		} else {
			p.policy.Clean(f)
		}
	}
}

func (p *roughPool) disturb() {
	f := policy.Frame(p.random.IntN(len(p.frames)))
	if !p.frames[f].resident {
		return
	}
	switch roll := p.random.IntN(400); {
	case roll < 100:
		p.frames[f].pinned = roll < 25
	case roll < 130:
		p.setDirty(f, roll < 110)
	case roll < 140:
		p.policy.Drop(f)
		p.frames[f] = roughFrame{}
	case roll < 145: // another expert's choice, under acme
		p.evict(f)
	case roll == 145:
		for i := range p.frames {
			p.frames[i].pinned = p.frames[i].resident
		}
	case roll < 148:
		for f, ok := p.victim(policy.Access{}); ok; f, ok = p.victim(policy.Access{}) {
			p.evict(f)
		}
	}
}

func (p *roughPool) inspect() {
	var seen []policy.Frame
	for f := range p.policy.Upcoming {
		if !p.frames[f].resident || slices.Contains(seen, f) {
			p.t.Fatalf("Upcoming yielded %d after %v, among %+v", f, seen, p.frames)
		}
		seen = append(seen, f)
	}
	for stop := range min(len(seen), 4) { // a range loop panics if it is resumed after its break
		for f := range p.policy.Upcoming {
			if f == seen[len(seen)-1-stop] || f == seen[stop] && stop%2 == 1 {
				break
			}
		}
	}
	text := p.policy.Status()
	if f := p.find(func(f roughFrame) bool { return f.resident }); f >= 0 {
		text += p.policy.State(f)
	}
	if strings.Contains(text, "NaN") || strings.Contains(text, "%!") {
		p.t.Fatalf("the policy describes itself as %q", text)
	}
}

func forEachPolicy(t *testing.T, test func(t *testing.T, spec policy.Spec)) {
	for _, spec := range policy.All() {
		t.Run(spec.Name, func(t *testing.T) { test(t, spec) })
	}
}

// Rules 6, 8 and 9.
func TestEveryPolicyKeepsTheContract(t *testing.T) {
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		for _, frames := range []int{1, 2, 3, 10, 64} {
			config := policy.Config{Frames: frames}
			if !slices.Equal(runRough(t, spec.Name, config, 2500, false), runRough(t, spec.Name, config, 2500, true)) {
				t.Errorf("%d frames: a second run, with previews, chose other victims", frames)
			}
		}
	})
}

func TestEveryPolicyTakesExtremeSettings(t *testing.T) {
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		for _, costs := range []policy.Costs{{Read: 1}, {Write: 1}, {Read: 1e308, Write: 1e308}} {
			runRough(t, spec.Name, policy.Config{Frames: 10, Costs: costs}, 400, true)
		}
		for _, param := range spec.Params {
			_, bounds, _ := strings.Cut(param.Valid, " from ")
			values := strings.Split(bounds, " to ")
			if param.Valid == "on or off" {
				values = []string{"on", "off"}
			} else if bounds == "" {
				continue
			}
			for _, value := range values {
				for _, frames := range []int{1, 10} {
					runRough(t, fmt.Sprintf("%s(%s=%s)", spec.Name, param.Name, value), policy.Config{Frames: frames}, 400, true)
				}
			}
		}
	})
}

// Rule 7: a policy that has stopped allocating has stopped growing.
func TestNoPolicyGrowsWithThePagesSeen(t *testing.T) {
	const frames, length = 32, 20000
	requests := workload(1, frames, length)
	for i := range requests {
		requests[i].Page.Page += uint64(i / 100 * frames)
	}
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		pool := newPool(t, spec.Name, frames, requests)
		var before, after runtime.MemStats
		for i, a := range requests {
			if pool.Request(a); i == length/2 {
				runtime.ReadMemStats(&before)
			}
		}
		runtime.ReadMemStats(&after)
		if count := after.Mallocs - before.Mallocs; count > 50 {
			t.Errorf("%d allocations in %d requests", count, length/2)
		}
	})
}

func TestNoPolicyIsAnAliasAndNoneBeatsBelady(t *testing.T) {
	const frames = 50
	requests := workload(7, frames, 20000)
	for page := range uint64(4000) {
		requests = append(requests, policy.Access{Page: policy.PageID{File: 9, Page: page % (frames + 10)}})
	}
	fewest := replay(t, "belady", frames, requests).Stats().Reads
	seen := map[sim.Stats]string{}
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		stats := replay(t, spec.Name, frames, requests).Stats()
		if stats.Reads < fewest {
			t.Errorf("%d reads, but belady needs %d", stats.Reads, fewest)
		}
		if twin, ok := seen[stats]; ok {
			t.Errorf("the same counts as %s: %+v", twin, stats)
		}
		seen[stats] = spec.Name
	})
}

// The background writer wastes writes on a preview that does not come true.
func TestUpcomingForetellsVictims(t *testing.T) {
	const frames = 200
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		if spec.Offline {
			return
		}
		instance, err := parse(t, spec.Name).New(policy.Config{Frames: frames})
		if err != nil {
			t.Fatal(err)
		}
		p := &roughPool{t: t, policy: instance, random: rand.New(rand.NewPCG(2, 3)), frames: make([]roughFrame, frames)}
		foretold, trials := 0, 0
		for i, a := range workload(3, frames, 5000) {
			p.request(policy.Access{Page: a.Page, Write: a.Write})
			if i < 2000 || i%20 != 0 {
				continue
			}
			var preview []policy.Frame
			for f := range instance.Upcoming {
				if preview = append(preview, f); len(preview) == frames/10 {
					break
				}
			}
			f, _ := instance.Victim(policy.Access{}, func(policy.Frame) bool { return true })
			p.evict(f)
			if trials++; slices.Contains(preview, f) {
				foretold++
			}
		}
		if 3*foretold < trials {
			t.Errorf("a tenth of the pool foretold %d of %d victims", foretold, trials)
		}
	})
}

func TestEveryPolicyIsDescribed(t *testing.T) {
	forEachPolicy(t, func(t *testing.T, spec policy.Spec) {
		if slices.Contains([]string{spec.Family, spec.Summary, spec.Citation, spec.Complexity}, "") {
			t.Errorf("a field is blank in %+v", spec)
		}
		if got := parse(t, spec.Name+"("+spec.Defaults()+")").String(); got != spec.Name {
			t.Errorf("its defaults read back as %s", got)
		}
	})
}

func BenchmarkRequest(b *testing.B) {
	for _, frames := range []int{1000, 100000} {
		requests := workload(1, frames, 1<<21)
		for _, spec := range policy.All() {
			if spec.Offline {
				continue
			}
			b.Run(fmt.Sprintf("%s/frames=%d", spec.Name, frames), func(b *testing.B) {
				pool := replay(b, spec.Name, frames, requests)
				for i := 0; b.Loop(); i++ {
					pool.Request(requests[i%len(requests)])
				}
			})
		}
	}
}
