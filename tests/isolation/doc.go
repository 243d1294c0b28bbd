// Package isolation tests concurrent transactions over the wire: scripted
// interleavings, whose outcomes are also checked against PostgreSQL, and random
// workloads, whose histories are checked for anomalies. It holds only tests, and
// is part of the engine's inside.
//
// A file in testdata holds scripts. Lines before the first script are the setup of all:
//
//	setup: CREATE TABLE t (id int PRIMARY KEY, v int)
//
//	== lost update                       one script, run at each isolation level
//	== lock queue @ rc                   or only at these, of rc, rr and ser
//	a: BEGIN                             session a; its transactions use the level
//	a: SELECT * FROM t -> 1 10, 2 20     rows, "no rows", a command tag or "error CODE"
//	b: UPDATE t SET v = 0 -> waits       until a later line asks for its result:
//	b: -> rc: UPDATE 2 | error 40001     outcomes by level; the unmarked one is for the rest
//
// A step without an arrow must only succeed.
package isolation
