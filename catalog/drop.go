package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/txn"
)

// Part is something that can be dropped: an object, or a piece of a table.
type Part struct {
	object Object
	kind   partKind
	id     uint32 // a column's position, or the OID of an index or a constraint
}

type partKind uint8

const (
	wholePart partKind = iota
	columnPart
	defaultPart
	indexPart
	checkPart
	foreignKeyPart
)

// Whole is an object with all that is in it. For an index, use IndexOf.
func Whole(o Object) Part { return Part{object: o} }

// ColumnOf is a column of a relation.
func ColumnOf(r Relation, position int) Part { return Part{r, columnPart, uint32(position)} }

// IndexOf is an index of a table, with its constraint if it has one.
func IndexOf(t *Table, index *Index) Part { return Part{t, indexPart, index.OID} }

// CheckOf is a CHECK constraint of a table.
func CheckOf(t *Table, check *Check) Part { return Part{t, checkPart, check.OID} }

// ForeignKeyOf is a foreign key of a table.
func ForeignKeyOf(t *Table, key *ForeignKey) Part { return Part{t, foreignKeyPart, key.OID} }

// address identifies a part whatever the version of its descriptor.
type address struct {
	oid  uint32
	kind partKind
	id   uint32
}

func (p Part) address() address { return address{p.object.Head().OID, p.kind, p.id} }

// Describe names a part as PostgreSQL's messages about dependencies do.
func (s *Session) Describe(p Part) string {
	whole := p.object.Kind() + " " + s.ShortName(p.object)
	t, _ := p.object.(*Table)
	switch p.kind {
	case columnPart:
		return fmt.Sprintf("column %s of %s", p.object.(Relation).Attributes()[p.id].Name, whole)
	case defaultPart:
		return "default value for " + s.Describe(ColumnOf(t, int(p.id)))
	case indexPart:
		if index := t.Index(p.id); index.Constraint == 0 {
			return s.Describe(Whole(index))
		}
	case wholePart:
		return whole
	}
	i := slices.IndexFunc(t.Constraints(), func(c Constraint) bool { return c.Part.id == p.id })
	return fmt.Sprintf("constraint %s on %s", t.Constraints()[i].Name, whole)
}

// DropBehavior says what Drop does about the things that depend on what it drops.
type DropBehavior uint8

// The behaviors of Drop.
const (
	DropRestrict DropBehavior = iota // refuse
	DropCascade                      // drop them, with a notice
	DropQuietly                      // drop them
)

// Drop removes the targets, whose owner the caller has checked, and what belongs to them.
func (s *Session) Drop(behavior DropBehavior, targets ...Part) error {
	d := dropping{session: s, seen: map[address]bool{}, implied: map[address]bool{}}
	for _, target := range targets {
		d.implied[target.address()] = true
	}
	for _, target := range targets {
		if err := d.visit(dependent{part: target}); err != nil {
			return err
		}
	}
	if err := d.report(behavior, targets); err != nil {
		return err
	}
	// Pieces go first: a table that stays is stored again, and what it still names must exist then.
	for _, whole := range []bool{false, true} {
		for _, found := range d.found {
			if p := found.part; whole == (p.kind == wholePart) {
				if err := d.remove(p); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// dropping collects everything that goes with the targets of a Drop.
type dropping struct {
	session *Session
	found   []dependent
	seen    map[address]bool
	implied map[address]bool // goes without CASCADE: a target, or something that belongs to what goes
}

func (d *dropping) visit(next dependent) error {
	at := next.part.address()
	d.implied[at] = d.implied[at] || next.belongs
	if d.seen[at] {
		return nil
	}
	d.seen[at] = true
	if isPinned(at.oid) {
		return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because it is required by the database system", d.session.Describe(next.part))
	}
	if err := d.session.Lock(at.oid, txn.AccessExclusive); err != nil {
		return err
	}
	if next.part.object = d.session.Object(at.oid); !next.part.exists() {
		return nil // somebody dropped it while we waited
	}
	d.found = append(d.found, next)
	for _, further := range d.session.dependentsOf(next.part) {
		if err := d.visit(further); err != nil {
			return err
		}
	}
	return nil
}

func (p Part) exists() bool {
	t, ok := p.object.(*Table)
	switch {
	case !ok || p.kind == wholePart:
		return p.object != nil
	case p.kind == columnPart || p.kind == defaultPart:
		return !t.Columns[p.id].Dropped
	}
	return t.Index(p.id) != nil || slices.ContainsFunc(t.Constraints(), func(c Constraint) bool { return c.Part.id == p.id })
}

// goesWhole reports whether p is a piece of an object that is dropped as a whole.
func (d *dropping) goesWhole(p Part) bool {
	return p.kind != wholePart && d.seen[Whole(p.object).address()]
}

func (d *dropping) report(behavior DropBehavior, targets []Part) error {
	s := d.session
	var lines []string
	for _, found := range d.found {
		switch {
		case d.implied[found.part.address()] || d.goesWhole(found.part):
		case behavior == DropRestrict:
			lines = append(lines, s.Describe(found.part)+" depends on "+s.describeCause(found))
		case behavior == DropCascade:
			lines = append(lines, "drop cascades to "+s.Describe(found.part))
		}
	}
	switch {
	case len(lines) == 0:
	case behavior == DropRestrict:
		what := "desired object(s) because other objects depend on them"
		if len(targets) == 1 {
			what = s.Describe(targets[0]) + " because other objects depend on it"
		}
		return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s", what).
			WithDetail("%s", strings.Join(lines, "\n")).WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
	case len(lines) == 1:
		s.Notify(sqlerr.New(sqlerr.SuccessfulCompletion, "%s", lines[0]))
	default:
		s.Notify(sqlerr.New(sqlerr.SuccessfulCompletion, "drop cascades to %d other objects", len(lines)).
			WithDetail("%s", strings.Join(lines, "\n")))
	}
	return nil
}

// describeCause names what d depends on. For a foreign key that is an index, even if it is a constraint's.
func (s *Session) describeCause(d dependent) string {
	p := d.on
	if p.kind == indexPart && d.part.kind == foreignKeyPart {
		return s.Describe(Whole(p.object.(*Table).Index(p.id)))
	}
	return s.Describe(p)
}

func (d *dropping) remove(p Part) error {
	s, oid := d.session, p.object.Head().OID
	if p.kind == wholePart {
		s.record(change{oid: oid})
		return nil
	}
	if d.goesWhole(p) {
		return nil
	}
	t := s.Table(oid).Clone()
	switch p.kind {
	case columnPart:
		t.dropColumn(int(p.id))
	case defaultPart:
		t.Columns[p.id].Default = nil
	case indexPart:
		t.Indexes = slices.DeleteFunc(t.Indexes, func(index *Index) bool { return index.OID == p.id })
	case checkPart:
		t.Checks = slices.DeleteFunc(t.Checks, func(check *Check) bool { return check.OID == p.id })
	case foreignKeyPart:
		t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(key *ForeignKey) bool { return key.OID == p.id })
	}
	return s.Put(t)
}

func (t *Table) dropColumn(position int) {
	// Old rows must stay readable after an enum is gone, so its place is taken by the type that is stored alike.
	storedAs := t.Columns[position].Type
	if EnumOf(storedAs) == storedAs.OID {
		storedAs = types.Float8
	} else if EnumOf(storedAs) != 0 {
		storedAs = types.Float8.Array
	}
	t.Columns[position] = Column{
		Name: fmt.Sprintf("........pg.dropped.%d........", position+1), Type: storedAs, Typmod: -1, Dropped: true,
	}
}
