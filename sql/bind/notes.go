package bind

import (
	"slices"

	"github.com/ebresdb/ebresdb/sql/ast"
	"github.com/ebresdb/ebresdb/sql/logical"
	"github.com/ebresdb/ebresdb/sql/types"
)

// notes records what the names in a tree turned out to mean, so that it can be printed back
// with nothing left to search_path, and what it depends on. The note methods do nothing in a
// binder that keeps no notes.
type notes struct {
	uses  []uint32
	reads map[uint32][]int

	items     map[ast.TableExpr]*item
	itemOrder []*item
	// frozen lists the positions of the columns that must keep their present names, since a join or an alias goes by them.
	frozen    map[*item][]int
	columns   map[*ast.ColumnRef][]*column // one, or all that a star stands for
	wholeRows map[*ast.ColumnRef]*item
	labels    map[*ast.ColumnRef]int  // the index of the output that a name stands for
	fields    map[*ast.Field][]string // what (x).* stands for
	targets   map[*ast.Target]string
	// joined holds the columns of each join that has an alias, under their names inside it.
	joined   map[*ast.Join][]column
	using    map[*ast.Join][]string
	casts    map[*ast.Cast]typeWithTypmod
	literals map[*ast.Literal]*logical.Const
}

type typeWithTypmod struct {
	t      *types.Type
	typmod int32
}

func newNotes() *notes {
	return &notes{
		reads: map[uint32][]int{}, items: map[ast.TableExpr]*item{}, frozen: map[*item][]int{},
		columns: map[*ast.ColumnRef][]*column{}, wholeRows: map[*ast.ColumnRef]*item{}, labels: map[*ast.ColumnRef]int{},
		fields: map[*ast.Field][]string{}, targets: map[*ast.Target]string{}, using: map[*ast.Join][]string{},
		joined: map[*ast.Join][]column{}, casts: map[*ast.Cast]typeWithTypmod{}, literals: map[*ast.Literal]*logical.Const{},
	}
}

func (b *binder) noteUse(oid uint32) {
	if n := b.notes; n != nil && !slices.Contains(n.uses, oid) {
		n.uses = append(n.uses, oid)
	}
}

func (b *binder) noteType(t *types.Type) {
	if t.Elem != nil {
		t = t.Elem
	}
	if t.Category == types.CategoryEnum {
		b.noteUse(t.OID)
	}
}

func (b *binder) noteRead(c *column) {
	if n := b.notes; n != nil && c.item.relation != nil && c.position >= 0 {
		if oid := c.item.relation.Head().OID; !slices.Contains(n.reads[oid], c.position) {
			n.reads[oid] = append(n.reads[oid], c.position)
		}
	}
}

func (b *binder) noteItem(e ast.TableExpr, it *item) {
	n := b.notes
	if n == nil {
		return
	}
	it.written, n.items[e], n.itemOrder = e, it, append(n.itemOrder, it)
	if it.relation != nil {
		b.noteUse(it.relation.Head().OID)
	}
	// Column aliases go by position, so the columns that they cover must stay.
	if table, ok := e.(*ast.Table); ok {
		b.noteFrozen(it.columns[:len(table.Alias.Columns)])
	}
}

func (b *binder) noteFrozen(columns []column) {
	if n := b.notes; n != nil {
		for i := range columns {
			c := &columns[i]
			n.frozen[c.item] = append(n.frozen[c.item], c.position)
			b.noteRead(c)
		}
	}
}

func (b *binder) noteColumn(e *ast.ColumnRef, c *column) {
	if b.notes != nil {
		b.notes.columns[e] = []*column{c}
	}
}

func (b *binder) noteStar(e *ast.ColumnRef, columns []*column) {
	if b.notes != nil {
		b.notes.columns[e] = columns
	}
}

func (b *binder) noteWholeRow(e *ast.ColumnRef, it *item) {
	if b.notes != nil {
		b.notes.wholeRows[e] = it
	}
}

func (b *binder) noteLabel(e *ast.ColumnRef, output int) {
	if b.notes != nil {
		b.notes.labels[e] = output
	}
}

func (b *binder) noteTarget(t *ast.Target, name string) {
	if b.notes != nil {
		b.notes.targets[t] = name
	}
}

func (b *binder) noteJoined(e *ast.Join, columns []column) {
	if b.notes != nil {
		b.notes.joined[e] = slices.Clone(columns)
		b.noteFrozen(columns)
	}
}

func (b *binder) noteUsing(e *ast.Join, names []string) {
	if b.notes != nil {
		b.notes.using[e] = names
	}
}

func (b *binder) noteCast(e *ast.Cast, t *types.Type, typmod int32) {
	if b.notes != nil {
		b.notes.casts[e] = typeWithTypmod{t, typmod}
		b.noteType(t)
	}
}

func (b *binder) noteLiteral(source ast.Expr, value *logical.Const) {
	literal, ok := source.(*ast.Literal)
	if b.notes == nil || !ok {
		return
	}
	// A literal that is bound twice, as in BETWEEN, may get two types; then it is printed with none.
	if earlier, seen := b.notes.literals[literal]; seen && (earlier == nil || !sameType(earlier.Of, value.Of)) {
		b.notes.literals[literal] = nil
	} else {
		b.notes.literals[literal] = value
	}
	b.noteType(value.Of)
	if value.Of == types.RegClass && !value.Value.IsNull() && b.session.Object(uint32(value.Value.Int())) != nil {
		b.noteUse(uint32(value.Value.Int()))
	}
}

func (b *binder) noteFields(e *ast.Field, names []string) {
	if b.notes != nil {
		b.notes.fields[e] = names
	}
}
