// Package btree is a paged B+tree of (key, TID) entries over the buffer pool. It is
// part of the engine's inside, not of the offered Go API.
//
// An entry is its key followed by its TID, compared as bytes, so no key of a tree
// may be a proper prefix of another. Page 0 heads the list of free pages and page 1
// is the root. Invariants:
//
//  1. Coupling: a child is latched before its parent is let go, and latches are
//     taken from the root down and the free list last. A page that leaves the tree
//     therefore has no visitor, and can be used again at once.
//  2. Atomic shape: a split, a new level or the removal of an empty leaf is one log
//     record. No crash leaves half of one.
//  3. Fences: pages have no sibling links. A cursor copies its part of a leaf with
//     the separator that bounds it, and finds the next leaf by descending to that.
//     Between calls it holds no pin.
//  4. Reuse: the heap gives a TID to another row only after a BulkDelete. What was
//     learnt about a TID holds only if none has ended since its entry was read.
package btree
