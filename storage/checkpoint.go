package storage

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/wal"
)

// By default a checkpoint starts after this much log, or this long.
const (
	DefaultCheckpointBytes    = 1 << 30
	DefaultCheckpointInterval = 5 * time.Minute
)

// retryInterval follows a checkpoint that failed, as on a full disk.
const retryInterval = 5 * time.Second

// checkpointer is the goroutine that starts checkpoints, and its settings.
type checkpointer struct {
	running  sync.Mutex // held during an automatic checkpoint
	off      atomic.Bool
	logBytes atomic.Int64
	interval atomic.Int64 // a time.Duration

	count   atomic.Int64
	redo    atomic.Uint64 // of the last checkpoint
	started atomic.Pointer[time.Time]

	wake chan struct{}
	stop chan struct{}
	done chan struct{}
}

// Checkpoint makes the data files hold every change so far, so that recovery
// can start from here. Transactions go on meanwhile.
func (s *Store) Checkpoint() error { return s.checkpoint(false) }

func (s *Store) checkpoint(closing bool) error {
	s.checkpointMu.Lock()
	defer s.checkpointMu.Unlock()
	start, next := time.Now(), s.control
	redo, err := s.log.Sync()
	if err != nil {
		return err
	}
	if next.Files, err = s.pool.Checkpoint(); err != nil {
		return err
	}
	next.Transactions = s.txns.Checkpoint()
	end, err := s.log.Sync()
	if err != nil {
		return err
	}
	next.Log = wal.Span{From: redo, AtLeast: end, Closed: closing && end == redo}
	if err := next.write(s.fs, s.dir); errors.Is(err, errSync) {
		return s.log.Fail(err)
	} else if err != nil {
		return vfs.Error(err)
	}
	s.logger.Debug("checkpoint", "log_bytes", redo-s.control.Log.From, "took", time.Since(start).Round(time.Millisecond))
	s.control = next

	c := &s.checkpointer
	c.count.Add(1)
	c.redo.Store(redo)
	c.started.Store(&start)
	c.signal()
	if closing {
		return s.log.Release(redo, 0)
	}
	// Enough spare segments for the next round, and for what is logged during
	// the checkpoint that ends it.
	return s.log.Release(redo, c.logBytes.Load()+int64(end-redo)+2*next.SegmentSize)
}

// SetAutoCheckpoint says whether checkpoints start by themselves. When it
// returns from turning them off, none is running.
func (s *Store) SetAutoCheckpoint(on bool) {
	c := &s.checkpointer
	c.running.Lock()
	defer c.running.Unlock()
	c.off.Store(!on)
	c.signal()
}

// SetCheckpointLimits sets after how much log, or how long, a checkpoint starts.
func (s *Store) SetCheckpointLimits(logBytes int64, interval time.Duration) {
	c := &s.checkpointer
	c.logBytes.Store(max(logBytes, 1))
	c.interval.Store(int64(max(interval, time.Millisecond)))
	c.signal()
}

func (c *checkpointer) signal() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (s *Store) startCheckpointer() {
	c := &s.checkpointer
	c.wake, c.stop, c.done = make(chan struct{}, 1), make(chan struct{}), make(chan struct{})
	c.redo.Store(s.control.Log.From)
	c.started.Store(new(time.Now()))
	s.SetCheckpointLimits(DefaultCheckpointBytes, DefaultCheckpointInterval)
	go func() {
		defer close(c.done)
		for {
			wait, wake := s.checkpointIfDue()
			select {
			case <-c.stop:
				return
			case <-s.Failed():
				return
			case <-wake:
			case <-time.After(wait):
			}
		}
	}()
}

// checkpointIfDue returns how long to wait before asking again, and what may
// cut that short.
func (s *Store) checkpointIfDue() (time.Duration, <-chan struct{}) {
	c := &s.checkpointer
	c.running.Lock()
	defer c.running.Unlock()
	interval := time.Duration(c.interval.Load())
	if c.off.Load() {
		return interval, c.wake
	}
	redo, end := c.redo.Load(), s.log.End()
	limit, left := redo+uint64(c.logBytes.Load()), interval-time.Since(*c.started.Load())
	switch {
	case end >= limit, left <= 0 && end > redo:
		if err := s.Checkpoint(); err != nil {
			s.logger.Error("a checkpoint failed", "error", err)
			return retryInterval, nil
		}
		return 0, nil
	case left <= 0: // nothing has happened
		left = interval
	}
	s.log.SetAlarm(limit, c.wake)
	return left, c.wake
}

func (s *Store) stopCheckpointer() {
	close(s.checkpointer.stop)
	<-s.checkpointer.done
}
