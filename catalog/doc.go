// Package catalog describes what a cluster holds: databases, roles, schemas, tables, indexes, views,
// sequences and enums. It is part of the engine's inside, not of the offered Go API.
//
// Each object is one descriptor, kept as a JSON row in a heap table and, for reading, in a copy-on-write
// state in memory. A Session sees the newest committed state plus its own transaction's changes, which
// reach the heap and the other sessions only at commit. Invariants:
//
//  1. A published descriptor never changes. To alter an object, take a copy with Edit and hand it to Put.
//  2. Whoever changes a descriptor holds at least a ShareUpdateExclusive lock on its OID, and whoever claims
//     a name holds a lock on that name. So two open transactions never change the same thing, and one's
//     changes can be replayed on top of whatever else has committed.
//  3. Whoever makes an object depend on another holds a lock on that other, and DROP takes an exclusive one.
//     So no dependency dangles.
//  4. A commit publishes its changes before it releases its locks. Whoever locks an object and then looks
//     it up therefore sees its final form.
//  5. An OID is unique in the whole cluster, and a column keeps its position for life.
package catalog
