package bufmgr

import (
	"encoding/binary"
	"math"

	"github.com/ebresdb/ebresdb/internal/vfs"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/wal"
)

// Replayer redoes the pool's log records. It is blind: it ignores what a page
// holds, LSN and checksum included, because a page on disk may be any mixture of
// its versions since the checkpoint, and the log has every byte they differ in.
type Replayer struct {
	session *Session
	file    *File // the last one looked up
}

// NewReplayer starts recovery, which lasts until Finish.
func (p *Pool) NewReplayer() *Replayer {
	p.recovering.Store(true)
	return &Replayer{session: p.NewSession()}
}

// Apply redoes records in order, passing over those of other layers.
func (r *Replayer) Apply(records []wal.Record) error {
	for len(records) > 0 {
		n := r.prefetch(records)
		for _, record := range records[:n] {
			if err := r.apply(record); err != nil {
				return err
			}
		}
		records = records[n:]
	}
	return nil
}

// prefetch starts the reads that the first records need, and returns how many.
func (r *Replayer) prefetch(records []wal.Record) int {
	s, n := r.session, 0
	for limit := min(s.pool.Frames()/8, maxPrefetch); n < len(records) && len(s.ahead) < limit; n++ {
		if records[n].Kind != wal.PageChange {
			continue
		}
		for in := (decoder{rest: records[n].Body}); len(in.rest) > 0; {
			key := in.pageKey()
			in.change(nil)
			if f := r.fileOf(key); f != nil && !in.broken {
				s.want(f, key.page())
			}
		}
	}
	s.startReads(Hint{})
	return n
}

// fileOf returns nil for a file that was removed before the checkpoint ended.
func (r *Replayer) fileOf(key pageKey) *File {
	if r.file == nil || r.file.id != key.file() {
		r.file = r.session.pool.File(key.file())
	}
	return r.file
}

func (r *Replayer) apply(record wal.Record) error {
	if record.Kind == wal.Transaction {
		return nil
	}
	for in := (decoder{rest: record.Body}); len(in.rest) > 0; {
		var err error
		if key := in.pageKey(); !in.broken {
			err = r.applyTo(key, record, &in)
		}
		if in.broken {
			return sqlerr.New(sqlerr.DataCorrupted, "the write-ahead log is damaged: the record that ends at %d makes no sense", record.End)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *Replayer) applyTo(key pageKey, record wal.Record, in *decoder) error {
	p, f := r.session.pool, r.fileOf(key)
	switch kind := record.Kind; {
	case kind < wal.PageChange || kind > wal.FileRemoved:
		in.fail()
	case kind == wal.FileCreated:
		p.addFile(key.file())
	case f == nil && kind == wal.PageChange:
		in.change(nil)
	case f == nil:
	case kind == wal.PageChange:
		return r.changePage(f, key, record.End, in)
	case kind == wal.PageAdded:
		return r.addPage(f, key, record.End)
	case kind == wal.FileLoaded:
		f.pages.Store(max(f.Pages(), key.page()))
	case kind == wal.FileRemoved:
		r.file = nil
		return p.removeFile(f)
	}
	return nil
}

func (r *Replayer) changePage(f *File, key pageKey, lsn uint64, in *decoder) error {
	s := r.session
	b, err := s.Pin(f, key.page(), Hint{Write: true})
	if err != nil {
		return err
	}
	s.Latch(b, Exclusive)
	stamp(b.Page(), key, lsn, in.change(b.Page()))
	s.markDirty(b)
	s.Release(b)
	return nil
}

func (r *Replayer) addPage(f *File, key pageKey, lsn uint64) error {
	s := r.session
	f.pages.Store(max(f.Pages(), key.page()+1))
	for {
		b, admitted, err := s.findOrAdmit(f, Hint{Write: true}.access(key), true)
		switch {
		case err != nil:
			return err
		case admitted:
			s.loadBlank(b, f, lsn)
		case s.tryHit(b, f, key, Hint{Write: true}): // it was read ahead
			s.Latch(b, Exclusive)
			clear(b.Page()[:])
			stamp(b.Page(), key, lsn, 0)
			s.markDirty(b)
		default:
			continue
		}
		s.Release(b)
		return nil
	}
}

// Finish ends recovery. A page that is still wrong was damaged where the log
// says nothing, so it leaves the pool, and whoever asks for it gets XX001.
func (r *Replayer) Finish() error {
	p := r.session.pool
	r.session.Close()
	var damaged []pageKey
	p.lock()
	for b := range p.table.Load().all {
		for b.io == loading || b.io == writing {
			p.ioDoneFor(b).Wait()
		}
		if b.io != vacant && !intact(b.Page(), b.pageKey()) {
			damaged = append(damaged, b.pageKey())
		}
	}
	p.mu.Unlock()
	p.recovering.Store(false)

	if err := p.flushPages(damaged, forCheckpoint); err != nil {
		return err
	}
	p.lock()
	for _, key := range damaged {
		if b := p.table.Load().find(key); b != nil {
			p.tryDrop(b, dirtyBit)
		}
	}
	p.mu.Unlock()
	p.ResetStats()
	return vfs.Error(p.removeStrays())
}

// decoder reads a record. Once it is broken, nothing is left to read.
type decoder struct {
	rest   []byte
	broken bool
}

func (d *decoder) fail() { d.rest, d.broken = nil, true }

func (d *decoder) number(most uint64) uint64 {
	value, n := binary.Uvarint(d.rest)
	if n <= 0 || value > most {
		d.fail()
		return 0
	}
	d.rest = d.rest[n:]
	return value
}

func (d *decoder) pageKey() pageKey {
	file := d.number(math.MaxUint32 - 1)
	return keyOf(uint32(file), uint32(d.number(math.MaxUint32)))
}

// change reads one page's runs into page, if not nil, and returns its sum.
func (d *decoder) change(page *Page) (sum uint64) {
	for count := d.number(pageWords); count > 0; count = d.number(pageWords) {
		first, size := d.number(pageWords-count), int(count)*wordSize
		if first < headerWords || size > len(d.rest) {
			d.fail()
			return 0
		}
		if page != nil {
			copy(page[first*wordSize:], d.rest[:size])
		}
		d.rest = d.rest[size:]
	}
	if len(d.rest) < wordSize {
		d.fail()
		return 0
	}
	sum, d.rest = binary.LittleEndian.Uint64(d.rest), d.rest[wordSize:]
	return sum
}
