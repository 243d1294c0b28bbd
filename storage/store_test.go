package storage

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want an error that says %q", err, words)
	}
}

func open(t testing.TB, fs vfs.FS, dir string) *Store {
	t.Helper()
	s, err := Open(Config{Dir: dir, FS: fs, Frames: 32, SegmentSize: 64 << 10})
	check(t, err)
	t.Cleanup(func() { _ = s.Close() }) // tests that care have closed it
	return s
}

// addPages appends pages that are full of the byte fill, and flushes the log.
func addPages(s *Store, f *bufmgr.File, n int, fill byte) error {
	session := s.Pool().NewSession()
	defer session.Close()
	for range n {
		b, err := session.Extend(f, bufmgr.Hint{})
		if err != nil {
			return err
		}
		body := session.Change().Edit(b, bufmgr.HeaderSize, bufmgr.PageSize-bufmgr.HeaderSize)
		copy(body, bytes.Repeat([]byte{fill}, len(body)))
		err = session.Change().Commit()
		if session.Release(b); err != nil {
			return err
		}
	}
	_, err := s.log.Sync()
	return err
}

func newFile(t testing.TB, s *Store, pages int, fill byte) *bufmgr.File {
	t.Helper()
	f, err := s.CreateFile()
	check(t, err)
	check(t, addPages(s, f, pages, fill))
	return f
}

func wantFile(t testing.TB, s *Store, id, pages uint32, fill byte) {
	t.Helper()
	f, err := s.File(id)
	check(t, err)
	if f.Pages() != pages {
		t.Fatalf("file %d has %d pages, want %d", id, f.Pages(), pages)
	}
	session := s.Pool().NewSession()
	defer session.Close()
	for page := range pages {
		b, err := session.Pin(f, page, bufmgr.Hint{})
		check(t, err)
		if body := b.Page()[bufmgr.HeaderSize:]; bytes.Count(body, []byte{fill}) != len(body) {
			t.Fatalf("page %d of file %d is not full of %d", page, id, fill)
		}
		session.Unpin(b)
	}
}

func TestRealDirectorySurvivesRestartAndIsPrivate(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "db")
	s := open(t, nil, dir)
	f := newFile(t, s, 100, 7)
	_, err := Open(Config{Dir: dir})
	wantError(t, err, "in use by another")
	check(t, s.Close())

	s = open(t, nil, dir)
	if reads := s.Pool().Stats().Reads; reads != 0 || s.openedAt != s.control.Log.From {
		t.Errorf("a clean start read %d pages and replayed %d bytes", reads, s.openedAt-s.control.Log.From)
	}
	wantFile(t, s, f.ID(), 100, 7)
	check(t, filepath.Walk(dir, func(path string, info os.FileInfo, err error) error {
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		return err
	}))
}

func TestForeignDirectoriesAreLeftAlone(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(Config{Dir: dir, MustExist: true})
	wantError(t, err, "not an ebresdb data directory")
	check(t, os.WriteFile(filepath.Join(dir, "thesis.tex"), nil, 0o600))
	_, err = Open(Config{Dir: dir})
	wantError(t, err, "thesis.tex")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the directory now has %v", entries)
	}
}

func TestBadControlFilesAreRefused(t *testing.T) {
	good, err := control{SegmentSize: vfs.BlockSize}.encode()
	check(t, err)
	_, err = decodeControl(bytes.Replace(good, []byte("format 2"), []byte("format 27"), 1), "control")
	wantError(t, err, "format 27, which is newer than format 2")
	_, err = decodeControl(bytes.Replace(good, []byte("format 2"), []byte("format 1"), 1), "control")
	wantError(t, err, "format 1, which predates the first release")
	for i := range good {
		flipped := bytes.Clone(good)
		flipped[i] ^= 0x40 // which makes no other version of a digit
		for _, text := range [][]byte{flipped, good[:i]} {
			if _, err := decodeControl(text, "control"); !sqlerr.Is(err, sqlerr.DataCorrupted) {
				t.Fatalf("%q gave %v", text, err)
			}
		}
	}
}

