package bufmgr

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// scribble makes overlapping edits of every length and alignment.
func scribble(s *Session, b *Buffer, random *rand.Rand) {
	for range 1 + random.IntN(5) {
		offset := HeaderSize + random.IntN(PageSize-HeaderSize)
		bytes := s.Change().Edit(b, offset, random.IntN(min(1<<random.IntN(14), PageSize-offset)+1))
		for i := range bytes {
			if random.IntN(4) == 0 {
				bytes[i] = byte(random.Uint32())
			}
		}
	}
}

func TestReplayRebuildsTornPagesExactly(t *testing.T) {
	const pages = 40
	r, random := newRig(t, 16), rand.New(rand.NewPCG(1, 2))
	f := r.coldFile(pages)
	redo, err := r.log.Sync()
	check(t, err)
	table, err := r.Checkpoint()
	check(t, err)

	var want [pages]Page
	for page := range want {
		want[page][numberAt] = byte(page)
	}
	for range 600 {
		var held []*Buffer
		for _, page := range random.Perm(pages)[:1+random.IntN(3)] {
			b, err := r.s.Pin(f, uint32(page), Hint{})
			check(t, err)
			r.s.Latch(b, Exclusive)
			scribble(r.s, b, random)
			held = append(held, b)
		}
		aborted := random.IntN(5) == 0
		if aborted {
			r.s.Change().Abort()
		}
		check(t, r.s.Change().Commit())
		for _, b := range held {
			if !aborted {
				want[b.Number()] = *b.Page()
			}
			r.s.Release(b)
		}
	}
	_, err = r.log.Sync()
	check(t, err)
	for range 10 {
		after := openRig(t, r.fs.PowerCut(random), Config{Frames: 16 << random.IntN(3), Files: table}, redo)
		check(t, after.EvictAll()) // so that each page must pass its checksum
		for page := range uint32(pages) {
			b, err := after.s.Pin(after.File(f.id), page, Hint{})
			check(t, err)
			if !bytes.Equal(b.Page()[HeaderSize:], want[page][HeaderSize:]) {
				t.Fatalf("page %d differs", page)
			}
			after.s.Unpin(b)
		}
	}
}

func TestOnlyChangedWordsAreLogged(t *testing.T) {
	r := newRig(t, 16)
	b, err := r.s.Pin(r.coldFile(1), 0, Hint{})
	check(t, err)
	defer r.s.Unpin(b)
	change := r.s.Change()
	change.Edit(b, HeaderSize, PageSize-HeaderSize)
	check(t, change.Commit())
	if b.isDirty() {
		t.Error("an edit that changed nothing dirtied the page")
	}
	change.Edit(b, HeaderSize, PageSize-HeaderSize)[5000]++
	check(t, change.Commit())
	if len(change.record) > 24 {
		t.Errorf("one byte took %d in the log", len(change.record))
	}
}

func TestFullLogUndoesTheChange(t *testing.T) {
	r, random := newRig(t, 16), rand.New(rand.NewPCG(3, 4))
	b, err := r.s.Pin(r.coldFile(1), 0, Hint{})
	check(t, err)
	defer r.s.Unpin(b)
	r.fs.SetHook(func(op vfs.OpKind, _ string) error {
		if op == vfs.OpGrow {
			return syscall.ENOSPC
		}
		return nil
	})
	var before Page
	for err == nil {
		before = *b.Page()
		scribble(r.s, b, random)
		err = r.s.Change().Commit()
	}
	if wantCode(t, err, sqlerr.DiskFull); *b.Page() != before {
		t.Error("the page keeps a change that is not in the log")
	}
	r.fs.SetHook(nil)
	scribble(r.s, b, random)
	check(t, r.s.Change().Commit())
}

