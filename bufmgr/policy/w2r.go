package policy

import "math"

func init() {
	Register(Spec{
		Name:       "w2r",
		Family:     "queues",
		Summary:    "LRU that prefetches the next page into a small waiting room, where a wrong guess does little harm.",
		Citation:   "Jeon and Noh, A Database Disk Buffer Management Algorithm Based on Prefetching, CIKM 1998",
		Complexity: "O(1)",
		Params:     []Param{FloatParam("waiting", 0.02, 0, 1, "size of the waiting room, as a share of the pool")},
		New:        func(c Config, v Values) Policy { return &w2r{newListed(c, 2), c.share(v.Float("waiting"))} },
	})
}

const (
	weighingRoom = iota
	waitingRoom
)

// w2r moves a prefetched page to the weighing room when it is asked for.
type w2r struct {
	listed
	waitingSize int
}

func (w *w2r) Admit(f Frame, a Access) {
	if a.Ahead {
		w.push(waitingRoom, f)
	} else {
		w.push(weighingRoom, f)
	}
}

func (w *w2r) Hit(f Frame, _ Access) { w.move(weighingRoom, f) }

func (w *w2r) Prefetch(dst []PageID, a Access) []PageID {
	if a.Page.Page == math.MaxUint64 {
		return dst
	}
	return append(dst, PageID{File: a.Page.File, Page: a.Page.Page + 1})
}

// Victim makes a prefetch pay with an older one once the waiting room is full.
func (w *w2r) Victim(incoming Access, evictable func(Frame) bool) (Frame, bool) {
	if waiting := w.size(waitingRoom); waiting > w.waitingSize || incoming.Ahead && waiting == w.waitingSize {
		return w.first(evictable, waitingRoom, weighingRoom)
	}
	return w.first(evictable, weighingRoom, waitingRoom)
}

func (w *w2r) Upcoming(yield func(Frame) bool) { w.walk(yield, weighingRoom, waitingRoom) }
func (w *w2r) State(f Frame) string            { return [...]string{"weighing", "waiting"}[w.of(f)] }
