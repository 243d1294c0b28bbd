package system

import (
	"slices"

	"github.com/ebresdb/ebresdb/catalog"
)

func init() {
	table(2608, "pg_depend", "classid oid, objid oid, objsubid int4, refclassid oid, refobjid oid, refobjsubid int4, deptype char",
		each(func(c *caller, o catalog.Object, emit func(row)) { dependencies{c, emit}.of(o) }))

	table(2609, "pg_description", "objoid oid, classoid oid, objsubid int4, description text", each(func(_ *caller, o catalog.Object, emit func(row)) {
		for _, note := range comments(o) {
			if !isShared(note.class) {
				emit(row{"objoid": number(note.oid), "classoid": number(note.class), "objsubid": number(note.column), "description": text(note.text)})
			}
		}
	}))

	table(2396, "pg_shdescription", "objoid oid, classoid oid, description text", each(func(_ *caller, o catalog.Object, emit func(row)) {
		if h := o.Head(); h.Comment != "" && isShared(classOf(o)) {
			emit(row{"objoid": number(h.OID), "classoid": number(classOf(o)), "description": text(h.Comment)})
		}
	}))
}

// address is a row of a system table, or a column of the relation that the row describes.
type address struct {
	class, oid uint32
	column     int // counts from 1; 0 is the whole
}

// classOf returns the system table that lists o.
func classOf(o catalog.Object) uint32 {
	switch o.(type) {
	case *catalog.Enum:
		return pgType
	case *catalog.Schema:
		return pgNamespace
	case *catalog.Role:
		return pgAuthid
	case *catalog.Database:
		return pgDatabase
	}
	return pgClass
}

func isShared(class uint32) bool { return class == pgAuthid || class == pgDatabase }

func whole(o catalog.Object) address { return address{classOf(o), o.Head().OID, 0} }

type comment struct {
	address
	text string
}

// comments returns the comments on o, its columns and its constraints.
func comments(o catalog.Object) []comment {
	list := []comment{{whole(o), o.Head().Comment}}
	if relation, ok := o.(catalog.Relation); ok {
		for i, column := range relation.Attributes() {
			list = append(list, comment{address{pgClass, o.Head().OID, i + 1}, column.Comment})
		}
	}
	if t, ok := o.(*catalog.Table); ok {
		for _, k := range t.Constraints() {
			list = append(list, comment{address{pgConstraint, k.OID, 0}, k.Comment})
		}
	}
	return slices.DeleteFunc(list, func(note comment) bool { return note.text == "" })
}

// The kinds of dependency.
const (
	normal    = "n" // dropped with CASCADE
	automatic = "a" // dropped with what it depends on
	internal  = "i" // a part of what it depends on
)

// dependencies makes the rows of pg_depend, by which pg_dump orders what it writes.
type dependencies struct {
	*caller
	emit func(row)
}

func (d dependencies) add(from, on address, kind string) {
	d.emit(row{
		"classid": number(from.class), "objid": number(from.oid), "objsubid": number(from.column),
		"refclassid": number(on.class), "refobjid": number(on.oid), "refobjsubid": number(on.column), "deptype": text(kind),
	})
}

// onColumns adds a dependency on each of a relation's columns at those positions, or on all of it if there are none.
func (d dependencies) onColumns(from address, relation uint32, positions []int, kind string) {
	if len(positions) == 0 {
		positions = []int{-1}
	}
	for _, at := range positions {
		d.add(from, address{pgClass, relation, at + 1}, kind)
	}
}

func (d dependencies) onNamed(from address, e *catalog.Expression) {
	if e == nil {
		return
	}
	for _, oid := range e.Uses {
		if used := d.Object(oid); used != nil {
			d.add(from, whole(used), normal)
		}
	}
}

func (d dependencies) of(o catalog.Object) {
	h, self := o.Head(), whole(o)
	if h.Database == 0 || h.Schema == 0 {
		return
	}
	if index, ok := o.(*catalog.Index); ok {
		d.ofIndex(index)
		return
	}
	d.add(self, address{pgNamespace, h.Schema, 0}, normal)
	switch o := o.(type) {
	case *catalog.Enum:
		d.add(address{pgType, o.ArrayOID, 0}, self, internal)
	case *catalog.Sequence:
		if o.OwnedBy.Table != 0 {
			d.onColumns(self, o.OwnedBy.Table, []int{o.OwnedBy.Column}, choose(o.Identity, internal, automatic))
		}
	case *catalog.View:
		d.ofColumns(o)
		d.ofRule(o)
	case *catalog.Table:
		d.ofColumns(o)
		for _, k := range o.Constraints() {
			d.ofConstraint(o, k)
		}
	}
}

func (d dependencies) ofColumns(relation catalog.Relation) {
	d.add(address{pgType, catalog.RowType(relation), 0}, whole(relation), internal)
	for i, column := range relation.Attributes() {
		self := address{pgClass, relation.Head().OID, i + 1}
		if catalog.EnumOf(column.Type) != 0 {
			d.add(self, address{pgType, column.Type.OID, 0}, normal)
		}
		if e := shownDefault(column); e != nil {
			value := address{pgAttrdef, column.DefaultOID, 0}
			d.add(value, self, choose(column.Generated != nil, internal, automatic))
			d.onNamed(value, e)
		}
	}
}

func (d dependencies) ofRule(v *catalog.View) {
	rule := address{pgRewrite, v.Rule, 0}
	d.add(rule, whole(v), internal)
	for _, oid := range v.Uses {
		switch used := d.Object(oid).(type) {
		case *catalog.Index: // the view groups by this primary key
			d.add(rule, address{pgConstraint, used.Constraint, 0}, normal)
		case catalog.Relation:
			d.onColumns(rule, oid, v.Reads[oid], normal)
		case *catalog.Enum:
			d.add(rule, whole(used), normal)
		}
	}
}

func (d dependencies) ofIndex(x *catalog.Index) {
	if x.Constraint != 0 {
		d.add(whole(x), address{pgConstraint, x.Constraint, 0}, internal)
		return
	}
	d.onColumns(whole(x), x.Table, append(x.KeyColumns(), x.Include...), automatic)
	d.onNamed(whole(x), x.Predicate)
	for _, key := range x.Keys {
		d.onNamed(whole(x), key.Expression)
	}
}

func (d dependencies) ofConstraint(t *catalog.Table, k catalog.Constraint) {
	self := address{pgConstraint, k.OID, 0}
	d.onColumns(self, t.OID, k.Columns, automatic)
	if k.Check != nil {
		d.onNamed(self, k.Check.Condition)
	}
	if key := k.ForeignKey; key != nil {
		d.onColumns(self, key.Parent, key.ParentColumns, normal)
		d.add(self, address{pgClass, key.ParentIndex, 0}, normal)
	}
}
