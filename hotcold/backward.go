package hotcold

import (
	"context"
	"maps"
)

// backwardPass reads a log from its end. What it has added up for a record is a lower
// bound of the estimate, and that plus the weight of all unread slices an upper one.
type backwardPass struct {
	smoothing
	log         Log
	part, parts uint64 // it keeps the records that hash to its part
	unread      int64  // slices
	contenders  map[uint64]estimate
	// floor is a score that enough records are known to reach. One whose upper
	// bound is below it can be dropped, or not taken in.
	floor   float64
	tracked int

	ids      []uint64 // the log from buffered on
	buffered int64
	scratch  []Record
}

func newBackwardPass(log Log, o Options, part, parts int) *backwardPass {
	s := newSmoothing(log, o)
	return &backwardPass{
		smoothing: s, log: log, part: uint64(part), parts: uint64(parts), unread: s.slices,
		contenders: map[uint64]estimate{}, ids: make([]uint64, min(batchSize, log.Len())), buffered: log.Len(),
	}
}

// slack is the most that the unread slices can add to any record.
func (p *backwardPass) slack() float64 {
	if p.unread == 0 {
		return 0
	}
	return p.decay(p.slices - p.unread)
}

// settled reports whether reading on cannot move a score of this size any more.
func (p *backwardPass) settled(score float64) bool { return score+p.slack() == score }

// stride returns how many slices to read before the next look at so many contenders,
// so that the looks cost no more than the reading.
func (p *backwardPass) stride(contenders int) int64 { return int64(contenders)/p.size + 1 }

// tighten reads more slices.
func (p *backwardPass) tighten(ctx context.Context, slices int64) error {
	for ; slices > 0 && p.unread > 0; slices-- {
		slack := p.slack()
		weight, accepting := p.alpha*slack, slack >= p.floor
		start := (p.unread - 1) * p.size
		for end := min(start+p.size, p.log.Len()); end > start; end = max(start, p.buffered) {
			if end == p.buffered {
				p.buffered = max(end-int64(len(p.ids)), 0)
				if err := read(ctx, p.log, p.ids[:end-p.buffered], p.buffered); err != nil {
					return err
				}
			}
			p.observe(p.ids[max(start-p.buffered, 0):end-p.buffered], weight, accepting)
		}
		p.unread--
	}
	p.tracked = max(p.tracked, len(p.contenders))
	return nil
}

func (p *backwardPass) observe(ids []uint64, weight float64, accepting bool) {
	for _, id := range ids {
		if p.parts > 1 && mix(id)>>32*p.parts>>32 != p.part {
			continue
		}
		if e, known := p.contenders[id]; e.slice != p.unread && (known || accepting) {
			p.contenders[id] = estimate{e.value + weight, p.unread}
		}
	}
}

// records returns the contenders with their lower bounds, valid until the next call.
func (p *backwardPass) records() []Record {
	p.scratch = p.scratch[:0]
	for id, e := range p.contenders {
		p.scratch = append(p.scratch, Record{id, e.value})
	}
	return p.scratch
}

// kthLower returns the kth highest lower bound, or zero with fewer contenders.
func (p *backwardPass) kthLower(k int) float64 {
	if len(p.contenders) < k {
		return 0
	}
	records := p.records()
	selectNth(records, k-1)
	return records[k-1].Score
}

// raiseFloor drops the records that cannot reach a score that enough others do.
func (p *backwardPass) raiseFloor(floor float64) {
	p.floor = floor
	if slack := p.slack(); slack < floor {
		maps.DeleteFunc(p.contenders, func(_ uint64, e estimate) bool { return e.value+slack < floor })
	}
}

// backward stops once only the hot records contend, or the rest are tied with them.
func backward(ctx context.Context, log Log, o Options) (Result, error) {
	p := newBackwardPass(log, o, 0, 1)
	for p.unread > 0 {
		if err := p.tighten(ctx, p.stride(len(p.contenders))); err != nil {
			return Result{}, err
		}
		p.raiseFloor(p.kthLower(o.Hot))
		if n := len(p.contenders); n == o.Hot && p.slack() < p.floor || n >= o.Hot && p.settled(p.floor) {
			break
		}
	}
	return Result{hottest(p.records(), o.Hot), p.tracked}, nil
}
