package spill

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

const (
	sortEntrySize = 24
	// fanIn bounds the runs of one level, and so the memory of a merge.
	fanIn = 64
)

// Sorter orders records by the bytes of their keys. Records with equal keys keep the order they came in.
// Use: Reset, Add each record, Sort, then Next until it reports false.
type Sorter struct {
	budget  Budget
	data    []byte
	entries []sortEntry
	cursor  int

	keep   int    // if not 0, only this many of the first records are wanted
	cutoff []byte // once keep records are known: the key that a record must beat

	levels []*level // runs of a higher level are longer and older
	merge  merger
	// Spilled reports whether the sort outgrew its memory.
	Spilled bool
}

// sortEntry carries the key's first bytes, which settle most comparisons without touching the record.
type sortEntry struct {
	prefix                   uint64
	offset                   int
	keyLength, payloadLength uint32
}

type level struct {
	tape tape
	runs []extent
}

// Reset empties the sorter. If keep is not 0, it may forget all but the first keep records in order.
func (s *Sorter) Reset(budget Budget, keep int) {
	s.Close()
	s.budget, s.keep, s.Spilled = budget, keep, false
}

// Close releases the sorter's files and most of its memory.
func (s *Sorter) Close() {
	for _, l := range s.levels {
		l.tape.close()
	}
	s.data, s.entries = emptied(s.data, 1), emptied(s.entries, sortEntrySize)
	s.cursor, s.cutoff, s.levels, s.merge = 0, nil, nil, merger{}
}

// Wants reports whether a record with this key could be among those kept.
func (s *Sorter) Wants(key []byte) bool {
	return s.cutoff == nil || bytes.Compare(key, s.cutoff) < 0
}

// Add copies a record in.
func (s *Sorter) Add(key, payload []byte) error {
	if len(s.entries) == cap(s.entries) && s.size() > retained {
		s.grow()
	}
	var prefix [8]byte
	copy(prefix[:], key)
	s.entries = append(s.entries, sortEntry{
		binary.BigEndian.Uint64(prefix[:]), len(s.data), uint32(len(key)), uint32(len(payload)),
	})
	s.data = append(append(s.data, key...), payload...)
	if s.keep > 0 && len(s.entries)/2 > s.keep+32 {
		s.trim()
	}
	if s.size() > s.budget.Memory {
		return s.writeRun()
	}
	return nil
}

func (s *Sorter) size() int { return len(s.data) + len(s.entries)*sortEntrySize }

// grow reaches the budget in a few long steps. The many short ones of append would leave several times
// the budget behind as garbage.
func (s *Sorter) grow() {
	const step, slack = 8, 1.1
	factor := slack * float64(s.budget.Memory) / float64(s.size())
	for factor > step*slack {
		factor /= step
	}
	s.data = slices.Grow(s.data, int(float64(len(s.data))*(factor-1)))
	s.entries = slices.Grow(s.entries, int(float64(len(s.entries))*(factor-1)))
}

func (s *Sorter) record(e sortEntry) (key, payload []byte) {
	record := s.data[e.offset:]
	return record[:e.keyLength], record[e.keyLength:][:e.payloadLength]
}

func (s *Sorter) sortEntries() {
	data := s.data
	slices.SortFunc(s.entries, func(a, b sortEntry) int {
		if a.prefix != b.prefix {
			return cmp.Compare(a.prefix, b.prefix)
		}
		if order := bytes.Compare(data[a.offset:][:a.keyLength], data[b.offset:][:b.keyLength]); order != 0 {
			return order
		}
		return cmp.Compare(a.offset, b.offset)
	})
}

// trim drops the records that are already known not to be among the first keep.
func (s *Sorter) trim() {
	s.sortEntries()
	s.entries = s.entries[:s.keep]
	kept := make([]byte, 0, len(s.data))
	for i, e := range s.entries {
		s.entries[i].offset = len(kept)
		kept = append(kept, s.data[e.offset:][:e.keyLength+e.payloadLength]...)
	}
	s.data = kept
	last, _ := s.record(s.entries[s.keep-1])
	s.cutoff = append([]byte{}, last...)
}

func (s *Sorter) writeRun() error {
	s.sortEntries()
	s.Spilled = true
	err := s.addRun(0, s.nextInMemory)
	s.data, s.entries, s.cursor = s.data[:0], s.entries[:0], 0
	for depth := 0; err == nil && len(s.levels[depth].runs) == fanIn; depth++ {
		full := s.levels[depth]
		var merge merger
		if err = merge.start([]*level{full}, s.budget.Memory); err == nil {
			err = s.addRun(depth+1, merge.next)
		}
		full.tape.close()
		full.runs = nil
	}
	return err
}

type source func() (key, payload []byte, ok bool, err error)

// addRun writes all that next yields as one run of the level.
func (s *Sorter) addRun(depth int, next source) error {
	if depth == len(s.levels) {
		s.levels = append(s.levels, &level{})
	}
	l := s.levels[depth]
	start := l.tape.size()
	for {
		key, payload, ok, err := next()
		if err != nil {
			return err
		}
		if !ok {
			l.runs = append(l.runs, extent{start, l.tape.size()})
			return l.tape.flush(&s.budget)
		}
		if err := cmp.Or(l.tape.append(&s.budget, key, payload), s.budget.Interrupted()); err != nil {
			return err
		}
	}
}

// Sort ends the input.
func (s *Sorter) Sort() error {
	if !s.Spilled {
		s.sortEntries()
		return nil
	}
	if err := s.writeRun(); err != nil {
		return err
	}
	s.data, s.entries = nil, nil
	return s.merge.start(s.levels, s.budget.Memory)
}

// Next returns the next record in order.
func (s *Sorter) Next() (key, payload []byte, ok bool, err error) {
	if s.Spilled {
		return s.merge.next()
	}
	return s.nextInMemory()
}

func (s *Sorter) nextInMemory() (key, payload []byte, ok bool, err error) {
	if s.cursor == len(s.entries) {
		return nil, nil, false, nil
	}
	key, payload = s.record(s.entries[s.cursor])
	s.cursor++
	return key, payload, true, nil
}
