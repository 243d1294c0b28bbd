package bufmgr

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/ebresdb/ebresdb/wal"
)

const (
	maxChangePages = 64
	// unloggedLSN stamps pages that wait for no log record.
	unloggedLSN = 1
)

// Change is an atomic edit of some pages: after a crash, all of it is there or
// none. The caller holds their exclusive latches until Commit or Abort returns.
//
// Its record lists, for each page, the file and page as uvarints; then runs of
// changed words, each a count and a first word as uvarints, and the words; a
// zero count; and the page's new sum of terms in 8 bytes.
type Change struct {
	session *Session
	edits   []*edit // the first used are open; the rest wait to be reused
	used    int
	record  []byte
}

// edit remembers what one page held before the change.
type edit struct {
	buffer *Buffer
	saved  [pageWords / 64]uint64 // which words of before are filled in
	before Page
	sum    uint64
	state  editState
}

type editState uint8

const (
	unchanged editState = iota
	logged
	unlogged
)

// Edit returns n bytes of the page from offset on, for the caller to change.
func (c *Change) Edit(b *Buffer, offset, n int) []byte {
	if offset < HeaderSize {
		panic("bufmgr: an edit of the page header")
	}
	bytes := b.Page()[offset : offset+n : offset+n]
	c.editOf(b).save(offset/wordSize, (offset+n+wordSize-1)/wordSize)
	return bytes
}

// find returns the open edit of a page, or nil.
func (c *Change) find(b *Buffer) *edit {
	for _, e := range c.edits[:c.used] {
		if e.buffer == b {
			return e
		}
	}
	return nil
}

func (c *Change) editOf(b *Buffer) *edit {
	if e := c.find(b); e != nil {
		return e
	}
	if c.used == maxChangePages {
		panic("bufmgr: too many pages in one change")
	}
	if c.used == len(c.edits) {
		c.edits = append(c.edits, new(edit))
	}
	e := c.edits[c.used]
	c.used++
	e.buffer = b
	clear(e.saved[:])
	return e
}

// save copies those of the words in [from, to) that are not saved yet.
func (e *edit) save(from, to int) {
	page := e.buffer.Page()
	for from < to {
		group := from / 64
		end := min(to, group*64+64)
		wanted := ^uint64(0) >> (64 - (end - from)) << (from % 64)
		for missing := wanted &^ e.saved[group]; missing != 0; {
			var first, last int
			first, last, missing = lowestRun(missing)
			start, stop := (group*64+first)*wordSize, (group*64+last)*wordSize
			copy(e.before[start:stop], page[start:stop])
		}
		e.saved[group] |= wanted
		from = end
	}
}

// lowestRun splits off the lowest run of set bits, [first, last).
func lowestRun(mask uint64) (first, last int, rest uint64) {
	carried := mask + mask&-mask
	return bits.TrailingZeros64(mask), bits.TrailingZeros64(carried), mask & carried
}

// appendRuns appends the words that differ from before, and works out e.sum.
func (e *edit) appendRuns(record []byte) []byte {
	page := e.buffer.Page()
	sum := storedSum(page, e.buffer.pageKey())
	for group, saved := range &e.saved {
		var changed uint64
		for ; saved != 0; saved &= saved - 1 {
			i := (group*64 + bits.TrailingZeros64(saved)) % pageWords
			if was, is := word(&e.before, i), word(page, i); was != is {
				sum += term(i, is) - term(i, was)
				changed |= saved & -saved
			}
		}
		for changed != 0 {
			var first, last int
			first, last, changed = lowestRun(changed)
			record = binary.AppendUvarint(record, uint64(last-first))
			record = binary.AppendUvarint(record, uint64(group*64+first))
			record = append(record, page[(group*64+first)*wordSize:(group*64+last)*wordSize]...)
		}
	}
	e.sum = sum
	return record
}

// encode marks the page dirty and appends its part of the record, if it changed.
func (c *Change) encode(record []byte, e *edit) []byte {
	start := len(record)
	record = appendPageKey(record, e.buffer.pageKey())
	runs := len(record)
	if record = e.appendRuns(record); len(record) == runs {
		e.state = unchanged
		return record[:start]
	}
	if file := c.session.markDirty(e.buffer); file.unlogged.Load() {
		e.state = unlogged
		return record[:start]
	}
	e.state = logged
	return binary.LittleEndian.AppendUint64(append(record, 0), e.sum)
}

func appendPageKey(record []byte, key pageKey) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(record, uint64(key.file())), uint64(key.page()))
}

// Commit logs the edits as one record. If it fails, it has undone them.
func (c *Change) Commit() error {
	pool := c.session.pool
	c.record = c.record[:0]
	for _, e := range c.edits[:c.used] {
		c.record = c.encode(c.record, e)
	}
	var lsn uint64
	if len(c.record) > 0 {
		var err error
		if lsn, err = pool.log.Append(wal.PageChange, c.record); err != nil {
			c.Abort()
			return err
		}
	}
	for _, e := range c.edits[:c.used] {
		page, key := e.buffer.Page(), e.buffer.pageKey()
		switch e.state {
		case logged:
			stamp(page, key, lsn, e.sum)
		case unlogged:
			stamp(page, key, unloggedLSN, e.sum)
		}
		if pool.verify && !intact(page, key) {
			panic(fmt.Sprintf("bufmgr: page %d of file %d was changed outside Edit", key.page(), key.file()))
		}
	}
	c.used = 0
	return nil
}

// Abort puts back what the pages held.
func (c *Change) Abort() {
	for _, e := range c.edits[:c.used] {
		page := e.buffer.Page()
		for group, saved := range &e.saved {
			for saved != 0 {
				var first, last int
				first, last, saved = lowestRun(saved)
				start, stop := (group*64+first)*wordSize, (group*64+last)*wordSize
				copy(page[start:stop], e.before[start:stop])
			}
		}
	}
	c.used = 0
}
