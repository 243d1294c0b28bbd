// Package bufmgr caches the pages of data files in a fixed set of frames, and
// logs every change to them. A policy only proposes victims; pins, latches and
// I/O belong to the pool. docs/storage.md gives the reasons. Invariants:
//
//  1. Pin: a pinned page stays in its frame. Its bytes are invalid after Unpin.
//  2. Latch: read under a shared latch, write under an exclusive one. Pin before
//     latching, unlatch before unpinning, and never await a row lock while latched.
//  3. Every byte is logged: pages change only through a Change. So replay can be
//     blind, and it mends a torn page without an image of the whole.
//  4. Log before data: a page is written only once the log is durable to its LSN.
//  5. Dirty before log: a page is dirty before its record has an LSN, so a
//     checkpoint finds every page changed before its redo point.
//  6. One lock: Pool.mu guards the policy, the counters and which page is in
//     which frame. No hit takes it, and it is never held across I/O or while
//     waiting for a latch.
//  7. A miss waits for no latch, since its caller may hold some. It passes over
//     a latched victim, and borrows a frame when all are in use.
//  8. Before the policy picks a victim, it has heard of every session's hits.
//
// It is part of the engine's inside, not of the offered Go API.
package bufmgr
