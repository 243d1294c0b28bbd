package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// role is what a column means.
type role int

const (
	fileRole role = iota
	pageRole
	opRole
	isWriteRole
	hintRole
	patternRole
	kindRole
	tagRole
	offsetRole
	sizeRole
	hostRole
	countRole
	roleCount
)

// roleNames lists the headers that give a column its role, the surest first.
// The first is also the role's name in Options.Columns.
var roleNames = [roleCount][]string{
	fileRole: {"file", "fileid", "fileno", "relfilenode", "relation", "disknumber", "disk", "deviceid", "volume"},
	pageRole: {"page", "pages", "pageid", "pageno", "pagenumber", "block", "blockid", "blockno", "blocknumber", "blkno",
		"lbn", "lba", "objid", "objectid", "key"},
	opRole:      {"op", "operation", "opcode", "rw", "readwrite", "iotype", "type"},
	isWriteRole: {"is_write", "iswrite", "write"},
	hintRole:    {"hint", "hints"},
	patternRole: {"pattern"},
	kindRole:    {"kind"},
	tagRole:     {"tag"},
	offsetRole:  {"offset", "byteoffset"},
	sizeRole:    {"size", "length", "bytes"},
	hostRole:    {"host", "hostname"},
}

const absent = -1

// layout says where the lines of a text trace keep what.
type layout struct {
	format    Format
	delimiter byte
	column    [roleCount]int // the position of each role, or absent
	width     int            // no line has more fields
	header    string         // empty if there is none
}

// newLayout gives the first columns these roles.
func newLayout(format Format, delimiter byte, width int, roles ...role) *layout {
	l := &layout{format: format, delimiter: delimiter, width: width}
	for r := range roleCount {
		l.column[r] = slices.Index(roles, r)
	}
	return l
}

func (l *layout) has(r role) bool { return l.column[r] != absent }

// givenColumns is a parsed Options.Columns.
type givenColumns map[role]string

func parseColumns(text string) (givenColumns, error) {
	if text == "" {
		return nil, nil
	}
	given := givenColumns{}
	for item := range strings.SplitSeq(text, ",") {
		name, column, _ := strings.Cut(item, "=")
		r := slices.IndexFunc(roleNames[:countRole], func(names []string) bool { return names[0] == strings.TrimSpace(name) })
		if column = strings.TrimSpace(column); r < 0 || column == "" || given[role(r)] != "" {
			return nil, fmt.Errorf("invalid column %q: want MEANING=NAME or MEANING=POSITION, once each of "+
				"file, page, op, is_write, hint, pattern, kind, tag, offset, size and host", item)
		}
		given[role(r)] = column
	}
	return given, nil
}

// normalize makes "Page ID" and "page_id" the same header.
func normalize(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// missingColumnError says that a line is not the header that was looked for.
type missingColumnError string

func (e missingColumnError) Error() string { return string(e) }

const errNoPageColumn missingColumnError = "no column holds the page"

// tableLayout finds the roles of a table's columns: those given first, then the
// rest by their names, which are all empty if the table has no header.
func tableLayout(names []string, delimiter byte, given givenColumns) (*layout, error) {
	l := newLayout(CSV, delimiter, len(names))
	for r := range roleCount {
		if column, ok := given[r]; ok {
			if l.column[r] = findColumn(names, column); !l.has(r) {
				return nil, missingColumnError(fmt.Sprintf("the table has no column %q", column))
			}
		}
	}
	for r := range roleCount {
		if err := l.findByName(r, names, given); err != nil {
			return nil, err
		}
	}
	if l.has(pageRole) {
		l.column[offsetRole], l.column[sizeRole] = absent, absent
	} else if !l.has(offsetRole) {
		return nil, errNoPageColumn
	}
	if l.has(isWriteRole) {
		l.column[opRole] = absent
	}
	if l.has(patternRole) || l.has(kindRole) || l.has(tagRole) {
		l.format = Native
	}
	return l, nil
}

// rivals are roles that say the same thing: giving one rules out finding the other.
var rivals = map[role]role{pageRole: offsetRole, isWriteRole: opRole}

func (l *layout) findByName(r role, names []string, given givenColumns) error {
	if rival, ok := rivals[r]; l.has(r) || ok && given[rival] != "" {
		return nil
	}
	for _, name := range roleNames[r] {
		i := slices.Index(names, name)
		if i < 0 || slices.Contains(l.column[:], i) {
			continue
		}
		if slices.Contains(names[i+1:], name) {
			return fmt.Errorf("two columns are called %q", name)
		}
		l.column[r] = i
		break
	}
	return nil
}

func findColumn(names []string, column string) int {
	if position, err := strconv.Atoi(column); err == nil && position >= 1 && position <= len(names) {
		return position - 1
	}
	return slices.IndexFunc(names, func(name string) bool { return name != "" && name == normalize(column) })
}