func TestFilesAcrossPowerCuts(t *testing.T) {
	fs := vfs.NewMem()
	s := open(t, fs, "db")
	kept, dropped, orphan := newFile(t, s, 50, 1), newFile(t, s, 50, 2), newFile(t, s, 50, 3)
	check(t, s.Checkpoint())
	check(t, addPages(s, dropped, 5, 2))
	check(t, s.RemoveFile(dropped.ID()))
	loaded, err := s.CreateFile()
	check(t, err)
	loaded.BeginUnlogged()
	before := s.Stats().LogBytes
	check(t, addPages(s, loaded, 40, 4))
	check(t, loaded.EndUnlogged())
	if logged := s.Stats().LogBytes - before; logged > 100 {
		t.Errorf("an unlogged load logged %d bytes", logged)
	}
	check(t, addPages(s, kept, 10, 1))

	for seed := range uint64(20) {
		cut := fs.PowerCut(rand.New(rand.NewPCG(seed, 0)))
		after := open(t, cut, "db")
		check(t, after.RemoveFilesExcept([]uint32{kept.ID(), loaded.ID()}))
		wantFile(t, after, kept.ID(), 60, 1)
		wantFile(t, after, loaded.ID(), 40, 4)
		if names, _ := cut.List("db/data"); len(names) != 2 || after.Pool().File(orphan.ID()) != nil {
			t.Fatalf("the data files are %v", names)
		}
		if fresh := newFile(t, after, 0, 0); fresh.ID() <= loaded.ID() {
			t.Fatalf("file id %d was used again", fresh.ID())
		}
		check(t, after.Close())
	}
}

func TestAutomaticCheckpointsBoundTheLog(t *testing.T) {
	s := open(t, vfs.NewMem(), "db")
	s.SetAutoCheckpoint(false)
	s.SetCheckpointLimits(200<<10, time.Hour)
	f := newFile(t, s, 200, 1)
	if stats := s.Stats(); stats.Checkpoints != 0 || stats.LogSize < 200*bufmgr.PageSize {
		t.Fatalf("with checkpoints off: %+v", stats)
	}
	await := func(count int64) {
		for s.Stats().Checkpoints < count {
			time.Sleep(time.Millisecond)
		}
	}
	s.SetAutoCheckpoint(true)
	await(1)
	check(t, addPages(s, f, 30, 1))
	await(2)
	s.SetAutoCheckpoint(false)
	if size := s.Stats().LogSize; size > 900<<10 {
		t.Errorf("the log still takes %d bytes", size)
	}
	count := s.Stats().Checkpoints
	check(t, addPages(s, f, 1, 1))
	s.SetCheckpointLimits(1<<30, time.Millisecond)
	s.SetAutoCheckpoint(true)
	await(count + 1)
}

func TestTempFilesGoAtCloseAndAtStart(t *testing.T) {
	fs := vfs.NewMem()
	s := open(t, fs, "db")
	f, err := s.TempFile()
	check(t, err)
	for _, part := range []string{"spilled ", "rows"} {
		_, err = io.WriteString(f, part)
		check(t, err)
	}
	if got, err := io.ReadAll(io.NewSectionReader(f, 0, f.Size()+1)); string(got) != "spilled rows" || err != nil {
		t.Errorf("read %q, %v", got, err)
	}
	killed := fs.Kill()
	open(t, killed, "db")
	check(t, f.Close())
	for _, fs := range []*vfs.Mem{fs, killed} {
		if names, _ := fs.List("db/tmp"); len(names) > 0 {
			t.Errorf("left behind: %v", names)
		}
	}
}

func TestTraceHoldsEveryRequest(t *testing.T) {
	dir := t.TempDir()
	s := open(t, nil, dir)
	for _, name := range []string{"../control", "a/b.csv", `a\b`, ".", "..", "a\x00b", strings.Repeat("n", 300)} {
		if err := s.SetTrace(name); !sqlerr.Is(err, sqlerr.InvalidParameterValue) {
			t.Errorf("the name %q gave %v", name, err)
		}
	}
	check(t, s.SetTrace("run.csv.zst"))
	f := newFile(t, s, 3, 1)
	wantFile(t, s, f.ID(), 3, 1)
	check(t, s.SetTrace(""))

	r, err := trace.Open(filepath.Join(dir, "traces", "run.csv.zst"), trace.Options{})
	check(t, err)
	defer r.Close()
	got := make([]policy.Access, 10)
	if n, err := r.Read(got); n != 6 {
		t.Fatalf("the trace has %d requests (%v), want 6", n, err)
	}
	for i, a := range got[:6] {
		if a.Page != (policy.PageID{File: f.ID(), Page: uint64(i % 3)}) || a.Write != (i < 3) {
			t.Errorf("request %d is %+v", i, a)
		}
	}
}
