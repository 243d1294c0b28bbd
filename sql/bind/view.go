package bind

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
)

// BoundView is a view's query, checked and ready to be stored or shown.
type BoundView struct {
	Columns []catalog.Column
	Uses    []uint32         // the relations, enums and primary keys that it depends on
	Reads   map[uint32][]int // for each relation, the positions of the columns that it uses

	query  *ast.Select
	binder *binder
}

// View binds the query of a new view.
func View(s *catalog.Session, env *types.Env, query *ast.Select) (*BoundView, error) {
	view, err := bindView(s, env, query)
	if err != nil {
		return nil, err
	}
	// A query that does not survive printing must fail now, not at each use.
	if _, err := StoredView(s, env, &catalog.View{Query: view.SQL(view.Columns, Canonical)}); err != nil {
		return nil, sqlerr.Unsupported("storing this query as a view").WithDetail("Written out in full, it fails with: %v.", err)
	}
	return view, nil
}

// StoredView binds the query of a view that exists, in order to print it.
func StoredView(s *catalog.Session, env *types.Env, v *catalog.View) (*BoundView, error) {
	defer s.Trust()()
	query, err := storedQuery(v.Query)
	if err != nil {
		return nil, err
	}
	return bindView(s, env, query)
}

func bindView(s *catalog.Session, env *types.Env, query *ast.Select) (_ *BoundView, err error) {
	defer rescue(&err)
	b := newBinder(s, env)
	b.notes, b.unchecked = newNotes(), true
	result := b.query(query, queryOptions{})
	if b.writes {
		b.fail(0, sqlerr.FeatureNotSupported, "views must not contain data-modifying statements in WITH")
	}
	columns := mapSlice(result.columns, func(c column) catalog.Column {
		b.noteType(b.columns[c.id].Type)
		return catalog.Column{Name: c.name, Type: b.columns[c.id].Type, Typmod: b.columns[c.id].Typmod}
	})
	return &BoundView{Columns: columns, Uses: b.notes.uses, Reads: b.notes.reads, query: query, binder: b}, nil
}

// SQL prints the query with stars expanded, with the names that the catalog's objects have
// now, and with its outputs named after the given columns.
func (v *BoundView) SQL(columns []catalog.Column, style Style) string {
	p := printer{namer: namer{v.binder.session, v.binder.env, style}, notes: v.binder.notes, aliases: map[*item]string{}}
	p.chooseAliases()
	return " " + p.query(v.query, mapSlice(columns, func(c catalog.Column) string { return c.Name }))
}

// printer prints a query from its syntax tree and the notes that binding it left.
type printer struct {
	namer
	*notes
	aliases map[*item]string
	indent  string
}

// chooseAliases gives each item of FROM a name that no other has, so that none hides another.
func (p printer) chooseAliases() {
	taken := map[string]bool{}
	for _, it := range p.itemOrder {
		if it.alias == "" || !p.isCurrent(it) {
			continue
		}
		base := it.alias
		if it.relation != nil && !it.aliased {
			base = p.current(it.relation).Head().Name
		}
		name := base
		for n := 1; taken[name]; n++ {
			name = base[:min(len(base), 55)] + "_" + strconv.Itoa(n)
		}
		taken[name], p.aliases[it] = true, name
	}
}

// isCurrent tells an item from one that binding the same text again has replaced.
func (p printer) isCurrent(it *item) bool { return p.items[it.written] == it }

func (p printer) current(r catalog.Relation) catalog.Relation {
	if current, ok := p.session.Object(r.Head().OID).(catalog.Relation); ok {
		return current
	}
	return r
}

// columnName returns the name by which the printed query knows a column.
func (p printer) columnName(c *column) string {
	switch it := c.item; {
	case it.relation == nil && it.alias != "" && repeatsName(it.columns, c.position):
		return c.name[:min(len(c.name), 55)] + "_" + strconv.Itoa(c.position+1)
	case it.relation == nil || c.position < 0 || slices.Contains(p.frozen[it], c.position):
		return c.name
	}
	return p.current(c.item.relation).Attributes()[c.position].Name
}

func repeatsName(columns []column, i int) bool {
	return slices.ContainsFunc(columns[:i], func(c column) bool { return c.name == columns[i].name })
}

// derivedAliases names the columns of an item that is not a relation: those that were given
// an alias, and any whose name is not its own alone.
func (p printer) derivedAliases(it *item, given int) []string {
	names := make([]string, len(it.columns))
	for i := range names {
		if names[i] = p.columnName(&it.columns[i]); names[i] != it.columns[i].name {
			given = max(given, i+1)
		}
	}
	return names[:given]
}

// columnAliases lists an item's columns up to the last that is not known by its name in the catalog.
func (p printer) columnAliases(it *item) []string {
	attributes := p.current(it.relation).Attributes()
	var names []string
	needed := 0
	for i := range it.columns {
		if c := &it.columns[i]; !attributes[c.position].Dropped {
			if names = append(names, p.columnName(c)); names[len(names)-1] != attributes[c.position].Name {
				needed = len(names)
			}
		}
	}
	return names[:needed]
}
