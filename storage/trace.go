package storage

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"unicode"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const maxTraceName = 200

// tracing is the recording in progress, if name is not empty.
type tracing struct {
	mu     sync.Mutex
	name   string
	file   vfs.File
	writer *trace.Writer
}

// Trace returns the name of the trace that is being recorded, or "".
func (s *Store) Trace() string {
	s.tracing.mu.Lock()
	defer s.tracing.mu.Unlock()
	return s.tracing.name
}

// SetTrace finishes the recording in progress. Unless name is empty, it starts
// another in that file under traces/, in place of any that is there.
func (s *Store) SetTrace(name string) error {
	if len(name) > maxTraceName || strings.HasPrefix(name, ".") || strings.ContainsAny(name, `/\`) ||
		strings.ContainsFunc(name, unicode.IsControl) {
		return sqlerr.New(sqlerr.InvalidParameterValue,
			"a trace needs a plain file name of up to %d bytes, such as run.csv, run.csv.gz or run.csv.zst, not %.100q", maxTraceName, name)
	}
	t := &s.tracing
	t.mu.Lock()
	defer t.mu.Unlock()
	if name == t.name {
		return nil
	}
	if err := s.finishTrace(); err != nil || name == "" {
		return vfs.Error(err)
	}
	return vfs.Error(s.startTrace(name))
}

func (s *Store) startTrace(name string) error {
	if err := vfs.MkdirAll(s.fs, s.path(traceDir)); err != nil {
		return err
	}
	file, err := createAfresh(s.fs, s.path(traceDir, name))
	if err != nil {
		return err
	}
	writer, err := trace.NewWriter(io.NewOffsetWriter(file, 0), name, trace.Native)
	if err != nil {
		return errors.Join(err, file.Close())
	}
	s.tracing.name, s.tracing.file, s.tracing.writer = name, file, writer
	var failure error // the writer keeps it too, for finishTrace
	s.pool.SetRecorder(func(batch []policy.Access) {
		if failure != nil {
			return
		}
		if failure = writer.Write(batch); failure != nil {
			s.logger.Error("a trace cannot be written", "name", name, "error", failure)
		}
	})
	return nil
}

func (s *Store) finishTrace() error {
	t, name := &s.tracing, s.tracing.name
	if name == "" {
		return nil
	}
	s.pool.SetRecorder(nil)
	err := errors.Join(t.writer.Close(), t.file.Close())
	t.name, t.file, t.writer = "", nil, nil
	if err != nil {
		return fmt.Errorf("the trace %s is incomplete: %w", name, err)
	}
	return nil
}
