// Package bind resolves the names and types of a syntax tree against the catalog, by
// PostgreSQL's rules, and builds the tree of package logical. It also prints bound
// expressions and views back as SQL. It is part of the engine's inside, not of the offered Go API.
//
// Invariants:
//
//  1. A quoted literal, a NULL or a parameter has type unknown until coerce gives it one.
//  2. Each use of a column is a ColumnRef of its own, listed in binder.references. Grouping
//     relies on that to redirect the uses inside subqueries.
//  3. An error leaves the binder as a panic of type failure, and every exported function
//     turns it back into an error with rescue. No other panic is caught.
//  4. A bound tree belongs to one session: its casts keep scratch space.
package bind
