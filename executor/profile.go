package executor

import (
	"time"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/sql/plan"
)

// profile counts, for EXPLAIN ANALYZE, what a node and all below it do.
type profile struct {
	runs, rows                    int64
	elapsed                       time.Duration
	hits, reads, dirtied, written int64

	operator operator
}

// profiler is an operator under watch. A subquery's plan may be compiled twice, into one profile.
type profiler struct {
	inner   operator
	profile *profile
	buffers *bufmgr.Session
}

func (m *machine) profiled(n *plan.Node) operator {
	inner := m.operator(n)
	if m.profiles[n] == nil {
		m.profiles[n] = &profile{operator: inner}
	}
	return &profiler{inner, m.profiles[n], m.Txn.Buffers}
}

func unprofiled(op operator) operator {
	if p, ok := op.(*profiler); ok {
		return p.inner
	}
	return op
}

func (p *profiler) Open() error {
	defer p.measure(time.Now(), p.buffers.Counts())
	p.profile.runs++
	return p.inner.Open()
}

func (p *profiler) Next() (bool, error) {
	defer p.measure(time.Now(), p.buffers.Counts())
	ok, err := p.inner.Next()
	if ok {
		p.profile.rows++
	}
	return ok, err
}

func (p *profiler) measure(start time.Time, before bufmgr.Counts) {
	after, total := p.buffers.Counts(), p.profile
	total.elapsed += time.Since(start)
	total.hits += after.Hits - before.Hits
	total.reads += after.Reads - before.Reads
	total.dirtied += after.Dirtied - before.Dirtied
	total.written += after.Written - before.Written
}
