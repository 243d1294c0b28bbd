// Package tpcc tests the whole binary under the TPC-C workload. It is part of
// the engine's inside, and holds nothing but tests.
package tpcc
