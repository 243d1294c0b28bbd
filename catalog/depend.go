package catalog

import "slices"

// dependent is a part that cannot outlive another.
type dependent struct {
	part, on Part
	belongs  bool // it goes without CASCADE, as a table's index does
}

// dependentsOf lists what depends directly on p.
func (s *Session) dependentsOf(p Part) []dependent {
	var found []dependent
	add := func(part Part, belongs bool) { found = append(found, dependent{part, p, belongs}) }
	oid := p.object.Head().OID
	for _, user := range s.Dependents(oid) {
		if h := user.Head(); h.Schema == oid || h.Database == oid {
			sequence, ok := user.(*Sequence)
			add(Whole(user), ok && sequence.OwnedBy.Table != 0)
			continue
		}
		switch user := user.(type) {
		case *Table:
			user.partsNeeding(p, add)
		case *View:
			if user.needs(p) {
				add(Whole(user), false)
			}
		case *Sequence:
			if p.kind == wholePart || p.kind == columnPart && user.OwnedBy.Column == int(p.id) {
				add(Whole(user), true)
			}
		}
	}
	if t, ok := p.object.(*Table); ok {
		t.ownDependents(p, add)
	}
	return found
}

func (v *View) needs(p Part) bool {
	switch p.kind {
	case columnPart:
		return slices.Contains(v.Reads[p.object.Head().OID], int(p.id))
	case indexPart:
		return slices.Contains(v.Uses, p.id)
	}
	return p.kind == wholePart
}

// ownDependents adds the pieces of t that depend on p, which is t or another of its pieces.
func (t *Table) ownDependents(p Part, add func(Part, bool)) {
	position, column := int(p.id), p.kind == columnPart
	if column {
		add(Part{t, defaultPart, p.id}, true)
	}
	for _, index := range t.Indexes {
		if column && index.Reads(position) {
			add(IndexOf(t, index), true)
		}
	}
	for _, check := range t.Checks {
		if column && check.Condition.Reads(position) {
			add(CheckOf(t, check), true)
		}
	}
	for i := range t.Columns {
		if column && t.Columns[i].Generated.Reads(position) {
			add(ColumnOf(t, i), false)
		}
	}
	for _, key := range t.ForeignKeys {
		if column && slices.Contains(key.Columns, position) {
			add(ForeignKeyOf(t, key), true)
		} else if key.needs(p) {
			add(ForeignKeyOf(t, key), false)
		}
	}
}

// partsNeeding adds the pieces of t that depend on p, which is of another object.
func (t *Table) partsNeeding(p Part, add func(Part, bool)) {
	for _, key := range t.ForeignKeys {
		if key.needs(p) {
			add(ForeignKeyOf(t, key), false)
		}
	}
	if p.kind != wholePart {
		return
	}
	oid := p.object.Head().OID
	for i, c := range t.Columns {
		if EnumOf(c.Type) == oid || c.Generated.Names(oid) {
			add(ColumnOf(t, i), false)
		} else if c.Default.Names(oid) {
			add(Part{t, defaultPart, uint32(i)}, false)
		}
	}
	for _, check := range t.Checks {
		if check.Condition.Names(oid) {
			add(CheckOf(t, check), false)
		}
	}
	for _, index := range t.Indexes {
		if slices.ContainsFunc(index.expressions(), func(e **Expression) bool { return (*e).Names(oid) }) {
			add(IndexOf(t, index), false)
		}
	}
}

func (key *ForeignKey) needs(p Part) bool {
	if key.Parent != p.object.Head().OID {
		return false
	}
	switch p.kind {
	case columnPart:
		return slices.Contains(key.ParentColumns, int(p.id))
	case indexPart:
		return key.ParentIndex == p.id
	}
	return p.kind == wholePart
}
