package bufmgr

import "github.com/ebresdb/ebresdb/wal"

// writeBehindPages is how many pages of a load gather before they are written.
const writeBehindPages = 1024

// BeginUnlogged keeps changes to an empty file out of the log, until
// EndUnlogged. A crash meanwhile must leave nothing that refers to the file.
// It does nothing to a file that has pages.
func (f *File) BeginUnlogged() {
	if f.Pages() == 0 {
		f.unlogged.Store(true)
	}
}

// WriteBehind starts writing and syncing the pages that a load has filled, if the file is unlogged.
// EndUnlogged would do that anyway, and then has little left to wait for.
func (f *File) WriteBehind() {
	if !f.unlogged.Load() || f.Pages() <= writeBehindPages || f.writingBehind.Swap(true) {
		return
	}
	filled := f.Pages() - 1
	if filled-f.writtenBehind < writeBehindPages {
		f.writingBehind.Store(false)
		return
	}
	f.pool.workers.Go(func() {
		defer f.writingBehind.Store(false)
		keys := make([]pageKey, 0, filled-f.writtenBehind)
		for ; f.writtenBehind < filled; f.writtenBehind++ {
			keys = append(keys, keyOf(f.id, f.writtenBehind))
		}
		// EndUnlogged reports failures: a page stays dirty, and a failed sync has stopped the log.
		if f.pool.flushPages(keys, forCheckpoint) == nil {
			_ = f.sync()
		}
	})
}

// EndUnlogged makes an unlogged file durable with the next commit, and has its
// changes logged again. The caller holds no latch, and nobody else changes f.
func (f *File) EndUnlogged() error {
	if !f.unlogged.Load() {
		return nil
	}
	if p := f.pool; f.Pages() > 0 {
		if err := p.flush(func(key pageKey) bool { return key.file() == f.id }); err != nil {
			return err
		}
		if err := p.syncFiles(f); err != nil {
			return err
		}
		if _, err := p.log.Append(wal.FileLoaded, appendPageKey(nil, keyOf(f.id, f.Pages()))); err != nil {
			return err
		}
	}
	f.unlogged.Store(false)
	return nil
}
