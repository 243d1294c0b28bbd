package bufmgr

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// skewed makes requests of which a fifth change their page without saying so.
func (r *rig) skewed(f *File, requests int) {
	random := rand.New(rand.NewPCG(5, 6))
	for range requests {
		page := uint32(float64(f.Pages()) * math.Pow(random.Float64(), 3))
		r.visit(f, page, uint64(random.IntN(5)/4))
	}
}

func TestShadowAndReplayMatchThePool(t *testing.T) {
	r := newRig(t, 100)
	f := r.coldFile(500)
	replay, err := sim.New(choose(t, "lru"), policy.Config{Frames: 200})
	check(t, err)
	r.SetRecorder(func(batch []policy.Access) {
		for _, a := range batch {
			replay.Request(a)
		}
	})
	check(t, r.SetShadows("lru, LRU@2x"))
	r.skewed(f, 10_000)
	r.SetRecorder(nil)
	if double, want := r.ShadowStats()[1], replay.Stats(); double.Frames != 200 || double.Requests != 10_000 ||
		double.Reads != want.Reads || double.Writes != want.Writes || double.Reads >= r.Stats().Reads {
		t.Errorf("lru@2x has %+v, and the replay %+v", double, want)
	}

	steps := map[string]func() error{
		"growth":     func() error { r.grow(f, 30); return nil },
		"checkpoint": func() error { _, err := r.Checkpoint(); return err },
		"eviction":   r.EvictAll,
		"reset":      func() error { r.ResetStats(); return nil },
		"costs":      func() error { return r.SetCosts(policy.Costs{Read: 1, Write: 3}) },
		"restart":    func() error { r.ResetStats(); return r.SetShadows("lru") },
		"removal": func() error {
			other, err := r.CreateFile()
			check(t, err)
			r.grow(other, 20)
			return r.RemoveFile(other)
		},
	}
	for name, step := range steps {
		check(t, step())
		r.skewed(f, 1000)
		s := r.Stats()
		want := ShadowStats{
			Policy: "lru", Frames: 100, SampleRate: 1,
			Requests: s.Requests, Hits: s.Hits, Reads: s.Reads, Writes: s.Writes, Dirty: s.Dirty, IOCost: s.IOCost,
		}
		if got := r.ShadowStats()[0]; got != want {
			t.Fatalf("after %s\ngot  %+v\nwant %+v", name, got, want)
		}
	}
}

func TestSampledShadowIsClose(t *testing.T) {
	r := newRig(t, 1000)
	r.verify = false
	f := r.coldFile(4000)
	check(t, r.SetShadows("lru"))
	check(t, r.SetShadowSampling(0.25))
	r.skewed(f, 30_000)
	got, want := r.ShadowStats()[0], r.Stats()
	if got.SampleRate != 0.25 || got.Requests != want.Requests || math.Abs(got.IOCost/want.IOCost-1) > 0.1 {
		t.Errorf("the shadow has %+v, and the pool %+v", got, want)
	}
}

func TestBadShadowsChangeNothing(t *testing.T) {
	r := newRig(t, 16)
	check(t, r.SetShadows("arc@0.5x,lru@1x"))
	for _, list := range []string{"nope", "lru@2", "lru@0x", "lru@-1x", "lru@NaNx", "lru@1e9x", "@2x", "belady", "lru,,arc", "all,all"} {
		if err := r.SetShadows(list); !sqlerr.Is(err, sqlerr.InvalidParameterValue) {
			t.Errorf("%q gave %v", list, err)
		}
	}
	wantCode(t, r.SetShadowSampling(1.5), sqlerr.InvalidParameterValue)
	if got := r.Shadows(); got != "arc@0.5x,lru" {
		t.Errorf("the shadows are %q", got)
	}
	check(t, r.SetShadows(""))
	if len(r.ShadowStats()) != 0 || r.tap.isOn() {
		t.Error("the shadows did not stop")
	}
}
