package hotcold

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func skewed(random *rand.Rand, accesses int, records uint64) Accesses {
	zipf, log := rand.NewZipf(random, 1.01, 1, records-1), make(Accesses, accesses)
	for i := range log {
		log[i] = zipf.Uint64()
	}
	return log
}

func hotIDs(t testing.TB, log Log, o Options) (ids []uint64) {
	t.Helper()
	result, err := Classify(t.Context(), log, o)
	must(t, err)
	for _, r := range result.Hot {
		ids = append(ids, r.ID)
	}
	return ids
}

// smoothByDefinition updates every record in every slice.
func smoothByDefinition(log Accesses, o Options) map[uint64]float64 {
	scores := map[uint64]float64{}
	for slice := range slices.Chunk(log, int(o.Slice)) {
		for id := range scores {
			scores[id] *= 1 - o.Alpha
		}
		for _, id := range slices.Compact(slices.Sorted(slices.Values(slice))) {
			scores[id] += o.Alpha
		}
	}
	return scores
}

func TestSmoothingMethodsFindTheSameHotSet(t *testing.T) {
	seeds := uint64(300)
	if testing.Short() {
		seeds = 60
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 0))
		records := 2 + random.Uint64N(150)
		log := skewed(random, 1+random.IntN([]int{20, 3000, 3000, 3 * batchSize}[seed%4]), records)
		for i := range log {
			log[i] *= []uint64{1, 997, 1 << 50}[seed%3] // dense, mixed and sparse ids
		}
		o := Options{
			Hot: 1 + random.IntN(int(records)+10), Alpha: []float64{0.001, 0.05, 0.05, 0.5, 0.99}[random.IntN(5)],
			Slice: 1 + random.Int64N([]int64{3, 50, 2000}[random.IntN(3)]) + log.Len()/3000, Jobs: 1 + random.IntN(5),
		}
		scores := smoothByDefinition(log, o)
		for _, o.Method = range Methods()[:4] {
			hot := hotIDs(t, log, o)
			if len(slices.Compact(slices.Sorted(slices.Values(hot)))) != min(o.Hot, len(scores)) {
				t.Fatalf("seed %d, %+v: %d hot of %d records", seed, o, len(hot), len(scores))
			}
			lowest := math.Inf(1)
			for _, id := range hot {
				lowest = min(lowest, scores[id])
			}
			for id, score := range scores {
				if score > lowest*(1+1e-9)+1e-300 && !slices.Contains(hot, id) {
					t.Fatalf("seed %d, %+v: record %d is cold at %v, and another hot at %v", seed, o, id, score, lowest)
				}
			}
		}
	}
}

func TestForwardScoresAfterLongGaps(t *testing.T) {
	log := make(Accesses, 300_000)
	log[0], log[len(log)-1] = 1, 1
	o := Options{Method: "forward", Hot: 2, Alpha: 1e-5, Slice: 1}
	result, err := Classify(t.Context(), log, o)
	must(t, err)
	if want := smoothByDefinition(log, o)[1]; math.Abs(result.Hot[1].Score/want-1) > 1e-9 {
		t.Errorf("score %v, want %v", result.Hot[1].Score, want)
	}
}

// endless is a long log that costs no memory, and notes the oldest access read.
type endless struct {
	length int64
	oldest atomic.Int64
}

func (e *endless) Len() int64 { return e.length }

func (e *endless) ReadAt(ids []uint64, position int64) error {
	e.oldest.Store(min(e.oldest.Load(), position))
	for i := range ids {
		ids[i] = uint64(math.Pow(1e4, float64(mix(uint64(position)+uint64(i))>>11)/(1<<53)))
	}
	return nil
}

func TestBackwardStopsEarly(t *testing.T) {
	for _, method := range []string{"backward", "backward-parallel"} {
		log := &endless{length: 1e12}
		log.oldest.Store(log.length)
		result, err := Classify(t.Context(), log, Options{Method: method, Hot: 1000, Slice: 200})
		must(t, err)
		if read := log.length - log.oldest.Load(); read > 200_000 || result.Tracked > 5000 {
			t.Errorf("%s read %d accesses and tracked %d records", method, read, result.Tracked)
		}
	}
}

func TestCachesOnAWorkedExample(t *testing.T) {
	log := Accesses{1, 2, 1, 3, 4, 5, 6, 2, 7, 1, 8, 8, 9}
	for method, want := range map[string][]uint64{
		"lru":       {9, 8, 1, 7},
		"lru-2":     {8, 1, 2, 9},
		"2qcold":    {2, 9, 8, 1},
		"arcold":    {8, 1, 9, 7},
		"arc":       {8, 1, 9, 7},
		"frequency": {1, 2, 8, 3},
	} {
		if got := hotIDs(t, log, Options{Method: method, Hot: 4}); !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", method, got, want)
		}
	}
}

