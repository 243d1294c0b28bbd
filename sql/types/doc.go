// Package types holds SQL values and their types: how they compare, how they
// are written in rows, index keys and spill files, and their text and binary
// forms on the wire. It is part of the engine's inside, not of the offered Go API.
//
// Invariants:
//
//  1. Immutable: a Value never changes and never points into a page or a network
//     buffer, so it is always safe to keep and to share between goroutines.
//  2. Self-describing: comparing, hashing and storing a Value need no Type. Types
//     that order alike share a Kind; only input and output tell them apart.
//  3. One order: two values of a kind are equal under Compare exactly when AppendKey
//     gives them the same bytes, and their keys sort as Compare does. Equal values
//     have equal hashes.
//  4. Valid text: a value of a string type is UTF-8 and holds no zero byte.
package types