func TestDamagedPagesAreNamed(t *testing.T) {
	damages := map[string]func(pages []byte){
		"a flipped bit":  func(pages []byte) { pages[PageSize+4000] ^= 0x80 },
		"a changed LSN":  func(pages []byte) { pages[PageSize] ^= 1 },
		"zeros":          func(pages []byte) { clear(pages[PageSize:]) },
		"another's page": func(pages []byte) { copy(pages[PageSize:], pages) },
		"a moved word":   func(pages []byte) { pages[PageSize+numberAt], pages[PageSize+numberAt+8] = 0, 1 },
	}
	for name, damage := range damages {
		r := newRig(t, 16)
		f := r.coldFile(2)
		pages, err := vfs.ReadFile(r.fs, f.path())
		check(t, err)
		damage(pages)
		raw, err := r.fs.Open(f.path(), 0)
		check(t, err)
		_, err = raw.WriteAt(pages, 0)
		check(t, err)

		r.s.Prefetch(f, []uint32{0, 1}, Hint{})
		r.visit(f, 0, 0)
		_, err = r.s.Pin(f, 1, Hint{})
		if !sqlerr.Is(err, sqlerr.DataCorrupted) || !strings.Contains(err.Error(), "page 1 of file "+f.path()) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

// Replay must not bless a page that rotted where the log says nothing.
func TestRotSurvivesRecovery(t *testing.T) {
	r := newRig(t, 16)
	f := r.coldFile(1)
	redo, err := r.log.Sync()
	check(t, err)
	table, err := r.Checkpoint()
	check(t, err)
	r.visit(f, 0, 1)
	_, err = r.log.Sync()
	check(t, err)

	fs := r.fs.Kill()
	raw, err := fs.Open(f.path(), 0)
	check(t, err)
	_, err = raw.WriteAt([]byte{1}, 4000)
	check(t, err)
	after := openRig(t, fs, Config{Frames: 16, Files: table}, redo)
	_, err = after.s.Pin(after.File(f.id), 0, Hint{})
	wantCode(t, err, sqlerr.DataCorrupted)
}

// FuzzReplay gives recovery records that passed their frame's checksum but make
// no sense. It may refuse them, but not panic or hang.
func FuzzReplay(f *testing.F) {
	f.Add(byte(wal.PageChange), []byte("\x01\x00\x01\x02wordword\x00sum-sum-"))
	f.Add(byte(wal.PageChange), []byte("\x01\x00\x02\xff\x07past the last word"))
	for kind := range byte(wal.Transaction) {
		f.Add(kind+1, []byte{1, 2})
	}
	f.Fuzz(func(t *testing.T, kind byte, body []byte) {
		p, err := New(Config{FS: vfs.NewMem(), Dir: ".", Frames: 16, Log: closedLog(t), Files: FileTable{Files: []FileSize{{1, 2}}}})
		check(t, err)
		replayer := p.NewReplayer()
		if err := replayer.Apply([]wal.Record{{Kind: wal.Kind(kind), Body: body}}); err != nil {
			wantCode(t, err, sqlerr.DataCorrupted)
		}
		check(t, p.Close())
	})
}

func closedLog(t *testing.T) *wal.Log {
	log, err := wal.Open(wal.Config{FS: vfs.NewMem(), Dir: ".", SegmentSize: vfs.BlockSize})
	check(t, err)
	return log
}

func TestLoadIsWrittenBehindItOnce(t *testing.T) {
	const pages = writeBehindPages + 10
	r := newRig(t, 2*pages)
	f, err := r.CreateFile()
	check(t, err)
	f.BeginUnlogged()
	r.grow(f, pages)
	f.WriteBehind()
	for f.writingBehind.Load() {
		runtime.Gosched()
	}
	if written := r.Stats().Writes; written != pages-1 {
		t.Errorf("%d pages were written, of %d that are full", written, pages-1)
	}
	f.WriteBehind()
	check(t, f.EndUnlogged())
	if written := r.Stats().Writes; written != pages {
		t.Errorf("%d pages took %d writes", pages, written)
	}
}
