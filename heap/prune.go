package heap

import "github.com/ebresdb/ebresdb/txn"

// pruning removes from one page the versions that no snapshot can see. It changes
// only slots: the space becomes holes, which allocate finds.
type pruning struct {
	editor
	m         *txn.Manager
	removed   txn.SlotSet // slots that lose their version
	freed     txn.SlotSet // those of them that become unused
	reclaimed int64       // dead rows that vacuum need no longer see to
}

// prune logs its work as a record of its own.
func (t *Table) prune(tx *txn.Txn, e editor) error {
	p := pruning{editor: e, m: tx.Manager()}
	for i, count := uint16(1), e.slotCount(); i <= count; i++ {
		switch v := e.version(i); {
		case v != nil && v.is(chunk):
			if v.dead(p.m) {
				p.free(i)
			}
		case v != nil && v.is(heapOnly):
			if v.stillborn(p.m) {
				p.free(i)
			}
		case v != nil && v.stillborn(p.m):
			p.replaceRoot(i, deadSlot)
		case v == nil || v.xmax() != 0:
			p.chain(i)
		}
	}
	if p.removed == (txn.SlotSet{}) {
		return nil
	}
	e.freeSlots(&p.freed)
	if err := e.change.Commit(); err != nil {
		return err
	}
	p.m.ForgetRows(t.file.ID(), e.buffer.Number(), &p.removed)
	t.rows.Dead.Add(-p.reclaimed)
	return nil
}

func (p *pruning) free(i uint16) {
	p.removed.Add(i)
	p.freed.Add(i)
	p.reclaimed++
}

// replaceRoot counts a dead slot as the dead row that it stands for.
func (p *pruning) replaceRoot(root uint16, with slot) {
	if p.slot(root).stored() {
		p.removed.Add(root)
		p.reclaimed++
	}
	if with == deadSlot {
		p.reclaimed--
	}
	p.setSlot(root, with)
}

// chain removes a chain's versions up to the last expired one. Those before that
// ended earlier, even if their ids are not below the horizon.
func (p *pruning) chain(root uint16) {
	var last uint16
	for i, v := p.chainStart(root); v != nil; i, v = p.chainNext(v) {
		if v.expired(p.m) {
			last = i
		}
	}
	if last == 0 {
		return
	}
	i, v := p.chainStart(root)
	for done := false; !done; i, v = p.chainNext(v) {
		if i != root {
			p.free(i)
		}
		done = i == last
	}
	if v == nil {
		p.replaceRoot(root, deadSlot)
	} else {
		p.replaceRoot(root, redirectTo(i))
	}
}
