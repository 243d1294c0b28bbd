package hotcold

import (
	"context"
	"fmt"
	"math"
	"time"
)

// Evaluation is how well a classification predicted the accesses after it.
type Evaluation struct {
	Result
	Time time.Duration // of the classification alone
	// HitRate is the share of the later accesses that went to the hot records.
	HitRate float64
	// OnlineHitRate is the share that a method which is a cache hit when it went on
	// adapting to them. For the other methods it is NaN.
	OnlineHitRate float64
}

// Evaluate classifies by the first accesses of a log, and tests the result on all the
// rest. Only belady, which is the bound for the caches, gets to see those beforehand.
func Evaluate(ctx context.Context, log Log, first int64, o Options) (Evaluation, error) {
	if first < 1 || first >= log.Len() {
		return Evaluation{}, fmt.Errorf("a log of %d accesses is too short to learn from %d and test on the rest", log.Len(), first)
	}
	later, started := section{log, first, log.Len()}, time.Now()
	result, c, err := classify(ctx, section{log, 0, first}, later, o)
	if err != nil {
		return Evaluation{}, err
	}
	e := Evaluation{Result: result, Time: time.Since(started), OnlineHitRate: math.NaN()}
	rate := func(hit func(uint64) bool) (float64, error) {
		hits, err := replay(ctx, later, hit)
		return float64(hits) / float64(later.Len()), err
	}
	hot := make(map[uint64]bool, len(result.Hot))
	for _, r := range result.Hot {
		hot[r.ID] = true
	}
	if e.HitRate, err = rate(func(id uint64) bool { return hot[id] }); err == nil && c != nil {
		e.OnlineHitRate, err = rate(c.access)
	}
	return e, err
}
