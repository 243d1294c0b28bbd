// Package crash tests that nothing committed is lost: under simulated power
// cuts, full disks and failed syncs, and under real kills of the binary.
//
// Clients run random transactions, each of which enters its id in a ledger.
// After a crash the ledger says which of them survived. It must hold all that
// were acknowledged and none that were rolled back, and the database must equal
// a model to which exactly those were applied. docs/reliability.md has the flags.
package crash
