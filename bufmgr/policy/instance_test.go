package policy_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

func TestAPageReadAheadWaitsForItsRequest(t *testing.T) {
	ahead := onPage(1)
	ahead.Ahead = true
	p := instantiate(t, "mru", 8)
	p.Admit(0, onPage(0))
	p.Admit(1, ahead)
	if f, _ := p.Victim(policy.Access{}, anyFrame); f != 0 {
		t.Errorf("the victim is %d, which has yet to be used", f)
	}
	if f, ok := p.Victim(policy.Access{}, func(f policy.Frame) bool { return f == 1 }); f != 1 || !ok {
		t.Errorf("with nothing else to take, the victim is %d, %v", f, ok)
	}

	p = instantiate(t, "arc", 8)
	p.Admit(1, ahead)
	for _, want := range []string{"T1", "T2"} {
		if p.Hit(1, onPage(1)); p.State(1) != want {
			t.Errorf("the page is in %s, want %s", p.State(1), want)
		}
	}
}

func TestUpcomingFollowsTheRanks(t *testing.T) {
	const frames = 100
	p, want := instantiate(t, "lfu", frames), make([]policy.Frame, frames)
	for f := range policy.Frame(frames) {
		hits := int(f) * 37 % frames
		want[hits] = f
		for p.Admit(f, onPage(int(f))); hits > 0; hits-- {
			p.Hit(f, onPage(int(f)))
		}
	}
	if got := slices.Collect(p.Upcoming); !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestBadConfigsAreRefused(t *testing.T) {
	for _, config := range []policy.Config{
		{},
		{Frames: policy.MaxFrames + 1},
		{Frames: 1, Costs: policy.Costs{Read: -1}},
		{Frames: 1, Costs: policy.Costs{Write: math.NaN()}},
		{Frames: 1, Costs: policy.Costs{Write: math.Inf(1)}},
	} {
		if _, err := parse(t, "lru").New(config); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
	for _, choice := range []policy.Choice{{}, parse(t, "belady")} {
		if _, err := choice.New(policy.Config{Frames: 1}); err == nil {
			t.Errorf("%q was built", choice)
		}
	}
}
