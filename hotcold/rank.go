package hotcold

import (
	"cmp"
	"context"
	"iter"
	"slices"
)

// hotter orders records by falling score, and equal ones by id.
func hotter(a, b Record) int {
	if a.Score != b.Score {
		return cmp.Compare(b.Score, a.Score)
	}
	return cmp.Compare(a.ID, b.ID)
}

// hottest returns the first k of records in order, reusing their memory.
func hottest(records []Record, k int) []Record {
	if k < len(records) {
		selectNth(records, k-1)
		records = records[:k]
	}
	slices.SortFunc(records, hotter)
	return records
}

// selectNth moves to position n the record that belongs there, with the hotter ones
// before it, in linear time.
func selectNth(records []Record, n int) {
	for low, high := 0, len(records)-1; low < high; {
		pivot := records[low+int(mix(uint64(low^high<<20))%uint64(high-low+1))]
		i, j := low, high
		for i <= j {
			for hotter(records[i], pivot) < 0 {
				i++
			}
			for hotter(records[j], pivot) > 0 {
				j--
			}
			if i <= j {
				records[i], records[j] = records[j], records[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
}

// byPlace scores a cache's contents, given hottest first.
func byPlace(ids []uint64) []Record {
	records := make([]Record, len(ids))
	for i, id := range ids {
		records[i] = Record{id, float64(len(ids)-i) / float64(len(ids))}
	}
	return records
}

// states holds a value for each record, zero until it is set. Small ids, which most
// logs have, index an array; only the others pay for a hash table.
type states[T comparable] struct {
	dense    []T
	maxDense uint64
	sparse   map[uint64]*T
}

// The array's limit is a number of blocks, each of which fits the processor's cache.
const (
	blockBits = 14
	blockSize = 1 << blockBits
)

func newStates[T comparable](accesses int64) *states[T] {
	return &states[T]{maxDense: uint64(min(4*accesses, 1<<24)) &^ (blockSize - 1), sparse: map[uint64]*T{}}
}

func (s *states[T]) at(id uint64) *T {
	if id < uint64(len(s.dense)) {
		return &s.dense[id]
	}
	return s.beyond(id)
}

func (s *states[T]) beyond(id uint64) *T {
	if id < s.maxDense {
		grown := make([]T, min(id+id/2+1, s.maxDense))
		copy(grown, s.dense)
		s.dense = grown
		return &s.dense[id]
	}
	state := s.sparse[id]
	if state == nil {
		state = new(T)
		s.sparse[id] = state
	}
	return state
}

func (s *states[T]) all() iter.Seq2[uint64, T] {
	return func(yield func(uint64, T) bool) {
		var unset T
		for id, state := range s.dense {
			if state != unset && !yield(uint64(id), state) {
				return
			}
		}
		for id, state := range s.sparse {
			if !yield(id, *state) {
				return
			}
		}
	}
}

// frequency counts every access. If the chances never change, nothing predicts better.
func frequency(ctx context.Context, log Log, o Options) (Result, error) {
	counts := newStates[int64](log.Len())
	err := batches(ctx, log, func(ids []uint64, _ int64) {
		for _, id := range ids {
			*counts.at(id)++
		}
	})
	if err != nil {
		return Result{}, err
	}
	var records []Record
	for id, count := range counts.all() {
		records = append(records, Record{id, float64(count) / float64(log.Len())})
	}
	return Result{hottest(records, o.Hot), len(records)}, nil
}
