package heap

import (
	"maps"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/txn"
)

// maxDeadPages bounds vacuum's memory, at about 20 MB: with dead slots on this many
// pages it cleans the indexes before it goes on.
const maxDeadPages = 200_000

// Vacuum prunes every page written since the last vacuum, and frees the dead slots
// once cleanIndexes has removed their entries from every index. Only one may run on
// a table at a time.
func (t *Table) Vacuum(tx *txn.Txn, cleanIndexes func(dead func(TID) bool) error) error {
	horizon := tx.Manager().Horizon()
	v := vacuum{
		Table: t, tx: tx, cleanIndexes: cleanIndexes, hint: reading(bufmgr.Hint{Pattern: policy.Vacuum}),
		deadSlots: map[uint32]txn.SlotSet{}, complete: true,
	}
	for number := range t.Pages() {
		if err := v.visit(number); err != nil {
			return err
		}
	}
	if err := v.freeDeadSlots(); err != nil {
		return err
	}
	if v.complete && !t.exact {
		t.rows.Live.Store(v.live)
		t.counted.Store(true)
	}
	t.rows.Dead.Store(v.recentlyDead)
	t.rows.InsertedSinceVacuum.Store(0)
	t.vacuums.Add(1)
	t.vacuumHorizon.Store(uint64(horizon))
	tx.Manager().Vacuumed(t.file.ID(), horizon)
	return nil
}

type vacuum struct {
	*Table
	tx           *txn.Txn
	hint         bufmgr.Hint
	cleanIndexes func(dead func(TID) bool) error
	deadSlots    map[uint32]txn.SlotSet

	complete           bool // no page was skipped
	live, recentlyDead int64
}

func (v *vacuum) visit(number uint32) error {
	if v.settled.has(number) {
		v.complete = false
		return nil
	}
	err := v.tidy(number, v.hint, func(e editor) error {
		if err := v.prune(v.tx, e); err != nil {
			return err
		}
		v.survey(e)
		return nil
	})
	if err != nil || len(v.deadSlots) < maxDeadPages {
		return err
	}
	return v.freeDeadSlots()
}

// tidy applies work to a page, and notes the room and the work that are left on it.
func (v *vacuum) tidy(number uint32, hint bufmgr.Hint, work func(editor) error) error {
	if err := v.tx.Interrupted(); err != nil {
		return err
	}
	var room int
	err := v.editPage(v.tx, number, hint, func(e editor) error {
		if err := work(e); err != nil {
			return err
		}
		if err := e.change.Commit(); err != nil {
			return err
		}
		if room = e.freeSpace(); e.settled(v.tx.Manager()) {
			v.settled.add(number)
		}
		return nil
	})
	if err == nil {
		v.targetMu.Lock()
		v.free.record(number, room)
		v.targetMu.Unlock()
	}
	return err
}

// survey collects a pruned page's dead slots, counts its rows, and takes aborted ids
// out of xmax.
func (v *vacuum) survey(e editor) {
	var dead txn.SlotSet
	m := v.tx.Manager()
	for i, count := uint16(1), e.slotCount(); i <= count; i++ {
		if e.slot(i) == deadSlot {
			dead.Add(i)
		}
		row := e.version(i)
		if row == nil {
			continue
		}
		if row.xmax() != 0 && m.Status(row.xmax()) == txn.Aborted {
			e.ending(i).revive()
		}
		if row.xmax() != 0 && m.Status(row.xmax()) == txn.Committed {
			v.recentlyDead++
		} else if !row.is(chunk) && m.Status(row.xmin()) == txn.Committed {
			v.live++
		}
	}
	if dead != (txn.SlotSet{}) {
		v.deadSlots[e.buffer.Number()] = dead
	}
}

// settled reports whether p holds only committed versions that nothing has ended.
func (p *page) settled(m *txn.Manager) bool {
	for i, count := uint16(1), p.slotCount(); i <= count; i++ {
		v := p.version(i)
		if p.slot(i) == deadSlot || v != nil && (v.xmax() != 0 || m.Status(v.xmin()) != txn.Committed) {
			return false
		}
	}
	return true
}

func (v *vacuum) freeDeadSlots() error {
	if len(v.deadSlots) == 0 {
		return nil
	}
	err := v.cleanIndexes(func(tid TID) bool {
		dead, ok := v.deadSlots[tid.Page()]
		return ok && dead.Has(tid.Slot())
	})
	if err != nil {
		return err
	}
	for _, number := range slices.Sorted(maps.Keys(v.deadSlots)) {
		dead := v.deadSlots[number]
		v.announce(number, &dead)
		err := v.tidy(number, writing(v.hint), func(e editor) error {
			e.freeSlots(&dead)
			return nil
		})
		if err != nil {
			return err
		}
	}
	clear(v.deadSlots)
	return nil
}

// announce tells the observer of dead slots before another row can have them.
func (v *vacuum) announce(number uint32, dead *txn.SlotSet) {
	o := v.tx.Manager().Observer()
	for i := uint16(1); o != nil && i <= txn.MaxSlot; i++ {
		if dead.Has(i) {
			o.Freed(v.file.ID(), txn.MakeTID(number, i))
		}
	}
}
