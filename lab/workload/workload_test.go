package workload

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/sim"
)

var defaults = Params{Requests: 50_000, Pages: 5000, Skew: 0.99, Writes: 0.2, Seed: 1, Length: 1100, At: -1}

func collect(t *testing.T, name string, p Params) []policy.Access {
	t.Helper()
	patterns := Patterns()
	requests, err := patterns[slices.IndexFunc(patterns, func(p Pattern) bool { return p.Name == name })].Make(p)
	if err != nil {
		t.Fatal(err)
	}
	var all []policy.Access
	for a, err := range requests {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, a)
	}
	return all
}

func TestZipfFollowsItsLaw(t *testing.T) {
	const ranks, draws = 20, 200_000
	random := rand.New(rand.NewPCG(1, 1))
	for _, skew := range []float64{0, 0.5, 0.99, 1, 2} {
		z, counts, sum := newZipf(ranks, skew), make([]float64, ranks+1), 0.0
		for range draws {
			counts[z.draw(random)]++
		}
		for rank := 1.0; rank <= ranks; rank++ {
			sum += math.Pow(rank, -skew)
		}
		for rank := 1; rank <= ranks; rank++ {
			want := draws * math.Pow(float64(rank), -skew) / sum
			if math.Abs(counts[rank]-want) > 4*math.Sqrt(want) {
				t.Errorf("skew %v: rank %d drawn %v times, want about %.0f", skew, rank, counts[rank], want)
			}
		}
	}
}

func TestScatterIsAPermutation(t *testing.T) {
	for n := uint64(1); n < 200; n++ {
		place, seen := scatter(n), map[uint64]bool{}
		for i := range n {
			seen[place(i)] = true
		}
		if len(seen) != int(n) {
			t.Fatalf("%d pages went to %d places", n, len(seen))
		}
	}
}

func TestPatternsAreRepeatableAndOfTheAskedLength(t *testing.T) {
	for _, pattern := range Patterns() {
		want := int(defaults.Requests)
		if pattern.Name == "scan" {
			want += int(defaults.Length)
		}
		if got := collect(t, pattern.Name, defaults); len(got) != want || !slices.Equal(got, collect(t, pattern.Name, defaults)) {
			t.Errorf("%s: %d requests, want %d and the same twice", pattern.Name, len(got), want)
		}
	}
}

func TestWriteShareLeavesThePagesAlone(t *testing.T) {
	heavy := defaults
	heavy.Writes = 0.8
	light, writes := collect(t, "zipf", defaults), 0
	for i, a := range collect(t, "zipf", heavy) {
		if a.Page != light[i].Page {
			t.Fatalf("request %d differs", i)
		}
		if a.Write {
			writes++
		}
	}
	if writes < 39_500 || writes > 40_500 {
		t.Errorf("%d writes, want about 40,000", writes)
	}
}

func TestScanIsInjectedInTheMiddle(t *testing.T) {
	hinted := defaults
	hinted.Hints = true
	got := collect(t, "scan", hinted)
	for i, a := range got[25_000:26_100] {
		if want := (policy.Access{Page: policy.PageID{File: 1, Page: uint64(i)}, Pattern: policy.Scan}); a != want {
			t.Fatalf("got %v, want %v", a, want)
		}
	}
	if !slices.Equal(slices.Delete(got, 25_000, 26_100), collect(t, "zipf", defaults)) {
		t.Error("the base changed")
	}
}

func TestFloodDefeatsLRU(t *testing.T) {
	lru, _ := policy.Parse("lru")
	pool, _ := sim.New(lru, policy.Config{Frames: 1000})
	for i, a := range collect(t, "acme-a", defaults) {
		if pool.Request(a) && i >= 10_000 {
			t.Fatalf("request %d of the flood was a hit", i)
		}
	}
}

func TestDescribe(t *testing.T) {
	pages := []uint64{1, 2, 3, 1, 1}
	got, err := Describe(generate(func(i uint64) policy.Access {
		return policy.Access{Page: policy.PageID{Page: pages[i]}, Write: pages[i] == 1}
	}).Take(5))
	if err != nil || got.Requests != 5 || got.Writes != 3 || got.Sequential != 2 || got.Pages != 3 ||
		got.WrittenPages != 1 || got.OncePages != 2 || got.TopShare(1) != 0.6 {
		t.Errorf("got %+v, %v", got, err)
	}
}
