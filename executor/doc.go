// Package executor runs plans, and decides the hint of each page request. It is part of the engine's
// inside, not of the offered Go API.
//
// A plan is compiled once into a machine: a tree of operators around one array of registers, with a slot
// for each column of the statement. An operator yields a row by setting its columns' slots, so a join
// copies nothing, and running a compiled statement again allocates nothing. Invariants:
//
//  1. Registers: an operator's slots hold its current row until its next call. One that puts stored rows
//     back into its input's slots does so only after that input has ended, or ends with the input's latest row.
//  2. Values are immutable, so they may be kept. Row bytes from a cursor may not.
//  3. Pins: a scan keeps its page pinned between rows, so that a row is read, locked and written under one
//     request. No latch is held outside heap and btree. Rows.Pause and Rows.Close drop the pins.
//  4. Memory: whatever holds rows back uses package spill, and so stays near work_mem.
//  5. A statement that writes does all its work, foreign keys included, before it returns its first row.
package executor
