package rowheat

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/txn"
)

// online feeds the log, as it grows, to a tracker for each table. Unlike the log, a
// tracker forgets nothing through age.
type online struct {
	running, busy atomic.Bool

	mu sync.Mutex
	config
	next     uint64 // the first event not yet fed
	trackers map[uint32]*tracker
}

type config struct {
	method string
	share  float64
}

type tracker struct {
	*hotcold.Tracker
	size int
}

// maxTracked bounds a tracker's hot set, and so its memory to about 20 MB.
const maxTracked = 1 << 18

func (c config) hotRows(rows int64) int { return int(math.Ceil(c.share * float64(rows))) }

func (o *online) restart(change func(*config)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	change(&o.config)
	o.next, o.trackers = 0, nil
	o.running.Store(o.method != "" && o.method != "off")
}

func (o *online) settings() config {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.config
}

// wake catches up in the background, unless that is under way.
func (o *online) wake(r *Recorder) {
	if !o.running.Load() || o.busy.Swap(true) {
		return
	}
	go func() {
		defer o.busy.Store(false)
		o.mu.Lock()
		defer o.mu.Unlock()
		o.catchUp(r)
	}()
}

// hot returns the roots that a table's tracker calls hot now.
func (o *online) hot(r *Recorder, table *heap.Table) []hotcold.Record {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.catchUp(r)
	if t := o.trackers[table.File().ID()]; t != nil {
		return t.Hot()
	}
	return nil
}

func (o *online) catchUp(r *Recorder) {
	if !o.running.Load() {
		return
	}
	o.fitTrackers(r.catalog.Tables())
	log := r.events()
	log.replay(o.next, o)
	o.next = log.end
}

// fitTrackers keeps one tracker for each table, of about the size that it calls for now.
func (o *online) fitTrackers(tables []*catalog.Table) {
	fitted := make(map[uint32]*tracker, len(tables))
	for _, table := range tables {
		file := table.Heap.File().ID()
		size, t := min(o.hotRows(table.Heap.EstimateRows()), maxTracked), o.trackers[file]
		if t == nil || size > t.size*5/4 || size < t.size*3/4 {
			t = o.resized(t, size)
		}
		if t != nil {
			fitted[file] = t
		}
	}
	o.trackers = fitted
}

// resized returns a tracker that starts with old's hot rows, or nil for size zero.
func (o *online) resized(old *tracker, size int) *tracker {
	fresh, err := hotcold.NewTracker(o.method, size)
	if err != nil {
		return nil
	}
	if old != nil {
		hot := old.Hot()
		for i := range hot {
			fresh.Access(hot[len(hot)-1-i].ID)
		}
	}
	return &tracker{fresh, size}
}

func (o *online) Accessed(file uint32, root txn.TID) {
	if t := o.trackers[file]; t != nil {
		t.Access(uint64(root))
	}
}

func (o *online) Moved(file uint32, from, to txn.TID) {
	if t := o.trackers[file]; t != nil {
		t.Rename(uint64(from), uint64(to))
	}
}

func (o *online) Freed(file uint32, root txn.TID) {
	if t := o.trackers[file]; t != nil {
		t.Forget(uint64(root))
	}
}
