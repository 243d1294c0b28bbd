package heap

import (
	"bytes"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// FuzzPage holds that any bytes are either refused by the check, or safe to use.
func FuzzPage(f *testing.F) {
	fx := newFixture(f)
	root, tx := fx.seed("a"), fx.begin()
	fx.update(tx, root, "b", Change{})
	must(f, fx.table.readPage(tx, 0, noHint, func(p *page) error {
		f.Add(bytes.Clone(p[bufmgr.HeaderSize:p.slotsEnd()]), bytes.Clone(p[p.floor():]))
		return nil
	}))
	f.Fuzz(func(t *testing.T, head, tail []byte) {
		p := new(page)
		copy(p[max(len(p)-len(tail), 0):], tail)
		copy(p[bufmgr.HeaderSize:], head)
		if p.layoutProblem() != "" || p.chainProblem(fx.Manager) != "" {
			return
		}
		if free := p.freeSpace(); free > pageSpace {
			t.Errorf("%d bytes free", free)
		}
		for i := range p.slotCount() {
			p.liveness(tx, i+1)
		}
	})
}
