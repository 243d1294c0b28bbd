package spill

import (
	"bytes"
	"encoding/binary"
	"sort"
)

// blockSize is how much of a spilled table one probe reads.
const blockSize = 2 << 10

// Table finds the payloads stored under a key, in the order they were added.
// Use: Reset, Add each record, Seal, then any number of times Seek and Next.
//
// In memory it is a hash table. Past its budget it becomes a file in key order, of which memory holds one
// key a block. A probe then costs a read, but unlike a partitioned join it keeps the order of the probes
// and can serve a correlated subquery.
type Table struct {
	budget      Budget
	keys        Set
	first, last []uint32 // by key number: offsets in chains
	chains      []byte   // records whose key field is the offset of the next one; 0 ends a chain
	cursor      uint32

	sorter Sorter
	tape   tape
	blocks []int64 // where each block starts; a key's records are never divided
	fences Set     // the first key of each block
	reader tapeReader
	sought []byte
	// Spilled reports whether the table outgrew its memory.
	Spilled bool
}

// Reset empties the table.
func (t *Table) Reset(budget Budget) {
	t.Close()
	t.budget, t.Spilled = budget, false
	t.budget.Memory = min(budget.Memory, 1<<30) // offsets are 32 bits wide
	t.chains = append(t.chains, 0)
}

// Close releases the table's files and most of its memory.
func (t *Table) Close() {
	t.releaseMemory()
	t.sorter.Close()
	t.tape.close()
	t.fences.Clear()
	t.blocks, t.reader = nil, tapeReader{}
}

func (t *Table) releaseMemory() {
	t.keys.Clear()
	t.first, t.last, t.chains, t.cursor = emptied(t.first, 4), emptied(t.last, 4), emptied(t.chains, 1), 0
}

// Add copies a record in.
func (t *Table) Add(key, payload []byte) error {
	if t.Spilled {
		return t.sorter.Add(key, payload)
	}
	offset := uint32(len(t.chains))
	t.chains = appendRecord(t.chains, []byte{0, 0, 0, 0}, payload)
	if number, added := t.keys.Add(key); added {
		t.first, t.last = append(t.first, offset), append(t.last, offset)
	} else {
		link, _, _ := splitRecord(t.chains[t.last[number]:])
		binary.LittleEndian.PutUint32(link, offset)
		t.last[number] = offset
	}
	if t.keys.Size()+8*len(t.first)+len(t.chains) > t.budget.Memory {
		return t.spill()
	}
	return nil
}

func (t *Table) spill() error {
	t.sorter.Reset(t.budget, 0)
	for number, first := range t.first {
		for t.cursor = first; t.cursor != 0; {
			if err := t.sorter.Add(t.keys.Key(number), t.nextInChain()); err != nil {
				return err
			}
		}
	}
	t.releaseMemory()
	t.Spilled = true
	return nil
}

// Seal ends the input.
func (t *Table) Seal() error {
	if !t.Spilled {
		return nil
	}
	defer t.sorter.Close()
	if err := t.sorter.Sort(); err != nil {
		return err
	}
	var previous []byte
	for {
		key, payload, ok, err := t.sorter.Next()
		if err != nil {
			return err
		}
		if !ok {
			t.blocks = append(t.blocks, t.tape.size())
			return t.tape.flush(&t.budget)
		}
		if n := len(t.blocks); n == 0 || t.tape.size()-t.blocks[n-1] >= blockSize && !bytes.Equal(key, previous) {
			t.blocks = append(t.blocks, t.tape.size())
			t.fences.Add(key)
		}
		previous = append(previous[:0], key...)
		if err := t.tape.append(&t.budget, key, payload); err != nil {
			return err
		}
	}
}

// Seek starts on the records under key.
func (t *Table) Seek(key []byte) {
	if !t.Spilled {
		t.cursor = 0
		if number, found := t.keys.Find(key); found {
			t.cursor = t.first[number]
		}
		return
	}
	t.sought = append(t.sought[:0], key...)
	after := sort.Search(t.fences.Len(), func(i int) bool { return bytes.Compare(t.fences.Key(i), key) > 0 })
	block := extent{t.blocks[max(after-1, 0)], t.blocks[after]}
	t.reader = tapeReader{file: t.tape.file, unread: block, chunk: tapeBuffer, buffer: t.reader.buffer}
}

// Next returns the next payload under the key last sought.
func (t *Table) Next() (payload []byte, ok bool, err error) {
	if !t.Spilled {
		if t.cursor == 0 {
			return nil, false, nil
		}
		return t.nextInChain(), true, nil
	}
	for {
		if ok, err := t.reader.next(); !ok {
			return nil, false, err
		}
		if order := bytes.Compare(t.reader.key, t.sought); order >= 0 {
			return t.reader.payload, order == 0, nil
		}
	}
}

func (t *Table) nextInChain() []byte {
	link, payload, _ := splitRecord(t.chains[t.cursor:])
	t.cursor = binary.LittleEndian.Uint32(link)
	return payload
}
