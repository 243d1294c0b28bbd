// Package sql holds the SQL scripts (*.test) and the tests that run them.
//
// A script is a list of cases, separated by blank lines. Lines that start with # are comments.
//
//	query header sorted
//	SELECT 1 AS n, NULL::text AS t;
//	----
//	n integer | t text
//	1 | NULL
//
// The first line is `exec`, which prints command tags, or `query`, which prints rows. After
// `query`, `header` adds the names and types of the columns, and `sorted` sorts the printed
// rows. A statement ends at a line that ends with a semicolon, and each is sent by itself. One
// that fails prints `error` and its SQLSTATE.
//
// Every expected answer is PostgreSQL 15's. To record them again, run
//
//	go test ./tests/sql -run TestRecord -record
package sql
