package sweep

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/internal/progress"
)

// batchSize requests outweigh handing them to the workers, yet stay in a core's cache.
const batchSize = 8192

// source is a trace that can be read more than once, even from a pipe.
type source struct {
	path     string
	options  trace.Options
	progress io.Writer

	file *os.File
	size int64 // 0 for a pipe that is read as it comes
}

// checkReadable finds a mistyped name now, and not after an hour of other traces.
func checkReadable(path string, options trace.Options) error {
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // a look would consume it
	}
	r, err := trace.Open(path, options)
	if err != nil {
		return err
	}
	return r.Close()
}

func (s *source) name() string {
	if s.path == "-" {
		return "standard input"
	}
	return s.path
}

func (s *source) rewind(again bool) (err error) {
	if s.file != nil {
		_, err = s.file.Seek(0, io.SeekStart)
		return err
	}
	if s.file = os.Stdin; s.path != "-" {
		if s.file, err = os.Open(s.path); err != nil {
			return err
		}
	}
	if info, err := s.file.Stat(); err == nil && info.Mode().IsRegular() {
		s.size = info.Size()
		return nil
	}
	if again {
		return s.spool()
	}
	return nil
}

// spool copies a pipe to a file without a name, which no exit can leave behind.
func (s *source) spool() error {
	copied, err := os.CreateTemp("", "ebresdb-trace-")
	if err != nil {
		return err
	}
	pipe := s.file
	defer pipe.Close()
	s.file = copied
	if err := os.Remove(copied.Name()); err != nil {
		return err
	}
	if s.size, err = io.Copy(copied, pipe); err != nil {
		return fmt.Errorf("keeping a copy of %s: %w", s.name(), err)
	}
	return s.rewind(true)
}

func (s *source) close() {
	if s.file != nil && s.file != os.Stdin {
		s.file.Close()
	}
}

// pass hands the whole trace to use, a batch at a time. again says whether another pass will follow.
func (s *source) pass(ctx context.Context, doing string, again bool, use func([]policy.Access) error) error {
	if err := s.rewind(again); err != nil {
		return err
	}
	bar := progress.Start(s.progress, doing+" "+filepath.Base(s.name()), s.size)
	defer bar.Done()
	counted := &countingReader{Reader: s.file}
	r, err := trace.NewReader(counted, s.name(), s.options)
	if err != nil {
		return err
	}
	defer r.Close()
	batch := make([]policy.Access, batchSize)
	for empty := true; ; empty = false {
		n, err := r.Read(batch)
		if err == io.EOF && empty {
			return fmt.Errorf("%s: the trace holds no requests", s.name())
		} else if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := cmp.Or(use(batch[:n]), ctx.Err()); err != nil {
			return err
		}
		bar.Add(counted.bytes)
		counted.bytes = 0
	}
}

type countingReader struct {
	io.Reader
	bytes int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.bytes += int64(n)
	return n, err
}
