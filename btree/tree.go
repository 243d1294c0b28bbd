package btree

import (
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

// MaxKeySize is the longest key, chosen so that four fit in a page.
const MaxKeySize = 2000

const (
	freeListPage = 0
	rootPage     = 1
)

// Tree is an index. A file has one Tree, which all sessions share.
type Tree struct {
	// SafeFrom is set by the build of the index, before anybody else sees it. Unless it is
	// zero, only a snapshot that sees all before it may use the index.
	SafeFrom txn.XID

	file        *bufmgr.File
	rootLevel   atomic.Int32  // as last seen; only to tell the pool what the root is
	bulkDeletes atomic.Uint64 // see invariant 4
	noFreePages atomic.Bool   // spares splits a look at the free list
	createMu    sync.Mutex
	keyMu       [64]sync.Mutex // by hash of the key: one unique insert of it at a time

	scans, entries atomic.Int64
}

// Open returns the tree in file. An empty file is an empty tree.
func Open(file *bufmgr.File) *Tree { return &Tree{file: file} }

func (t *Tree) File() *bufmgr.File { return t.file }
func (t *Tree) Pages() uint32      { return t.file.Pages() }

// Stats counts the cursors opened and the entries that they returned.
type Stats struct{ Scans, Entries int64 }

func (t *Tree) Stats() Stats { return Stats{t.scans.Load(), t.entries.Load()} }

// ResetStats zeroes the counters.
func (t *Tree) ResetStats() {
	t.scans.Store(0)
	t.entries.Store(0)
}

func (t *Tree) hasRoot() bool { return t.file.Pages() > rootPage }

func (t *Tree) corrupt(page uint32, problem string) error {
	return sqlerr.New(sqlerr.IndexCorrupted, "index file %d, page %d: %s", t.file.ID(), page, problem)
}

// visit is one session's way into the tree.
type visit struct {
	*Tree
	tx   *txn.Txn
	hint bufmgr.Hint
}

// hintFor describes a request for a node. Only the leaves follow the caller's
// pattern: every descent comes back to the inner nodes.
func (v *visit) hintFor(level int, write bool) bufmgr.Hint {
	if level > 0 {
		return bufmgr.Hint{Kind: policy.IndexInner, Write: write, Tag: v.hint.Tag}
	}
	return bufmgr.Hint{Pattern: v.hint.Pattern, Kind: policy.IndexLeaf, Write: write, Tag: v.hint.Tag}
}

// latch returns a page pinned and latched.
func (v *visit) latch(page uint32, level int, exclusive bool) (*bufmgr.Buffer, error) {
	b, err := v.tx.Buffers.Pin(v.file, page, v.hintFor(level, exclusive))
	if err == nil {
		v.tx.Buffers.Latch(b, bufmgr.LatchMode(exclusive))
	}
	return b, err
}

func (v *visit) release(b *bufmgr.Buffer) { v.tx.Buffers.Release(b) }

// createRoot adds the two fixed pages, which are valid as zeros.
func (v *visit) createRoot() error {
	v.createMu.Lock()
	defer v.createMu.Unlock()
	for !v.hasRoot() {
		b, err := v.tx.Buffers.Extend(v.file, v.hintFor(0, true))
		if err != nil {
			return err
		}
		v.release(b)
	}
	return nil
}

// goal says where a descent is to end.
type goal struct {
	target []byte
	// before asks for the node of what lies just below target, or of the highest
	// entry if target is empty.
	before    bool
	level     int
	exclusive bool
	fences    *fences // filled in if not nil
}

// fences bound a node's entries: from low up to but not including high. An empty
// one is the end of the tree.
type fences struct{ low, high []byte }

// descend latches the goal's node, or the root if the tree is lower than that.
func (v *visit) descend(g goal) (*bufmgr.Buffer, error) {
	if f := g.fences; f != nil {
		f.low, f.high = f.low[:0], f.high[:0]
	}
	at, err := v.latchRoot(g)
	for err == nil && nodeOf(at).level() > g.level {
		parent, level := at, nodeOf(at).level()-1
		at, err = v.latch(nodeOf(parent).child(g.choose(nodeOf(parent))), level, g.exclusive && level == g.level)
		v.release(parent)
		if err == nil && nodeOf(at).level() != level {
			err = v.corrupt(at.Number(), "it is not one level below its parent")
			v.release(at)
		}
	}
	return at, err
}

func (v *visit) latchRoot(g goal) (*bufmgr.Buffer, error) {
	guess := int(v.rootLevel.Load())
	root, err := v.latch(rootPage, guess, g.exclusive && guess <= g.level)
	if err != nil {
		return root, err
	}
	// The root's level only rises, so a guess errs only towards too strong a latch.
	if level := nodeOf(root).level(); level != guess {
		v.rootLevel.Store(int32(level))
	}
	return root, nil
}

// choose returns which child of n leads to the goal, and narrows the fences to it.
func (g *goal) choose(n *node) int {
	i := n.count() - 1
	if !g.before || len(g.target) > 0 {
		position, equal := n.search(1, g.target)
		if i = position - 1; equal && !g.before {
			i = position
		}
	}
	if f := g.fences; f != nil {
		if i > 0 {
			f.low = append(f.low[:0], n.text(i)...)
		}
		if i+1 < n.count() {
			f.high = append(f.high[:0], n.text(i+1)...)
		}
	}
	return i
}
