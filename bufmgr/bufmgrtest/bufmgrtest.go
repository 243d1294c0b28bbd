// Package bufmgrtest gives tests a buffer pool and a log in memory.
//
// It is part of the engine's inside, not of the offered Go API.
package bufmgrtest

import (
	"errors"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/wal"
)

// Pool is an empty pool under lru. It panics if a page changes outside Edit.
type Pool struct {
	*bufmgr.Pool
	Log wal.Stream // for txn
	t   testing.TB
}

// New returns a pool that is closed when the test ends.
func New(t testing.TB, frames int) *Pool {
	t.Helper()
	fs := vfs.NewMem()
	log, err := wal.Open(wal.Config{FS: fs, Dir: ".", SegmentSize: 1 << 20})
	if err == nil {
		err = log.Replay(wal.Span{Closed: true}, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	_, isBenchmark := t.(*testing.B)
	pool, err := bufmgr.New(bufmgr.Config{FS: fs, Dir: ".", Log: log, Frames: frames, Verify: !isBenchmark})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(pool.Close(), log.Close()); err != nil && !t.Failed() {
			t.Error(err)
		}
	})
	return &Pool{Pool: pool, Log: log.Stream(wal.Transaction), t: t}
}

// NewFile returns an empty file.
func (p *Pool) NewFile() *bufmgr.File {
	p.t.Helper()
	f, err := p.CreateFile()
	if err != nil {
		p.t.Fatal(err)
	}
	return f
}
