package catalog

import (
	"github.com/ebresdb/ebresdb/btree"
	"github.com/ebresdb/ebresdb/bufmgr"
	"github.com/ebresdb/ebresdb/heap"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/storage"
	"github.com/ebresdb/ebresdb/txn"
)

// filesOf returns the files that o owns. O may be nil.
func filesOf(o Object) []uint32 {
	switch o := o.(type) {
	case *Sequence:
		return []uint32{o.File}
	case *Table:
		files := []uint32{o.File}
		for _, index := range o.Indexes {
			files = append(files, index.File)
		}
		return files
	}
	return nil
}

// openFiles gives a descriptor that was just read the handles of its files.
func (c *Catalog) openFiles(o Object) error {
	var files []*bufmgr.File
	for _, id := range filesOf(o) {
		file, err := c.store.File(id)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	switch o := o.(type) {
	case *Sequence:
		o.counter = files[0]
	case *Table:
		o.Heap = heap.Open(files[0])
		for i, index := range o.Indexes {
			index.Tree = btree.Open(files[1+i])
		}
	}
	return nil
}

// adoptFiles tells the store and the transaction manager which files are in use.
func (c *Catalog) adoptFiles() error {
	var live []uint32
	heaps := []uint32{storage.CatalogFile}
	for _, o := range all[Object](c.state.Load(), nil) {
		live = append(live, filesOf(o)...)
		if t, ok := o.(*Table); ok {
			heaps = append(heaps, t.File)
		}
	}
	if err := c.store.RemoveFilesExcept(live); err != nil {
		return err
	}
	c.store.Txns().AdoptFiles(heaps)
	return nil
}

// newFile makes a file that lasts only if a descriptor owns it when the transaction commits.
// A crash until then orphans it, so its changes skip the log.
func (s *Session) newFile() (*bufmgr.File, error) {
	file, err := s.catalog.store.CreateFile()
	if err != nil {
		return nil, err
	}
	file.BeginUnlogged()
	before := len(s.newFiles)
	s.newFiles = append(s.newFiles, file.ID())
	s.tx.OnRollback(func() {
		s.newFiles = s.newFiles[:before]
		s.removeFile(file.ID())
	})
	return file, nil
}

// makeDurable syncs those of o's files that are new, unless o is temporary. O may be nil.
func (s *Session) makeDurable(o Object) error {
	if t, ok := o.(*Table); ok && t.Temporary {
		return nil
	}
	if q, ok := o.(*Sequence); ok && q.Temporary {
		return nil
	}
	for _, id := range filesOf(o) {
		file, err := s.catalog.store.File(id)
		if err == nil {
			err = file.EndUnlogged()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// removeFile only warns of a failure: the transaction is decided, and the next start removes the file.
func (s *Session) removeFile(id uint32) {
	if err := s.catalog.store.RemoveFile(id); err != nil {
		s.Notify(sqlerr.New(sqlerr.Warning, "could not remove file %d: %w", id, err))
	}
}

// NewFiles gives t, which has not been Put yet, an empty heap and empty indexes.
func (s *Session) NewFiles(t *Table) error {
	file, err := s.newFile()
	if err != nil {
		return err
	}
	t.File, t.Heap = file.ID(), heap.Open(file)
	for _, index := range t.Indexes {
		if err := s.NewTree(t, index); err != nil {
			return err
		}
	}
	return nil
}

// NewTree gives an index of t, which has not been Put yet, an empty tree.
func (s *Session) NewTree(t *Table, index *Index) error {
	file, err := s.newFile()
	if err != nil {
		return err
	}
	index.File, index.Tree = file.ID(), btree.Open(file)
	return nil
}

// Truncate empties a table by giving it new files.
func (s *Session) Truncate(t *Table) error {
	t, err := Edit(s, t, txn.AccessExclusive)
	if err != nil {
		return err
	}
	t.Statistics = nil
	if err := s.NewFiles(t); err != nil {
		return err
	}
	return s.Put(t)
}
