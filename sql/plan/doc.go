// Package plan chooses how to run a bound statement. It is part of the engine's inside, not of the offered Go API.
//
// Planning has three passes:
//
//  1. normalize folds constants, inlines single-use CTEs and turns IN subqueries into joins.
//  2. plan descends the tree with the conditions that apply, pushes each as far down as it can go, and
//     picks indexes and join orders by cost.
//  3. finish plans the subqueries and works out which columns each node has to read or carry.
//
// There is one way to join: for each outer row, run the inner plan again. To the inner plan the outer
// row's columns are constants, so an index join is just an index scan, and a hash join is a Lookup, which
// hashes its input once and answers each run from the table. A correlated subquery is planned like any
// other inner plan, and gets both for free: nothing has to be decorrelated.
//
// Plans do not depend on the values of parameters.
package plan
