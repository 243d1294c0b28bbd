// Package storage opens a data directory: it locks it, recovers it, and keeps
// it recoverable with checkpoints. The directory holds:
//
//	control   the last checkpoint, and the version of every stored format
//	data/     one file for each table, index and sequence
//	wal/      the log
//	tmp/      spills, removed at start
//	traces/   what SET buffer_trace recorded
//	lock      held by the running server
//
// Invariants:
//
//  1. The control file is replaced whole, and only once the data files hold
//     every change before its redo point and the log is durable to its end.
//  2. The log is kept from the redo point of the durable control file on.
//  3. Recovery changes nothing that a second recovery would need.
//  4. A failed sync is never tried again. The store fails, writes no further
//     checkpoint, and the next start recovers from the log.
//
// It is part of the engine's inside, not of the offered Go API.
package storage
