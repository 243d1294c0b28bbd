package wal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/internal/vfs"
)

// A segment's file is named by its number in hexadecimal and one of these.
const (
	liveSuffix  = ".wal"
	spareSuffix = ".spare" // released, and waiting to be renamed
	newSuffix   = ".new"   // being filled with zeros
)

// segments presents a directory of equal files as one stream.
type segments struct {
	Config
	size  uint64
	fail  func(error) error // reports a failed sync
	limit atomic.Uint64     // the stream has files up to this LSN

	mu     sync.Mutex // held while files are made, renamed and removed
	live   []uint64   // ascending
	spares []uint64
	broken error

	// The open file belongs to whoever writes or replays the log.
	file   vfs.File
	number uint64
}

func openSegments(config Config) (*segments, error) {
	s := &segments{Config: config, size: uint64(config.SegmentSize)}
	names, err := s.FS.List(s.Dir)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		suffix := filepath.Ext(name)
		number, err := strconv.ParseUint(strings.TrimSuffix(name, suffix), 16, 64)
		if err != nil {
			continue
		}
		switch suffix {
		case liveSuffix:
			s.live = append(s.live, number)
			s.limit.Store((number + 1) * s.size)
		case spareSuffix:
			s.spares = append(s.spares, number)
		case newSuffix:
			if err := s.FS.Remove(s.path(number, newSuffix)); err != nil {
				return nil, err
			}
		}
	}
	// A killed process may have left entries that are visible but not durable.
	return s, s.FS.SyncDir(s.Dir)
}

func (s *segments) path(number uint64, suffix string) string {
	return filepath.Join(s.Dir, fmt.Sprintf("%016x%s", number, suffix))
}

// describe names the file and offset of an LSN.
func (s *segments) describe(lsn uint64) string {
	return fmt.Sprintf("offset %d of %s", lsn%s.size, s.path(lsn/s.size, liveSuffix))
}

// seek opens the segment of lsn, and returns lsn's offset in it and how much
// of length it holds.
func (s *segments) seek(lsn uint64, length int) (offset int64, n int, err error) {
	offset, n = int64(lsn%s.size), int(min(uint64(length), s.size-lsn%s.size))
	if s.file == nil || s.number != lsn/s.size {
		if err = s.close(); err == nil {
			s.number = lsn / s.size
			s.file, err = s.FS.Open(s.path(s.number, liveSuffix), s.Flags)
		}
	}
	return offset, n, err
}

// write durably writes whole blocks.
func (s *segments) write(blocks []byte, lsn uint64) error {
	for len(blocks) > 0 {
		offset, n, err := s.seek(lsn, len(blocks))
		if err == nil {
			err = s.file.WriteSynced(blocks[:n], offset)
		}
		if err != nil {
			return err
		}
		blocks, lsn = blocks[n:], lsn+uint64(n)
	}
	return nil
}

// read reads whole blocks. What has no file reads as zeros.
func (s *segments) read(blocks []byte, lsn uint64) error {
	for len(blocks) > 0 {
		offset, n, err := s.seek(lsn, len(blocks))
		got := 0
		if err == nil {
			got, err = s.file.ReadAt(blocks[:n], offset)
		}
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		clear(blocks[got:n])
		blocks, lsn = blocks[n:], lsn+uint64(n)
	}
	return nil
}

// settle syncs the segments from lsn on, since a killed process may have
// written to them without syncing, and checks that none is missing or cut off.
func (s *segments) settle(lsn uint64) error {
	for number := lsn / s.size; number*s.size < max(s.limit.Load(), lsn); number++ {
		if _, _, err := s.seek(number*s.size, 0); errors.Is(err, fs.ErrNotExist) {
			return damaged("%s is missing", s.path(number, liveSuffix))
		} else if err != nil {
			return err
		}
		size, err := s.file.Size()
		if err != nil {
			return err
		}
		if size != s.SegmentSize {
			return damaged("%s has %d bytes in place of %d", s.path(number, liveSuffix), size, s.size)
		}
		if err := s.file.Sync(); err != nil {
			return err
		}
	}
	return nil
}

// extendTo adds segments until the stream has files up to lsn.
func (s *segments) extendTo(lsn uint64) error {
	if s.limit.Load() >= lsn {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.limit.Load() < lsn {
		if s.broken != nil {
			return s.broken
		}
		number := s.limit.Load() / s.size
		if err := s.add(number); err != nil {
			return err
		}
		s.live = append(s.live, number)
		s.limit.Store((number + 1) * s.size)
	}
	return nil
}

func (s *segments) add(number uint64) error {
	source := s.path(number, newSuffix)
	if len(s.spares) > 0 {
		source, s.spares = s.path(s.spares[0], spareSuffix), s.spares[1:]
	} else if err := s.fill(source); err != nil {
		return errors.Join(err, vfs.RemoveIfPresent(s.FS, source))
	}
	if err := s.FS.Rename(source, s.path(number, liveSuffix)); err != nil {
		return err
	}
	return s.synced(s.FS.SyncDir(s.Dir))
}

// fill writes a segment of zeros. Merely allocated blocks would not do: the
// first write to each would change the file's metadata, and cost a second sync.
func (s *segments) fill(path string) error {
	f, err := s.FS.Open(path, s.Flags|vfs.Create)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := f.Allocate(0, s.SegmentSize); err != nil {
		return err
	}
	zeros := vfs.Aligned(int(min(s.SegmentSize, 1<<20)))
	for at := int64(0); at < s.SegmentSize; at += int64(len(zeros)) {
		if _, err := f.WriteAt(zeros[:min(int64(len(zeros)), s.SegmentSize-at)], at); err != nil {
			return err
		}
	}
	return s.synced(f.Sync())
}

// synced takes the result of a sync, and keeps invariant 5.
func (s *segments) synced(err error) error {
	if err != nil {
		s.broken = s.fail(err)
	}
	return s.broken
}

func (s *segments) release(lsn uint64, spareBytes int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.broken != nil {
		return s.broken
	}
	keep := int(spareBytes / s.SegmentSize)
	renamed := false
	for len(s.live) > 1 && (s.live[0]+1)*s.size <= lsn {
		number := s.live[0]
		if err := s.FS.Rename(s.path(number, liveSuffix), s.path(number, spareSuffix)); err != nil {
			return err
		}
		s.live, s.spares, renamed = slices.Delete(s.live, 0, 1), append(s.spares, number), true
	}
	if renamed {
		// Else a crash could leave one file under its old name and its next.
		if err := s.synced(s.FS.SyncDir(s.Dir)); err != nil {
			return err
		}
	}
	for ; len(s.spares) > keep; s.spares = s.spares[1:] {
		if err := s.FS.Remove(s.path(s.spares[0], spareSuffix)); err != nil {
			return err
		}
	}
	return nil
}

func (s *segments) bytes() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return int64(len(s.live)+len(s.spares)) * s.SegmentSize
}

func (s *segments) close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	s.file = nil
	return err
}
