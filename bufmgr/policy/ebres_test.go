package policy_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
)

func instantiate(t *testing.T, text string, frames int) *policy.Instance {
	t.Helper()
	p, err := parse(t, text).New(policy.Config{Frames: frames})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func onPage(page int) policy.Access { return policy.Access{Page: policy.PageID{Page: uint64(page)}} }

func anyFrame(policy.Frame) bool { return true }

// The thesis's example of Algorithm 1. The page is evicted before its last request.
func TestEBRESSmoothsReuseDistances(t *testing.T) {
	p := instantiate(t, "ebres", 2)
	want := map[int]string{
		4:   "hot-clean refs=2 se=3 error=0",
		5:   "hot-clean refs=3 se=2 error=2",
		8:   "hot-clean refs=4 se=2.5 error=1",
		100: "hot-clean refs=5 se=47.25 error=89.5",
	}
	p.Admit(0, onPage(4))
	p.Admit(1, onPage(9))
	for now := 3; now <= 100; now++ {
		if want[now] == "" {
			p.Hit(1, onPage(9))
			continue
		}
		if now == 100 {
			p.Evict(0)
			p.Admit(0, onPage(4))
		} else {
			p.Hit(0, onPage(4))
		}
		if got := p.State(0); got != want[now] {
			t.Errorf("at time %d: %s, want %s", now, got, want[now])
		}
	}
}

func TestEBRESKeepsTheTemperatureOfAWrittenPage(t *testing.T) {
	p := instantiate(t, "ebres", 10)
	for f := range policy.Frame(10) {
		p.Admit(f, onPage(int(f)))
		p.Dirty(f)
	}
	p.Hit(5, onPage(5))
	for _, f := range []policy.Frame{9, 5, 0} {
		p.Clean(f)
	}
	for f, want := range map[policy.Frame]string{0: "cold-clean", 1: "cold-dirty", 5: "hot-clean"} {
		if got := p.State(f); !strings.HasPrefix(got, want) {
			t.Errorf("frame %d is %s, want %s", f, got, want)
		}
	}
	if f, _ := p.Victim(policy.Access{}, anyFrame); f != 0 {
		t.Errorf("the victim is %d, not the oldest page, which was cleaned for the purpose", f)
	}
}

func TestAHintedScanSparesTheWorkingSet(t *testing.T) {
	const frames = 1000
	hot := pass(1, 0, 700, policy.Random)
	for _, name := range []string{"ebres", "clock-sweep", "dbmin"} {
		for _, pattern := range []policy.Pattern{policy.Scan, policy.Vacuum, policy.Bulk} {
			var scan []policy.Access
			for _, a := range pass(2, 0, 5*frames, pattern) {
				a.Write = pattern != policy.Scan
				scan = append(scan, a, a) // the second pin is no sign of reuse either
			}
			pool := replay(t, name, frames, slices.Concat(hot, hot, scan))
			if lost := len(slices.DeleteFunc(slices.Clone(hot), func(a policy.Access) bool { return pool.Contains(a.Page) })); lost > 0 {
				t.Errorf("%s lost %d hot pages to pattern %d", name, lost, pattern)
			}
		}
	}
}

func TestEBRESCachesASmallTableThatIsScannedOften(t *testing.T) {
	const frames = 1000
	hot, small := pass(1, 0, frames, policy.Random), pass(2, 0, 200, policy.Scan)
	pool := replay(t, "ebres", frames, slices.Concat(hot, hot, small, small, small, pass(3, 0, 5*frames, policy.Scan)))
	pool.ResetStats()
	for _, a := range small {
		pool.Request(a)
	}
	if reads := pool.Stats().Reads; reads > 10 {
		t.Errorf("the fourth scan read %d of %d pages", reads, len(small))
	}
}

func TestEBRESWithoutHintsIgnoresThem(t *testing.T) {
	hinted := workload(4, 50, 5000)
	var bare []policy.Access
	for _, a := range hinted {
		bare = append(bare, policy.Access{Page: a.Page, Write: a.Write})
	}
	if got, want := replay(t, "ebres(hints=off)", 50, hinted).Stats(), replay(t, "ebres", 50, bare).Stats(); got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
}
