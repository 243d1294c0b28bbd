package wal

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const testSegmentSize = 16 << 10

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// body is the nth record of a test. Some are longer than a segment.
func body(n uint32) []byte {
	length := 1 + int(n*7919%(1<<(n%16)))
	return append(binary.BigEndian.AppendUint32(nil, n), bytes.Repeat([]byte{byte(n)}, length)...)
}

// reopen replays a log, and returns the numbers of its records.
func reopen(t testing.TB, fs vfs.FS, span Span) (l *Log, numbers []uint32, err error) {
	t.Helper()
	l, err = Open(Config{FS: fs, Dir: ".", Flags: vfs.Direct, ID: 42, SegmentSize: testSegmentSize})
	check(t, err)
	t.Cleanup(func() { check(t, l.Close()) })
	err = l.Replay(span, func(records []Record) error {
		for _, r := range records {
			n := binary.BigEndian.Uint32(r.Body)
			if numbers = append(numbers, n); !bytes.Equal(r.Body, body(n)) || r.Kind != Transaction {
				return fmt.Errorf("record %d is wrong", n)
			}
		}
		return nil
	})
	return l, numbers, err
}

func newLog(t testing.TB) (*Log, *vfs.Mem) {
	fs := vfs.NewMem()
	l, _, err := reopen(t, fs, Span{})
	check(t, err)
	return l, fs
}

func commit(l *Log, n uint32) error {
	lsn, err := l.Append(Transaction, body(n))
	if err != nil {
		return err
	}
	return l.Flush(lsn)
}

// The power fails at every operation of a log that recycles its segments.
// What is left must be a prefix that holds every flushed record, and take more.
func TestPowerCutAtEveryOperation(t *testing.T) {
	type cut struct {
		fs             *vfs.Mem
		from           uint64
		first, flushed uint32
	}
	l, fs := newLog(t)
	var mu sync.Mutex
	var now cut
	var cuts []cut
	random := rand.New(rand.NewPCG(1, 1))
	fs.SetHook(func(vfs.OpKind, string) error {
		mu.Lock()
		defer mu.Unlock()
		cuts = append(cuts, cut{fs.PowerCut(random), now.from, now.first, now.flushed})
		return nil
	})
	for n := range uint32(100) {
		_, err := l.Append(Transaction, body(n))
		check(t, err)
		if n%3 == 0 {
			continue
		}
		end, err := l.Sync()
		check(t, err)
		mu.Lock()
		if now.flushed = n + 1; n%20 == 0 {
			now.from, now.first = end, n+1
		}
		mu.Unlock()
		check(t, l.Release(now.from, 2*testSegmentSize))
	}
	fs.SetHook(nil)
	mu.Lock()
	defer mu.Unlock()
	for i, c := range cuts {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			after, numbers, err := reopen(t, c.fs, Span{From: c.from})
			check(t, err)
			next := c.first + uint32(len(numbers))
			if next < c.flushed || len(numbers) > 0 && numbers[len(numbers)-1] != next-1 {
				t.Fatalf("found %v, want %d up to at least %d", numbers, c.first, c.flushed)
			}
			check(t, commit(after, 1000))
			_, again, err := reopen(t, c.fs.PowerCut(random), Span{From: c.from})
			if err != nil || len(again) != len(numbers)+1 {
				t.Fatalf("after one more record, found %v, %v", again, err)
			}
		})
	}
}

func TestCommittersShareOneSync(t *testing.T) {
	l, fs := newLog(t)
	check(t, commit(l, 0))
	entered, proceed := make(chan struct{}), make(chan struct{})
	var once sync.Once
	fs.SetHook(func(op vfs.OpKind, name string) error {
		if op == vfs.OpSync && strings.HasSuffix(name, liveSuffix) {
			once.Do(func() { close(entered); <-proceed })
		}
		return nil
	})
	var committers sync.WaitGroup
	for n := range uint32(20) {
		lsn, err := l.Append(Transaction, body(16*n))
		check(t, err)
		committers.Go(func() {
			if err := l.Flush(lsn); err != nil || l.Durable() < lsn {
				t.Errorf("Flush gave %v", err)
			}
		})
		<-entered
	}
	close(proceed)
	if committers.Wait(); l.Syncs() != 3 {
		t.Errorf("%d syncs, want one before, one for the first and one for the other 19", l.Syncs())
	}
}

