package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/txn"
)

// Check verifies the layout and the chains of every page, and the chunks of every
// long row, in a table that nobody is changing.
func (t *Table) Check(tx *txn.Txn) error {
	hint := bufmgr.Hint{Pattern: policy.Vacuum}
	for number := range t.Pages() {
		err := t.readPage(tx, number, reading(hint), func(p *page) error {
			problem := p.layoutProblem()
			if problem == "" {
				problem = p.chainProblem(tx.Manager())
			}
			if problem != "" {
				return t.corrupt(number, problem)
			}
			return tx.Interrupted()
		})
		if err != nil {
			return err
		}
	}
	_, err := t.ScanForIndex(tx, hint, func(TID, []byte, bool) error { return nil })
	return err
}

func (p *page) layoutProblem() string {
	if p.slotCount() > txn.MaxSlot || p.floor() < p.slotsEnd() {
		return "its header is impossible"
	}
	var taken [bufmgr.PageSize / granule]bool
	unused := 0
	for i := uint16(1); i <= p.slotCount(); i++ {
		s := p.slot(i)
		if s == unusedSlot {
			unused++
		}
		if !s.stored() {
			continue
		}
		end := s.offset() + extent(s.size())
		if s.offset() < p.floor() || s.offset()%granule != 0 || end > bufmgr.PageSize || s.size() < headerSize {
			return "a slot points outside the rows"
		}
		if v := p.version(i); v.is(external) && len(v.body()) != externalSize || v.is(chunk) && len(v.body()) <= txn.TIDSize {
			return "a part of a long row has the wrong size"
		}
		for g := s.offset() / granule; g < end/granule; g++ {
			if taken[g] {
				return "two rows overlap"
			}
			taken[g] = true
		}
	}
	if unused != p.get(unusedSlotsAt) {
		return "its count of unused slots is wrong"
	}
	return ""
}

// chainProblem checks that each heap-only version belongs to exactly one root.
func (p *page) chainProblem(m *txn.Manager) string {
	var reached txn.SlotSet
	for root := uint16(1); root <= p.slotCount(); root++ {
		i, v := p.chainStart(root)
		if v == nil && p.slot(root).redirects() {
			return "a redirect leads nowhere"
		}
		for ; v != nil; i, v = p.chainNext(v) {
			if reached.Has(i) || v.is(heapOnly) == (i == root) {
				return "a chain of versions runs into another"
			}
			reached.Add(i)
		}
	}
	for i := uint16(1); i <= p.slotCount(); i++ {
		if v := p.version(i); v != nil && v.is(heapOnly) && !reached.Has(i) && !v.stillborn(m) {
			return "a heap-only version belongs to no chain"
		}
	}
	return ""
}
