package wal

import (
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func damaged(format string, args ...any) error {
	return sqlerr.New(sqlerr.DataCorrupted, "the write-ahead log is damaged: "+format, args...)
}

// Span is the part of the log that a checkpoint depends on.
type Span struct {
	From    uint64 // where replay starts: a result of Sync, or 0 in a new log
	AtLeast uint64 // the log was durable up to here
	Closed  bool   // and nothing was written after that
}

// Replay passes the records from span.From on to apply, in order and in
// batches, which are valid only during the call. It then readies the log for
// Append. It drops a torn last frame, and reports any other damage as XX001.
func (l *Log) Replay(span Span, apply func([]Record) error) error {
	if err := l.segments.settle(span.From); err != nil {
		return vfs.Error(err)
	}
	r := &reader{segments: l.segments, id: l.id}
	end := span.From
	for !span.Closed {
		records, next, err := r.batch(end)
		if err != nil {
			return vfs.Error(err)
		}
		if next == end {
			break
		}
		end = next
		l.durable.Store(end)
		if err := apply(records); err != nil {
			return err
		}
	}
	if err := r.checkEnd(end, span); err != nil {
		return vfs.Error(err)
	}
	tail, err := r.bytes(end-end%vfs.BlockSize, int(end%vfs.BlockSize))
	if err != nil {
		return vfs.Error(err)
	}
	l.resume(end, tail)
	return nil
}

// reader reads the stream through a window that holds any frame.
type reader struct {
	segments *segments
	id       uint64
	buffer   []byte
	window   []byte // the stream from base on
	base     uint64
	records  []Record
}

func (r *reader) holds(lsn uint64, n int) bool {
	return lsn >= r.base && lsn+uint64(n) <= r.base+uint64(len(r.window))
}

// bytes returns part of the stream. Moving the window spoils earlier results.
func (r *reader) bytes(lsn uint64, n int) ([]byte, error) {
	if !r.holds(lsn, n) {
		r.base = lsn - lsn%vfs.BlockSize
		ahead := max(r.segments.limit.Load(), r.base) - r.base
		size := roundUp(max(int(lsn-r.base)+n, int(min(ahead, r.segments.size, maxFrameSize))), vfs.BlockSize)
		if size > len(r.buffer) {
			r.buffer = vfs.Aligned(size)
		}
		r.window = r.buffer[:size]
		if err := r.segments.read(r.window, r.base); err != nil {
			return nil, err
		}
	}
	return r.window[lsn-r.base:][:n], nil
}

// frame returns the frame at lsn, or nil if there is no valid one.
func (r *reader) frame(lsn uint64) ([]byte, error) {
	header, err := r.bytes(lsn, frameHeaderSize)
	if err != nil {
		return nil, err
	}
	length := frameLength(header, lsn)
	if length == 0 {
		return nil, nil
	}
	frame, err := r.bytes(lsn, length)
	if err != nil || !frameIntact(frame, r.id) {
		return nil, err
	}
	return frame, nil
}

// batch decodes the frame at lsn and those after it that the window holds.
func (r *reader) batch(lsn uint64) (records []Record, end uint64, err error) {
	r.records = r.records[:0]
	for more := true; more; {
		frame, err := r.frame(lsn)
		if frame == nil {
			return r.records, lsn, err
		}
		if r.records, err = decodeRecords(r.records, frame, lsn); err != nil {
			return nil, 0, damaged("at %s, %v", r.segments.describe(lsn), err)
		}
		lsn += uint64(len(frame))
		more = r.holds(lsn, frameHeaderSize) && r.holds(lsn, frameLength(r.window[lsn-r.base:], lsn))
	}
	return r.records, lsn, nil
}

// checkEnd makes sure that the log really ends where the valid frames do.
func (r *reader) checkEnd(end uint64, span Span) error {
	if end < span.AtLeast {
		return damaged("it breaks off at %s, before the last checkpoint", r.segments.describe(end))
	}
	for lsn := end + frameAlign; !span.Closed && lsn < r.segments.limit.Load(); lsn += frameAlign {
		frame, err := r.frame(lsn)
		if err != nil {
			return err
		}
		if frame != nil {
			return damaged("the frame at %s is invalid, but later ones are intact", r.segments.describe(end))
		}
	}
	return nil
}
