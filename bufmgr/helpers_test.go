package bufmgr

import (
	"encoding/binary"
	"testing"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// rig is a pool on a file system in memory, with one session.
type rig struct {
	*Pool
	t  testing.TB
	fs *vfs.Mem
	s  *Session
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t testing.TB, err error, code sqlerr.Code) {
	t.Helper()
	if !sqlerr.Is(err, code) {
		t.Fatalf("got %v, want an error with code %s", err, code)
	}
}

func choose(t testing.TB, name string) policy.Choice {
	t.Helper()
	choice, err := policy.Parse(name)
	check(t, err)
	return choice
}

func newRig(t testing.TB, frames int) *rig {
	return openRig(t, vfs.NewMem(), Config{Frames: frames, NoBackgroundWriter: true, Verify: true}, 0)
}

// openRig replays the log of fs from the given LSN.
func openRig(t testing.TB, fs *vfs.Mem, config Config, from uint64) *rig {
	t.Helper()
	log, err := wal.Open(wal.Config{FS: fs, Dir: ".", Flags: vfs.Direct, SegmentSize: 256 << 10})
	check(t, err)
	config.FS, config.Dir, config.Flags, config.Log = fs, ".", vfs.Direct, log
	p, err := New(config)
	check(t, err)
	replayer := p.NewReplayer()
	check(t, log.Replay(wal.Span{From: from}, replayer.Apply))
	check(t, replayer.Finish())
	r := &rig{Pool: p, t: t, fs: fs, s: p.NewSession()}
	t.Cleanup(func() {
		check(t, p.Close())
		check(t, log.Close())
	})
	return r
}

// Test pages hold their own number, and a counter.
const (
	numberAt  = HeaderSize
	counterAt = PageSize - 8
)

func get(b *Buffer, offset int) uint64 { return binary.LittleEndian.Uint64(b.Page()[offset:]) }

func put(s *Session, b *Buffer, offset int, value uint64) {
	binary.LittleEndian.PutUint64(s.Change().Edit(b, offset, 8), value)
}

func (r *rig) grow(f *File, pages int) {
	r.t.Helper()
	for range pages {
		b, err := r.s.Extend(f, Hint{})
		check(r.t, err)
		put(r.s, b, numberAt, uint64(b.Number()))
		check(r.t, r.s.Change().Commit())
		r.s.Release(b)
	}
}

// coldFile makes a file, and leaves the pool empty and its counts zero.
func (r *rig) coldFile(pages int) *File {
	r.t.Helper()
	f, err := r.CreateFile()
	check(r.t, err)
	r.grow(f, pages)
	check(r.t, r.EvictAll())
	r.ResetStats()
	return f
}

// visit checks a page's number, adds to its counter, and returns the counter.
func visit(s *Session, f *File, page uint32, h Hint, add uint64) (uint64, error) {
	b, err := s.Pin(f, page, h)
	if err != nil {
		return 0, err
	}
	s.Latch(b, Exclusive)
	defer s.Release(b)
	if got := get(b, numberAt); got != uint64(page) {
		return 0, sqlerr.New(sqlerr.InternalError, "asked for page %d and got %d", page, got)
	}
	put(s, b, counterAt, get(b, counterAt)+add)
	return get(b, counterAt), s.Change().Commit()
}

func (r *rig) visit(f *File, page uint32, add uint64) uint64 {
	r.t.Helper()
	counter, err := visit(r.s, f, page, Hint{}, add)
	check(r.t, err)
	return counter
}

func (r *rig) isResident(f *File, page uint32) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.table.Load().find(keyOf(f.id, page)) != nil
}
