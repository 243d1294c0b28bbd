package storage

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
	"github.com/ebresdb/ebresdb/wal"
)

// CatalogFile is the id of the file that every database starts with.
const CatalogFile = 1

const (
	defaultFrames      = 128 << 20 / bufmgr.PageSize
	defaultSegmentSize = 16 << 20
	memorySegmentSize  = 256 << 10
)

// Config says which directory to open, and how. Only Dir is required.
type Config struct {
	Dir         string
	FS          vfs.FS
	Frames      int
	Policy      policy.Choice
	DirectIO    vfs.DirectMode
	Logger      *slog.Logger
	SegmentSize int64 // of the log, if the directory is new
	MustExist   bool  // do not make a new database
}

func (c Config) withDefaults() Config {
	if c.FS == nil {
		c.FS = vfs.OS{}
	}
	if _, inMemory := c.FS.(*vfs.Mem); inMemory {
		c.SegmentSize = cmp.Or(c.SegmentSize, memorySegmentSize)
	}
	c.SegmentSize = cmp.Or(c.SegmentSize, defaultSegmentSize)
	c.Frames = cmp.Or(c.Frames, defaultFrames)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	return c
}

// Store is an open data directory. It is safe for concurrent use.
type Store struct {
	fs     vfs.FS
	dir    string
	id     uint64
	logger *slog.Logger
	lock   io.Closer
	log    *wal.Log
	pool   *bufmgr.Pool
	txns   *txn.Manager

	checkpointMu sync.Mutex
	control      control // the durable one; guarded by checkpointMu
	checkpointer checkpointer
	openedAt     uint64 // the log's end

	tracing   tracing
	tempFiles atomic.Uint64
	closeOnce sync.Once
	closeErr  error
}

// Open locks a data directory, making it if need be, and recovers it.
func Open(config Config) (*Store, error) {
	config = config.withDefaults()
	s := &Store{fs: config.FS, dir: config.Dir, logger: config.Logger}
	if err := s.open(config); err != nil {
		return nil, errors.Join(err, s.release())
	}
	s.startCheckpointer()
	return s, nil
}

func (s *Store) open(config Config) error {
	if err := s.claimDirectory(config); err != nil {
		return err
	}
	s.id = s.control.ID
	flags, err := config.DirectIO.Flag(s.fs, s.path(dataDir))
	if err != nil {
		return err
	}
	s.logger.Info("opening the data directory", "dir", s.dir, "direct_io", flags == vfs.Direct)
	s.log, err = wal.Open(wal.Config{FS: s.fs, Dir: s.path(logDir), Flags: flags, ID: s.id, SegmentSize: s.control.SegmentSize})
	if err != nil {
		return err
	}
	s.pool, err = bufmgr.New(bufmgr.Config{
		FS: s.fs, Dir: s.path(dataDir), Flags: flags, Log: s.log, Files: s.control.Files,
		Frames: config.Frames, Policy: config.Policy, Logger: s.logger,
	})
	if err != nil {
		return err
	}
	if err := s.recover(); err != nil {
		return err
	}
	if s.control.Log.Closed { // from here on, the log may grow
		s.control.Log.Closed = false
		return s.control.write(s.fs, s.dir)
	}
	return nil
}

// recover replays the log since the checkpoint. It writes no checkpoint of its
// own: the pages stay in the pool, and the log stays until the next one.
func (s *Store) recover() error {
	transactions, err := txn.NewRecovery(s.control.Transactions)
	if err != nil {
		return err
	}
	start, pages := time.Now(), s.pool.NewReplayer()
	err = s.log.Replay(s.control.Log, func(records []wal.Record) error {
		for _, record := range records {
			if record.Kind != wal.Transaction {
				continue
			}
			if err := transactions.Replay(record.Body); err != nil {
				return err
			}
		}
		return pages.Apply(records)
	})
	if err == nil {
		err = pages.Finish()
	}
	if err != nil {
		return err
	}
	s.txns, s.openedAt = transactions.Finish(s.log.Stream(wal.Transaction)), s.log.Durable()
	if replayed := s.openedAt - s.control.Log.From; replayed > 0 {
		s.logger.Info("recovered", "log_bytes", replayed, "took", time.Since(start).Round(time.Millisecond))
	}
	return nil
}

// Pool returns the buffer pool.
func (s *Store) Pool() *bufmgr.Pool { return s.pool }

// Txns returns the transaction manager.
func (s *Store) Txns() *txn.Manager { return s.txns }

// ID returns the random number that the directory was given when it was made.
func (s *Store) ID() uint64 { return s.id }

// CreateFile returns a new, empty file, which is durable with the next commit.
func (s *Store) CreateFile() (*bufmgr.File, error) { return s.pool.CreateFile() }

// File returns the file that the catalog knows by id.
func (s *Store) File(id uint32) (*bufmgr.File, error) {
	if f := s.pool.File(id); f != nil {
		return f, nil
	}
	return nil, sqlerr.New(sqlerr.DataCorrupted, "%s has no data file %d", s.dir, id)
}

// RemoveFile removes a file, if there is one, that no committed or running
// transaction refers to.
func (s *Store) RemoveFile(id uint32) error {
	f := s.pool.File(id)
	if f == nil {
		return nil
	}
	s.txns.ForgetFile(id)
	return s.pool.RemoveFile(f)
}

// RemoveFilesExcept removes the files that a crash has orphaned.
func (s *Store) RemoveFilesExcept(live []uint32) error {
	keep := map[uint32]bool{CatalogFile: true}
	for _, id := range live {
		keep[id] = true
	}
	for _, f := range s.pool.Files() {
		if keep[f.ID()] {
			continue
		}
		if err := s.RemoveFile(f.ID()); err != nil {
			return err
		}
	}
	return nil
}

// Stats are the counts of the log and of checkpoints since Open.
type Stats struct {
	Checkpoints int64
	LogBytes    int64
	LogSyncs    int64
	LogSize     int64  // of its files now
	LogEnd      uint64 // the LSN before which it is durable
}

// Stats returns the counts.
func (s *Store) Stats() Stats {
	end := s.log.Durable()
	return Stats{
		Checkpoints: s.checkpointer.count.Load(),
		LogBytes:    int64(end - s.openedAt), LogSyncs: s.log.Syncs(), LogSize: s.log.Size(), LogEnd: end,
	}
}

// Failed is closed when a sync has failed. Nothing can commit after that.
func (s *Store) Failed() <-chan struct{} { return s.log.Failed() }

// Err returns why the store failed, or nil.
func (s *Store) Err() error { return s.log.Err() }

// Close writes a last checkpoint, unless the store has failed, and unlocks the
// directory. Every session must have ended.
func (s *Store) Close() error {
	s.closeOnce.Do(func() {
		s.stopCheckpointer()
		s.closeErr = errors.Join(s.SetTrace(""), s.checkpoint(true), s.release())
	})
	return s.closeErr
}

// release closes whatever open has opened.
func (s *Store) release() (err error) {
	if s.pool != nil {
		err = s.pool.Close()
	}
	if s.log != nil {
		err = errors.Join(err, s.log.Close())
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}