func TestEveryMethodAtTheLimitsOfK(t *testing.T) {
	log := skewed(rand.New(rand.NewPCG(1, 1)), 2000, 50)
	all := slices.Compact(slices.Sorted(slices.Values(log)))
	for _, method := range Methods() {
		for _, k := range []int{0, 1, 2, len(all), math.MaxInt} {
			hot := hotIDs(t, log, Options{Method: method, Hot: k, Slice: 10})
			if slices.Sort(hot); len(hot) != min(k, len(all)) || k >= len(all) && !slices.Equal(hot, all) {
				t.Errorf("%s, K = %d: %v", method, k, hot)
			}
		}
		if hot := hotIDs(t, Accesses{}, Options{Method: method, Hot: 3}); len(hot) != 0 {
			t.Errorf("%s found %v in an empty log", method, hot)
		}
		stopped, stop := context.WithCancel(t.Context())
		stop()
		if _, err := Classify(stopped, log, Options{Method: method, Hot: 3}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s ignored the context: %v", method, err)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, o := range []Options{{Method: "mru"}, {Hot: -1}, {Alpha: 1}, {Alpha: math.NaN()}, {Slice: -1}, {Sample: 2}, {Jobs: 999}} {
		if _, err := Classify(t.Context(), Accesses{1}, o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

func TestSampleKeepsShareAndOrder(t *testing.T) {
	log := make(Accesses, 100_003)
	for i := range log {
		log[i] = uint64(i)
	}
	for _, share := range []float64{1e-300, 0.00002, 0.1, 0.3, 0.999} {
		s := sample{log, share}
		ids := make([]uint64, s.Len())
		must(t, s.ReadAt(ids, 0))
		even := len(slices.DeleteFunc(slices.Clone(ids), func(id uint64) bool { return id%2 == 1 }))
		if !slices.IsSorted(ids) || math.Abs(float64(len(ids))-share*100_003) > 1 || math.Abs(float64(2*even-len(ids))) > 600 {
			t.Errorf("share %v: %d accesses, %d of them even", share, len(ids), even)
		}
	}
}

func TestEvaluationUsesOnlyUnseenAccesses(t *testing.T) {
	e, err := Evaluate(t.Context(), Accesses{1, 1, 1, 2, 2, 2, 1}, 3, Options{Method: "lru", Hot: 1})
	if must(t, err); e.HitRate != 0.25 || e.OnlineHitRate != 0.5 {
		t.Errorf("%+v", e)
	}
	log := skewed(rand.New(rand.NewPCG(2, 2)), 20_000, 2000)
	best, err := Evaluate(t.Context(), log, 10_000, Options{Method: "belady", Hot: 100})
	must(t, err)
	for _, method := range []string{"2qcold", "arcold", "lru", "lru-2", "arc"} {
		e, err := Evaluate(t.Context(), log, 10_000, Options{Method: method, Hot: 100})
		if must(t, err); e.OnlineHitRate >= best.OnlineHitRate || e.OnlineHitRate < best.OnlineHitRate-0.2 {
			t.Errorf("%s hits %v, and belady %v", method, e.OnlineHitRate, best.OnlineHitRate)
		}
	}
}

func TestTrackerFollowsRenamesAndDeletions(t *testing.T) {
	for _, method := range []string{"2qcold", "arcold", "lru", "arc"} {
		renamed, err := NewTracker(method, 20)
		must(t, err)
		steady, _ := NewTracker(method, 20)
		random, names := rand.New(rand.NewPCG(3, 3)), map[uint64]uint64{}
		for i, id := range skewed(random, 5000, 200) {
			next := uint64(1000 + i)
			renamed.Rename(names[id], next)
			if names[id] = next; renamed.Access(next) != steady.Access(id) {
				t.Fatalf("%s: a rename changed access %d", method, i)
			}
			if random.IntN(20) == 0 {
				renamed.Forget(next)
				steady.Forget(id)
			}
		}
		if hot := renamed.Hot(); len(hot) > 20 || hot[0].ID != names[steady.Hot()[0].ID] {
			t.Errorf("%s: %v", method, hot)
		}
	}
	if _, err := NewTracker("belady", 1); err == nil {
		t.Error("belady ran online")
	}
}
