package bufmgr

import (
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/wal"
)

// MinFrames is the smallest pool.
const MinFrames = 16

// Config describes a pool and the directory that it caches.
type Config struct {
	FS     vfs.FS
	Dir    string
	Flags  vfs.Flag // vfs.Direct, or 0
	Log    *wal.Log
	Files  FileTable // as of the last checkpoint
	Frames int
	Policy policy.Choice // the zero value is lru
	Logger *slog.Logger  // nil discards

	// Verify checks each page after each change to it, for tests.
	Verify bool
	// NoBackgroundWriter leaves every dirty victim to the miss that evicts it.
	NoBackgroundWriter bool
}

// Pool is a buffer pool. It is safe for concurrent use.
type Pool struct {
	// Hits read these, and they seldom change.
	table      atomic.Pointer[table]
	frames     atomic.Int64
	recovering atomic.Bool
	log        *wal.Log
	verify     bool
	fs         vfs.FS
	dir        string
	flags      vfs.Flag
	logger     *slog.Logger
	memory     *region

	_          [64]byte
	departures atomic.Uint32 // of pages from their frames; it changes under mu
	courier    atomic.Pointer[Session]
	_          [64]byte
	waiting    atomic.Pointer[Session] // a stack of those with events to deliver
	_          [64]byte

	mu         sync.Mutex
	ioDone     [64]sync.Cond // by frame
	choice     policy.Choice
	policy     *policy.Instance // knows the frames below Frames()
	evictable  func(policy.Frame) bool
	free       []policy.Frame
	borrowed   []*Buffer // pages in frames from Frames() on
	aheadPages int       // being read ahead now
	counts     counts
	cleaner    cleaner
	tap        tap
	files      map[uint32]*File // changes under filesMu too

	filesMu  sync.Mutex // orders creations and removals with checkpoints
	nextFile uint32

	adminMu  sync.Mutex // one change of settings at a time
	watching watching

	writers   sync.Pool
	readSlots chan struct{}
	workers   sync.WaitGroup
	stop      chan struct{}
}

// New returns an empty pool. Replay the log into it before anything else.
func New(config Config) (*Pool, error) {
	if err := checkFrames(config.Frames); err != nil {
		return nil, err
	}
	if config.Policy.Spec().Name == "" {
		config.Policy, _ = policy.Parse("lru") // always registered
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	memory, err := reserveRegion(config.Frames + maxBorrowed)
	if err != nil {
		return nil, err
	}
	p := &Pool{
		log: config.Log, verify: config.Verify, logger: config.Logger,
		fs: config.FS, dir: config.Dir, flags: config.Flags,
		memory:    memory,
		files:     map[uint32]*File{},
		nextFile:  max(config.Files.Next, 1),
		cleaner:   cleaner{wake: make(chan struct{}, 1), off: config.NoBackgroundWriter},
		readSlots: make(chan struct{}, maxReadsInFlight),
		stop:      make(chan struct{}),
	}
	for i := range p.ioDone {
		p.ioDone[i].L = &p.mu
	}
	p.evictable = func(f policy.Frame) bool { return p.table.Load().buffer(f).isIdle() }
	p.writers.New = func() any { return &writer{pool: p} }
	for _, f := range config.Files.Files {
		p.addFile(f.ID).pages.Store(f.Pages)
	}
	p.table.Store(&table{})
	if err := p.configure(config.Policy, policy.Config{Frames: config.Frames}); err != nil {
		return nil, errors.Join(err, memory.close())
	}
	p.workers.Go(p.runCleaner)
	return p, nil
}

// Frames returns the size of the pool.
func (p *Pool) Frames() int { return int(p.frames.Load()) }

// lock takes p.mu, and delivers every session's events.
func (p *Pool) lock() {
	p.mu.Lock()
	p.deliverAll()
}

// managed reports whether the policy knows of the frame.
func (p *Pool) managed(b *Buffer) bool { return int(b.frame) < p.Frames() }

// ioDoneFor returns what to wait on until b is no longer loading or writing.
func (p *Pool) ioDoneFor(b *Buffer) *sync.Cond { return &p.ioDone[int(b.frame)%len(p.ioDone)] }

// Close frees the pool without writing anything. No session may be using it.
func (p *Pool) Close() error {
	close(p.stop)
	p.workers.Wait()
	p.stopObservers()
	var err error

	p.mu.Lock()
	defer p.mu.Unlock()
	for _, f := range p.files {
		f.removed = true
		err = errors.Join(err, f.close())
	}
	for b := range p.table.Load().all {
		if _, ok := b.invalidate(0); !ok && b.io != vacant {
			// Better to leak the memory than to pull it from under its user.
			return errors.Join(err, errors.New("the buffer pool was closed with a page in use"))
		}
		if b.io != vacant {
			p.table.Load().remove(b)
			b.io = vacant
		}
	}
	return errors.Join(err, p.memory.close())
}
