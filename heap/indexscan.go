package heap

import (
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/txn"
)

// ScanForIndex visits every row that an index must have an entry for, under the root
// of its chain. One that is not live is there for old snapshots, and is no duplicate.
// The caller's lock must keep other writers and vacuum out.
//
// A chain gives only its newest version, whose new key older versions may not share.
// So unless safeFrom is zero, only a snapshot that sees all before it may use the index.
func (t *Table) ScanForIndex(tx *txn.Txn, hint bufmgr.Hint, visit func(root TID, row []byte, live bool) error) (safeFrom txn.XID, err error) {
	tx.Depend()
	tx.Manager().Horizon() // so that expired judges by the latest
	s := indexScan{Table: t, tx: tx, hint: reading(hint), visit: visit}
	image := new(page)
	for number := range t.Pages() {
		err := t.readPage(tx, number, s.hint, func(p *page) error {
			image.copyFrom(p)
			return tx.Interrupted()
		})
		for root := uint16(1); err == nil && root <= image.slotCount(); root++ {
			err = s.chain(image, txn.MakeTID(number, root))
		}
		if err != nil {
			return 0, err
		}
	}
	return s.safeFrom, nil
}

type indexScan struct {
	*Table
	tx       *txn.Txn
	hint     bufmgr.Hint
	visit    func(root TID, row []byte, live bool) error
	safeFrom txn.XID
	long     []byte
}

func (s *indexScan) chain(p *page, root TID) (err error) {
	m := s.tx.Manager()
	var newest version
	for _, v := p.chainStart(root.Slot()); v != nil && !v.stillborn(m); _, v = p.chainNext(v) {
		if newest != nil && !newest.expired(m) {
			s.safeFrom = max(s.safeFrom, newest.xmax()+1)
		}
		newest = v
	}
	if newest == nil || newest.expired(m) {
		return nil
	}
	row := newest.body()
	if newest.is(external) {
		if s.long, err = s.gather(s.tx, s.long, row, newest.xmin(), s.hint); err != nil {
			return err
		}
		row = s.long
	}
	return s.visit(root, row, newest.xmax() == 0 || m.Status(newest.xmax()) == txn.Aborted)
}
