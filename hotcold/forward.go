package hotcold

import (
	"context"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// smoothing is the time line of a log: slices numbered from 1, of which the last may be short.
type smoothing struct {
	alpha        float64
	size, slices int64
}

func newSmoothing(log Log, o Options) smoothing {
	return smoothing{o.Alpha, o.Slice, (log.Len() + o.Slice - 1) / o.Slice}
}

// decay is what is left of an estimate after so many slices.
func (s smoothing) decay(slices int64) float64 { return math.Pow(1-s.alpha, float64(slices)) }

// estimate is a record's estimate as of the last slice that held it.
type estimate struct {
	value float64
	slice int64
}

// forwardPass keeps an estimate for every record of a stretch of the log.
type forwardPass struct {
	smoothing
	estimates *states[estimate]
	// steps turn an estimate into the next one, by the slices between them. A second
	// access in a slice changes nothing, and takes no branch to find that out.
	steps []step

	// Nearly every access would miss the processor's cache in a large array. So they
	// wait in the backlog of their block, as a slice after firstSlice and a place.
	backlog    [][]uint32
	firstSlice int64
	waiting    int
}

const backlogSize = 1 << 22

type step struct{ keep, add float64 }

func newForwardPass(s smoothing) *forwardPass {
	const maxSteps, negligible = 1 << 16, 0x1p-60
	p := &forwardPass{smoothing: s, estimates: newStates[estimate](s.size * s.slices), steps: []step{{keep: 1}}}
	for gap := int64(1); gap <= min(s.slices, maxSteps); gap++ {
		keep := s.decay(gap)
		if keep < negligible*s.alpha {
			p.steps = append(p.steps, step{add: s.alpha}) // and so for every longer gap
			break
		}
		p.steps = append(p.steps, step{keep, s.alpha})
	}
	return p
}

// run reads the slices after from, up to and including to.
func (p *forwardPass) run(ctx context.Context, log Log, from, to int64) error {
	part := section{log, from * p.size, min(to*p.size, log.Len())}
	defer p.flush()
	return batches(ctx, part, func(ids []uint64, position int64) {
		for len(ids) > 0 {
			n := min(int64(len(ids)), p.size-position%p.size)
			p.observe(ids[:n], from+position/p.size+1)
			ids, position = ids[n:], position+n
		}
	})
}

func (p *forwardPass) observe(ids []uint64, slice int64) {
	if p.waiting >= backlogSize || slice-p.firstSlice >= 1<<(32-blockBits) {
		p.flush()
		p.firstSlice = slice
	}
	p.waiting += len(ids)
	when := uint32(slice-p.firstSlice) << blockBits
	for ids = postpone(p.backlog, ids, when); len(ids) > 0; ids = postpone(p.backlog, ids, when) {
		id := ids[0]
		if id >= p.estimates.maxDense {
			p.update(p.estimates.at(id), slice)
			ids = ids[1:]
			continue
		}
		p.estimates.at(id | (blockSize - 1))
		p.backlog = append(p.backlog, make([][]uint32, int(id/blockSize)+1-len(p.backlog))...)
	}
}

// postpone adds accesses to the backlog, and returns the rest from the first that it
// has no block for.
//
//go:noinline
func postpone(backlog [][]uint32, ids []uint64, when uint32) []uint64 {
	for i, id := range ids {
		block := id / blockSize
		if block >= uint64(len(backlog)) {
			return ids[i:]
		}
		backlog[block] = append(backlog[block], when|uint32(id%blockSize))
	}
	return nil
}

func (p *forwardPass) update(e *estimate, slice int64) {
	if e.slice != slice {
		*e = estimate{e.value*p.decayOver(slice-e.slice) + p.alpha, slice}
	}
}

// flush applies the backlog, a block of the array at a time.
func (p *forwardPass) flush() {
	longest := int64(len(p.steps) - 1)
	everyGapHasStep := p.steps[longest].keep == 0 || longest == p.slices
	for i, accesses := range p.backlog {
		block := (*[blockSize]estimate)(p.estimates.dense[i*blockSize:])
		if len(accesses) >= blockSize/4 {
			warm(block)
		}
		if everyGapHasStep {
			apply(block, accesses, p.steps, p.firstSlice)
		} else {
			for _, access := range accesses {
				p.update(&block[access%blockSize], p.firstSlice+int64(access>>blockBits))
			}
		}
		p.backlog[i] = accesses[:0]
	}
	p.waiting = 0
}

// warm reads a block in order, which is much faster than missing its lines one by one.
func warm(block *[blockSize]estimate) {
	var sum int64
	for i := 0; i < blockSize; i += 4 {
		sum += block[i].slice
	}
	runtime.KeepAlive(sum)
}

// apply is update for a block's accesses. Inlined, its loop would lose its registers.
//
//go:noinline
func apply(block *[blockSize]estimate, accesses []uint32, steps []step, first int64) {
	longest := int64(len(steps) - 1)
	for _, access := range accesses {
		e, slice := &block[access%blockSize], first+int64(access>>blockBits)
		next := &steps[shorter(slice-e.slice, longest)]
		*e = estimate{e.value*next.keep + next.add, slice}
	}
}

// shorter is min without a branch, which the gaps of a log would often mispredict.
func shorter(a, b int64) int64 { return b + (a-b)&((a-b)>>63) }

// absorb adds the estimates of a later stretch.
func (p *forwardPass) absorb(later *forwardPass) (records int) {
	for id, next := range later.estimates.all() {
		e := p.estimates.at(id)
		*e = estimate{e.value*p.decayOver(next.slice-e.slice) + next.value, next.slice}
		records++
	}
	return records
}

// decayOver is decay, from the table where that has it.
func (p *forwardPass) decayOver(gap int64) float64 {
	if gap < int64(len(p.steps))-1 {
		return p.steps[gap].keep
	}
	return p.decay(gap)
}

func (p *forwardPass) result(hot int) Result {
	var records []Record
	for id, e := range p.estimates.all() {
		records = append(records, Record{id, e.value * p.decayOver(p.slices-e.slice)})
	}
	return Result{hottest(records, hot), len(records)}
}

func forward(ctx context.Context, log Log, o Options) (Result, error) {
	o.Jobs = 1
	return forwardParallel(ctx, log, o)
}

// forwardParallel gives each goroutine a stretch of time. Sharing out the records
// instead has every goroutine read and sift the whole log, which is slower.
func forwardParallel(ctx context.Context, log Log, o Options) (Result, error) {
	s := newSmoothing(log, o)
	passes := make([]*forwardPass, min(int64(o.Jobs), s.slices))
	group, ctx := errgroup.WithContext(ctx)
	boundary := func(i int) int64 { return s.slices * int64(i) / int64(len(passes)) }
	for i := range passes {
		passes[i] = newForwardPass(s)
		group.Go(func() error { return passes[i].run(ctx, log, boundary(i), boundary(i+1)) })
	}
	if err := group.Wait(); err != nil {
		return Result{}, err
	}
	absorbed := 0
	for _, later := range passes[1:] {
		absorbed += passes[0].absorb(later)
	}
	result := passes[0].result(o.Hot)
	result.Tracked += absorbed
	return result, nil
}
