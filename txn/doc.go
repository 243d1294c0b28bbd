// Package txn gives transactions their ids, snapshots and locks, and finds the
// conflicts that SERIALIZABLE forbids. It is part of the engine's inside, not of
// the offered Go API. Invariants:
//
//  1. Fate: an id that is neither running nor in the aborted set is committed.
//     An id leaves that set only when no row version can still carry it.
//  2. Reservation: the log reserves an id before any page carries it, so recovery
//     knows every id that may lack a commit record.
//  3. Two views: a commit enters the logged view when its record is appended, and
//     the durable view when that record is synced. Its row locks go at the first
//     point, so a hot row is not held through a sync; its other locks at the second.
//  4. Dependence: a transaction reads the durable view until it writes or locks a
//     row, and the logged view from then on. It then ends no sooner than every
//     commit that it may have seen is durable.
//  5. Horizon: every snapshot, present or future, sees the outcome of each id
//     below the horizon.
//  6. Order of mutexes: page latches, then conflicts.mu, then Manager.mu; page
//     latches, then row lock shards; Manager.waitMu, then a session's lockSet.mu.
//     No wait for a lock begins under a latch.
package txn
