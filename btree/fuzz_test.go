package btree

import (
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
)

// FuzzNode holds that any bytes are either refused by the check, or safe to search.
func FuzzNode(f *testing.F) {
	seed := new(node)
	for n := range 3 {
		seed.push(appendLeafCell(nil, appendEntry(nil, key(1, n, 60*n), tid(n))))
	}
	f.Add(seed[levelAt:slotAt(seed.count())], seed[seed.floor():])
	f.Fuzz(func(t *testing.T, head, tail []byte) {
		n := new(node)
		copy(n[max(len(n)-len(tail), 0):], tail)
		copy(n[bufmgr.HeaderSize:], head)
		if n.problem(fences{}) != "" {
			return
		}
		first := min(n.level(), 1)
		for i := first; i < n.count(); i++ {
			if position, found := n.tail(0).search(first, n.text(i)); !found || position != i {
				t.Errorf("cell %d is found at %d", i, position)
			}
		}
	})
}
