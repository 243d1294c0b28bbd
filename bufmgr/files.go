package bufmgr

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// FileTable is what a checkpoint keeps of the files.
type FileTable struct {
	Next  uint32 // the lowest id that was never used
	Files []FileSize
}

// FileSize is one file of a FileTable.
type FileSize struct{ ID, Pages uint32 }

// File returns the file with the given id, or nil.
func (p *Pool) File(id uint32) *File {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.files[id]
}

// Files returns every file, by id.
func (p *Pool) Files() []*File {
	p.filesMu.Lock()
	defer p.filesMu.Unlock()
	return slices.SortedFunc(maps.Values(p.files), func(f, g *File) int { return cmp.Compare(f.id, g.id) })
}

// CreateFile returns a new, empty file. It survives a crash once the log has
// been flushed.
func (p *Pool) CreateFile() (*File, error) {
	p.filesMu.Lock()
	defer p.filesMu.Unlock()
	if p.nextFile == math.MaxUint32 {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "the database has used all %d file numbers", p.nextFile)
	}
	if _, err := p.log.Append(wal.FileCreated, appendPageKey(nil, keyOf(p.nextFile, 0))); err != nil {
		return nil, err
	}
	return p.addFile(p.nextFile), nil
}

// addFile enters a file. p.filesMu is held, or the pool is not in use yet.
func (p *Pool) addFile(id uint32) *File {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.files[id] == nil {
		p.files[id] = &File{pool: p, id: id}
	}
	p.nextFile = max(p.nextFile, id+1)
	return p.files[id]
}

// RemoveFile discards a file that nothing durable refers to, and nobody uses.
func (p *Pool) RemoveFile(f *File) error {
	// The record only spares recovery some work, so a full log must not keep
	// a user from making room. Without it, the file is an orphan after a crash.
	_, _ = p.log.Append(wal.FileRemoved, appendPageKey(nil, keyOf(f.id, 0)))
	return p.removeFile(f)
}

func (p *Pool) removeFile(f *File) error {
	p.filesMu.Lock()
	p.lock()
	delete(p.files, f.id)
	p.filesMu.Unlock()
	f.removed = true
	discard := func(b *Buffer) {
		for b != nil && b.io != vacant && b.pageKey().file() == f.id {
			if b.io == resting {
				p.tryDrop(b, 0)
				return
			}
			p.ioDoneFor(b).Wait()
		}
	}
	// While discard waits, a resize could move a page to a frame already seen.
	// It would stay until evicted, and never be written.
	if pages := f.Pages(); int(pages) < p.Frames()/4 {
		for page := range pages {
			discard(p.table.Load().find(keyOf(f.id, page)))
		}
	} else {
		for b := range p.table.Load().all {
			discard(b)
		}
	}
	p.tap.fileRemoved(f)
	p.mu.Unlock()
	return vfs.Error(errors.Join(f.close(), vfs.RemoveIfPresent(p.fs, f.path())))
}

// removeStrays unlinks the data files that the pool does not know: those whose
// creation a crash undid, and those whose removal it did.
func (p *Pool) removeStrays() error {
	names, err := p.fs.List(p.dir)
	if err != nil {
		return err
	}
	for _, name := range names {
		if id, err := strconv.ParseUint(name, 10, 32); err == nil && p.File(uint32(id)) == nil {
			if err := p.fs.Remove(filepath.Join(p.dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

// syncFiles makes the files' finished writes and their names durable.
func (p *Pool) syncFiles(files ...*File) error {
	for _, f := range files {
		if err := f.sync(); err != nil {
			return err
		}
	}
	if err := p.fs.SyncDir(p.dir); err != nil {
		return p.log.Fail(err)
	}
	return nil
}

// Checkpoint makes durable in the data files every change that was logged
// before the call. Its result holds once the log is flushed to its end.
func (p *Pool) Checkpoint() (FileTable, error) {
	var table FileTable
	var logged []*File
	skipped := map[uint32]bool{}
	for _, f := range p.Files() {
		// Waiting out an Extend makes sure that its page is dirty (invariant 5).
		f.growMu.Lock()
		table.Files = append(table.Files, FileSize{f.id, f.Pages()})
		f.growMu.Unlock()
		if f.unlogged.Load() {
			skipped[f.id] = true
		} else {
			logged = append(logged, f)
		}
	}
	p.filesMu.Lock()
	table.Next = p.nextFile
	p.filesMu.Unlock()

	p.lock()
	p.tap.checkpoint()
	p.mu.Unlock()
	if err := p.flush(func(key pageKey) bool { return !skipped[key.file()] }); err != nil {
		return table, err
	}
	return table, p.syncFiles(logged...)
}
