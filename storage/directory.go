package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/internal/vfs"
)

const (
	lockName = "lock"
	dataDir  = "data"
	logDir   = "wal"
	tempDir  = "tmp"
	traceDir = "traces"
)

func (s *Store) path(names ...string) string { return filepath.Join(s.dir, filepath.Join(names...)) }

// claimDirectory locks the directory and reads its control file, making both if
// need be.
func (s *Store) claimDirectory(config Config) error {
	err := s.checkDirectory(config.MustExist)
	if err != nil {
		return err
	}
	if s.lock, err = s.fs.Lock(s.path(lockName)); errors.Is(err, vfs.ErrLocked) {
		return fmt.Errorf("the data directory %s is in use by another ebresdb process", s.dir)
	} else if err != nil {
		return err
	}
	text, err := vfs.ReadFile(s.fs, s.path(controlName))
	if err == nil {
		s.control, err = decodeControl(text, s.path(controlName))
	} else if errors.Is(err, fs.ErrNotExist) {
		err = s.initialize(config.SegmentSize)
	}
	if err != nil {
		return err
	}
	for _, dir := range []string{dataDir, logDir, tempDir} {
		if err := vfs.MkdirAll(s.fs, s.path(dir)); err != nil {
			return err
		}
	}
	// A killed server may have left entries that are visible but not durable.
	if err := s.fs.SyncDir(s.dir); err != nil {
		return err
	}
	return s.removeTempFiles()
}

// checkDirectory refuses to make a database among other files. They may be one
// that has lost its control file.
func (s *Store) checkDirectory(mustExist bool) error {
	names, err := s.fs.List(s.dir)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case slices.Contains(names, controlName):
		return nil
	case mustExist:
		return fmt.Errorf("%s is not an ebresdb data directory: it has no file named %s", s.dir, controlName)
	}
	for _, name := range names {
		if name != lockName && name != newControlName && name != "lost+found" && name[0] != '.' {
			return fmt.Errorf("%s is neither empty nor an ebresdb data directory: it has %s but no file named %s", s.dir, name, controlName)
		}
	}
	return vfs.MkdirAll(s.fs, s.dir)
}

func (s *Store) initialize(segmentSize int64) error {
	if !validSegmentSize(segmentSize) {
		return fmt.Errorf("a log segment must be a multiple of %d bytes, not %d", vfs.BlockSize, segmentSize)
	}
	s.control = control{
		ID:          rand.Uint64() >> 1, // so that it fits a bigint
		SegmentSize: segmentSize,
		Files:       bufmgr.FileTable{Next: CatalogFile + 1, Files: []bufmgr.FileSize{{ID: CatalogFile}}},
	}
	return s.control.write(s.fs, s.dir)
}
