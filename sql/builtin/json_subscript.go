package builtin

import (
	"slices"
	"strconv"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/sql/types"
	"github.com/ebresdb/ebresdb/sql/types/jsontree"
)

// asPath turns subscripts, which are integers or texts, into texts.
func asPath(subscripts []value) []value {
	path := slices.Clone(subscripts)
	for i, step := range path {
		if step.Kind() == types.KindInt {
			path[i] = types.NewText(strconv.FormatInt(step.Int(), 10))
		}
	}
	return path
}

// JSONBSubscript is doc[a][b]. Any argument may be NULL.
func JSONBSubscript(doc types.Value, subscripts []types.Value) (types.Value, error) {
	if doc.IsNull() {
		return null, nil
	}
	root, err := jsontree.Parse(doc.Text())
	if n := followPath(root, asPath(subscripts)); n != nil {
		return types.NewJSONB(n.Source), nil
	}
	return null, err
}

// AssignJSONBSubscript returns doc after SET doc[a][b] = v, which makes whatever
// is missing on the way. Any argument may be NULL.
func AssignJSONBSubscript(doc types.Value, subscripts []types.Value, v types.Value) (types.Value, error) {
	if slices.ContainsFunc(subscripts, value.IsNull) {
		return null, sqlerr.New(sqlerr.NullValueNotAllowed, "jsonb subscript in assignment must not be null")
	}
	if doc.IsNull() {
		doc = emptyContainer(subscripts[0].Kind() == types.KindInt)
	}
	if v.IsNull() {
		v = types.NewJSONB("null")
	}
	return editJSONB(func(n *jsontree.Node, _ []value) error { return assignPath(n, asPath(subscripts), v) })(nil, []value{doc})
}

func emptyContainer(array bool) value {
	if array {
		return types.NewJSONB("[]")
	}
	return types.NewJSONB("{}")
}

func assignPath(n *jsontree.Node, path []value, v value) error {
	if n.IsScalar() {
		return errParameter("cannot replace existing key").WithDetail("The path assumes key is a composite object, but it is a scalar value.")
	}
	p, err := locate(n, path[0].Text())
	if err != nil {
		return err
	}
	if !p.exists {
		if p, err = p.create(path[1:]); err != nil {
			return err
		}
	}
	if len(path) > 1 {
		return assignPath(&n.Items[p.index], path[1:], v)
	}
	n.Items = slices.Delete(n.Items, p.index, p.index+1)
	return p.insert(v)
}

// create puts at p the container that the rest of a path needs, padding an array with nulls.
func (p place) create(rest []value) (place, error) {
	if p.parent.Kind == jsontree.Array {
		index, _ := strconv.Atoi(p.key)
		if index < 0 || index > jsontree.MaxNodes {
			return p, errParameter("path element is out of range: %d", index)
		}
		padding := slices.Repeat([]jsontree.Node{{Text: "null"}}, index-len(p.parent.Items))
		p.parent.Items, p.index = append(p.parent.Items, padding...), index
	}
	_, notIndex := strconv.ParseInt(optional(rest, 0, null).Text(), 10, 32)
	p.exists = true
	return p, p.insert(emptyContainer(notIndex == nil))
}
