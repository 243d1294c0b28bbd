// Package heap stores the versions of a table's rows in slotted pages. It sees rows
// only as bytes. It is part of the engine's inside, not of the offered Go API.
// Invariants:
//
//  1. Latch: a page's bytes are read or moved only under its latch, and a session
//     holds one heap latch at a time. Cursors hand out copies, so pruning needs no
//     more than the exclusive latch.
//  2. Chains: an index entry points to a root slot. Versions that change no indexed
//     column and fit on the page follow the root as a heap-only (HOT) chain. A link
//     holds only if the next version's xmin is this one's xmax.
//  3. Slots: pruning frees a heap-only slot at once. A root becomes a redirect or a
//     dead slot, and only Vacuum frees that, after the indexes have let go of it.
//  4. Reading changes nothing: only Update and Vacuum prune.
//  5. Overflow: a row too long for a page is a list of chunks, each a version of its
//     own with the row's xmin and xmax, and is pruned by the same rule.
//  6. Failure: after a write fails, its transaction or savepoint is rolled back. So
//     a write may take several log records.
package heap
