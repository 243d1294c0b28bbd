package hotcold

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
)

// controller searches for a threshold that exactly the hot records reach. Its workers
// each keep a share of the records, and read the log back in step.
type controller struct {
	workers []*backwardPass
	hot     int
}

func backwardParallel(ctx context.Context, log Log, o Options) (Result, error) {
	c := controller{make([]*backwardPass, o.Jobs), o.Hot}
	for i := range c.workers {
		c.workers[i] = newBackwardPass(log, o, i, o.Jobs)
	}
	for c.contenders() < c.hot && c.workers[0].unread > 0 {
		if err := c.tighten(ctx, 0); err != nil {
			return Result{}, err
		}
	}
	if err := c.search(ctx); err != nil {
		return Result{}, err
	}
	var result Result
	for _, w := range c.workers {
		result.Hot, result.Tracked = append(result.Hot, w.records()...), result.Tracked+w.tracked
	}
	result.Hot = hottest(result.Hot, c.hot)
	return result, nil
}

// ask has all workers do something at once.
func (c *controller) ask(do func(i int, w *backwardPass) error) error {
	var group errgroup.Group
	for i, w := range c.workers {
		group.Go(func() error { return do(i, w) })
	}
	return group.Wait()
}

func (c *controller) contenders() (total int) {
	for _, w := range c.workers {
		total += len(w.contenders)
	}
	return total
}

func (c *controller) tighten(ctx context.Context, floor float64) error {
	// With short slices, a round must still be worth waking the workers for.
	stride := c.workers[0].stride(max(c.contenders(), batchSize/16))
	return c.ask(func(_ int, w *backwardPass) error {
		w.raiseFloor(floor)
		return w.tighten(ctx, stride)
	})
}

// firstThreshold is the median of the scores at which each worker has its share of
// the hot records.
func (c *controller) firstThreshold() float64 {
	scores, share := make([]float64, len(c.workers)), (c.hot+len(c.workers)-1)/len(c.workers)
	_ = c.ask(func(i int, w *backwardPass) error {
		scores[i] = w.kthLower(share)
		return nil
	})
	slices.Sort(scores)
	return scores[len(scores)/2]
}

// counts returns how many contenders reach a threshold for certain, and how many may.
func (c *controller) counts(threshold float64) (sure, possible int) {
	type count struct{ sure, possible int }
	counts := make([]count, len(c.workers))
	_ = c.ask(func(i int, w *backwardPass) error {
		var n count
		slack := w.slack()
		for _, e := range w.contenders {
			if e.value+slack >= threshold {
				n.possible++
			}
			if e.value >= threshold {
				n.sure++
			}
		}
		counts[i] = n
		return nil
	})
	for _, n := range counts {
		sure, possible = sure+n.sure, possible+n.possible
	}
	return sure, possible
}

// search halves the range in which the hot set's lowest score lies, and has the
// workers tighten their bounds whenever the counts do not tell which half. If that
// score is tied, it ends when the scores can no longer change.
func (c *controller) search(ctx context.Context) error {
	first := c.workers[0]
	low, high, threshold := 0.0, 2.0, c.firstThreshold()
	for first.unread > 0 && !first.settled(low) {
		sure, possible := c.counts(threshold)
		unseenMayReach := first.slack() >= threshold
		switch {
		case sure == c.hot && possible == c.hot && !unseenMayReach:
			return nil
		case sure > c.hot && threshold > low:
			low = threshold
		case possible < c.hot && !unseenMayReach && threshold < high:
			high = threshold
		default:
			if err := c.tighten(ctx, low); err != nil {
				return err
			}
			if threshold > low {
				continue
			}
		}
		threshold = low + (high-low)/2
	}
	return nil
}
