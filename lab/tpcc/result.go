package tpcc

import (
	"math"
	"slices"
	"time"
)

// Result counts the transactions of one or more runs.
type Result struct {
	Counts    [kinds]int64 // by Kind
	Rollbacks int64        // the New-Orders that were meant to fail, which count as done
	Retries   int64        // after a deadlock or a serialization failure
	Scans     int64
	Elapsed   time.Duration

	latencies []time.Duration
}

func (r *Result) record(outcome Outcome, retries int64, latency time.Duration) {
	if r.Counts[outcome.Kind]++; outcome.RolledBack {
		r.Rollbacks++
	}
	r.Retries += retries
	r.latencies = append(r.latencies, latency)
}

// Add includes a run that came before or after.
func (r *Result) Add(other Result) {
	for kind, n := range other.Counts {
		r.Counts[kind] += n
	}
	r.Rollbacks += other.Rollbacks
	r.Retries += other.Retries
	r.Scans += other.Scans
	r.Elapsed += other.Elapsed
	r.latencies = append(r.latencies, other.latencies...)
}

// Transactions is the number of all kinds together.
func (r *Result) Transactions() int64 { return int64(len(r.latencies)) }

// TpmC is the New-Orders in a minute (clause 5.4.2).
func (r *Result) TpmC() float64 { return float64(r.Counts[NewOrder]) / r.Elapsed.Minutes() }

// Latency is the time within which that percentage of all transactions ended.
func (r *Result) Latency(percent float64) time.Duration {
	if len(r.latencies) == 0 {
		return 0
	}
	slices.Sort(r.latencies)
	return r.latencies[max(1, int(math.Ceil(percent*float64(len(r.latencies))/100)))-1]
}
