package hotcold

import "fmt"

// Tracker classifies records online, in constant time an access and memory in
// proportion to the hot set. It is not safe for concurrent use.
type Tracker struct{ cache queueCache }

type queueCache interface {
	cache
	lists() *queues
}

// NewTracker returns a tracker of so many hot records, by 2qcold, arcold, lru or arc.
func NewTracker(method string, hot int) (*Tracker, error) {
	if hot < 1 {
		return nil, fmt.Errorf("a tracker needs at least one hot record, not %d", hot)
	}
	if m := (Options{Method: method}).method(); m != nil && m.cache != nil {
		if c, ok := m.cache(min(hot, 1<<40)).(queueCache); ok {
			return &Tracker{c}, nil
		}
	}
	return nil, fmt.Errorf("method %q cannot run online: want 2qcold, arcold, lru or arc", method)
}

// Access records an access, and reports whether the record was hot.
func (t *Tracker) Access(id uint64) bool { return t.cache.access(id) }

// Hot returns the records that are hot now, hottest first.
func (t *Tracker) Hot() []Record { return byPlace(t.cache.hot()) }

// Forget makes a record cold, as when it is deleted.
func (t *Tracker) Forget(id uint64) {
	q := t.cache.lists()
	if node, in := q.find(id); in != cold {
		q.move(node, cold)
	}
}

// Rename gives a record a new id, under which it keeps its place.
func (t *Tracker) Rename(from, to uint64) {
	if from == to {
		return
	}
	t.Forget(to)
	q := t.cache.lists()
	if node, in := q.find(from); in != cold {
		delete(q.index, from)
		q.nodes[node].id, q.index[to] = to, node
	}
}
