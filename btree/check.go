package btree

import (
	"bytes"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/txn"
)

// Check verifies the structure of a tree that nobody is changing: the layout of
// each node, the order of all entries, and that each page is in use or free, once.
func (t *Tree) Check(tx *txn.Txn) error {
	if !t.hasRoot() {
		return nil
	}
	c := checker{visit{t, tx, bufmgr.Hint{Pattern: policy.Vacuum}}, make([]bool, t.Pages())}
	if err := c.subtree(rootPage, -1, fences{}); err != nil {
		return err
	}
	if err := c.freeList(); err != nil {
		return err
	}
	return c.strays()
}

type checker struct {
	visit
	seen []bool
}

// read returns a copy of a page that must not have been reached before.
func (c *checker) read(page uint32, level int) (*node, error) {
	switch {
	case int(page) >= len(c.seen):
		return nil, c.corrupt(page, "it is referred to but past the end of the file")
	case c.seen[page]:
		return nil, c.corrupt(page, "it is referred to twice")
	}
	c.seen[page] = true
	l, err := c.latch(page, level, false)
	if err != nil {
		return nil, err
	}
	defer c.release(l)
	return new(*nodeOf(l)), c.tx.Interrupted()
}

// subtree checks the node in page and all below it. The root's level is given as -1.
func (c *checker) subtree(page uint32, level int, bounds fences) error {
	n, err := c.read(page, level)
	if err != nil {
		return err
	}
	if level >= 0 && n.level() != level {
		return c.corrupt(page, "it is not one level below its parent")
	}
	if problem := n.problem(bounds); problem != "" {
		return c.corrupt(page, problem)
	}
	for i := 0; n.level() > 0 && i < n.count(); i++ {
		inner := bounds
		if i > 0 {
			inner.low = n.text(i)
		}
		if i+1 < n.count() {
			inner.high = n.text(i + 1)
		}
		if err := c.subtree(n.child(i), n.level()-1, inner); err != nil {
			return err
		}
	}
	return nil
}

// problem describes what is wrong within one node, if anything.
func (n *node) problem(bounds fences) string {
	if problem := n.layoutProblem(); problem != "" {
		return problem
	}
	first := min(n.level(), 1)
	for i := first; i < n.count(); i++ {
		text := n.text(i)
		if i > first && bytes.Compare(n.text(i-1), text) >= 0 {
			return "its cells are out of order"
		}
		if bytes.Compare(text, bounds.low) < 0 || len(bounds.high) > 0 && bytes.Compare(text, bounds.high) >= 0 {
			return "a cell is outside its parent's separators"
		}
	}
	return ""
}

func (n *node) layoutProblem() string {
	if n.gap() < 0 || n.level() == freeLevel || n.level() > 0 && n.count() == 0 {
		return "its header is impossible"
	}
	var taken [bufmgr.PageSize]bool
	for i := range n.count() {
		at := n.offset(i)
		if at < n.floor() || at >= bufmgr.PageSize-1 {
			return "a slot points outside the cells"
		}
		start, end := textAt(n[:], at)
		if n.level() > 0 {
			end += childSize
		} else if end-start < txn.TIDSize {
			return "an entry is too short"
		}
		for ; at < end; at++ {
			if at == bufmgr.PageSize || taken[at] {
				return "a cell overlaps another or the end of the page"
			}
			taken[at] = true
		}
	}
	return ""
}

func (c *checker) freeList() error {
	for page := uint32(freeListPage); ; {
		n, err := c.read(page, 0)
		if err != nil {
			return err
		}
		if page != freeListPage && n.level() != freeLevel {
			return c.corrupt(page, "it is on the free list but in use")
		}
		if page = n.nextFree(); page == 0 {
			return nil
		}
	}
}

// strays allows only blank pages outside the tree and the free list: a crash or a
// full disk can come between adding a page and the split that it was for.
func (c *checker) strays() error {
	for page := range uint32(len(c.seen)) {
		if c.seen[page] {
			continue
		}
		n, err := c.read(page, 0)
		if err != nil {
			return err
		}
		if n.level() != 0 || n.count() != 0 {
			return c.corrupt(page, "it is neither in the tree nor free")
		}
	}
	return nil
}
