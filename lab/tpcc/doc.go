// Package tpcc loads, runs and checks the TPC-C workload (revision 5.11) on any
// server that speaks PostgreSQL's protocol and SQL. Comments cite the
// specification's clauses. It is part of the engine's inside.
//
// All tables live in the schema ebresdb_tpcc, and nothing outside it is touched.
//
// The departures from the specification, which make results unofficial:
//
//  1. There are no keying or think times. Ten terminals to a warehouse take
//     turns on a few connections.
//  2. Delivery runs at once, not from a queue.
//  3. Writers run at Read Committed and lock what they change, in one order.
//
// The data depends only on the seed, and a transaction's input only on the seed
// and its number. So two runs do the same work, whatever their clients.
package tpcc
