// Package session serves client connections: login, the simple and the extended protocol, transaction
// blocks, and the statements that concern a session rather than data. One goroutine runs each. Invariants:
//
//  1. Every statement runs in a transaction. An implicit one lasts until the end of its Query or until
//     Sync, so that a pipelined batch commits whole or not at all.
//  2. An error rolls back at once to the last savepoint, or altogether, and so frees its locks before the
//     client hears of it. In the extended protocol, messages are then dropped until Sync.
//  3. A plan is checked against the catalog, with its locks held, each time that it is bound.
//  4. Portals close before their transaction ends. A cursor WITH HOLD has by then spooled its rows.
//  5. Bind, Execute and Sync of a prepared statement allocate nothing and set no timer, unless the session
//     has a timeout.
//  6. Other goroutines reach a session only through its activity, under that lock.
//
// It is part of the engine's inside, not of the offered Go API.
package session