func TestConcurrentBulkAppends(t *testing.T) {
	l, fs := newLog(t)
	var writers sync.WaitGroup
	var next atomic.Uint32
	for range 4 {
		writers.Go(func() {
			for n := next.Add(1); n <= 3000; n = next.Add(1) {
				if _, err := l.Append(Transaction, body(n)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	end, err := l.Sync()
	check(t, err)
	if _, numbers, err := reopen(t, fs.Kill(), Span{}); err != nil || len(numbers) != 3000 || end < 2*maxFrameSize {
		t.Errorf("found %d records in %d bytes, %v", len(numbers), end, err)
	}
	if _, err := l.Append(Transaction, make([]byte, MaxRecordSize+1)); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
		t.Errorf("an oversized record gave %v", err)
	}
}

func TestDamageIsToldFromATornTail(t *testing.T) {
	l, fs := newLog(t)
	var lastFrame uint64
	for n := range uint32(40) {
		lastFrame = l.Durable()
		check(t, commit(l, n))
	}
	end := l.Durable()
	flip := func(lsn uint64) vfs.FS {
		damaged, one := fs.Kill(), []byte{0}
		f, err := damaged.Open(l.segments.path(lsn/testSegmentSize, liveSuffix), 0)
		check(t, err)
		_, err = f.ReadAt(one, int64(lsn%testSegmentSize))
		check(t, err)
		_, err = f.WriteAt([]byte{^one[0]}, int64(lsn%testSegmentSize))
		check(t, err)
		return damaged
	}
	wantDamage := func(what string, fs vfs.FS, span Span) {
		if _, _, err := reopen(t, fs, span); !sqlerr.Is(err, sqlerr.DataCorrupted) || !strings.Contains(err.Error(), liveSuffix) {
			t.Errorf("%s gave %v", what, err)
		}
	}
	for lsn := uint64(0); lsn < lastFrame; lsn += 1 + lsn/4 {
		wantDamage(fmt.Sprint("a flip at ", lsn), flip(lsn), Span{})
	}
	if _, numbers, err := reopen(t, flip(end-9), Span{}); err != nil || len(numbers) != 39 {
		t.Errorf("a torn tail gave %d records, %v", len(numbers), err)
	}
	wantDamage("a tail that a checkpoint needs", flip(end-9), Span{AtLeast: end})
	missing := fs.Kill()
	check(t, missing.Remove(l.segments.path(1, liveSuffix)))
	wantDamage("a missing segment", missing, Span{})
}

func TestFailedSyncIsFinal(t *testing.T) {
	l, fs := newLog(t)
	check(t, commit(l, 0))
	var tries atomic.Int32
	fs.SetHook(func(op vfs.OpKind, name string) error {
		if op == vfs.OpSync && strings.HasSuffix(name, liveSuffix) && tries.Add(1) == 1 {
			return syscall.EIO
		}
		return nil
	})
	first := commit(l, 1)
	<-l.Failed()
	_, again := l.Sync()
	if first == nil || again == nil || commit(l, 2) == nil || tries.Load() != 1 {
		t.Errorf("got %v, then %v, in %d tries", first, again, tries.Load())
	}
}

// FuzzFrame replays a frame with a good checksum and any contents.
func FuzzFrame(f *testing.F) {
	f.Add(appendRecord(appendRecord(nil, PageChange, []byte("abc")), Transaction, nil))
	f.Add([]byte{1, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1})
	f.Fuzz(func(t *testing.T, contents []byte) {
		frame := make([]byte, roundUp(frameHeaderSize+len(contents)+1, frameAlign))
		copy(frame[frameHeaderSize:], contents)
		sealFrame(frame, 0, 42)
		for _, stream := range [][]byte{frame, contents} {
			segment, fs := make([]byte, testSegmentSize), vfs.NewMem()
			copy(segment, stream)
			file, err := fs.Open("0000000000000000"+liveSuffix, vfs.Create)
			check(t, err)
			_, err = file.WriteAt(segment, 0)
			check(t, err)
			s, err := openSegments(Config{FS: fs, Dir: ".", SegmentSize: testSegmentSize})
			check(t, err)
			records, end, err := (&reader{segments: s, id: 42}).batch(0)
			if err != nil && !sqlerr.Is(err, sqlerr.DataCorrupted) || len(records) > 0 && records[len(records)-1].End > end {
				t.Errorf("%d records up to %d, %v", len(records), end, err)
			}
		}
	})
}

// BenchmarkCommit appends and flushes on the real disk.
func BenchmarkCommit(b *testing.B) {
	for _, committers := range []int{1, 8, 64} {
		b.Run(fmt.Sprint(committers), func(b *testing.B) {
			dir := b.TempDir()
			flags, err := vfs.DirectAuto.Flag(vfs.OS{}, dir)
			check(b, err)
			l, err := Open(Config{FS: vfs.OS{}, Dir: dir, Flags: flags, SegmentSize: 16 << 20})
			check(b, err)
			defer l.Close()
			check(b, l.Replay(Span{}, nil))
			check(b, commit(l, 0))
			b.ResetTimer()
			var all sync.WaitGroup
			for range committers {
				all.Go(func() {
					for i := 0; i < b.N; i += committers {
						if err := commit(l, 10); err != nil {
							b.Error(err)
						}
					}
				})
			}
			all.Wait()
			b.ReportMetric(float64(b.N)/float64(l.Syncs()), "commits/sync")
		})
	}
}
