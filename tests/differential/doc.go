// Package differential runs generated SQL on ebresdb and on a PostgreSQL 15 that
// it starts, and compares rows, column names and types, command tags, SQLSTATEs
// and transaction states. A second ebresdb database runs everything but the plain
// indexes, so an index that changes a result shows too. It has only tests:
//
//	go test ./tests/differential                           # a brief run
//	go test ./tests/differential -statements 100000 -timeout 0
//	go test ./tests/differential -seed 17 -statements 1 -script round.sql
//
// A run is a series of rounds, each with its own seed, schema and data; the last
// command repeats one round and saves its SQL.
//
// SQL leaves much to the plan, so the generator keeps to statements with one right answer:
//
//  1. Total: an expression that may or may not be evaluated cannot fail. One that can
//     fail stands alone in a select list.
//  2. Canonical: where any of several equal values may be chosen (1.0 or 1.00), they
//     are first made identical.
//  3. Ordered: LIMIT, DISTINCT ON and ROWS frames follow a total order. Other
//     results are compared as multisets.
//  4. One fault: a statement that changes many rows can break only one kind of constraint.
package differential
