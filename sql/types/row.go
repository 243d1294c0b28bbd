package types

import (
	"cmp"
	"slices"
)

// RowCodec writes and reads the rows of one table. A row is its columns' stored
// values, one after another, with no header. It may end before the last column,
// if columns were added after it was written. A RowCodec is immutable.
type RowCodec struct {
	missing []Value // per column, its value in a row that ends before it
}

// NewRowCodec returns the codec for rows of these columns.
func NewRowCodec(columns []*Type) *RowCodec { return &RowCodec{missing: make([]Value, len(columns))} }

// WithMissing returns a codec that gives values[i] for column i of a row that is
// older than the column.
func (c *RowCodec) WithMissing(values []Value) *RowCodec {
	missing := make([]Value, len(c.missing))
	copy(missing, values)
	return &RowCodec{missing: missing}
}

// Append appends a row, which has a value for every column.
func (c *RowCodec) Append(dst []byte, row []Value) []byte {
	for _, v := range row {
		dst = AppendValue(dst, v)
	}
	return dst
}

// Decode reads every column into row.
func (c *RowCodec) Decode(src []byte, row []Value, a *Arena) error {
	for i := range c.missing {
		if len(src) == 0 {
			copy(row[i:], c.missing[i:])
			break
		}
		size := readValue(&row[i], src, a)
		if size == 0 {
			return errCorrupt()
		}
		src = src[size:]
	}
	return nil
}

// Rewrite appends the row src with values in place of some columns, which are
// in ascending order. The other columns are copied without being decoded.
func (c *RowCodec) Rewrite(dst, src []byte, columns []int, values []Value) ([]byte, error) {
	next := 0 // the column at the start of src
	for i, column := range columns {
		kept, found := skipValues(src, column-next)
		if kept < 0 {
			return nil, errCorrupt()
		}
		dst = c.Append(append(dst, src[:kept]...), c.missing[next+found:column])
		dst = AppendValue(dst, values[i])
		replaced, _ := skipValues(src[kept:], 1)
		if replaced < 0 {
			return nil, errCorrupt()
		}
		src, next = src[kept+replaced:], column+1
	}
	return append(dst, src...), nil
}

// skipValues passes over up to n values. It returns their size, or -1 if src is
// malformed, and how many there were.
func skipValues(src []byte, n int) (size, found int) {
	for ; found < n && size < len(src); found++ {
		step := int(storedSize[src[size]])
		if step == 0 {
			if _, step = longBody(src[size:]); step == 0 {
				return -1, 0
			}
		}
		size += step
	}
	if size > len(src) {
		return -1, 0
	}
	return size, found
}

// RowReader decodes some columns of a row and skips the rest. It is immutable.
type RowReader struct {
	steps  []readStep
	copies []slotCopy // for columns that are wanted twice
}

type readStep struct {
	skip, slot int
	missing    Value
}

type slotCopy struct{ from, to int }

// Reader returns a reader that puts column columns[i] in slot slots[i].
func (c *RowCodec) Reader(columns, slots []int) *RowReader {
	order := make([]int, len(columns))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(columns[i], columns[j]) })
	r, next := &RowReader{}, 0
	for _, i := range order {
		if columns[i] < next {
			r.copies = append(r.copies, slotCopy{from: r.steps[len(r.steps)-1].slot, to: slots[i]})
			continue
		}
		r.steps = append(r.steps, readStep{skip: columns[i] - next, slot: slots[i], missing: c.missing[columns[i]]})
		next = columns[i] + 1
	}
	return r
}

// Read decodes the reader's columns of the row src into regs.
func (r *RowReader) Read(src []byte, regs []Value, a *Arena) error {
	for i := range r.steps {
		step := &r.steps[i]
		if step.skip > 0 {
			size, _ := skipValues(src, step.skip)
			if size < 0 {
				return errCorrupt()
			}
			src = src[size:]
		}
		if len(src) == 0 {
			regs[step.slot] = step.missing
			continue
		}
		size := readValue(&regs[step.slot], src, a)
		if size == 0 {
			return errCorrupt()
		}
		src = src[size:]
	}
	for _, c := range r.copies {
		regs[c.to] = regs[c.from]
	}
	return nil
}
