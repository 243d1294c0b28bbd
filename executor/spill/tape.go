package spill

import (
	"io"
	"slices"
)

const tapeBuffer = 64 << 10

// tape is a temporary file that records are appended to. The file is made at the first flush.
type tape struct {
	file    File
	flushed int64
	pending []byte
}

// extent is a stretch of whole records on a tape.
type extent struct{ start, end int64 }

func (t *tape) size() int64 { return t.flushed + int64(len(t.pending)) }

func (t *tape) append(budget *Budget, key, payload []byte) error {
	t.pending = appendRecord(t.pending, key, payload)
	if len(t.pending) < tapeBuffer {
		return nil
	}
	return t.flush(budget)
}

func (t *tape) flush(budget *Budget) error {
	if len(t.pending) == 0 {
		return nil
	}
	if t.file == nil {
		file, err := budget.Create()
		if err != nil {
			return err
		}
		t.file = file
	}
	if _, err := t.file.WriteAt(t.pending, t.flushed); err != nil {
		return err
	}
	t.flushed += int64(len(t.pending))
	t.pending = t.pending[:0]
	return nil
}

// load reads a flushed extent, reusing buffer.
func (t *tape) load(e extent, buffer []byte) ([]byte, error) {
	size := int(e.end - e.start)
	buffer = slices.Grow(buffer[:0], size)[:size]
	_, err := t.file.ReadAt(buffer, e.start)
	return buffer, err
}

func (t *tape) close() {
	if t.file != nil {
		_ = t.file.Close() // its contents are of no further use
	}
	*t = tape{}
}

// tapeReader yields the records of a flushed extent in order.
type tapeReader struct {
	file         File
	unread       extent
	chunk        int // bytes to ask for at a time
	buffer, rest []byte
	key, payload []byte
}

func (r *tapeReader) next() (bool, error) {
	for {
		key, payload, size := splitRecord(r.rest)
		if size > 0 {
			r.key, r.payload, r.rest = key, payload, r.rest[size:]
			return true, nil
		}
		if r.unread.start == r.unread.end {
			if len(r.rest) > 0 {
				return false, io.ErrUnexpectedEOF
			}
			return false, nil
		}
		if err := r.fill(); err != nil {
			return false, err
		}
	}
}

// fill doubles what it reads while one record outgrows the buffer.
func (r *tapeReader) fill() error {
	kept := len(r.rest)
	more := int(min(int64(max(r.chunk, kept)), r.unread.end-r.unread.start))
	r.buffer = slices.Grow(append(r.buffer[:0], r.rest...), more)[:kept+more]
	_, err := r.file.ReadAt(r.buffer[kept:], r.unread.start)
	r.unread.start += int64(more)
	r.rest = r.buffer
	return err
}
