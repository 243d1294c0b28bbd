package trace

import (
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/textio"
)

const (
	maxRunPages = 1 << 24 // that one line may ask for
	maxVolumes  = 1 << 16
)

// textDecoder reads every text format. A line is a run of requests for
// consecutive pages, most often a run of one.
type textDecoder struct {
	name   string
	lines  *textio.Lines
	layout *layout
	held   []line   // read ahead to find the layout
	fields [][]byte // of the current line

	next      policy.Access
	remaining uint64 // requests left in the run, next included

	leastWidth int // the fewest fields that a request has had
	volumes    map[volume]uint32
}

// volume is a disk of a named host. Volumes are numbered as they appear.
type volume struct {
	host string
	disk uint32
}

type line struct {
	text         []byte // never empty
	number       int64
	unterminated bool
}

// brokenCell is what a spreadsheet saves in place of a value, such as #DIV/0! or ####.
var brokenCell = regexp.MustCompile(`^#([A-Z/0]+[!?]|N/A|#+[,;\t])`)

func (l line) isComment() bool { return l.text[0] == '#' && !brokenCell.Match(l.text) }

func (d *textDecoder) decode(batch []policy.Access) (int, error) {
	for i := range batch {
		for d.remaining == 0 {
			if err := d.startRun(); err != nil {
				return i, err
			}
		}
		batch[i] = d.next
		d.next.Page.Page++
		d.remaining--
	}
	return len(batch), nil
}

func (d *textDecoder) readLine() (line, error) {
	text, err := d.lines.Next()
	return line{text, d.lines.Number(), d.lines.Unterminated()}, err
}

func (d *textDecoder) errorAt(number int64, err error) error {
	return fmt.Errorf("%s:%d: %w", d.name, number, err)
}

// startRun takes the next line, which may hold no request.
func (d *textDecoder) startRun() (err error) {
	var l line
	if len(d.held) > 0 {
		l, d.held = d.held[0], d.held[1:]
	} else if l, err = d.readLine(); err != nil {
		return err
	}
	// Some of the LIRS paper's traces mark phases with a star, and joined files repeat their header.
	if l.isComment() || string(l.text) == "*" || string(l.text) == d.layout.header {
		err = checkVersion(l.text)
	} else {
		err = d.parse(l)
	}
	if err == nil {
		return nil
	}
	if l.unterminated {
		err = fmt.Errorf("the file seems cut off: %w", err)
	}
	return d.errorAt(l.number, err)
}

func (d *textDecoder) parse(l line) (err error) {
	if d.fields, err = split(d.fields[:0], l.text, d.layout.delimiter); err != nil {
		return err
	}
	used := len(withoutEmptyTail(d.fields))
	if used == 0 {
		return nil
	}
	if err := d.checkWidth(used, l.unterminated); err != nil {
		return err
	}
	d.next = policy.Access{}
	if err := d.parseFile(); err != nil {
		return err
	}
	if err := d.parsePages(); err != nil {
		return err
	}
	return d.parseIntent()
}

// checkWidth lets a line leave out empty fields at its end, unless that line
// looks like the stump of a file that was cut off.
func (d *textDecoder) checkWidth(used int, unterminated bool) error {
	l, width := d.layout, len(d.fields)
	mustBeFull := l.format == LIS || l.format == MSR
	if used > l.width || mustBeFull && used < l.width {
		return fmt.Errorf("the line has %d fields, not %d", used, l.width)
	}
	if unterminated {
		if width < min(d.leastWidth, l.width) {
			return fmt.Errorf("the line has %d fields, not %d", width, d.leastWidth)
		}
		if hint := d.field(hintRole); l.column[hintRole] == width-1 && isPartOfWord(hint, patternWords) {
			return fmt.Errorf("%q is only part of a hint", hint)
		}
	}
	if d.leastWidth == 0 || width < d.leastWidth {
		d.leastWidth = width
	}
	return nil
}

// field returns the current line's field for a role, which may be empty.
func (d *textDecoder) field(r role) []byte {
	if i := d.layout.column[r]; uint(i) < uint(len(d.fields)) {
		return d.fields[i]
	}
	return nil
}

func (d *textDecoder) parseFile() error {
	if d.layout.has(fileRole) {
		file, err := parseNumber(d.field(fileRole), "file", math.MaxUint32)
		if err != nil {
			return err
		}
		d.next.Page.File = uint32(file)
	}
	if !d.layout.has(hostRole) {
		return nil
	}
	var buf [16]byte
	host := lower(d.field(hostRole), &buf)
	file, known := d.volumes[volume{string(host), d.next.Page.File}]
	if !known {
		if file = uint32(len(d.volumes)); file == maxVolumes {
			return fmt.Errorf("the trace names more than %d volumes", maxVolumes)
		}
		d.volumes[volume{string(host), d.next.Page.File}] = file
	}
	d.next.Page.File = file
	return nil
}

func (d *textDecoder) parsePages() (err error) {
	if d.layout.has(offsetRole) {
		return d.parseByteRange()
	}
	if d.next.Page.Page, err = parseNumber(d.field(pageRole), "page", math.MaxUint64); err != nil {
		return err
	}
	if d.remaining = 1; d.layout.has(countRole) {
		d.remaining, err = parseNumber(d.field(countRole), "count", maxRunPages)
	}
	if d.remaining > 1 && d.next.Page.Page+(d.remaining-1) < d.next.Page.Page {
		return errors.New("the blocks run past the highest page number")
	}
	return err
}

// parseByteRange asks for every page that the range touches.
func (d *textDecoder) parseByteRange() error {
	offset, err := parseNumber(d.field(offsetRole), "offset", math.MaxInt64)
	if err != nil {
		return err
	}
	size := uint64(1)
	if d.layout.has(sizeRole) {
		if size, err = parseNumber(d.field(sizeRole), "size", maxRunPages*pageBytes); err != nil || size == 0 {
			return err
		}
	}
	d.next.Page.Page = offset / pageBytes
	d.remaining = (offset+size-1)/pageBytes - d.next.Page.Page + 1
	return nil
}

func (d *textDecoder) parseIntent() (err error) {
	if d.layout.has(opRole) {
		d.next.Write, err = parseOp(d.field(opRole))
	} else if d.layout.has(isWriteRole) {
		d.next.Write, err = parseIsWrite(d.field(isWriteRole))
	}
	if err != nil {
		return err
	}
	d.next.Pattern = policy.Pattern(findWord(d.field(hintRole), patternWords))
	if d.layout.format != Native {
		return nil
	}
	d.next.Pattern = max(d.next.Pattern, policy.Pattern(findWord(d.field(patternRole), patternWords)))
	d.next.Kind = policy.Kind(findWord(d.field(kindRole), kindWords))
	if field := d.field(tagRole); len(field) > 0 {
		tag, err := parseNumber(field, "tag", math.MaxUint32)
		d.next.Tag = uint32(tag)
		return err
	}
	return nil
}
