package spill

import "sort"

// cachedBlocks is enough for a window function's current row and both ends of its frame.
const cachedBlocks = 4

// List is a sequence of records on a temporary file, read by position and open to appends at any time.
type List struct {
	Budget Budget
	tape   tape
	length int64
	blocks []listBlock // the flushed ones
	tail   []int       // where each record starts in the tape's pending bytes
	cache  [cachedBlocks]loadedBlock
	clock  int64
}

type listBlock struct {
	extent
	first, count int64
}

type loadedBlock struct {
	first   int64
	data    []byte
	offsets []int
	used    int64
}

// Len returns the number of records.
func (l *List) Len() int64 { return l.length }

// Close empties the list and releases its file.
func (l *List) Close() {
	if l.length > 0 {
		l.tape.close()
		*l = List{Budget: l.Budget}
	}
}

// Append copies a record to the end.
func (l *List) Append(record []byte) error {
	start := l.tape.flushed
	l.tail = append(l.tail, len(l.tape.pending))
	l.length++
	err := l.tape.append(&l.Budget, nil, record)
	if count := int64(len(l.tail)); l.tape.flushed > start {
		l.blocks = append(l.blocks, listBlock{extent{start, l.tape.flushed}, l.length - count, count})
		l.tail = l.tail[:0]
	}
	return err
}

// Get returns the record at a position below Len.
func (l *List) Get(position int64) ([]byte, error) {
	if i := position - (l.length - int64(len(l.tail))); i >= 0 {
		_, record, _ := splitRecord(l.tape.pending[l.tail[i]:])
		return record, nil
	}
	block, err := l.load(position)
	if err != nil {
		return nil, err
	}
	l.clock++
	block.used = l.clock
	_, record, _ := splitRecord(block.data[block.offsets[position-block.first]:])
	return record, nil
}

func (l *List) load(position int64) (*loadedBlock, error) {
	oldest := &l.cache[0]
	for i := range l.cache {
		cached := &l.cache[i]
		if position >= cached.first && position < cached.first+int64(len(cached.offsets)) {
			return cached, nil
		}
		if cached.used < oldest.used {
			oldest = cached
		}
	}
	block := l.blocks[sort.Search(len(l.blocks), func(i int) bool { return l.blocks[i].first > position })-1]
	data, err := l.tape.load(block.extent, oldest.data)
	oldest.first, oldest.data, oldest.offsets = block.first, data, oldest.offsets[:0]
	if err != nil {
		return nil, err
	}
	for offset := 0; int64(len(oldest.offsets)) < block.count; {
		_, _, size := splitRecord(data[offset:])
		oldest.offsets = append(oldest.offsets, offset)
		offset += size
	}
	return oldest, nil
}
