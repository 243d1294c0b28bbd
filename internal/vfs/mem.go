package vfs

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
)

// OpKind is what an operation does to a disk.
type OpKind uint8

// The operations that a hook hears of.
const (
	OpRead    OpKind = iota
	OpWrite          // within the file's size
	OpGrow           // a write or allocation that needs more space
	OpSync           // of a file, or the second half of WriteSynced
	OpEntry          // a creation, rename or removal
	OpSyncDir        // of a directory
)

func (k OpKind) String() string {
	return [...]string{"read", "write", "grow", "sync", "link", "sync directory"}[k]
}

// Hook is called before each operation, with no lock held. An error fails the
// operation, which then has no effect.
type Hook func(op OpKind, name string) error

// ErrSkip, from a hook, makes a sync succeed without doing anything, as if its
// caller had forgotten it. A crash test that does not notice is no test.
var ErrSkip = errors.New("skipped")

func unlessSkipped(err error) error {
	if errors.Is(err, ErrSkip) {
		return nil
	}
	return err
}

// Mem is a file system in memory that knows what has been synced.
type Mem struct {
	hook atomic.Pointer[Hook]

	mu      sync.RWMutex
	entries map[string]*inode
	durable map[string]*inode
	pending []link // changes of entries that durable lacks, oldest first
	locks   map[string]bool
}

// link is a creation (no from), a removal (no to) or a rename.
type link struct {
	from, to string
	node     *inode
}

func (l link) apply(entries map[string]*inode) {
	if entries[l.from] == l.node {
		delete(entries, l.from)
	}
	if l.to != "" {
		entries[l.to] = l.node
	}
}

func (l link) dir() string {
	if l.to != "" {
		return filepath.Dir(l.to)
	}
	return filepath.Dir(l.from)
}

// NewMem returns a file system in which only "." and "/" exist.
func NewMem() *Mem {
	root := &inode{isDir: true}
	return &Mem{
		entries: map[string]*inode{".": root, "/": root},
		durable: map[string]*inode{".": root, "/": root},
		locks:   map[string]bool{},
	}
}

// SetHook installs a hook, or removes it if hook is nil.
func (m *Mem) SetHook(hook Hook) { m.hook.Store(&hook) }

func (m *Mem) before(op OpKind, name string) error {
	if hook := m.hook.Load(); hook != nil && *hook != nil {
		if err := (*hook)(op, name); err != nil {
			return &fs.PathError{Op: op.String(), Path: name, Err: err}
		}
	}
	return nil
}

func (m *Mem) find(name string) *inode {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.entries[name]
}

// relink changes one entry. A creation brings its node; the others find theirs.
func (m *Mem) relink(op string, l link) error {
	name := l.from
	if l.node != nil {
		name = l.to
	}
	if err := m.before(OpEntry, name); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if l.node == nil {
		l.node = m.entries[l.from]
	} else if m.entries[l.to] != nil {
		return &fs.PathError{Op: op, Path: name, Err: syscall.EEXIST}
	}
	if l.node == nil || m.entries[l.dir()] == nil {
		return &fs.PathError{Op: op, Path: name, Err: syscall.ENOENT}
	}
	l.apply(m.entries)
	m.pending = append(m.pending, l)
	return nil
}

// Open implements FS.
func (m *Mem) Open(name string, flags Flag) (File, error) {
	name = filepath.Clean(name)
	var err error = &fs.PathError{Op: "open", Path: name, Err: syscall.ENOENT}
	if flags&Create != 0 && m.find(name) == nil {
		err = m.relink("open", link{to: name, node: &inode{}})
	}
	node := m.find(name)
	if node == nil {
		return nil, err
	}
	return &memFile{mem: m, node: node, name: name, direct: flags&Direct != 0}, nil
}

// Remove implements FS.
func (m *Mem) Remove(name string) error { return m.relink("remove", link{from: filepath.Clean(name)}) }

// Rename implements FS.
func (m *Mem) Rename(from, to string) error {
	return m.relink("rename", link{from: filepath.Clean(from), to: filepath.Clean(to)})
}

// Mkdir implements FS.
func (m *Mem) Mkdir(name string) error {
	return m.relink("mkdir", link{to: filepath.Clean(name), node: &inode{isDir: true}})
}

// List implements FS.
func (m *Mem) List(dir string) ([]string, error) {
	dir = filepath.Clean(dir)
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.entries[dir] == nil {
		return nil, &fs.PathError{Op: "open", Path: dir, Err: syscall.ENOENT}
	}
	var names []string
	for name := range m.entries {
		if name != dir && filepath.Dir(name) == dir {
			names = append(names, filepath.Base(name))
		}
	}
	slices.Sort(names)
	return names, nil
}

// SyncDir implements FS.
func (m *Mem) SyncDir(dir string) error {
	dir = filepath.Clean(dir)
	if err := m.before(OpSyncDir, dir); err != nil {
		return unlessSkipped(err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	var others []link
	for _, l := range m.pending {
		if l.dir() == dir {
			l.apply(m.durable)
		} else {
			others = append(others, l)
		}
	}
	m.pending = others
	return nil
}

// Lock implements FS.
func (m *Mem) Lock(name string) (io.Closer, error) {
	if _, err := m.Open(name, Create); err != nil {
		return nil, err
	}
	name = filepath.Clean(name)
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.locks[name] {
		return nil, &fs.PathError{Op: "lock", Path: name, Err: ErrLocked}
	}
	m.locks[name] = true
	return memLock{m, name}, nil
}

type memLock struct {
	mem  *Mem
	name string
}

func (l memLock) Close() error {
	l.mem.mu.Lock()
	defer l.mem.mu.Unlock()
	delete(l.mem.locks, l.name)
	return nil
}
