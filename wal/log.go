package wal

import (
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const (
	// recordOverhead bounds what a record needs beyond its body: its own
	// header, its frame's padding and the header of the next frame.
	recordOverhead = 1 + binary.MaxVarintLen32 + frameAlign + frameHeaderSize
	// eagerSize is the backlog at which a bulk writer's records go out in the
	// background, so that it seldom meets a full buffer.
	eagerSize = maxFrameSize / 2
	// The buffers start small, and grow to hold the largest frame that they meet.
	firstBufferSize = 64 << 10
)

// Config describes a log. ID and SegmentSize are fixed for its life.
type Config struct {
	FS          vfs.FS
	Dir         string
	Flags       vfs.Flag // vfs.Direct, or 0
	ID          uint64   // random
	SegmentSize int64    // a multiple of vfs.BlockSize
}

// Log is an open log. It is safe for concurrent use.
type Log struct {
	id       uint64
	segments *segments

	durable atomic.Uint64 // every frame before this LSN is on disk
	syncs   atomic.Int64

	mu      sync.Mutex
	buffer  []byte     // the stream from base on; it ends with the open frame
	spare   []byte     // the other buffer; nil while it is being written
	base    uint64     // a multiple of vfs.BlockSize
	sealed  uint64     // where the open frame starts
	current *sync.Cond // waits for the frame that is being written
	next    *sync.Cond // waits for the open frame
	wakeAt  uint64     // the LSN at which Append wakes the background
	alarmAt uint64
	alarm   chan<- struct{}
	err     error

	failed chan struct{}
	wake   chan struct{}
	stop   chan struct{}
	done   chan struct{}
}

// Open opens a log for writing. Until Replay has returned, it takes only Flush.
func Open(config Config) (*Log, error) {
	segments, err := openSegments(config)
	if err != nil {
		return nil, vfs.Error(err)
	}
	l := &Log{
		id:       config.ID,
		segments: segments,
		failed:   make(chan struct{}),
		wake:     make(chan struct{}, 1),
		stop:     make(chan struct{}),
	}
	l.current, l.next = sync.NewCond(&l.mu), sync.NewCond(&l.mu)
	segments.fail = l.Fail
	return l, nil
}

// resume readies the log to append at end. tail holds the bytes of end's block
// that come before it.
func (l *Log) resume(end uint64, tail []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.spare = vfs.Aligned(firstBufferSize)
	l.openFrame(vfs.Aligned(firstBufferSize), end, tail)
	l.durable.Store(end)
	l.done = make(chan struct{})
	go l.background()
}

func (l *Log) openFrame(buffer []byte, lsn uint64, tail []byte) {
	l.sealed, l.base = lsn, lsn-uint64(len(tail))
	l.buffer = buffer[:copy(buffer[:len(tail)], tail)+frameHeaderSize]
}

func (l *Log) end() uint64 { return l.base + uint64(len(l.buffer)) }

func (l *Log) frameIsEmpty() bool { return l.end() == l.sealed+frameHeaderSize }

// Append adds a record, and returns the LSN to which the log must be flushed
// for it to be durable. After an error the record is not in the log.
func (l *Log) Append(kind Kind, body []byte) (uint64, error) {
	if len(body) > MaxRecordSize {
		return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "a log record of %d bytes is over the limit of %d", len(body), MaxRecordSize)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.makeRoom(uint64(len(body) + recordOverhead)); err != nil {
		return 0, err
	}
	l.buffer = appendRecord(l.buffer, kind, body)
	end := l.end()
	if end >= l.wakeAt {
		l.wakeAt = end + min(eagerSize, l.segments.size)/4
		signal(l.wake)
	}
	return end, nil
}

// makeRoom waits until size more bytes fit in the open frame and on disk.
func (l *Log) makeRoom(size uint64) error {
	for l.err == nil {
		switch need := l.end() + size; {
		case need > l.segments.limit.Load():
			l.mu.Unlock()
			err := l.segments.extendTo(need)
			l.mu.Lock()
			if err != nil {
				return vfs.Error(err)
			}
		case need-l.sealed > maxFrameSize:
			l.flushLocked(l.end())
		case need-l.base > uint64(cap(l.buffer)):
			l.buffer = append(vfs.Aligned(min(4*cap(l.buffer), maxFrameSize+vfs.BlockSize))[:0], l.buffer...)
		default:
			return nil
		}
	}
	return l.err
}

// Flush returns once the records that end at or before lsn are durable.
func (l *Log) Flush(lsn uint64) error {
	if lsn <= l.durable.Load() {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.flushLocked(lsn); lsn <= l.durable.Load() {
		return nil
	}
	return l.err
}

// Sync makes every record so far durable, and returns the end of the last
// durable frame: a point from which the log can be replayed.
func (l *Log) Sync() (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.flushLocked(l.end())
	return l.durable.Load(), l.err
}

// flushLocked leads or awaits the write that covers lsn, unless the log fails.
func (l *Log) flushLocked(lsn uint64) {
	if l.frameIsEmpty() {
		lsn = min(lsn, l.sealed)
	}
	for lsn > l.durable.Load() && l.err == nil {
		switch {
		case l.spare != nil:
			l.writeFrame()
		case lsn <= l.sealed:
			l.current.Wait()
		default:
			l.next.Wait()
		}
	}
}

// writeFrame seals the open frame and writes it, with l.mu released meanwhile.
func (l *Log) writeFrame() {
	used, base := len(l.buffer), l.base
	frameEnd := roundUp(used, frameAlign)
	blocks := l.buffer[:roundUp(used, vfs.BlockSize)]
	clear(blocks[used:])
	sealFrame(blocks[l.sealed-base:frameEnd], l.sealed, l.id)

	end := base + uint64(frameEnd)
	l.openFrame(l.spare, end, blocks[frameEnd-frameEnd%vfs.BlockSize:frameEnd])
	l.spare = nil
	l.current, l.next = l.next, l.current

	l.mu.Unlock()
	err := l.segments.write(blocks, base)
	l.mu.Lock()

	l.spare = blocks
	if err != nil {
		l.failLocked(err)
		return
	}
	l.syncs.Add(1)
	l.durable.Store(end)
	l.current.Broadcast()
	// One waiter leads the next write, and the rest sleep through it. Woken
	// last, the leader is scheduled first.
	l.next.Signal()
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Durable returns the LSN before which the log is on disk.
func (l *Log) Durable() uint64 { return l.durable.Load() }

// End returns the LSN at which the last record or frame ends, durable or not.
func (l *Log) End() uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.frameIsEmpty() {
		return l.sealed
	}
	return l.end()
}

// Syncs returns the number of frames written since Open.
func (l *Log) Syncs() int64 { return l.syncs.Load() }

// Size returns the bytes that the log's files take.
func (l *Log) Size() int64 { return l.segments.bytes() }

// SetAlarm has the log signal alarm once, soon after it has grown past lsn.
func (l *Log) SetAlarm(lsn uint64, alarm chan<- struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.alarmAt, l.alarm = lsn, alarm
	signal(l.wake)
}

// Release gives up the segments that lie wholly before lsn. It keeps up to
// spareBytes of them, to be overwritten in place of new ones.
func (l *Log) Release(lsn uint64, spareBytes int64) error {
	return vfs.Error(l.segments.release(lsn, spareBytes))
}

// Fail stops the log for good, because a sync failed and nobody can know what
// the disk holds. It returns the error that every later call will get.
func (l *Log) Fail(cause error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.failLocked(cause)
	return l.err
}

func (l *Log) failLocked(cause error) {
	if l.err == nil {
		l.err = sqlerr.New(sqlerr.IOError, "the database has stopped, because it cannot make data durable: %w", cause)
		close(l.failed)
		l.current.Broadcast()
		l.next.Broadcast()
	}
}

// Failed is closed when the log fails.
func (l *Log) Failed() <-chan struct{} { return l.failed }

// Err returns why the log failed, or nil.
func (l *Log) Err() error {
	select {
	case <-l.failed:
		return l.err
	default:
		return nil
	}
}

// background does ahead of time what Append would otherwise have to wait for.
func (l *Log) background() {
	defer close(l.done)
	for {
		select {
		case <-l.stop:
			return
		case <-l.wake:
		}
		l.mu.Lock()
		end := l.end()
		if l.alarm != nil && end >= l.alarmAt+frameHeaderSize {
			signal(l.alarm)
			l.alarm = nil
		}
		idle := l.wakeAt == 0 // a log that is only read makes no segment
		if end-l.sealed >= eagerSize {
			l.flushLocked(end)
		}
		l.mu.Unlock()
		if !idle {
			// Append reports the error, if there is still no room when it is needed.
			_ = l.segments.extendTo(end + l.segments.size*3/4)
		}
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Close closes the files. Records that were not flushed are lost.
func (l *Log) Close() error {
	close(l.stop)
	if l.done != nil {
		<-l.done
	}
	l.mu.Lock()
	for l.done != nil && l.spare == nil && l.err == nil {
		l.current.Wait()
	}
	if l.err == nil {
		l.err = errors.New("the log is closed")
		l.next.Broadcast()
	}
	l.mu.Unlock()
	return vfs.Error(l.segments.close())
}
