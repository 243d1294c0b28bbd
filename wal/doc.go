// Package wal is the redo log: one stream of opaque records, cut into segment
// files, with group commit. A position in the stream is an LSN.
//
// Records gather in memory. The first committer to find the disk idle seals them
// into a frame, and writes and syncs it with one system call; those who come
// meanwhile share the next frame. Invariants:
//
//  1. One write: a frame is written only once the one before it is durable. So
//     a valid frame after an invalid one proves damage, not a torn tail.
//  2. Rewrites are harmless: a write repeats the earlier bytes of its first
//     block unchanged, so tearing it cannot hurt an earlier frame.
//  3. Stale bytes are invalid: a frame names its own LSN, under a checksum keyed
//     by the log's id. Neither a recycled segment nor a row can pass for one.
//  4. Space first: Append takes a record only if its segment exists and is fully
//     written. A full disk fails Append, and a commit's sync moves no metadata.
//  5. No second try: after a failed write or sync, everything fails.
//
// It is part of the engine's inside, not of the offered Go API.
package wal
