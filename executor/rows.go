package executor

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/types"
)

// Rows is one run of a statement. It may not be used after Close.
type Rows struct {
	m     *machine
	row   []types.Value
	phase phase
	count int64

	// A statement that writes runs to its end first, and then returns these.
	held     *Spool
	returned int64
}

type phase uint8

const (
	unopened phase = iota
	streaming
	replaying
	ended
	closed
)

// Next returns the next row, in a slice that the next call reuses, or nil at the end.
func (r *Rows) Next() ([]types.Value, error) {
	if r.phase == unopened {
		r.phase = ended
		if err := r.open(); err != nil {
			return nil, err
		}
	}
	switch {
	case r.phase == streaming:
		ok, err := r.fetch()
		if ok {
			return r.row, nil
		}
		r.phase = ended
		r.Pause()
		return nil, err
	case r.phase == replaying && r.returned < r.held.Len():
		r.returned++
		return r.row, r.held.Get(r.returned-1, r.row)
	}
	return nil, nil
}

func (r *Rows) open() error {
	st := r.m.statement
	if st.explain == nil && !st.Writes {
		r.phase = streaming
		return r.m.root.Open()
	}
	if r.held == nil {
		r.held = st.session.NewSpool()
	}
	run := r.complete
	if st.explain != nil {
		run = r.explain
	}
	err := run()
	if r.Pause(); err == nil {
		r.phase, r.returned = replaying, 0
	}
	return err
}

func (r *Rows) fetch() (bool, error) {
	ok, err := r.m.root.Next()
	if !ok {
		return false, err
	}
	r.count++
	if r.m.statement.explain == nil {
		for i, output := range r.m.statement.Output {
			r.row[i] = r.m.Registers[output.Column]
		}
	}
	return true, nil
}

// complete runs the statement to its end, holding back its rows.
func (r *Rows) complete() error {
	st := r.m.statement
	work := func() error {
		if err := r.m.root.Open(); err != nil {
			return err
		}
		for {
			ok, err := r.fetch()
			if err != nil {
				return err
			}
			if !ok {
				return r.m.finishWrites()
			}
			if st.ReturnsRows && st.explain == nil {
				if err := r.held.Append(r.row); err != nil {
					return err
				}
			}
		}
	}
	err := work()
	r.Pause()
	return st.session.endStatement(err)
}

// Count returns the rows returned so far, or those written.
func (r *Rows) Count() int64 { return r.count }

// Pause unpins the pages that the scans stand on. Call it before waiting for the client.
func (r *Rows) Pause() {
	for _, cursor := range r.m.cursors {
		cursor.Release()
	}
}

// Close ends the run.
func (r *Rows) Close() {
	if r.phase == closed {
		return
	}
	r.phase = closed
	r.Pause()
	for _, release := range r.m.cleanups {
		release()
	}
	if r.held != nil {
		r.held.Close()
	}
	r.m.snapshot.Release()
	if r.m.reusable() {
		r.m.statement.idle = r.m
	}
}

// largeValue is the size from which a value, in bytes, is not left lying in an idle machine.
const largeValue = 64 << 10

func isLarge(v types.Value) bool { return v.Size() > largeValue }

// reusable is false for an EXPLAIN, whose counters are for one run, and for a machine that has handled a
// large value, since any of its operators may still point to that.
func (m *machine) reusable() bool {
	return m.statement.explain == nil && !m.bloated && !slices.ContainsFunc(m.Params, isLarge) && !slices.ContainsFunc(m.Registers, isLarge)
}
