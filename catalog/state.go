package catalog

import (
	"cmp"

	"github.com/google/btree"
)

// state is every descriptor at one moment. Its trees share their nodes with those of earlier states,
// so a change costs the same in a cluster of ten tables as in one of ten thousand.
type state struct {
	objects *btree.BTreeG[byOID]
	names   *btree.BTreeG[byName]
	users   *btree.BTreeG[dependency]
}

type byOID struct {
	oid    uint32
	object Object
}

type byName struct {
	name   name
	object Object
}

type dependency struct{ used, user uint32 }

// name is what no two objects may share.
type name struct {
	space  space
	parent uint32 // the schema or database that scopes the name, or 0
	text   string
}

type space uint8

const (
	relationSpace space = iota
	typeSpace
	schemaSpace
	roleSpace
	databaseSpace
)

func nameOf(o Object) name {
	h := o.Head()
	switch o.(type) {
	case *Enum:
		return name{typeSpace, h.Schema, h.Name}
	case *Schema:
		return name{schemaSpace, h.Database, h.Name}
	case *Role:
		return name{roleSpace, 0, h.Name}
	case *Database:
		return name{databaseSpace, 0, h.Name}
	}
	return name{relationSpace, h.Schema, h.Name}
}

// parts returns o and the objects that are stored inside it.
func parts(o Object) []Object {
	all := []Object{o}
	if t, ok := o.(*Table); ok {
		for _, index := range t.Indexes {
			all = append(all, index)
		}
	}
	return all
}

func newState() *state {
	const degree = 16
	return &state{
		objects: btree.NewG(degree, func(a, b byOID) bool { return a.oid < b.oid }),
		names: btree.NewG(degree, func(a, b byName) bool {
			x, y := a.name, b.name
			return cmp.Or(cmp.Compare(x.space, y.space), cmp.Compare(x.parent, y.parent), cmp.Compare(x.text, y.text)) < 0
		}),
		users: btree.NewG(degree, func(a, b dependency) bool {
			return a.used < b.used || a.used == b.used && a.user < b.user
		}),
	}
}

// fork returns a state that can be changed while st is being read. Two forks of one state must not overlap.
func (st *state) fork() *state {
	return &state{st.objects.Clone(), st.names.Clone(), st.users.Clone()}
}

func (st *state) object(oid uint32) Object {
	item, _ := st.objects.Get(byOID{oid: oid})
	return item.object
}

func (st *state) named(n name) Object {
	item, _ := st.names.Get(byName{name: n})
	return item.object
}

// usersOf returns the stored objects that depend on oid, oldest first.
func (st *state) usersOf(oid uint32) []Object {
	var users []Object
	st.users.AscendRange(dependency{oid, 0}, dependency{oid + 1, 0}, func(d dependency) bool {
		users = append(users, st.object(d.user))
		return true
	})
	return users
}

// all returns the objects of type T for which keep holds, oldest first.
func all[T Object](st *state, keep func(T) bool) []T {
	var found []T
	st.objects.Ascend(func(item byOID) bool {
		if o, ok := item.object.(T); ok && (keep == nil || keep(o)) {
			found = append(found, o)
		}
		return true
	})
	return found
}

// change replaces the descriptor of one OID. A nil object removes it.
type change struct {
	oid    uint32
	object Object
}

func (st *state) apply(changes ...change) {
	for _, c := range changes {
		if old := st.object(c.oid); old != nil {
			st.remove(old)
		}
		if c.object != nil {
			st.add(c.object)
		}
	}
}

func (st *state) add(o Object) {
	for _, part := range parts(o) {
		st.objects.ReplaceOrInsert(byOID{part.Head().OID, part})
		st.names.ReplaceOrInsert(byName{nameOf(part), part})
	}
	for _, oid := range innerOIDs(o) {
		st.objects.ReplaceOrInsert(byOID{oid, inner{o}})
	}
	for _, used := range uses(o) {
		st.users.ReplaceOrInsert(dependency{used, o.Head().OID})
	}
}

func (st *state) remove(o Object) {
	for _, part := range parts(o) {
		st.objects.Delete(byOID{oid: part.Head().OID})
		st.names.Delete(byName{name: nameOf(part)})
	}
	for _, oid := range innerOIDs(o) {
		st.objects.Delete(byOID{oid: oid})
	}
	for _, used := range uses(o) {
		st.users.Delete(dependency{used, o.Head().OID})
	}
}

// inner leads from the OID of something that is no Object to the object that holds it.
type inner struct{ Object }

// innerOIDs returns the OIDs of o's array type, row type and constraints.
func innerOIDs(o Object) []uint32 {
	switch o := o.(type) {
	case *Enum:
		return []uint32{o.ArrayOID}
	case *View:
		return []uint32{o.RowType}
	case *Table:
		oids := []uint32{o.RowType}
		for _, c := range o.Constraints() {
			oids = append(oids, c.OID)
		}
		return oids
	}
	return nil
}
