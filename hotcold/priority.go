package hotcold

import (
	"container/heap"
	"context"
	"fmt"
)

// priorityCache evicts the record with the lowest score.
type priorityCache struct {
	size    int
	records []Record // a heap
	index   map[uint64]int
}

func newPriorityCache(size int) priorityCache {
	return priorityCache{size: size, index: map[uint64]int{}}
}

func (c *priorityCache) Len() int           { return len(c.records) }
func (c *priorityCache) Less(i, j int) bool { return c.records[i].Score < c.records[j].Score }
func (c *priorityCache) Push(any)           { panic("records are added by put") }
func (c *priorityCache) Pop() any           { panic("records are replaced by put") }

func (c *priorityCache) Swap(i, j int) {
	c.records[i], c.records[j] = c.records[j], c.records[i]
	c.index[c.records[i].ID], c.index[c.records[j].ID] = i, j
}

// put gives a record its score, taking it in if need be.
func (c *priorityCache) put(id uint64, score int64) (hit bool) {
	i, hit := c.index[id]
	switch {
	case hit:
	case len(c.records) < c.size:
		i, c.records = len(c.records), append(c.records, Record{})
	default:
		delete(c.index, c.records[0].ID)
	}
	c.records[i], c.index[id] = Record{id, float64(score)}, i
	heap.Fix(c, i)
	return hit
}

func (c *priorityCache) hot() []uint64 {
	ids := make([]uint64, len(c.records))
	for i, r := range hottest(append([]Record(nil), c.records...), c.size) {
		ids[i] = r.ID
	}
	return ids
}

// longAgo puts a time below every real one, and keeps the order among such.
const longAgo = -1 << 50

// lru2 evicts the record whose last access but one is oldest (O'Neil, O'Neil and
// Weikum, SIGMOD 1993). It remembers the last access of every record.
type lru2 struct {
	priorityCache
	last map[uint64]int64
	now  int64
}

func newLRU2(size int) cache {
	return &lru2{priorityCache: newPriorityCache(size), last: map[uint64]int64{}}
}

func (c *lru2) tracked() int { return len(c.last) }

func (c *lru2) access(id uint64) bool {
	c.now++
	previous, seen := c.last[id]
	if c.last[id] = c.now; !seen {
		previous = longAgo + c.now
	}
	return c.put(id, previous)
}

// belady evicts the record that is needed again last. Of those never needed again,
// it keeps the most recent.
type belady struct {
	priorityCache
	next    []int32 // for each access the next one of its record, or 0
	records int
	now     int64
}

// maxForesight keeps belady's memory to about 1 GB.
const maxForesight = 1 << 28

func newBelady(size int) cache { return &belady{priorityCache: newPriorityCache(size)} }

func (c *belady) tracked() int { return c.records }

// foresee reads all the accesses that are to come.
func (c *belady) foresee(ctx context.Context, log, future Log) error {
	total := log.Len() + future.Len()
	if total > maxForesight {
		return fmt.Errorf("belady takes at most %d accesses, and the log has %d", maxForesight, total)
	}
	c.next = make([]int32, 0, total)
	last := map[uint64]int32{}
	note := func(id uint64) bool {
		previous, seen := last[id]
		if seen {
			c.next[previous] = int32(len(c.next))
		}
		last[id], c.next = int32(len(c.next)), append(c.next, 0)
		return seen
	}
	for _, part := range []Log{log, future} {
		if _, err := replay(ctx, part, note); err != nil {
			return err
		}
	}
	c.records = len(last)
	return nil
}

func (c *belady) access(id uint64) bool {
	next := int64(c.next[c.now])
	if c.now++; next == 0 {
		return c.put(id, longAgo+c.now)
	}
	return c.put(id, -next)
}
