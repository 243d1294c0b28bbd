package vfs

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func filled(n int, with byte) []byte {
	p := Aligned(n)
	copy(p, bytes.Repeat([]byte{with}, n))
	return p
}

// Crash tests are only as good as Mem's likeness to the real thing.
func TestMemBehavesAsTheOS(t *testing.T) {
	for name, fsys := range map[string]FS{"os": OS{}, "mem": NewMem()} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "a", "b")
			check(t, MkdirAll(fsys, dir))
			check(t, MkdirAll(fsys, dir))
			flags, err := DirectAuto.Flag(fsys, dir)
			check(t, err)
			path := filepath.Join(dir, "file")
			if _, err := fsys.Open(path, flags); !errors.Is(err, fs.ErrNotExist) {
				t.Fatalf("opening a missing file gave %v", err)
			}
			f, err := fsys.Open(path, flags|Create)
			check(t, err)
			check(t, f.Allocate(0, 3*BlockSize))
			check(t, f.WriteSynced(filled(BlockSize, 1), BlockSize))
			blocks := [][]byte{filled(BlockSize, 9), filled(2*BlockSize, 9)}
			if n, err := f.ReadVector(blocks, BlockSize); n != 2*BlockSize || err != nil || blocks[0][0] != 1 || blocks[1][0] != 0 {
				t.Errorf("ReadVector gave %d, %v", n, err)
			}
			if n, err := f.ReadAt(blocks[1], 2*BlockSize); n != BlockSize || !errors.Is(err, io.EOF) {
				t.Errorf("a read across the end gave %d, %v", n, err)
			}
			check(t, errors.Join(f.Sync(), f.Close(), fsys.Rename(path, path+"2"), RemoveIfPresent(fsys, path), fsys.SyncDir(dir)))

			lock, err := fsys.Lock(path)
			check(t, err)
			if _, err := fsys.Lock(path); !errors.Is(err, ErrLocked) {
				t.Errorf("a second lock gave %v", err)
			}
			check(t, lock.Close())
			if names, err := fsys.List(dir); !slices.Equal(names, []string{"file", "file2"}) {
				t.Errorf("the directory has %v, %v", names, err)
			}
		})
	}
}

func TestPowerCutKeepsWhatWasSyncedAndTearsTheRest(t *testing.T) {
	m := NewMem()
	f, err := m.Open("old", Create)
	check(t, err)
	check(t, f.WriteSynced(filled(BlockSize, 1), 0))
	check(t, m.SyncDir("."))
	for version := range byte(2) {
		_, err = f.WriteAt(filled(2*sectorSize, 2+version), 0)
		check(t, err)
	}
	check(t, m.Rename("old", "new"))
	_, err = m.Open("other", Create)
	check(t, err)

	listings, contents := map[string]bool{}, map[[2]byte]bool{}
	for seed := range uint64(500) {
		after := m.Kill().PowerCut(rand.New(rand.NewPCG(seed, 0)))
		names, err := after.List(".")
		check(t, err)
		data, err := ReadFile(after, names[0])
		check(t, err)
		if data[0] != data[sectorSize-1] || !bytes.Equal(data[2*sectorSize:], filled(BlockSize-2*sectorSize, 1)) {
			t.Fatal("a sector was split, or synced bytes were lost")
		}
		listings[strings.Join(names, " ")], contents[[2]byte{data[0], data[sectorSize]}] = true, true
	}
	if len(listings) != 2*2 || len(contents) != 3*3 {
		t.Errorf("not every outcome happened: %v, %v", listings, contents)
	}
}

func TestFaultsGetTheirCodes(t *testing.T) {
	m := NewMem()
	f, err := m.Open("file", Create|Direct)
	check(t, err)
	if _, err := f.WriteAt([]byte("unaligned"), 0); !sqlerr.Is(Error(err), sqlerr.IOError) {
		t.Errorf("unaligned direct I/O gave %v", err)
	}
	m.SetHook(func(OpKind, string) error { return syscall.ENOSPC })
	if err := Error(f.Allocate(0, 1)); !sqlerr.Is(err, sqlerr.DiskFull) || !strings.Contains(err.Error(), "file") {
		t.Errorf("a full disk gave %v", err)
	}
	if _, err := ParseDirectMode("maybe"); err == nil {
		t.Error("a bad mode was taken")
	}
}

func TestBatchesReportEachTransfer(t *testing.T) {
	for name, mode := range map[string]DirectMode{"direct": DirectAuto, "cached": DirectOff} {
		t.Run(name, func(t *testing.T) {
			const blocks = 300
			dir := t.TempDir()
			flags, err := mode.Flag(OS{}, dir)
			check(t, err)
			f, err := OS{}.Open(filepath.Join(dir, "file"), flags|Create)
			check(t, err)
			defer f.Close()
			var writes, reads []Transfer
			for i := range int64(blocks) {
				writes = append(writes, Transfer{File: f, Offset: i * BlockSize, Buffers: [][]byte{filled(BlockSize, byte(i))}, Write: true})
				reads = append(reads, Transfer{File: f, Offset: i * BlockSize, Buffers: [][]byte{Aligned(BlockSize), Aligned(BlockSize)}})
			}
			reads[100].Offset = -BlockSize
			Run(writes)
			Run(reads)
			for i, r := range reads {
				want := min(2, blocks-i) * BlockSize
				good := r.N == want && r.Err == nil && r.Buffers[want/BlockSize-1][0] == byte(i+want/BlockSize-1)
				if check(t, writes[i].Err); good == (i == 100) || (r.Err != nil) != (i == 100) {
					t.Errorf("read %d gave %d bytes, %v", i, r.N, r.Err)
				}
			}
		})
	}
}
