// Package rowheat logs a sample of the server's row accesses, and puts their hot and
// cold classification within reach of SQL. It binds the row_* settings, and importing it
// registers the functions and the view.
//
// It is part of the engine's inside, not of the offered Go API.
package rowheat

import (
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/txn"
)

// The log keeps its latest maxBlocks blocks: two million events in 24 MB.
const (
	blockEvents = 1 << 12
	maxBlocks   = 1 << 9
)

// Recorder is the log of row events. A session only appends to it; all else is done
// by whoever asks, or in the background.
type Recorder struct {
	catalog *catalog.Catalog
	chance  atomic.Uint64 // of logging an access, out of 2^32
	online  online

	mu  sync.Mutex
	log eventLog
}

type eventKind uint8

const (
	accessed eventKind = iota
	movedFrom
	movedTo // always follows its movedFrom
	freed
)

type event struct {
	file, page uint32
	slot       uint16
	kind       eventKind
}

func (e event) root() txn.TID { return txn.MakeTID(e.page, e.slot) }

// eventLog is the events numbered from first up to end. An event never changes, so a
// copy of this struct can be read without a lock while the log goes on.
type eventLog struct {
	blocks     []*[blockEvents]event
	first, end uint64 // first is a multiple of blockEvents
}

func (l *eventLog) add(e event) {
	if l.end%blockEvents == 0 {
		if len(l.blocks) == maxBlocks {
			l.blocks, l.first = append([]*[blockEvents]event(nil), l.blocks[1:]...), l.first+blockEvents
		}
		l.blocks = append(l.blocks, new([blockEvents]event))
	}
	l.blocks[len(l.blocks)-1][l.end%blockEvents] = e
	l.end++
}

func (l *eventLog) at(n uint64) event { return l.blocks[(n-l.first)/blockEvents][n%blockEvents] }

// accessCounts returns how many accesses are logged for each file.
func (l *eventLog) accessCounts() map[uint32]int64 {
	counts := map[uint32]int64{}
	for n := l.first; n < l.end; n++ {
		if e := l.at(n); e.kind == accessed {
			counts[e.file]++
		}
	}
	return counts
}

// replay tells o of the events from the given one on, as far as they are kept.
func (l *eventLog) replay(from uint64, o txn.Observer) {
	var previous event
	for n := max(from, l.first); n < l.end; n++ {
		e := l.at(n)
		switch {
		case e.kind == accessed:
			o.Accessed(e.file, e.root())
		case e.kind == freed:
			o.Freed(e.file, e.root())
		case e.kind == movedTo && previous.kind == movedFrom:
			o.Moved(e.file, previous.root(), e.root())
		}
		previous = e
	}
}

// NewRecorder returns a recorder that costs the sessions nothing until it first samples.
func NewRecorder(c *catalog.Catalog) *Recorder { return &Recorder{catalog: c} }

// Bind makes the recorder obey the row_* settings.
func (r *Recorder) Bind(all *settings.Server) error {
	bind := func(name string, obey func(string)) error {
		return all.Bind(name, settings.Binding{Set: func(value string) error {
			obey(value)
			return nil
		}})
	}
	return errors.Join(
		bind("row_hot_share", func(v string) { r.online.restart(func(c *config) { c.share = settings.Number(v) }) }),
		bind("row_tracking", func(v string) { r.online.restart(func(c *config) { c.method = v }) }),
		bind("row_sampling", func(v string) { r.sample(settings.Number(v)) }),
	)
}

// sample starts a new log if sampling was off. When it stops, the log stays and
// goes on following the rows that move.
func (r *Recorder) sample(share float64) {
	if share > 0 && r.chance.Load() == 0 {
		r.mu.Lock()
		r.log = eventLog{}
		r.mu.Unlock()
		r.online.restart(func(*config) {})
		r.catalog.Store().Txns().Observe(r)
	}
	r.chance.Store(uint64(share * (1 << 32)))
}

func (r *Recorder) events() eventLog {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log
}

func (r *Recorder) add(file uint32, kind eventKind, roots ...txn.TID) {
	r.mu.Lock()
	before := r.log.end
	for i, root := range roots {
		r.log.add(event{file, root.Page(), root.Slot(), kind + eventKind(i)})
	}
	filledBlock := r.log.end/blockEvents != before/blockEvents
	r.mu.Unlock()
	if filledBlock {
		r.online.wake(r)
	}
}

// Accessed implements txn.Observer.
func (r *Recorder) Accessed(file uint32, root txn.TID) {
	if chance := r.chance.Load(); chance > 0 && uint64(rand.Uint32()) < chance {
		r.add(file, accessed, root)
	}
}

// Moved implements txn.Observer. Moves are not sampled, or histories would break off.
func (r *Recorder) Moved(file uint32, from, to txn.TID) { r.add(file, movedFrom, from, to) }

// Freed implements txn.Observer.
func (r *Recorder) Freed(file uint32, root txn.TID) { r.add(file, freed, root) }
