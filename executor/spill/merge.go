package spill

import (
	"bytes"
	"container/heap"
	"slices"
)

// merger interleaves sorted runs. It is a heap of their readers, by current key and then by age.
type merger struct {
	runs    []*runReader
	started bool
}

type runReader struct {
	tapeReader
	age int
}

func (m *merger) start(levels []*level, memory int) error {
	for _, l := range slices.Backward(levels) {
		for _, run := range l.runs {
			r := &runReader{tapeReader{file: l.tape.file, unread: run, chunk: max(memory/fanIn, 8<<10)}, len(m.runs)}
			ok, err := r.next()
			if err != nil {
				return err
			}
			if ok {
				m.runs = append(m.runs, r)
			}
		}
	}
	heap.Init(m)
	return nil
}

func (m *merger) next() (key, payload []byte, ok bool, err error) {
	if m.started && len(m.runs) > 0 {
		more, err := m.runs[0].next()
		if err != nil {
			return nil, nil, false, err
		}
		if more {
			heap.Fix(m, 0)
		} else {
			heap.Pop(m)
		}
	}
	m.started = true
	if len(m.runs) == 0 {
		return nil, nil, false, nil
	}
	return m.runs[0].key, m.runs[0].payload, true, nil
}

func (m *merger) Len() int      { return len(m.runs) }
func (m *merger) Swap(i, j int) { m.runs[i], m.runs[j] = m.runs[j], m.runs[i] }
func (m *merger) Push(run any)  { m.runs = append(m.runs, run.(*runReader)) }

func (m *merger) Pop() any {
	last := m.runs[len(m.runs)-1]
	m.runs = m.runs[:len(m.runs)-1]
	return last
}

func (m *merger) Less(i, j int) bool {
	if order := bytes.Compare(m.runs[i].key, m.runs[j].key); order != 0 {
		return order < 0
	}
	return m.runs[i].age < m.runs[j].age
}
