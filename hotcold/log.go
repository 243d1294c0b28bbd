package hotcold

import (
	"context"
	"math"
)

// Log is a sequence of record ids, oldest first, that can be read from any position
// and by several goroutines at once.
type Log interface {
	Len() int64
	// ReadAt fills ids with the accesses from the given position on, which all exist.
	ReadAt(ids []uint64, position int64) error
}

// Accesses is a Log in memory.
type Accesses []uint64

// Len returns the number of accesses.
func (a Accesses) Len() int64 { return int64(len(a)) }

// ReadAt implements Log.
func (a Accesses) ReadAt(ids []uint64, position int64) error {
	copy(ids, a[position:])
	return nil
}

// batchSize is how many accesses are read at once: enough to spread the cost of a
// system call, and few enough to stay in the processor's cache.
const batchSize = 1 << 14

// section is a stretch of a log.
type section struct {
	log      Log
	from, to int64
}

func (s section) Len() int64 { return s.to - s.from }

func (s section) ReadAt(ids []uint64, position int64) error {
	return s.log.ReadAt(ids, s.from+position)
}

// sample takes one access at random from each stretch of 1/share. The choice is a
// hash of the position, so every method sees the same sample in either direction.
type sample struct {
	log   Log
	share float64
}

func (s sample) Len() int64 { return int64(math.Ceil(float64(s.log.Len()) * s.share)) }

func (s sample) source(position int64) int64 {
	start := func(position int64) int64 { return int64(min(float64(position)/s.share, float64(s.log.Len()))) }
	from, to := min(start(position), s.log.Len()-1), start(position+1)
	return from + int64(mix(uint64(position))%uint64(max(to-from, 1)))
}

func (s sample) ReadAt(ids []uint64, position int64) error {
	last := s.source(position + int64(len(ids)) - 1)
	buffer := make([]uint64, min(batchSize, last-s.source(position)+1))
	var from, to int64
	for i := range ids {
		at := s.source(position + int64(i))
		if at >= to {
			from, to = at, min(at+int64(len(buffer)), last+1)
			if err := s.log.ReadAt(buffer[:to-from], from); err != nil {
				return err
			}
		}
		ids[i] = buffer[at-from]
	}
	return nil
}

// mix scrambles a number's bits, as the last step of SplitMix64 does.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// batches calls visit with the accesses of log, oldest first, and where each batch starts.
func batches(ctx context.Context, log Log, visit func(ids []uint64, position int64)) error {
	buffer := make([]uint64, min(batchSize, log.Len()))
	for position := int64(0); position < log.Len(); position += batchSize {
		ids := buffer[:min(batchSize, log.Len()-position)]
		if err := read(ctx, log, ids, position); err != nil {
			return err
		}
		visit(ids, position)
	}
	return nil
}

func read(ctx context.Context, log Log, ids []uint64, position int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return log.ReadAt(ids, position)
}

// replay returns for how many of the log's accesses hit is true.
func replay(ctx context.Context, log Log, hit func(id uint64) bool) (hits int64, err error) {
	err = batches(ctx, log, func(ids []uint64, _ int64) {
		for _, id := range ids {
			if hit(id) {
				hits++
			}
		}
	})
	return hits, err
}
