package rowheat

import (
	"context"

	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/txn"
)

// history is the logged accesses to some tables, with each row under one record id
// wherever it has moved.
type history struct {
	wanted   func(file uint32) bool
	accesses hotcold.Accesses
	files    []uint32 // by record id
	// ids has a moved row under its old root too, until vacuum frees one of the two:
	// only then is it certain whether the move was rolled back.
	ids map[address]uint64
}

type address struct {
	file uint32
	root txn.TID
}

func (l *eventLog) history(wanted func(file uint32) bool) *history {
	h := &history{wanted: wanted, ids: map[address]uint64{}}
	l.replay(0, h)
	return h
}

func (h *history) id(at address) uint64 {
	id, known := h.ids[at]
	if !known {
		id = uint64(len(h.files))
		h.ids[at], h.files = id, append(h.files, at.file)
	}
	return id
}

func (h *history) Accessed(file uint32, root txn.TID) {
	if h.wanted(file) {
		h.accesses = append(h.accesses, h.id(address{file, root}))
	}
}

func (h *history) Moved(file uint32, from, to txn.TID) {
	if h.wanted(file) {
		h.ids[address{file, to}] = h.id(address{file, from})
	}
}

func (h *history) Freed(file uint32, root txn.TID) { delete(h.ids, address{file, root}) }

// roots returns every root that a row of the history may have now.
func (h *history) roots() []txn.TID {
	roots := make([]txn.TID, 0, len(h.ids))
	for at := range h.ids {
		roots = append(roots, at.root)
	}
	return roots
}

// historySlices is how many time slices a history is cut into. Its oldest accesses
// then weigh a thirteenth of the newest, however many there are.
const historySlices = 50

// classify returns the roots of the hot rows among the live ones, hottest first.
func (h *history) classify(live []address, o hotcold.Options) ([]hotcold.Record, error) {
	roots := make([]txn.TID, len(h.files))
	for _, at := range live {
		roots[h.ids[at]] = at.root
	}
	var accesses hotcold.Accesses
	for _, id := range h.accesses {
		if roots[id] != 0 {
			accesses = append(accesses, id)
		}
	}
	o.Slice = max(accesses.Len()/historySlices, 1)
	result, err := hotcold.Classify(context.Background(), accesses, o)
	for i := range result.Hot {
		result.Hot[i].ID = uint64(roots[result.Hot[i].ID])
	}
	return result.Hot, err
}
